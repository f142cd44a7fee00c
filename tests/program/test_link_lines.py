"""Link lines: in files, and live through a pseudo-terminal and through ser2net."""
import gzip
import json
import math
import re
import signal
import socket
import subprocess
import sys
from collections import defaultdict
from contextlib import suppress
from types import SimpleNamespace

import pytest
import yaml

from harness import (NODES, ROOT, assert_same_positions, feed, free_port, read_rows, rftrack, shared_data,
                     site_text, wait_until)

HEADER = "t,tx,rx,channel,rss\n"
COLUMNS = HEADER.strip()


@pytest.fixture(scope="module")
def links(walk, tmp_path_factory):
    """The walk as a link log, and its lines by the second."""
    path = tmp_path_factory.mktemp("links") / "walk.csv"
    rftrack("inspect", walk.capture, "-c", walk.site, "--links", path)
    lines = path.read_text().splitlines(keepends=True)[1:]
    by_second = defaultdict(list)
    for line in lines:
        by_second[int(line.partition(".")[0])].append(line)
    return SimpleNamespace(path=path, lines=lines, by_second=by_second)


def inspect(*arguments):
    return json.loads(rftrack("inspect", "--json", *arguments).stdout)


def score(walk, capture, tmp_path):
    rftrack("replay", capture, "-c", walk.site, "--out", tmp_path / "track.csv")
    return json.loads(rftrack("eval", tmp_path / "track.csv", "--truth", walk.truth, "--json").stdout)


def send(station, subscriber, links, start_s, end_s, rewrite=str):
    """Send these seconds as fast as they are tracked."""
    for second in range(start_s, end_s, 2):
        lines = links.by_second[second] + links.by_second[second + 1]
        station.write("".join(map(rewrite, lines)).encode())
        subscriber.expect("position" if second > 8 else "status", lambda message: message["t"] >= second)


def start_ser2net(cleanup, station, port, tmp_path):
    """ser2net with the manual's configuration, on loopback."""
    text = re.search(r"```yaml\n(connection: .*?)```", (ROOT / "docs/running.md").read_text(), re.S)[1]
    config = tmp_path / "ser2net.yaml"
    config.write_text(text.replace("tcp,3333", f"tcp,127.0.0.1,{port}")
                      .replace("/dev/rftrack", str(station.path)))
    server = subprocess.Popen(["/usr/sbin/ser2net", "-n", "-u", "-c", config])
    cleanup.callback(server.wait)
    cleanup.callback(server.kill)
    return server


def until_read(station, daemon, data):
    """What is sent before ser2net has opened the port is lost, so repeat it until the daemon has it."""
    seen = daemon.log.count("reading tcp://")
    wait_until(lambda: station.offer(data) or daemon.log.count("reading tcp://") > seen, "the connection")


def test_what_links_wrote_replays_as_well_as_the_original(walk, links, tmp_path):
    original, again = score(walk, walk.capture, tmp_path), score(walk, links.path, tmp_path)
    assert again["rmse_m"] < original["rmse_m"] + 0.05 and again["seen"] > original["seen"] - 0.02
    assert rftrack("inspect", links.path, "--links", "-").stdout == links.path.read_text()


@pytest.mark.slow
def test_reports_from_receivers_track_too(walk, links, tmp_path):
    """Each cycle's lines, by receiver in a scrambled order, all with the time of its end."""
    cycles = [[]]
    for fields in (line.split(",") for line in links.lines):
        if cycles[-1] and fields[3] != cycles[-1][-1][3]:
            cycles.append([])
        cycles[-1].append(fields)
    path = tmp_path / "reports.csv"
    path.write_text(HEADER + "".join(",".join([cycle[-1][0], *fields[1:]]) for cycle in cycles
                                     for fields in sorted(cycle, key=lambda fields: 5 * int(fields[2]) % 13)))
    original, again = score(walk, walk.capture, tmp_path), score(walk, path, tmp_path)
    assert again["rmse_m"] < original["rmse_m"] + 0.1 and again["seen"] > original["seen"] - 0.02


def test_every_command_takes_columns(walk, links, tmp_path):
    bare, named = tmp_path / "bare.txt", tmp_path / "named.csv"
    bare.write_text("".join(line for second in range(30) for line in links.by_second[second]))
    named.write_text(HEADER + bare.read_text())
    refusal = rftrack("replay", bare, "-c", walk.site, status=1)
    assert links.lines[0].strip() in refusal.stderr and "--columns" in refusal.stderr and not refusal.stdout

    flags = "-c", walk.site, "--columns", COLUMNS
    track = rftrack("replay", bare, *flags).stdout
    assert track.count("\n") > 100 and track == rftrack("replay", named, "-c", walk.site).stdout
    rftrack("train", bare, *flags, "--truth", walk.truth, "--kind", "exponential", "--out", tmp_path / "m")
    assert "ekf" in rftrack("compare", bare, *flags, "--truth", walk.truth, "--filter", "ekf").stdout
    rftrack("init", bare, "--columns", COLUMNS, "--out", tmp_path / "new.yaml")
    assert inspect(bare, "-c", tmp_path / "new.yaml")["columns"] == COLUMNS


@pytest.mark.parametrize("columns, words", [("tx,rx", "must name tx, rx and rss"),
                                            ("tx,rx,rss,tx", "none of them twice"),
                                            ("tx,rx,rss,chanel", "did you mean 'channel'?")])
def test_wrong_columns_are_a_wrong_call_or_a_wrong_site(site, columns, words):
    assert words in rftrack("inspect", site, "--columns", columns, status=2).stderr
    site.write_text(site_text().replace("network: {", f"network: {{columns: [{columns}], "))
    assert re.search("site.yaml:2: network.columns: .*" + re.escape(words),
                     rftrack("check", "-c", site, status=1).stderr)


def test_init_names_the_nodes_that_a_log_names(tmp_path):
    names = ["24:0A:C4:00:00:01", "24:0A:C4:00:00:02", "Bob's: küche"]
    log = tmp_path / "log.jsonl"
    log.write_text("".join(json.dumps({"t": t / 4, "tx": tx, "rx": rx, "rssi": -60}) + "\n"
                           for t in range(20) for tx in names for rx in names if tx != rx))
    rftrack("init", log, "--out", tmp_path / "new.yaml")
    nodes = yaml.safe_load((tmp_path / "new.yaml").read_text())["nodes"]
    assert sorted(node["name"] for node in nodes) == names
    assert inspect(log, "-c", tmp_path / "new.yaml")["measurements"] == 120


def test_any_capture_may_be_gzipped(walk, links, tmp_path):
    packed = tmp_path / "packed"
    for data in (walk.data[:100_000], (HEADER + "".join(links.lines[:9000])).encode(),
                 (ROOT / "tests/input/samples/recording-v1.bin").read_bytes()):
        packed.write_bytes(data)
        wanted = inspect(packed)
        packed.write_bytes(gzip.compress(data[:99]) + gzip.compress(data[99:]))
        assert inspect(packed) == wanted

    recording = ROOT / "tests/program/samples/events-v1.rec"
    packed.write_bytes(gzip.compress(recording.read_bytes()))
    assert rftrack("replay", packed).stdout == rftrack("replay", recording).stdout

    data = gzip.compress(walk.data)
    packed.write_bytes(data[:len(data) // 2])
    with packed.open("rb") as pipe:
        done = rftrack("inspect", "-", "--json", stdin=pipe)
    assert "cut off" in done.stderr and 20 < json.loads(done.stdout)["duration_s"] < 40
    packed.write_bytes(data[:-8] + bytes(8))
    assert "gzipped but damaged" in rftrack("inspect", packed, status=1).stderr


def test_the_daemon_tracks_lines_and_their_recording_replays_exactly(site, station, links, start_daemon,
                                                                     subscribe, tmp_path):
    def by_name(line):
        t, tx, rx, rest = line.split(",", 3)
        return f"{t},esp{tx},esp{rx},{rest.strip()}\r\n"

    recording = tmp_path / "run.rec"
    daemon = start_daemon("--record", recording, "--columns", COLUMNS)
    subscriber = subscribe(daemon.endpoint)
    station.write(b"\x00\xff\x00\xfe\r\nets Jun  8 2016 00:22:57\r\nrst:0x1 (POWERON_RESET)\r\n")
    send(station, subscriber, links, 0, 16)
    site.write_text(re.sub(r"id: (\d+),", r"id: \1, name: esp\1,", site_text()))
    daemon.signal(signal.SIGHUP)
    daemon.expect("reloaded")
    send(station, subscriber, links, 16, 36, by_name)
    daemon.stop()
    subscriber.expect("status", lambda status: status["reason"] == "the daemon is stopping")

    rftrack("replay", recording, "--out", tmp_path / "track.csv")
    assert_same_positions(subscriber.messages["position"], tmp_path / "track.csv")


def test_the_status_says_what_lines_without_a_header_need(station, links, start_daemon, subscribe):
    subscriber = subscribe(start_daemon().endpoint)
    station.write("".join(links.lines[:300]).encode())
    subscriber.expect("status", lambda status: "network.columns" in (status["reason"] or ""))
    station.write(HEADER.encode())
    send(station, subscriber, links, 0, 4)


def test_a_slow_hub_is_not_taken_for_a_silent_one(station, start_daemon, subscribe):
    subscriber = subscribe(start_daemon().endpoint)
    ids = range(1, len(NODES) + 1)
    station.write(("t_s,tx,rx,rss\n" + "".join(f"{20 * sweep},{tx},{rx},-60\n" for sweep in range(6)
                                               for rx in ids for tx in ids if tx != rx)).encode())
    subscriber.expect("status", lambda status: status["state"] != "waiting")
    for _ in range(3):  # Frames would be stale after the first of these seconds.
        assert subscriber.expect("status")["state"] != "waiting"


def test_lines_come_through_ser2net_and_its_restart(site, station, links, start, subscribe, cleanup,
                                                    tmp_path):
    port, recording = free_port(), tmp_path / "run.rec"
    site.write_text(site_text(f"serial: {{device: 'tcp://127.0.0.1:{port}'}}\n"))
    assert "is valid" in rftrack("check", "-c", site).stdout
    daemon = start("run", "-c", site, "--publish", "tcp://127.0.0.1:*", "--record", recording)
    subscriber = subscribe(daemon.expect(r"publishing on (\S+)")[1])
    subscriber.expect("status", lambda status: "cannot connect" in (status["reason"] or ""))

    server = start_ser2net(cleanup, station, port, tmp_path)
    until_read(station, daemon, HEADER.encode())
    station.write(HEADER.encode())
    send(station, subscriber, links, 0, 30)
    server.terminate()
    server.wait()
    daemon.expect("closed the connection")

    station.release()
    start_ser2net(cleanup, station, port, tmp_path)
    until_read(station, daemon, b"\n")
    before_s = subscriber.messages["position"][-1]["t"]
    station.write("".join(line for second in range(30, 36) for line in links.by_second[second]).encode())
    subscriber.expect("position", lambda message: message["t"] > before_s + 4)
    daemon.stop()
    subscriber.expect("status", lambda status: status["reason"] == "the daemon is stopping")
    rftrack("replay", recording, "--out", tmp_path / "track.csv")
    assert_same_positions(subscriber.messages["position"], tmp_path / "track.csv")


def test_frames_come_through_ser2net(station, walk, start, site, subscribe, cleanup, tmp_path):
    port = free_port()
    start_ser2net(cleanup, station, port, tmp_path)
    daemon = start("run", "-c", site, "--device", f"tcp://127.0.0.1:{port}", "--publish", "tcp://127.0.0.1:*")
    subscriber = subscribe(daemon.expect(r"publishing on (\S+)")[1])
    until_read(station, daemon, b"\0")
    assert any(message["people"] for message in feed(station, subscriber, walk, 0, 30))


@pytest.mark.parametrize("device", ["tcp://127.0.0.1", "tcp://127.0.0.1:0", "tcp://:3333",
                                    "rfc2217://127.0.0.1:1"])
def test_a_malformed_address_is_refused(site, device):
    assert "tcp://HOST:PORT" in rftrack("run", "-c", site, "--device", device, status=1).stderr
    site.write_text(site_text(f"serial: {{device: '{device}'}}\n"))
    assert "site.yaml:16: serial.device" in rftrack("check", "-c", site, status=1).stderr


def test_the_manuals_hub_serves_the_daemon(site, start, subscribe, cleanup):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/link-lines.md").read_text(), re.S)[1]
    port = free_port()
    hub = subprocess.Popen([sys.executable, "-c", code, "127.0.0.1", str(port)])
    cleanup.callback(hub.wait)
    cleanup.callback(hub.kill)
    daemon = start("run", "-c", site, "--device", f"tcp://127.0.0.1:{port}", "--publish", "tcp://127.0.0.1:*")
    subscriber = subscribe(daemon.expect(r"publishing on (\S+)")[1])
    nodes = cleanup.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    ids = range(1, len(NODES) + 1)

    def all_are_heard():
        for rx in ids:
            report = {"rx": rx, "heard": {tx: -50 - tx for tx in ids if tx != rx}}
            with suppress(ConnectionRefusedError):
                nodes.sendto(json.dumps(report).encode(), ("127.0.0.1", port))
        subscriber.drain()
        return all(node["alive"] for node in subscriber.messages["status"][-1]["nodes"])

    wait_until(all_are_heard, "the nodes")


@pytest.mark.needs_recordings
def test_a_real_log_without_a_header_is_refused_until_its_columns_are_named(tmp_path):
    path = shared_data("../field-data/cwi-may/one-link-a-line.txt")
    assert "it starts with '4 | 1 | -43 | 108 | 26'" in rftrack("inspect", path, status=1).stderr
    report = inspect(path, "--columns", "rx,tx,rss,-,channel")
    assert (len(report["nodes"]), report["channels"], report["dead_nodes"]) == (8, [11, 16, 21, 26], [])
    (tmp_path / "named.txt").write_text("Receiver | Sender | RSSI | Corr | Channel\n" + path.read_text())
    assert inspect(tmp_path / "named.txt") == report


@pytest.mark.needs_recordings
def test_a_real_log_without_a_schedule_shows_who_stands_there(tmp_path):
    path = shared_data("../field-data/hkust/standing.links.csv")
    assert inspect(path)["measurements"] == len(read_rows(path))
    rftrack("replay", path, "-c", path.with_name("site.yaml"), "--empty", path.with_name("empty.links.csv"),
            "--out", tmp_path / "track.csv")
    truth = read_rows(path.with_suffix(".truth.csv"))[0]
    rows = [row for row in read_rows(tmp_path / "track.csv") if row["t"] > 30]
    errors_m = [math.dist((row["x"], row["y"]), (truth["x"], truth["y"])) for row in rows]
    assert len(rows) > 100 and sum(errors_m) / len(rows) < 0.3


@pytest.mark.needs_recordings
def test_a_real_logs_clock_overrules_the_usual_slot():
    path = shared_data("../field-data/utah-logs/empty.csv")
    done = rftrack("inspect", path, "--json")
    assert json.loads(done.stdout)["duration_s"] == pytest.approx(53, abs=1) and "slot_ms" in done.stderr
    assert yaml.safe_load(rftrack("init", path).stdout)["network"]["slot_ms"] == pytest.approx(14, abs=0.4)
