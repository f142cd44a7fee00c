"""The History and Settings tabs and the report, in real Chromium."""
import yaml
from selenium.webdriver import Keys

from harness import rftrack, site_text, wait_until
from seated import ZONES
from web_harness import ANY_PORT, PHONE, Api, open_tab


def test_the_past_is_explained_played_and_reported(page, site, start_daemon, station, walk, tmp_path):
    site.write_text(site_text(ZONES))
    api = Api(start_daemon(*ANY_PORT))
    station.play(walk.data * 10, 4 * walk.bytes_per_s)
    wait_until(lambda: sum(bool(people) for _, people in api.call("GET", "history/positions")["frames"]) > 10)
    station.pause()
    open_tab(page, api, "history", PHONE)
    page.wait_for_text("#state", "No data")
    page.wait_for_text("#events", "Something moved like a person")
    assert page.each("#timelines .name", "e.textContent") == ["Home", "west", "east"]
    assert page.each("#timelines .occupied", "e.getBBox().width")[0] > 0 and page.each(".person", "1") == []

    page.driver.execute_script("""
        window.places = new Set();
        new MutationObserver(() => people.querySelectorAll('circle').forEach((e) => places.add(e.outerHTML)))
            .observe(people, {childList: true});""")
    page.each("#events li:last-child button", "e.click()")
    page.wait_for("#past-time")
    page.find("#play-speed").send_keys("1×")
    page.click("#play")
    wait_until(lambda: page.driver.execute_script("return places.size") > 3, "the person to move as they did")
    page.find("#past").send_keys(Keys.END)
    wait_until(lambda: page.each("#past-time", "e.hidden") == [True] and not page.each(".person", "1"))

    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                                {"behavior": "allow", "downloadPath": str(tmp_path)})
    page.click("[data-tab=live]")
    page.click("#report")
    page.wait_for_text("#question", "where people were")
    page.click("#question-yes")
    (report,) = wait_until(lambda: list(tmp_path.glob("rftrack-report-*.rec")), "the download")
    assert rftrack("replay", report).stdout.count("\n") > 100


def test_settings_are_saved_and_a_password_is_not_shown(page, site, start_daemon, closed_port):
    site.write_text(site_text(f"mqtt: {{port: {closed_port}, username: me, password: hunter2}}\n"))
    open_tab(page, Api(start_daemon(*ANY_PORT)), "settings", PHONE)
    page.wait_for("#broker-forget")
    page.wait_for_text("#version", rftrack("--version").stdout.split()[-1])
    page.find("#sensitivity").send_keys(6 * Keys.LEFT)
    page.click("#pets")
    page.find("#max-people").send_keys("2")
    page.click("#tracking-save")
    page.wait_for_text("#toast", "Saved")
    assert yaml.safe_load(site.read_text())["tracker"] == {"sensitivity": 0.5, "pets": True, "max_people": 2}
    assert "hunter2" not in page.driver.page_source + str(page.each("input", "e.value"))

    page.type("#broker-host", "localhost")
    page.click("#broker-save")
    page.wait_for_text("#toast", "give the password again")
    page.type("#broker-password", "another")
    page.click("#broker-save")
    wait_until(lambda: page.each("#broker-password", "e.value") == [""], "the field to be emptied")
    assert yaml.safe_load(site.read_text())["mqtt"]["password"] == "another"
