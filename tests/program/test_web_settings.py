"""Settings and history through the page's routes, and saves that a slow disk holds up."""
import json
import os
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml

from harness import site_text, wait_until
from seated import ZONES
from web_harness import ANY_PORT, Api

PASSWORD = "it's: \"mine\" #1 "


def test_settings_change_only_their_own_keys(site, start_daemon):
    before = site_text("tracker:  # tuned\n  learn: false\n  sensitivity: 2  # by hand\n")
    site.write_text(before)
    api = Api(start_daemon(*ANY_PORT))
    settings = api.call("GET", "settings")
    assert api.call("PUT", "settings", settings) == settings and site.read_text() == before
    changes = {"sensitivity": 0.5, "pets": True, "max_people": 2, "timeline": False}
    assert api.call("PUT", "settings", changes) == {**settings, **changes}
    assert site.read_text() == (before.replace("sensitivity: 2", "sensitivity: 0.5") +
                                "  pets: true\n  max_people: 2\nhistory: {timeline: false}\n")
    api.process.expect("reloaded the site")

    saved = site.read_text()
    for wrong in ({"sensitivity": 11}, {"max_people": 2.5}, {"pets": "yes"}, {"mqtt": "host"}, {"mqtt": {}},
                  {"mqtt": {"host": "ws://127.0.0.1"}}, {"mqtt": {"host": "127.0.0.1", "password": PASSWORD}},
                  {"mqtt": {"host": "mqtt://me:hunter2@127.0.0.1"}}):
        response = api.request("PUT", "/api/v1/settings", wrong)
        assert response.status in (400, 422) and b"hunter2" not in response.data, wrong
    assert api.request("PUT", "/api/v1/settings", changes, Origin="http://other.test").status == 403
    assert site.read_text() == saved


@pytest.mark.parametrize("in_file", [False, True], ids=["typed", "password_file"])
def test_a_password_never_comes_back_nor_goes_elsewhere(site, start_daemon, closed_port, in_file):
    broker = {"host": "127.0.0.1", "port": closed_port, "username": "me"}
    site.chmod(0o644)
    if in_file:
        site.with_name("password").write_text(PASSWORD)
        site.write_text(site_text(f"mqtt: {json.dumps({**broker, 'password_file': 'password'})}\n"))
    api = Api(start_daemon(*ANY_PORT))
    if not in_file:
        api.call("PUT", "settings", {"mqtt": {**broker, "password": PASSWORD}})
        assert yaml.safe_load(site.read_text())["mqtt"]["password"] == PASSWORD
        assert not site.stat().st_mode & stat.S_IRWXO
    assert api.call("GET", "settings")["mqtt"] == {**broker, "tls": False, "has_password": True}

    saved = site.read_text()
    for change in ({"host": "localhost"}, {"port": api.port}, {"tls": True}, {"host": "mqtts://127.0.0.1"},
                   {"host": f"127.0.0.1:{api.port}", "port": None}):
        response = api.request("PUT", "/api/v1/settings", {"mqtt": {**broker, **change}})
        assert response.status == 422 and b"give the password again" in response.data, change
    assert site.read_text() == saved
    assert api.call("PUT", "settings", {"mqtt": {**broker, "username": "you"}})["mqtt"]["has_password"]
    for route in ("settings", "site", "status", "history"):
        assert "mine" not in str(api.call("GET", route))
    assert "mine" not in api.process.log

    moved = api.call("PUT", "settings", {"mqtt": {**broker, "tls": True, "password": ""}})
    assert not moved["mqtt"]["has_password"] and "password" not in site.read_text()
    assert api.call("PUT", "settings", {"mqtt": None})["mqtt"] is None and site.read_text() == site_text()


def test_the_history_says_what_happened_and_why(site, start_daemon, station, walk, tmp_path):
    site.write_text(site_text(ZONES))
    api = Api(start_daemon(*ANY_PORT, "--state-dir", tmp_path / "state"))
    station.play(walk.data * 10, 5 * walk.bytes_per_s)

    def has_been_in_both():
        zones = api.call("GET", "history")["zones"]
        return [any(count for _, count in zone["changes"]) for zone in zones] == [True, True]
    wait_until(has_been_in_both)
    start = api.call("GET", "history")["events"][0]
    assert start["event"] == "start" and start["reason"] == "appeared" and start["zone"] in ("west", "east")
    assert any(people for _, people in api.call("GET", "history/positions")["frames"])

    def is_explained():
        if api.status()["people"]:
            api.request("POST", "/api/v1/calibrate")  # It is refused if a busy machine holds the data up.
        return "calibrated" in [event["reason"] for event in api.call("GET", "history")["events"]]
    wait_until(is_explained)
    station.pause()
    wait_until(lambda: api.call("GET", "history")["home"][-1][1] is None, "occupancy to be unknown")

    api.call("PUT", "settings", {"timeline": False})
    wait_until(lambda: not api.call("GET", "history")["on"])
    assert api.call("GET", "history") == {"v": 1, "on": False, "home": [], "zones": [], "events": []}
    assert api.call("GET", "history/positions")["frames"] == []
    api.process.stop()
    assert all(path.name.startswith(("baseline", "model")) for path in (tmp_path / "state").iterdir())


@pytest.mark.parametrize("route, body, blocked", [
    ("settings", {"timeline": False}, "site.yaml.previous"),
    ("picture/image", b"\xff\xd8\xff", "state/floor-plan.image")], ids=["site", "picture"])
def test_positions_go_on_while_a_save_waits_for_the_disk(start_daemon, subscribe, station, walk, tmp_path,
                                                         route, body, blocked):
    daemon = start_daemon(*ANY_PORT, "--state-dir", tmp_path / "state")
    api, subscriber = Api(daemon), subscribe(daemon.endpoint)
    api.call("GET", "picture")
    os.mkfifo(tmp_path / blocked)  # Writing to it waits until it is read.
    with ThreadPoolExecutor() as pool:
        save = pool.submit(api.request, "PUT", f"/api/v1/{route}", body)
        try:
            station.play(walk.data, 10 * walk.bytes_per_s)
            subscriber.expect("position", lambda message: message["t"] > 20 and message["people"])
            assert not save.done()
        finally:
            assert (tmp_path / blocked).read_bytes()
        assert save.result().status == 200
