"""The daemon and its page find swapped nodes, a mirrored plan, and rooms that few links cross."""
import json
import signal

import jsonschema
import pytest
import yaml

from harness import NODES, ROOT, rftrack, site_text, wait_until
from web_harness import ANY_PORT, PHONE, Api, open_tab, pixel

SWAPPED = [NODES[{1: 7, 7: 1}.get(index, index)] for index in range(len(NODES))]


def places(site):
    return [(node["x"], node["y"]) for node in yaml.safe_load(site.read_text())["nodes"]]


def is_confirmed(status):
    return status["layout"] and status["layout"]["verdict"] == "confirmed"


def test_two_swapped_nodes_are_named_and_corrected(page, site, start_daemon, station, walk):
    site.write_text(site_text(nodes=SWAPPED))
    api = Api(start_daemon(*ANY_PORT))
    open_tab(page, api, "live", PHONE)
    station.play(walk.data * 20, 3 * walk.bytes_per_s)
    page.wait_for_text("#layout-message", "nodes 2 and 8 are probably swapped")
    assert page.each(".node.bad text", "e.textContent") == ["2", "8"] and page.each("#state.good", "1") == []
    page.keep_picture("swapped")
    status = json.loads(rftrack("status", "--json").stdout)
    jsonschema.validate(status, json.loads((ROOT / "proto/status.schema.json").read_text()))
    assert status["misplaced_nodes"] == [2, 8] and "2 and 8 are probably swapped" in rftrack("status").stdout

    page.click("#layout-advice [data-correct]")
    page.click("#question-yes")
    page.wait_for_text("#layout-verdict", "agree with the layout")
    assert places(site) == NODES and page.each("#layout-advice", "e.hidden") == [True]


def test_a_warning_can_be_dismissed(page, site, start_daemon, station, walk):
    site.write_text(site_text(nodes=SWAPPED))
    api = Api(start_daemon(*ANY_PORT))
    open_tab(page, api, "live")
    station.play(walk.data * 20, 3 * walk.bytes_per_s)
    page.click("#layout-dismiss")
    page.click("#question-yes")
    page.wait_for("#state.good")
    assert site.read_text() == site_text("layout: {check: false}\n", SWAPPED)
    assert api.status()["layout"] is None


@pytest.mark.slow
def test_a_swap_while_it_runs_is_noticed(site, start_daemon, subscribe, station, walk, tmp_path):
    (tmp_path / "swapped.yaml").write_text(site_text(nodes=SWAPPED))
    rftrack("simulate", "-c", tmp_path / "swapped.yaml", "--seconds", 30, "--out", tmp_path / "swapped.bin")
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    station.play(walk.data * 20, 5 * walk.bytes_per_s)
    subscriber.expect("status", is_confirmed)
    station.play((tmp_path / "swapped.bin").read_bytes() * 40, 15 * walk.bytes_per_s)
    subscriber.expect("status", lambda status: status["misplaced_nodes"] == [2, 8])

    site.write_text(site_text(nodes=SWAPPED))
    daemon.signal(signal.SIGHUP)
    subscriber.expect("status", is_confirmed)


@pytest.mark.slow
@pytest.mark.parametrize("mirrored", [False, True], ids=["right", "mirrored"])
def test_the_test_walk_shows_which_way_round_the_plan_is(page, site, start_daemon, station, walk, tmp_path,
                                                         mirrored):
    site.write_text(site_text(nodes=[(6 - x if mirrored else x, y) for x, y in NODES]))
    api = Api(start_daemon(*ANY_PORT))
    open_tab(page, api, "walk", PHONE)
    station.play(walk.data[:10 * walk.bytes_per_s] * 100, 2 * walk.bytes_per_s)

    def has_started():
        page.each("#test-start:not([hidden])", "e.click()")
        return api.call("GET", "test_walk")["state"] == "walking"
    wait_until(has_started, "the walk to start")
    station.pause()
    wait_until(lambda: api.status()["state"] == "waiting")
    page.keep_picture("test-walk")

    spots = api.call("GET", "test_walk")["spots"]
    route = "t,x,y\n10,3,0.3\n" + "".join(f"{t_s + 15 * number},{spot['x']},{spot['y']}\n"
                                          for number, spot in enumerate(spots) for t_s in (17, 25))
    (tmp_path / "route.csv").write_text(route)
    seconds = 10 + 15 * len(spots)
    rftrack("simulate", "-c", walk.site, "--route", tmp_path / "route.csv", "--seconds", seconds,
            "--out", tmp_path / "route.bin")
    data = (tmp_path / "route.bin").read_bytes()

    def play(from_s, to_s):
        goal_s = api.status()["t"] + to_s - from_s - 0.4
        station.write(data[len(data) * from_s // seconds:len(data) * to_s // seconds])
        wait_until(lambda: api.status()["t"] >= goal_s, "the daemon to catch up")

    for number in range(len(spots)):
        page.wait_for_text("#test-detail", f"Stop {number + 1}")
        play(9 + 15 * number if number else 0, 18 + 15 * number)
        page.click("#test-arrive")
        page.wait_for_text("#test-arrive", "Stand still")
        play(18 + 15 * number, 24 + 15 * number)
        wait_until(lambda: api.call("GET", "test_walk")["state"] != "staying", "the stay to end")
        if api.call("GET", "test_walk")["state"] == "done":
            break
    page.wait_for_text("#test-detail", "mirrored left to right" if mirrored else "the right way round")
    page.keep_picture("test-walk-done")
    if mirrored:
        page.click("#test-correct")
        page.click("#question-yes")
        page.wait_for_text("#toast", "Saved")
    assert places(site) == NODES


def test_a_room_that_few_links_cross_is_shown_with_an_extra_node(page, site, start_daemon):
    site.write_text(site_text("""zones:
  - {name: hall, room: true, polygon: [[0, 0], [6, 0], [6, 5], [0, 5]]}
  - {name: annexe, room: true, polygon: [[6, 0], [9, 0], [9, 5], [6, 5]]}
"""))
    open_tab(page, Api(start_daemon(*ANY_PORT)), "health", PHONE)
    page.wait_for_text("#thin-rooms", "annexe: 0 links cross it")
    page.each("#thin-rooms", "e.scrollIntoView({block: 'center'})")
    page.keep_picture("thin")
    assert len(page.each("#thin-rooms li", "1")) == 1
    assert page.centres("#advice .extra")[0][0] > pixel(page, 6.5, 0)[0]
