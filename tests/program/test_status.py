"""What `check` passes can run, and what then goes wrong is said: by `status`, `listen` and the log."""
import json
import os
import random

import jsonschema
import pytest

from harness import NODES, ROOT, free_port, rftrack, site_text, wait_until
from seated import ALL_NODES, SEATED_S, ZONES

BOW_TIE = "[[0, 0], [3, 3], [3, 0], [0, 3]]"
ROOM = "zones: [{name: room, polygon: [[0, 0], [6, 0], [6, 5], [0, 5]], room: true}]\n"


def status(*flags):
    return json.loads(rftrack("status", "--json", *flags).stdout)


def expect_attention(words, *flags):
    wait_until(lambda: words in "\n".join(status(*flags)["attention"]), words)


@pytest.mark.parametrize("extra, words", [
    ("serial: {baud: 250000}", "serial.baud: 250000 is not a standard rate"),
    ("serial: {device: site.yaml}", "serial.device: "),
    ("publish: {endpoint: 'tpc://127.0.0.1:5556'}", "publish.endpoint: cannot publish on tpc://"),
    ("publish: {endpoint: 'tcp://192.0.2.1:5556'}", "endpoint of this machine"),
    ("publish: {endpoint: 'ws://127.0.0.1:99999'}", "a port from 1 to 65535"),
    ("publish: {endpoint: 'ipc://nowhere/socket'}", "folder does not exist"),
    ("publish: {endpoint: 'ipc://site.yaml'}", "a file or folder has that name"),
    ("web: {listen: '192.0.2.1:8080', token: long-enough-token}", "web.listen: cannot listen at 192.0.2.1"),
    ("web: {listen: 'gateway:8080'}", "not an IP address"),
    ("web: {listen: '127.0.0.1:5556'}", "publish.endpoint has port 5556 too"),
])
def test_check_refuses_what_could_not_run(site, extra, words):
    site.write_text(site_text(extra))
    assert words in rftrack("check", "-c", site, status=1, cwd=site.parent).stderr
    assert site.read_text() == site_text(extra)


def test_check_passes_the_addresses_that_the_daemon_has(site, start_daemon):
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    site.write_text(site_text(f"publish: {{endpoint: '{endpoint}'}}\n"
                              f"web: {{listen: '127.0.0.1:{free_port()}'}}\n"))
    start_daemon(publish=endpoint)
    assert rftrack("check", "-c", site).stderr == ""


@pytest.mark.parametrize("text, words", [
    (site_text(f"zones: [{{name: a, polygon: {BOW_TIE}}}]"), "site.yaml:16: zones: the outline crosses"),
    (site_text(f"exits: [{BOW_TIE}]"), "site.yaml:16: exits: the outline crosses itself"),
    (site_text(nodes=NODES[:4] + [(31, 1.7)] + NODES[5:]), "site.yaml:8: nodes: node 5 is 25 m from"),
], ids=["zone", "exit", "node"])
def test_a_likely_slip_is_a_warning_with_its_line(site, start_daemon, text, words):
    site.write_text(text)
    assert words in rftrack("check", "-c", site).stderr
    assert words in start_daemon().log
    expect_attention(words)


def test_a_closed_or_concave_outline_is_no_slip(site):
    corners = [[0, 0], [4, 0], [4, 1], [1, 1], [1, 4], [0, 4], [0, 0]]
    site.write_text(site_text(f"zones: [{{name: a, polygon: {corners}}}]"))
    assert rftrack("check", "-c", site).stderr == ""


def test_faults_of_the_plan_fail_check_but_stop_nothing_else(site, walk, start_daemon):
    site.write_text(site_text(ROOM + "doors: [{x: 6, y: 1}]\n"))
    assert "1 zone (1 room), 1 door" in rftrack("check", "-c", site).stdout
    site.write_text(site_text(ROOM + "doors: [{x: 3, y: 2}, {x: 2, y: 2}]\n"))
    done = rftrack("check", "-c", site, status=1)
    assert done.stderr.count("from the nearest wall") == 2 and not done.stdout
    assert rftrack("replay", walk.capture, "-c", site).stderr.count("from the nearest wall") == 2
    assert start_daemon().log.count("from the nearest wall") == 2
    expect_attention("from the nearest wall")


def test_status_shows_a_daemon_and_fails_without_one(site, station, evening, model, start_daemon, tmp_path):
    flags = ("--state-dir", tmp_path / "state")
    assert "start it" in rftrack("status", *flags, status=1).stderr
    site.write_text(site_text(ZONES))
    daemon = start_daemon(*flags, "--model", model)
    text = rftrack("status", *flags).stdout
    assert f"waiting: nothing has come from {station.path}" in text and "People     unknown" in text

    station.write(evening.frames(0, SEATED_S))
    station.play(evening.frames(SEATED_S, 600), 10_000)
    wait_until(lambda: (now := status(*flags))["t"] > SEATED_S and now["people"] == 1, "the person")
    text = wait_until(lambda: "tracking" in (text := rftrack("status", *flags).stdout) and text)
    for line in ("People     1", "Nodes      12 of 12 heard", "Broker     off", "Model      auto, learned",
                 "Attention  nothing needs it"):
        assert line in text
    jsonschema.validate(status(*flags), json.loads((ROOT / "proto/status.schema.json").read_text()))
    rftrack("status", env={**os.environ, "STATE_DIRECTORY": str(tmp_path / "state")})
    daemon.kill()
    rftrack("status", *flags, status=1)


def test_the_status_of_the_largest_site_arrives_whole(site, start_daemon):
    site.write_text(site_text(nodes=[(index % 8, index // 8) for index in range(64)]))
    start_daemon()
    assert len(status()["nodes"]) == 64


def test_nodes_that_are_dead_or_not_in_the_site_need_attention(site, station, evening, start_daemon):
    site.write_text(site_text().replace("id: 3,", "id: 3, name: by the bed,").replace("- {id: 7,", "# "))
    start_daemon()
    station.play(evening.frames(0, 600, ALL_NODES - {3}), 30_000)
    expect_attention("node 3 is not heard ('by the bed')")
    expect_attention("node 7 is on the air but not in the site")
    station.play(evening.frames(0, 600, ALL_NODES - {7}), 30_000)
    wait_until(lambda: status()["attention"] == [], "all to be well")


def test_high_loss_needs_attention_but_tracking_goes_on(station, evening, start_daemon):
    start_daemon()
    data, size, dice = evening.frames(0, 600), len(NODES) + 6, random.Random(1)
    kept = [data[at:at + size] for at in range(0, len(data), size) if dice.random() < 0.4]
    station.play(b"".join(kept), 10_000)
    expect_attention("of the measurements are lost")
    wait_until(lambda: status()["state"] == "tracking", "tracking")


def test_files_that_cannot_be_written_or_used_need_attention(site, station, evening, start_daemon, tmp_path):
    flags = ("--control", tmp_path / "control")
    daemon = start_daemon(*flags, "--state-dir", site / "state", "--record", tmp_path / "run.rec",
                          "--record-max-mb", 0.001)
    station.write(evening.frames(0, 5))
    expect_attention("cannot write to the state directory", *flags)
    expect_attention("the recording has ended", *flags)
    daemon.stop()

    flags = ("--state-dir", tmp_path / "state")
    (tmp_path / "state").mkdir()
    (tmp_path / "state/baseline").write_text("noise")
    start_daemon(*flags, "--model", site)
    expect_attention("not a model file", *flags)
    expect_attention("set aside as", *flags)


def test_listen_says_that_no_daemon_is_there_and_waits_for_it(start, start_daemon):
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    listener = start("listen", endpoint)
    listener.expect("no daemon listens at")
    daemon = start_daemon(publish=endpoint)
    listener.expect("status {")
    daemon.stop()
    listener.expect("no daemon listens at")


def test_listen_says_why_it_is_refused(site, start_daemon, tmp_path):
    for name in ("daemon", "friend", "stranger"):
        rftrack("keys", tmp_path / name)

    def refusal(endpoint, *flags):
        return rftrack("listen", endpoint, *flags, status=1, cwd=tmp_path).stderr

    assert "the daemon uses CURVE" in refusal(start_daemon().endpoint, "--server-key", "daemon.key")
    site.write_text(site_text("publish: {curve_key_file: daemon.key_secret, curve_clients: [friend.key]}\n"))
    endpoint = start_daemon().endpoint
    assert "give --server-key" in refusal(endpoint)
    assert "give --key" in refusal(endpoint, "--server-key", "daemon.key")
    assert "add the public" in refusal(endpoint, "--server-key", "daemon.key",
                                       "--key", "stranger.key_secret")
    assert "its present key" in refusal(endpoint, "--server-key", "friend.key", "--key", "friend.key_secret")


@pytest.mark.parametrize("speed, warns", [(1, False), (2, True)])
def test_init_takes_the_pace_from_what_comes_after_the_backlog(station, evening, start, speed, warns):
    station.offer(evening.frames(0, 0.5))
    init = start("init", "--device", station.path)
    init.expect("listening to")
    station.write(evening.frames(0.5, 3))
    data = evening.frames(3, 30)
    station.play(data, speed * len(data) / 27)
    assert init.wait() == 0
    assert ("a slot seems to take" in init.log) == warns
