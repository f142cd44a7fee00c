"""The page in real Chromium, against the daemon and a simulated base station."""
import json
import math
import re

import pytest
import yaml

from harness import rftrack, site_text, wait_until
from web_harness import ANY_PORT, DESKTOP, PHONE, Api, open_tab, pixel, start_walk

MARKUP = "<img src=x> \"Küche\": #1"
ROOM = f"zones:\n  - {{name: {json.dumps(MARKUP)}, polygon: [[-1, -1], [7, -1], [7, 6], [-1, 6]]}}\n"


def test_a_person_moves_and_lights_up_a_zone(page, site, start_daemon, station, walk):
    site.write_text(site_text(ROOM))
    api = Api(start_daemon(*ANY_PORT))
    open_tab(page, api, "live")
    page.wait_for_text("#state", "No data")

    station.play(walk.data * 10, 4 * walk.bytes_per_s)
    first = wait_until(lambda: page.centres(".person circle"), "a person")[0]
    metre = math.dist(pixel(page, 0, 0), pixel(page, 1, 0))
    wait_until(lambda: any(math.dist(first, at) > 2 * metre for at in page.centres(".person circle")))
    for part in (".area.occupied", "#zone-list .occupied", "#heat", ".person ellipse", ".person polyline"):
        page.wait_for(part)
    assert page.each("#zone-list .name", "e.textContent") == [MARKUP]
    assert page.each("#zone-list img, #areas img", "1") == []

    page.click("[data-tab=health]")
    page.wait_for_text("#nodes-alive", "12 of 12")
    page.wait_for_text("#link-list", "dBm")

    api.process.stop()
    page.wait_for_text("#state", "Offline")
    wait_until(lambda: page.each(".person", "1") == [], "the person to go")


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["mouse", "touch"])
def test_drawing_and_dragging_are_saved_and_comments_survive(page, site, start_daemon, screen):
    before = "# My flat\n" + site_text("tracker: {max_people: 2}  # just us\n")
    site.write_text(before)
    open_tab(page, Api(start_daemon(*ANY_PORT)), "edit", screen)

    page.click("[data-draw=zone]")
    for corner in [(1, 1), (3, 1), (3, 3), (1, 1)]:
        page.press(pixel(page, *corner))
    page.type("#area-name", MARKUP)
    page.press(pixel(page, 2, 2), pixel(page, 1, 3))  # The middle of an edge becomes a corner.
    for kind, corners in [("exclusion", [(4, 3), (5, 4)]), ("exit", [(4, 1), (5, 2)])]:
        page.click(f"[data-draw={kind}]")
        page.press(*(pixel(page, *corner) for corner in corners))
        page.wait_for(f".area.{kind}")
    page.press(pixel(page, 2, 0), pixel(page, 2.5, 0.5))
    page.click("#save")
    page.click("#question-yes")
    page.wait_for_text("#toast", "Saved")

    saved = yaml.safe_load(site.read_text())
    assert saved["zones"] == [
        {"name": MARKUP, "polygon": [[1, 1], [3, 1], [3, 3], [1, 3]]},
        {"name": "Exclusion 1", "exclude": True, "polygon": [[4, 3], [5, 3], [5, 4], [4, 4]]}]
    assert saved["exits"] == [[[4, 1], [5, 1], [5, 2], [4, 2]]]
    assert site.read_text().startswith(before.replace("x: 2, y: 0}", "x: 2.5, y: 0.5}"))
    assert page.each("html", "e.scrollWidth") == [screen["width"]]

    def tap_selects_the_exclusion():
        page.press(pixel(page, 4.5, 3.5))
        return page.each("#area-list .exclusion button", "e.getAttribute('aria-pressed')") == ["true"]

    # The plan may still be refitting itself to the saved nodes.
    wait_until(tap_selects_the_exclusion, "a tap to select the exclusion zone")
    page.click("#area-delete")
    page.click("#save")
    wait_until(lambda: len(yaml.safe_load(site.read_text())["zones"]) == 1, "the zone to be deleted")


@pytest.mark.parametrize("typed, meant", [("2,25", 2.25), (" 2.25 m", 2.25), ("2,2,5", None), ("2 5", None)])
def test_a_typed_coordinate_is_read_as_meant_or_questioned(page, site, start_daemon, typed, meant):
    open_tab(page, Api(start_daemon(*ANY_PORT)), "edit")
    page.press(pixel(page, 2, 0))
    wait_until(lambda: page.each("#node-x", "e.value") == ["2"], "node 2")
    page.type("#node-y", "0,1")
    page.type("#node-x", typed)
    page.click("#save")
    if meant is None:
        page.wait_for_text(".doubt", f"Which number is “{typed}”?")
        assert site.read_text() == site_text()
        page.type("#node-x", "2")
        page.click("#save")
    page.wait_for_text("#toast", "Saved")  # So small a correction costs nothing, and needs no question.
    assert yaml.safe_load(site.read_text())["nodes"][1] == {"id": 2, "x": meant or 2, "y": 0.1}


def test_saving_says_what_is_lost_and_undoing_brings_it_back(page, site, start_daemon, walk, tmp_path):
    model = tmp_path / "model"  # A guided model of the default kind would lose nothing.
    rftrack("train", walk.capture, "-c", walk.site, "--truth", walk.truth, "--out", model,
            "--kind", "exponential")
    before = "# Mine\n" + site_text(ROOM + f"tracker: {{learn: false, model: {model}}}\n")
    site.write_text(before)
    api = Api(start_daemon(*ANY_PORT, "--state-dir", tmp_path / "state"))
    open_tab(page, api, "edit")
    page.type("#node-x", "3,5")
    page.click("#area-list button")
    page.type("#area-name", "Lounge")
    page.click("#save")
    page.wait_for_text("#question", "Node 1 moves 3.5 m, so what was learned on its links will be lost")
    page.wait_for_text("#question", f"“{MARKUP}” will no longer be reported")
    page.click("#question-no")
    assert site.read_text() == before

    page.click("#save")
    page.click("#question-yes")
    api.process.expect("reloaded the site")
    assert yaml.safe_load(site.read_text())["nodes"][0]["x"] == 3.5
    page.click("#undo-save")
    page.click("#question-yes")
    api.process.expect("tracking with the new model")
    assert site.read_text() == before
    api.process.stop()
    assert (tmp_path / "state/model").read_bytes() == model.read_bytes()


def test_nothing_is_shown_as_clear_unless_it_is_tracking(page, site, start_daemon, station, tmp_path):
    site.write_text(site_text(ROOM))
    rftrack("simulate", "-c", site, "--scenario", "empty", "--seconds", 30, "--out", tmp_path / "empty.bin")
    data = (tmp_path / "empty.bin").read_bytes()
    api = Api(start_daemon(*ANY_PORT))
    open_tab(page, api, "live", PHONE)
    page.driver.execute_script("""
        window.shown = new Set();
        const texts = () => ['#state', '#headline', '#zone-list'].map(
            (selector) => document.querySelector(selector).textContent);
        new MutationObserver(() => shown.add(texts().join('|')))
            .observe(document.body, {subtree: true, childList: true});""")
    station.play(data * 40, len(data) // 10)
    page.wait_for_text("#zone-list", "Clear")
    station.pause()
    page.wait_for("#zone-list .unknown .hint")
    assert api.request("GET", "/api/v1/zone").status == 503
    shown = page.driver.execute_script("return [...shown]")
    assert any(text.startswith("Calibrating") for text in shown)
    for text in shown:
        assert text.startswith("Tracking") or not re.search("nobody|empty|clear", text, re.IGNORECASE)


def test_a_broker_that_fails_shows_in_the_header_and_under_health(page, site, start_daemon, closed_port):
    site.write_text(site_text(f"mqtt: {{host: 127.0.0.1, port: {closed_port}}}\n"))
    api = Api(start_daemon(*ANY_PORT))
    open_tab(page, api, "live", PHONE)
    page.wait_for_text("#broker-state", "Failed")
    page.click("#attention-count")
    page.wait_for("#attention")
    page.wait_for_text("[data-panel=health]", api.status()["broker"]["reason"])
    wait_until(lambda: page.each("#attention li", "e.textContent") == api.status()["attention"])


def test_the_button_says_that_the_home_is_empty(page, start_daemon, station, site, tmp_path):
    rftrack("simulate", "-c", site, "--scenario", "empty", "--seconds", 30, "--out", tmp_path / "empty.bin")
    data = (tmp_path / "empty.bin").read_bytes()
    api = Api(start_daemon(*ANY_PORT))
    open_tab(page, api, "live")
    page.wait_for_text("#state", "No data")
    page.click("#calibrate")
    page.wait_for_text("#toast", "No data is arriving")
    station.play(data * 40, len(data) // 5)
    page.wait_for_text("#headline", "Nobody is home")

    def is_obeyed():
        page.click("#calibrate")  # It is refused again whenever a busy machine holds the data up.
        return "the home is empty now" in api.process.log
    wait_until(is_obeyed, "a calibration")


def test_two_fingers_zoom_the_plan(page, start_daemon):
    open_tab(page, Api(start_daemon(*ANY_PORT)), "live", PHONE)
    before = math.dist(pixel(page, 0, 0), pixel(page, 1, 0))
    for event, gap in [("touchStart", 40), ("touchMove", 80), ("touchEnd", 80)]:
        fingers = [{"id": side + 1, "x": 200 + side * gap, "y": 200} for side in (-1, 1)]
        page.driver.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": event, "touchPoints": fingers})
    wait_until(lambda: math.dist(pixel(page, 0, 0), pixel(page, 1, 0)) == pytest.approx(2 * before, rel=0.05))


def test_an_edit_that_another_overtook_is_refused(page, site, start_daemon):
    api = Api(start_daemon(*ANY_PORT))
    open_tab(page, api, "edit")
    page.press(pixel(page, 2, 0), pixel(page, 2, 1))
    api.call("PUT", "site", {**api.call("GET", "site"), "nodes": [{"id": 3, "x": 4.5, "y": 0}]})
    theirs = site.read_text()
    page.click("#save")
    page.wait_for_text("#toast", "changed elsewhere")
    assert site.read_text() == theirs
    page.click("#discard")
    wait_until(lambda: math.dist(page.centres(".node circle")[2], pixel(page, 4.5, 0)) < 1, "their edit")


def test_a_picture_is_placed_and_outlives_a_restart(page, start_daemon, tmp_path):
    drawing = tmp_path / "plan.svg"
    drawing.write_text('<svg xmlns="http://www.w3.org/2000/svg" width="70" height="60"/>')
    flags = (*ANY_PORT, "--state-dir", tmp_path / "state")
    api = Api(start_daemon(*flags))
    open_tab(page, api, "picture")

    def placed(**wanted):
        def matches():
            placement = api.call("GET", "picture")["placement"] or {}
            return {key: placement.get(key) for key in wanted} == pytest.approx(wanted, abs=0.15)
        wait_until(matches, wanted)

    page.find("#picture-file").send_keys(str(drawing))
    placed(x=3, y=2.5, width_m=7)
    wait_until(lambda: page.each("[data-place=width_m]", "e.value") == ["7"], "the placement to show")
    page.press(pixel(page, 3, 3), pixel(page, 4, 3))
    placed(x=4, y=2.5)
    page.click("#ruler-start")
    page.press(pixel(page, 1, 2.5))
    page.press(pixel(page, 5, 2.5))
    page.type("#ruler-length", "2,0")
    page.click("#ruler-apply")
    placed(x=2.5, y=2.5, width_m=3.5)
    api.process.stop()

    open_tab(page, Api(start_daemon(*flags)), "live")
    wait_until(lambda: page.each("#picture", "e.naturalWidth") == [3000], "the picture to load")
    assert page.centres("#picture")[0] == pytest.approx(pixel(page, 2.5, 2.5), abs=10)


def test_the_page_asks_for_the_token(page, site, start_daemon):
    site.write_text(site_text("web: {listen: '127.0.0.1:0', token: correct/horse+battery}\n"))
    page.open(Api(start_daemon()).url)
    page.type("#token", "wrong\n")
    page.wait_for_text("#login-hint", "not accepted")
    assert page.each(".node", "1") == []
    page.type("#token", "correct/horse+battery\n")
    page.wait_for(".node")


class Walker:
    """A simulated person who visits the spots. The test sends their radio data a stretch at a time."""
    EMPTY_S = 20
    STAY_S = 3.5
    SPEED_M_S = 0.8

    def __init__(self, site, spots, folder):
        rows, self.arrivals_s = [(self.EMPTY_S, 0.3, 0.3)], []
        for spot in spots:
            left_s, *start = rows[-1]
            arrival_s = left_s + math.dist(start, (spot["x"], spot["y"])) / self.SPEED_M_S
            rows += [(arrival_s, spot["x"], spot["y"]), (arrival_s + self.STAY_S, spot["x"], spot["y"])]
            self.arrivals_s.append(arrival_s)
        route, capture, seconds = folder / "route.csv", folder / "route.bin", rows[-1][0]
        route.write_text("t,x,y\n" + "".join(f"{t},{x},{y}\n" for t, x, y in rows))
        rftrack("simulate", "-c", site, "--route", route, "--seconds", seconds, "--out", capture)
        self.data = capture.read_bytes()
        self.bytes_per_s = len(self.data) / seconds
        self.sent_s = 0

    def play_until(self, t_s, station, api):
        """Returns once the daemon has tracked it, give or take the frames on their way."""
        goal_s = (api.call("GET", "walk")["t"] or 0) + t_s - self.sent_s - 0.4
        station.write(self.data[round(self.sent_s * self.bytes_per_s):round(t_s * self.bytes_per_s)])
        self.sent_s = t_s

        def has_caught_up():
            walk = api.call("GET", "walk")  # Its clock stops when the last stay ends.
            return (walk["t"] or 0) >= goal_s or walk["state"] not in ("walking", "staying")
        wait_until(has_caught_up, "the daemon to catch up")


@pytest.mark.slow
def test_a_guided_walk_on_a_phone_ends_with_the_better_model(page, site, start_daemon, station, tmp_path):
    site.write_text(site_text("tracker: {learn: false}\n"))
    api = Api(start_daemon(*ANY_PORT, "--state-dir", tmp_path / "state"))
    open_tab(page, api, "walk", PHONE)
    page.wait_for("#walk-waiting")
    assert page.each("#walk-start", "e.disabled") == [True]
    assert api.request("POST", "/api/v1/walk", {"action": "start"}).status == 409
    walk = start_walk(api, station, site, lambda: page.each("#walk-start:not([hidden])", "e.click()"))
    spots = walk["spots"]
    page.wait_for_text("#spot-count", "Spot 1 of 20")
    blocked = 6
    walker = Walker(site, spots[:blocked] + spots[blocked + 1:], tmp_path)

    for number, arrival_s in enumerate(walker.arrivals_s):
        if number == blocked:
            page.wait_for_text("#spot-count", f"Spot {blocked + 1} of")
            page.click("#walk-skip")
            page.wait_for_text("#spot-count", f"Spot {blocked + 2} of")
        walker.play_until(arrival_s + 0.5, station, api)
        page.click("#walk-arrive")
        page.wait_for_text("#walk-arrive", "Stand still")
        walker.play_until(arrival_s + walker.STAY_S, station, api)

    page.wait_for("#walk-result")
    result = api.call("GET", "walk")
    assert result["state"] == "done", result
    assert [spot["visited"] for spot in result["spots"]] == [index != blocked for index in range(len(spots))]
    for when in ("before", "after"):
        shown_m = float(page.find(f"#error-{when}").text.split()[0])
        assert shown_m == pytest.approx(result[f"{when}_m"], abs=0.006)
    print(f"error before {result['before_m']} m, after {result['after_m']} m")
    assert 0 < min(result["before_m"], result["after_m"]) < 1
    assert result["adopted"] == (result["after_m"] < result["before_m"])
    page.wait_for_text("#verdict", "new model is in use" if result["adopted"] else "old model stays")
    wait_until(lambda: bool(api.status()["model"]) == result["adopted"], "the better model")
