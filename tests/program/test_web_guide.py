"""From no site file to an occupied room on a broker, in real Chromium and without editing a file."""
import math

import pytest
import yaml
from selenium.webdriver import ActionChains, Keys

from broker import Broker, Watcher
from harness import NODES, free_port, rftrack, site_text, wait_until
from web_harness import ANY_PORT, PHONE, Api, open_tab

PLAN = ('<svg xmlns="http://www.w3.org/2000/svg" width="600" height="500" fill="none" stroke="black">'
        '<path d="M0 0h600v500H0zM300 0v200M300 300v200" stroke-width="12"/></svg>')


def on_picture(page, x, y):
    """The pixel of a point on the plan of 6 m by 5 m, whatever its scale on the page."""
    page.centres("#picture")
    (box,) = page.each("#picture", "e.getBoundingClientRect()")
    return box["left"] + box["width"] * x / 6, box["bottom"] - box["height"] * y / 5


def next_step(page, title):
    page.click("#guide-next")
    page.wait_for_text("#guide-title", title)


def carry(page, node, pixel):
    page.wait_for(f"#tray-{node}")
    page.each(f"#tray-{node}", "e.scrollIntoView({block: 'nearest'})")
    page.press(page.centres(f"#tray-{node}")[0], pixel)
    wait_until(lambda: page.each(f"#tray-{node}", "1") == [], f"node {node} to leave the tray")


@pytest.mark.slow
def test_from_no_site_file_to_an_occupied_room_on_a_phone(page, start, walk, cleanup, tmp_path):
    broker = Broker(tmp_path)
    cleanup.callback(broker.kill)
    broker.start()
    watcher = Watcher(broker)
    cleanup.callback(watcher.close)
    device = start("simulate", "-c", walk.site, "--pty", "--speed", 3).expect(r"/dev/pts/\d+")[0]
    site = tmp_path / "home/site.yaml"
    printed = rftrack("setup", "-c", site, "--device", device, "--seconds", 2, "--port", free_port()).stdout
    daemon = start("run", "-c", site, "--state-dir", site.with_name("state"),
                   "--publish", "tcp://127.0.0.1:*")
    api = Api(daemon)
    page.open(printed.split()[-1], PHONE)
    page.wait_for_text("#state", "Not set up")

    page.wait_for_text("#guide-title", "floor plan")
    (tmp_path / "plan.svg").write_text(PLAN)
    page.find("#picture-file").send_keys(str(tmp_path / "plan.svg"))
    page.wait_for_text("#toast", "picture is saved")
    page.wait_for("#picture")
    page.click("#ruler-start")
    page.press(on_picture(page, 0, 0))
    page.press(on_picture(page, 6, 0))
    page.type("#ruler-length", "6")
    page.click("#ruler-apply")
    wait_until(lambda: api.call("GET", "picture")["placement"]["width_m"] == pytest.approx(6, abs=0.1))

    page.keep_picture("guide-1")
    next_step(page, "rooms")
    for name, left in [("Lounge", 0), ("Kitchen", 3)]:
        page.click("#draw-room")
        page.press(on_picture(page, left, 0), on_picture(page, left + 3, 5))
        page.type("#area-name", name)
    page.click("#draw-door")
    page.press(on_picture(page, 3, 2.5))

    page.keep_picture("guide-2")
    next_step(page, "nodes")
    page.keep_picture("guide-3")
    page.click("#tray-1")
    page.type("#tray-name", "By the sofa")
    page.press(on_picture(page, *NODES[0]))
    for node, place in enumerate(NODES[1:], 2):
        carry(page, node, on_picture(page, *place))
    assert api.status()["state"] == "waiting"

    next_step(page, "test walk")
    page.wait_for_text("#state", "Tracking")
    page.wait_for_text("#test-layout", "agree with the layout")
    page.keep_picture("guide-4")
    next_step(page, "Home Assistant")
    page.type("#broker-host", "127.0.0.1")
    page.type("#broker-port", str(broker.port))
    page.click("#broker-save")
    page.wait_for_text("#broker-live", "Connected")
    page.click("#guide-next")

    page.wait_for("#zone-list .occupied")
    rooms = [watcher.until(lambda: watcher.entities("rftrack home").get(f"{name} occupancy"))["state_topic"]
             for name in ("Lounge", "Kitchen")]
    watcher.until(lambda: any("ON" in watcher.payloads(topic) for topic in rooms))
    saved = yaml.safe_load(site.read_text())
    assert saved["nodes"][0]["name"] == "By the sofa" and len(saved["doors"]) == 1
    assert all(math.dist((node["x"], node["y"]), place) < 0.3 for node, place in zip(saved["nodes"], NODES))
    assert page.each("html", "e.scrollWidth") == [PHONE["width"]]


def press_keys(page, *keys):
    for key in keys:
        page.centres("body")  # The focus moves once the page is drawn.
        ActionChains(page.driver).send_keys(key).perform()
    page.centres("body")


def tab_to(page, selector):
    page.wait_for(selector)
    for _ in range(80):
        if page.each(f"{selector}:focus", "1"):
            return
        ActionChains(page.driver).send_keys(Keys.TAB).perform()
    raise AssertionError(f"the Tab key does not reach {selector}")


def use(page, selector, *keys):
    tab_to(page, selector)
    press_keys(page, *(keys or [Keys.ENTER]))


def test_the_guide_works_by_keyboard_and_from_a_site_without_nodes(page, site, start_daemon, station, walk,
                                                                   closed_port, tmp_path):
    site.unlink()
    rftrack("setup", "-c", site, "--device", tmp_path / "absent")
    api = Api(start_daemon(*ANY_PORT))
    station.play(walk.data * 20, 3 * walk.bytes_per_s)
    page.open(api.url)
    page.wait_for("#picture-choose")
    (tmp_path / "plan.svg").write_text(PLAN)
    page.find("#picture-file").send_keys(str(tmp_path / "plan.svg"))
    page.wait_for_text("#toast", "picture is saved")
    use(page, "#ruler-start", Keys.ENTER, Keys.ENTER, 8 * Keys.RIGHT, Keys.ENTER, "1,2")
    use(page, "#ruler-apply")
    wait_until(lambda: api.call("GET", "picture")["placement"]["width_m"] == 6, "the new scale")

    use(page, "#guide-next")
    use(page, "#draw-room", Keys.ENTER, Keys.ENTER, 8 * Keys.RIGHT + 8 * Keys.UP, Keys.ENTER, Keys.ENTER)
    use(page, "#guide-next")
    use(page, "#tray-1", Keys.ENTER, Keys.ENTER)
    press_keys(page, Keys.ENTER, 4 * Keys.RIGHT, Keys.ENTER)  # The focus has gone on to node 2.
    use(page, "#tray-12")
    use(page, "#tray-remove")
    use(page, "#guide-next")
    page.wait_for_text("#guide-title", "test walk")
    use(page, "#guide-next")
    use(page, "#broker-host", f"127.0.0.1:{closed_port}", Keys.ENTER)
    page.wait_for_text("#broker-live", "Failed")
    use(page, "#broker-username", "me")  # Finishing saves it.
    use(page, "#guide-next")
    page.wait_for("#live-guide")

    saved = yaml.safe_load(site.read_text())
    first, second, *rest = saved["nodes"]
    assert (second["x"] - first["x"], second["y"]) == (1, first["y"]) and len(saved["zones"]) == 1
    assert saved["mqtt"]["username"] == "me"
    assert rest == [{"id": node} for node in range(3, 12)]


def test_an_unplugged_node_lights_up_in_the_tray(page, site, start_daemon, station, evening):
    site.write_text("nodes:\n" + "".join(f"  - {{id: {node}}}\n" for node in range(1, 13)))
    page.open(Api(start_daemon(*ANY_PORT)).url, PHONE)
    next_step(page, "rooms")
    next_step(page, "nodes")
    others = frozenset(range(1, 13)) - {5}
    data = b"".join(evening.frames(start_s, start_s + 12, empty=True) +
                    evening.frames(start_s + 12, start_s + 15, others, empty=True)
                    for start_s in range(0, 240, 15))
    station.play(data, len(data) // 120)
    assert wait_until(lambda: page.each("#tray .lit", "e.id"), "a node to light up") == ["tray-5"]
    page.wait_for_text("#dimmed", "node 5")


def test_health_names_a_new_node_and_looks_past_a_dead_one(page, site, start_daemon, station, evening):
    site.write_text(site_text(nodes=NODES[:11]).replace("network: {", "network: {slots: 12, "))
    open_tab(page, Api(start_daemon(*ANY_PORT)), "health")
    data = evening.frames(0, 400, frozenset(range(1, 13)) - {5}, empty=True)
    station.play(data, len(data) // 130)
    page.wait_for_text("#nodes-alive", "10 of 11")
    page.wait_for_text("#nodes-new", "1 new")
    wait_until(lambda: page.each("#state.weak", "e.textContent") == ["Tracking"], "an amber header")
    links = wait_until(lambda: page.each("#link-list .name", "e.textContent.split(' – ')"))
    assert len(links) == 8 and not any("5" in ends for ends in links)
