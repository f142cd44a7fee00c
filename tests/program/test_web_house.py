"""Floors, rooms, doors and stairs on the page and in its routes."""
import math
import re
import shutil

import pytest
import yaml
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from harness import NODES, ROOT, rftrack, site_text, wait_until
from web_harness import ANY_PORT, DESKTOP, PHONE, Api, open_tab, pixel, start_walk

UPSTAIRS = "".join(f"  - {{id: {13 + index}, x: {x}, y: {y}, floor: 1, height: 1.1, name: socket {index}}}\n"
                   for index, (x, y) in enumerate(NODES))
HOUSE = site_text(UPSTAIRS + """floors:
  - {floor: 1, name: Loft, elevation: 3.1}  # measured
zones:
  - {name: hall, room: true, polygon: [[0, 0], [3, 0], [3, 5], [0, 5]]}
  - {name: kitchen, room: true, polygon: [[3, 0], [6, 0], [6, 5], [3, 5]]}
  - {name: bedroom, room: true, floor: 1, polygon: [[0, 0], [6, 0], [6, 5], [0, 5]]}
doors:
  - {x: 3, y: 2.5, width: 1.2}
  - {x: 1, y: 4, to_floor: 1}
exits:
  - {polygon: [[5, 0], [6, 0], [6, 1]], floor: 1}
""")


def choose(page, selector, value):
    wait_until(lambda: str(value) in page.each(f"{selector} option", "e.value"), selector)
    Select(page.find(selector)).select_by_value(str(value))


def show_floor(page, floor):
    page.click(f"[data-floor='{floor}']")
    page.wait_for(f"[data-floor='{floor}'][aria-pressed=true]")


def test_a_client_that_knows_no_floors_erases_none(site, start_daemon):
    site.write_text(HOUSE)
    api = Api(start_daemon(*ANY_PORT))
    layout = api.call("GET", "site")
    assert api.call("PUT", "site", layout)["version"] == layout["version"]
    assert site.read_text() == HOUSE

    old_keys = {"nodes": ("id", "x", "y"), "zones": ("index", "name", "exclude", "polygon"),
                "exits": ("index", "polygon")}
    edit = {name: [{key: item[key] for key in keys} for item in layout[name]]
            for name, keys in old_keys.items()}
    edit["nodes"][12]["x"] = 0.25
    edit["zones"][2]["name"] = "den"
    edit["exits"][0]["polygon"][0][0] = 4
    api.call("PUT", "site", {**edit, "version": layout["version"]})
    assert site.read_text() == (HOUSE.replace("id: 13, x: 0,", "id: 13, x: 0.25,").replace("bedroom", '"den"')
                                .replace("[[5, 0]", "[[4, 0]"))


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["mouse", "touch"])
def test_a_second_floor_is_drawn_with_rooms_a_door_and_stairs(page, site, start_daemon, screen):
    site.write_text(site_text("  - {id: 13, x: 3, y: 5, name: by the bed}  # upstairs, really\n"))
    api = Api(start_daemon(*ANY_PORT))
    open_tab(page, api, "edit", screen)
    (left, bottom), (right, _) = pixel(page, 0, 0), pixel(page, 1, 0)

    def at(x, y):  # Upstairs has no nodes to go by.
        return left + x * (right - left), bottom - y * (right - left)

    def draw(kind, *points):
        page.click(f"[data-draw={kind}]")
        page.press(*(at(*point) for point in points))
        page.wait_for("#door-form" if len(points) == 1 else "#area-form")

    draw("room", (0, 0), (3, 5))
    draw("room", (3, 0), (6, 5))
    draw("door", (3.2, 2))
    page.type("#door-width_m", "1,2")
    page.click("#floor-above")
    page.type("#floor-name", "Loft: #1")
    draw("room", (0, 0), (6, 5))
    page.type("#area-name", "bedroom")
    page.find("#area-name").send_keys(Keys.ESCAPE)
    choose(page, "#node-id", 13)
    choose(page, "#node-floor", 1)
    page.type("#node-height_m", "0,3")
    page.click("#save")
    page.wait_for_text("#question", "Node 13 moves to another floor")
    page.wait_for_text("#question", "no stairs lead to floor 1")
    page.click("#question-no")
    draw("stairs", (1, 4))
    page.click("#save")
    page.click("#question-yes")
    page.wait_for_text("#toast", "Saved")

    saved = yaml.safe_load(site.read_text())
    assert saved["floors"] == [{"floor": 1, "name": "Loft: #1"}]
    assert saved["nodes"][12] == {"id": 13, "x": 3, "y": 5, "name": "by the bed", "floor": 1, "height": 0.3}
    assert [(zone["name"], zone.get("floor"), zone["room"]) for zone in saved["zones"]] == [
        ("Room 1", None, True), ("Room 2", None, True), ("bedroom", 1, True)]
    assert saved["zones"][2]["polygon"] == [[0, 0], [6, 0], [6, 5], [0, 5]]
    assert saved["doors"] == [{"x": 3, "y": 2, "width": 1.2}, {"x": 1, "y": 4, "floor": 1, "to_floor": 0}]
    assert "# upstairs, really" in site.read_text()
    assert page.each("html", "e.scrollWidth") == [screen["width"]]
    rftrack("check", "-c", site)


def test_a_room_and_a_door_are_drawn_and_reshaped_by_keyboard(page, site, start_daemon):
    open_tab(page, Api(start_daemon(*ANY_PORT)), "edit")

    def keys(focused, *pressed):
        page.wait_for(f"{focused}:focus")
        ActionChains(page.driver).send_keys(*pressed).perform()

    def tab_to(selector, backwards=False):
        for _ in range(40):
            if page.each(f"{selector}:focus", "1"):
                return
            chain = ActionChains(page.driver)
            (chain.key_down(Keys.SHIFT).send_keys(Keys.TAB).key_up(Keys.SHIFT) if backwards
             else chain.send_keys(Keys.TAB)).perform()
        raise AssertionError(f"Tab does not reach {selector}")

    tab_to("#draw-room")
    keys("#draw-room", Keys.ENTER)
    keys("#stage", Keys.ESCAPE)
    keys("#draw-room", Keys.ENTER)
    page.wait_for_text("#drawing-cursor", "x 3 m, y 2 m")
    keys("#stage", Keys.ENTER, Keys.RIGHT * 8, Keys.UP * 4, Keys.ENTER, Keys.ENTER)
    keys("#area-name", Keys.END, Keys.BACKSPACE, "one", Keys.TAB)
    keys("#area-corner", Keys.DOWN)
    tab_to("#stage", backwards=True)
    keys("#stage", Keys.LEFT)
    tab_to("#draw-door")
    keys("#draw-door", Keys.ENTER)
    keys("#stage", Keys.RIGHT * 4, Keys.DOWN, Keys.ENTER)
    page.wait_for("#door-x:focus")
    tab_to("#save")
    keys("#save", Keys.ENTER)
    page.wait_for_text("#toast", "Saved")
    saved = yaml.safe_load(site.read_text())
    assert saved["zones"] == [
        {"name": "Room one", "room": True, "polygon": [[2.75, 2], [5, 2], [5, 3], [3, 3]]}]
    assert saved["doors"] == [{"x": 4, "y": 2}]


def test_each_floor_shows_its_own_plan_and_picture(page, site, start_daemon, tmp_path):
    site.write_text(HOUSE.replace("{x: 3, y: 2.5,", "{x: 1.5, y: 1.5}\n  - {x: 3, y: 2.5,"))
    shutil.copytree(ROOT / "tests/outputs/web/samples/picture-v1", tmp_path / "state")
    api = Api(start_daemon(*ANY_PORT, "--state-dir", tmp_path / "state"))
    open_tab(page, api, "edit", PHONE)
    page.wait_for_text("#findings", "doors: this door is 1.5 m from the nearest wall")
    page.wait_for(".door.astray")
    assert page.each("#floors .name", "e.textContent") == ["Ground floor", "Loft"]
    assert page.each("#areas text", "e.textContent") == ["hall", "kitchen"]
    is_wall = "e.isPointInStroke(new DOMPoint({0} - stage.getBoundingClientRect().x, " \
              "{1} - stage.getBoundingClientRect().y))"
    walled = [page.each(".wall", is_wall.format(*pixel(page, 3, y)))[0] for y in (1, 2.5, 4)]
    assert walled == [True, False, True]

    page.click("[data-tab=picture]")
    page.wait_for("#picture")
    show_floor(page, 1)
    assert page.each(".node text", "e.textContent") == [str(number) for number in range(13, 25)]
    assert page.each("#picture", "e.hidden") == [True]
    assert page.each(".stairs text", "e.textContent") == ["↓ Ground floor"]
    drawing = tmp_path / "loft.svg"
    drawing.write_text('<svg xmlns="http://www.w3.org/2000/svg" width="70" height="60"/>')
    page.find("#picture-file").send_keys(str(drawing))
    wait_until(lambda: api.call("GET", "picture?floor=1")["placement"], "the placement")
    api.process.stop()

    api = Api(start_daemon(*ANY_PORT, "--state-dir", tmp_path / "state"))
    assert api.call("GET", "picture")["placement"]["width_m"] == 7.25
    assert api.call("GET", "picture?floor=1")["placement"]["width_m"] == 7
    assert [api.request("GET", f"/api/v1/picture/image{query}").getheader("Content-Type")
            for query in ("", "?floor=1")] == ["image/png", "image/jpeg"]
    for floor in ("2", "1x", ""):
        assert api.request("PUT", f"/api/v1/picture/image?floor={floor}", b"\xff\xd8\xff").status == 404


def test_the_walk_says_which_floor_and_room_to_go_to(page, site, start_daemon, station):
    site.write_text(HOUSE)
    api = Api(start_daemon(*ANY_PORT))
    spots = start_walk(api, station, site)["spots"]
    open_tab(page, api, "walk", PHONE)
    page.wait_for_text("#spot-detail", "Go to Ground floor, kitchen")
    upstairs = next(index for index, spot in enumerate(spots) if spot["floor"] == 1)
    for index in range(upstairs):
        api.call("POST", "walk", {"action": "skip", "spot": index})
    page.wait_for_text("#spot-room", "Loft · bedroom")
    page.wait_for("[data-floor='1'][aria-pressed=true]")
    target = pixel(page, spots[upstairs]["x"], spots[upstairs]["y"])
    assert math.dist(page.centres("#spots .target")[0], target) < 1


def test_someone_on_another_floor_shows_on_its_button_alone(page, site, start_daemon, station, walk):
    all_upstairs = re.sub(r"(id: .*)}", r"\1, floor: 1}", site_text())
    site.write_text(all_upstairs + "floors: [{floor: 0, name: Garage}]\n")
    open_tab(page, Api(start_daemon(*ANY_PORT)), "live")
    station.play(walk.data * 10, 4 * walk.bytes_per_s)
    page.wait_for(".person")
    show_floor(page, 0)
    page.wait_for("[data-floor='1'][aria-label='Floor 1, 1 person'] i")
    assert page.each(".person, .node, [data-floor='0'] i", "1") == []
