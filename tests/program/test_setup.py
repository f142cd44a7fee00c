"""`rftrack setup`, and a daemon whose nodes have no places yet."""
import re
import signal
import stat

import pytest
import yaml
from pyzbar import pyzbar

from harness import NODES, free_port, rftrack, site_text, wait_until
from web_harness import ANY_PORT, Api


def set_up(path, *flags, **options):
    """With a device that is not there, unless the flags name one."""
    device = () if path.exists() or "--device" in flags else ("--device", path.with_name("absent"))
    return rftrack("setup", "-c", path, *device, *flags, **options)


def scan(printed):
    """What a camera would read from the block characters on a dark terminal."""
    rows = []
    for line in re.findall("(?m)^[ ▀▄█]*█$", printed):
        for lit in ("▀█", "▄█"):
            rows += 4 * [b"".join(4 * (b"\xff" if block in lit else b"\0") for block in line)]
    (code,) = pyzbar.decode((b"".join(rows), len(rows[0]), len(rows)))
    return code.data.decode()


def without_places(*ids):
    return re.sub(rf"\{{id: ({'|'.join(map(str, ids))}), [^}}]*}}", r"{id: \1}", site_text())


def test_a_count_is_enough_to_number_the_dongles(tmp_path):
    path = tmp_path / "new/site.yaml"
    printed = set_up(path, "--nodes", 32, "--spare", 2, "--avoid-channels", "15;25").stdout
    assert "http://127.0.0.1:8080/\n" in printed and f"rftrack provision -c {path} --all" in printed
    written = yaml.safe_load(path.read_text())
    assert written["nodes"] == [{"id": number} for number in range(1, 33)]
    assert written["network"]["slots"] == 34 and written["network"]["avoid_channels"] == [15, 25]
    assert "32 nodes to place" in rftrack("check", "-c", path).stdout
    numbered = rftrack("provision", "-c", path, "--node", 32, "--image", tmp_path / "32.bin")
    assert "leave 15, 25" in numbered.stderr and "warning" not in numbered.stderr
    assert "32 of the 32 nodes are not placed" in rftrack("plan", "-c", path, status=1).stderr


def test_the_home_network_gets_a_token_and_a_code_that_scans(tmp_path):
    path = tmp_path / "site.yaml"
    printed = set_up(path, "--lan", "--port", 8123, "--host", "gateway.home.arpa")
    token = (tmp_path / "web-token").read_text().strip()
    assert scan(printed.stdout) == f"http://gateway.home.arpa:8123/#token={token}"
    assert len(token) == 32 and token not in path.read_text() + printed.stderr
    assert not (tmp_path / "web-token").stat().st_mode & stat.S_IRWXO
    assert yaml.safe_load(path.read_text())["web"] == {
        "listen": "0.0.0.0:8123", "token_file": "web-token", "hosts": ["gateway.home.arpa"]}

    before = path.read_text()
    assert token in set_up(path).stdout and path.read_text() == before
    assert "--nodes N" in rftrack("provision", "-c", path, "--all", status=1).stderr
    set_up(path, "--nodes", 3)
    assert yaml.safe_load(path.read_text())["nodes"] == [{"id": 1}, {"id": 2}, {"id": 3}]


def test_a_site_that_exists_only_gains_the_page(site):
    before = "# Mine\n" + site_text()
    site.write_text(before)
    assert "lists its nodes already" in set_up(site, "--nodes", 5, status=1).stderr
    assert site.read_text() == before
    assert re.search(r"http://[\d.]+:8080/#token=\w{32}", set_up(site, "--lan").stdout)
    assert site.read_text().startswith(before)
    rftrack("check", "-c", site)


@pytest.mark.parametrize("flags, words", [
    (("--nodes", 1), "from 2 to 64"), (("--nodes", 64, "--spare", 1), "over 64"),
    (("--spare", 2), "add --nodes"), (("--host", "a"), "add --lan"),
    (("--nodes", 9, "--avoid-channels", "11,27"), "'27' is not a channel")])
def test_a_wrong_call_writes_nothing(tmp_path, flags, words):
    assert words in set_up(tmp_path / "site.yaml", *flags, status=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_setup_can_go_on_as_the_daemon(start, site, station, tmp_path):
    site.write_text(site_text("publish: {endpoint: 'tcp://127.0.0.1:*'}\n"
                              f"serial: {{device: {station.path}}}\n"))
    daemon = start("setup", "-c", site, "--port", free_port(), "--run")
    daemon.expect("ready")
    assert Api(daemon).url in daemon.log.partition("Web page at")[0]
    assert "waiting" in rftrack("status", "--state-dir", tmp_path / "state").stdout
    daemon.stop()


def test_nothing_is_tracked_or_learned_until_most_nodes_are_placed(site, start_daemon, subscribe, station,
                                                                   walk, tmp_path):
    site.write_text(without_places(*range(1, 7)))
    daemon = start_daemon("--state-dir", tmp_path / "state")
    subscriber = subscribe(daemon.endpoint)
    station.play(walk.data * 20, 10 * walk.bytes_per_s)
    status = subscriber.expect("status", lambda status: status["t"] > 25 and status["loss"] < 0.5)
    assert status["state"] == "waiting" and "6 of the 12 nodes are not placed yet" in status["reason"]
    assert all(node["alive"] and node["placed"] == (node["id"] > 6) for node in status["nodes"])
    assert "6 not placed" in rftrack("status", "--state-dir", tmp_path / "state").stdout
    assert "nodes:        12" in rftrack("inspect", walk.capture, "-c", site).stdout
    assert subscriber.messages["position"] == subscriber.messages["zone"] == []
    assert [path.name for path in (tmp_path / "state").iterdir()] == ["control"]

    site.write_text(without_places(3))
    daemon.signal(signal.SIGHUP)
    subscriber.expect("position", lambda message: message["people"])
    subscriber.expect("status", lambda status: "node 3 is not placed yet" in str(status["attention"]))


def test_a_node_without_a_place_counts_for_nothing(site, walk):
    site.write_text(without_places(3, 12))
    track = rftrack("replay", walk.capture, "-c", site).stdout
    without_them = re.sub(r".*id: (3|12),.*\n", "", site_text())
    site.write_text(without_them.replace("network: {", "network: {slots: 12, "))
    wanted = rftrack("replay", walk.capture, "-c", site).stdout
    last, wanted_last = (list(map(float, text.splitlines()[-1].split(","))) for text in (track, wanted))
    assert track.count("\n") > 500 and last[:4] == pytest.approx(wanted_last[:4], abs=0.3)


def test_the_daemon_takes_the_stand_ins_of_init_for_no_places(site, start_daemon, station, walk, tmp_path):
    site.write_text(rftrack("init", walk.capture).stdout)
    assert "stand-in" in rftrack("replay", walk.capture, "-c", site).stderr
    api = Api(start_daemon(*ANY_PORT))
    station.play(walk.data * 20, 10 * walk.bytes_per_s)
    wait_until(lambda: api.status()["t"] > 25)
    assert "12 of the 12 nodes are not placed" in api.status()["reason"]
    (tmp_path / "report").write_bytes(api.request("GET", "/api/v1/report").data)
    assert rftrack("replay", tmp_path / "report").stdout.count("\n") == 1

    api.call("PUT", "site", {"version": api.call("GET", "site")["version"],
                             "nodes": [{"id": 2, "x": 2, "y": 0}]})
    assert yaml.safe_load(site.read_text())["nodes"][:3] == [{"id": 1}, {"id": 2, "x": 2, "y": 0}, {"id": 3}]


def test_nodes_are_added_named_and_removed(site, start_daemon, station, walk):
    site.write_text(site_text(nodes=NODES[:11]).replace("network: {", "network: {slots: 11, "))
    api = Api(start_daemon(*ANY_PORT))
    station.play(walk.data * 20, 10 * walk.bytes_per_s)
    wait_until(lambda: api.status()["unlisted_nodes"] == [12], "the twelfth node")

    def edit(**changes):
        return api.call("PUT", "site", {"version": edit.version, **changes})["version"]

    edit.version = api.call("GET", "site")["version"]
    edit.version = edit(add_nodes=[12], nodes=[{"id": 12, "x": 0, "y": 1.7, "name": "Bob's: #1"}],
                        unplaced=[{"id": 2, "name": "spare"}], remove_nodes=[3])
    saved = yaml.safe_load(site.read_text())
    assert saved["nodes"][1:3] == [{"id": 2, "name": "spare"}, {"id": 4, "x": 6, "y": 0}]
    assert saved["nodes"][-1] == {"id": 12, "x": 0, "y": 1.7, "name": "Bob's: #1"}
    assert saved["network"]["slots"] == 12
    wait_until(lambda: api.status()["unlisted_nodes"] == [3], "the removed node")


def test_slips_are_answered_with_advice(site):
    assert "did you mean 'run'?" in rftrack("rnu", status=2).stderr
    site.write_text(site_text("web: {token_file: web-token}\n"))
    assert f"base64 > {site.with_name('web-token')}" in rftrack("check", "-c", site, status=1).stderr
