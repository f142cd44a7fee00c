"""axe-core on every tab and step of the page."""
import pytest

from harness import ROOT, wait_until
from test_web_house import HOUSE
from web_harness import ANY_PORT, DESKTOP, PHONE, Api

AXE = ROOT / "build/axe/node_modules/axe-core/axe.min.js"
RUN_AXE = """axe.run().then(({violations}) => arguments[0](violations.flatMap(({id, impact, nodes}) =>
    ['serious', 'critical'].includes(impact) ? nodes.map(({html}) => `${id}: ${html}`) : [])))"""


@pytest.mark.slow
@pytest.mark.needs_axe
@pytest.mark.parametrize("screen, theme", [(PHONE, "light"), (DESKTOP, "dark")], ids=["phone", "desktop"])
def test_axe_finds_nothing_serious(page, site, start_daemon, station, walk, closed_port, screen, theme):
    if not AXE.exists():
        pytest.skip("scripts/install-axe has not run")
    ground_floor = "".join(line for line in HOUSE.splitlines(keepends=True) if "floor" not in line)
    for one, other in [("id: 2,", "id: _,"), ("id: 8,", "id: 2,"), ("id: _,", "id: 8,")]:
        ground_floor = ground_floor.replace(one, other)
    site.write_text(ground_floor.replace("id: 12, x: 0, y: 1.7", "id: 12").replace("exits:\n", "") +
                    f"mqtt: {{port: {closed_port}, username: me, password: hunter2}}\n")
    api = Api(start_daemon(*ANY_PORT))
    station.play(walk.data * 20, 2 * walk.bytes_per_s)
    wait_until(lambda: api.call("GET", "history")["events"], "someone to come")
    page.open(api.url, screen, theme)
    page.wait_for("#layout-advice")
    page.driver.set_script_timeout(120)
    page.driver.execute_script(AXE.read_text())
    found = {}

    def look_at(name):
        page.centres("body")
        page.keep_picture(f"{screen['width']}-{theme}-{name}")
        found[name] = page.driver.execute_async_script(RUN_AXE)

    for tab, sign in [("live", "#zone-list li"), ("history", "#events button"), ("health", "#link-list li"),
                      ("edit", "#tray-12"), ("picture", "#picture-choose"), ("walk", "#test-intro"),
                      ("settings", "#broker-forget")]:
        page.click(f"[data-tab={tab}]")
        page.wait_for(f"[data-panel={tab}] {sign}")
        look_at(tab)
    page.click("[data-panel=settings] [data-guide]")
    for step in range(1, 6):
        page.wait_for_text("#guide-count", f"Step {step}")
        look_at(f"step-{step}")
        page.click("#guide-next")
    page.click("#report")
    look_at("question")
    page.click("#question-no")
    page.click("[data-tab=edit]")
    for name, button in [("tray", "#tray-12"), ("room", "#area-0"), ("door", "#door-0"),
                         ("drawing", "#draw-room")]:
        page.click(button)
        look_at(name)
    assert {name: faults for name, faults in found.items() if faults} == {}
