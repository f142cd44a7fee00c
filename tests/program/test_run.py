"""The daemon, from a pseudo-terminal to a subscriber."""
import fcntl
import json
import os
import signal
import subprocess
import sys
import termios
from datetime import datetime

import jsonschema
import pytest

from harness import (ROOT, Subscriber, as_rows, assert_same_positions, feed, free_port, read_rows, rftrack,
                     shared_data, site_text, wait_until)

HALVES = """zones:
  - {name: 'west "wing" ü', polygon: [[-1, -1], [3, -1], [3, 6], [-1, 6]]}
  - {name: east, polygon: [[3, -1], [7, -1], [7, 6], [3, 6]]}
"""


def test_a_subscriber_gets_the_positions_that_replay_gives(site, station, walk, start_daemon, subscribe,
                                                           tmp_path):
    # Input this fast may outrun the learner, which only a recording can repeat.
    site.write_text(site_text("tracker: {learn: false}\n"))
    subscriber = subscribe(start_daemon().endpoint)
    positions = feed(station, subscriber, walk, 0, 45)
    rftrack("replay", walk.capture, "-c", site, "--out", tmp_path / "track.csv")
    assert_same_positions(positions, tmp_path / "track.csv")


@pytest.mark.needs_recordings
def test_frames_of_existing_firmware_give_the_same_positions_too(site, station, start_daemon, subscribe,
                                                                 tmp_path):
    capture = shared_data("scenes/open16/walk2.bin")
    site.write_text(capture.with_name("site.yaml").read_text() + "\ntracker: {filter: fusion-paper}\n")
    rftrack("replay", capture, "-c", site, "--out", tmp_path / "track.csv")
    until_s = read_rows(tmp_path / "track.csv")[400]["t"]
    subscriber = subscribe(start_daemon().endpoint)
    station.play(capture.read_bytes(), 200_000)
    subscriber.expect("position", lambda message: message["t"] >= until_s)
    assert_same_positions(subscriber.messages["position"], tmp_path / "track.csv")


def test_messages_fit_their_schemas_and_their_cadence(site, station, walk, start_daemon, subscribe):
    site.write_text(site_text(HALVES + "publish: {rate_hz: 5}\n"))
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    positions = feed(station, subscriber, walk, 0, 60)
    daemon.stop()
    subscriber.expect("status", lambda status: status["reason"] == "the daemon is stopping")

    for topic, messages in subscriber.messages.items():
        schema = json.loads((ROOT / f"proto/{topic}.schema.json").read_text())
        jsonschema.Draft7Validator.check_schema(schema)
        validator = jsonschema.Draft7Validator(schema)
        for number, message in enumerate(messages):
            validator.validate(message)
            assert set(message) == set(schema["properties"]) - {"floors"}
            assert (message["site"], message["seq"]) == ("test", messages[0]["seq"] + number)
            assert datetime.fromisoformat(message["time"]).utcoffset().total_seconds() == 0

    steps = [(b["t"] - a["t"], bool(a["people"]), bool(b["people"]))
             for a, b in zip(positions, positions[1:])]
    occupied = [step for step, *people in steps if people == [True, True]]
    empty = [step for step, *people in steps if people == [False, False]]
    assert sum(occupied) / len(occupied) == pytest.approx(0.2, abs=0.005)
    assert sorted(empty)[len(empty) // 2] == pytest.approx(1, abs=0.02)

    zones = subscriber.messages["zone"]
    assert max(b["t"] - a["t"] for a, b in zip(zones, zones[1:])) < 2.2
    assert {zone["name"] for message in zones for zone in message["zones"] if zone["occupied"]} == {
        'west "wing" ü', "east"}
    people = [person for message in positions for person in message["people"]]
    far_east = [person["zone"] == "east" for person in people if person["x"] > 4]
    assert sum(far_east) > 0.8 * len(far_east) > 0


def test_rate_zero_publishes_every_transmission(site, station, walk, start_daemon, subscribe):
    site.write_text(site_text("publish: {rate_hz: 0}\n"))
    subscriber = subscribe(start_daemon().endpoint)
    station.play(walk.data, 10 * walk.bytes_per_s)
    subscriber.expect("position", lambda message: message["t"] > 22 and message["people"])
    times = [message["t"] for message in subscriber.messages["position"][-201:]]
    assert sorted(b - a for a, b in zip(times, times[1:]))[100] == pytest.approx(0.0029, abs=1e-5)


def test_it_starts_without_the_station_and_survives_a_replug(station, walk, start_daemon, subscribe):
    station.unplug()
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    assert str(station.path) in subscriber.expect_state("waiting")["reason"]

    station.plug()
    assert feed(station, subscriber, walk, 0, 25)[-1]["people"]
    station.unplug()
    status = subscriber.expect("status", lambda status: "plug" in (status["reason"] or ""))
    assert not any(node["alive"] for node in status["nodes"])
    for _ in range(2):
        subscriber.expect("status")
    assert subscriber.messages["position"][-1]["t"] < 25.5

    station.plug()
    station.play(walk.data[26 * walk.bytes_per_s:], 3 * walk.bytes_per_s)
    subscriber.expect("position", lambda message: message["people"])
    subscriber.expect("status", lambda status: all(node["alive"] for node in status["nodes"]))
    for topic in ("position", "zone"):  # Nothing stale was repeated.
        times = [message["t"] for message in subscriber.messages[topic]]
        assert times == sorted(set(times))


def test_the_port_is_raw_and_locked_and_a_busy_one_is_left_alone(station, walk, start_daemon, subscribe):
    with open(station.path, "rb", opener=lambda path, flags: os.open(path, flags | os.O_NOCTTY)) as port:
        cooked = termios.tcgetattr(port)
        cooked[3] |= termios.ICANON | termios.ECHO
        termios.tcsetattr(port, termios.TCSANOW, cooked)
        fcntl.flock(port, fcntl.LOCK_EX)
        daemon = start_daemon()
        subscriber = subscribe(daemon.endpoint)
        subscriber.expect("status", lambda status: "busy" in status["reason"])
        subscriber.expect("status")
        assert termios.tcgetattr(port)[3] & termios.ICANON
        assert daemon.log.count("busy") == 1

        fcntl.flock(port, fcntl.LOCK_UN)
        wait_until(lambda: not termios.tcgetattr(port)[3] & (termios.ICANON | termios.ECHO), "raw mode")
        feed(station, subscriber, walk, 0, 5)
        assert termios.tcgetattr(port)[6][termios.VMIN] == 1
        with pytest.raises(BlockingIOError):
            fcntl.flock(port, fcntl.LOCK_EX | fcntl.LOCK_NB)


def test_a_stream_of_another_site_is_named_and_not_fatal(site, station, walk, start_daemon):
    site.write_text(site_text().replace("[26, 16, 21, 11]", "[12, 13]"))
    daemon = start_daemon()
    station.play(walk.data, 5 * walk.bytes_per_s)
    daemon.expect("warning: .*channel")
    daemon.stop()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_it_stops_with_a_silent_port(start_daemon, number):
    daemon = start_daemon()
    daemon.signal(number)
    assert daemon.wait() == 0


@pytest.mark.parametrize("endpoint", ["tcp://localhost:*", "ipc://socket"])
def test_an_endpoint_in_use_is_refused(site, station, start_daemon, tmp_path, endpoint):
    first = start_daemon(publish=endpoint, cwd=tmp_path)
    second = rftrack("run", "-c", site, "--device", station.path, "--publish", first.endpoint, status=1,
                     cwd=tmp_path)
    assert "in use" in second.stderr and "--publish" in second.stderr


def test_wrong_calls_are_explained(site, station):
    assert "--config" in rftrack("run", status=2).stderr
    run = ("run", "-c", site, "--device", station.path, "--publish")
    assert "such as tcp://" in rftrack(*run, "5556", status=1).stderr
    assert "fusion" in rftrack(*run, "tcp://127.0.0.1:*", "--filter", "fusoin", status=2).stderr
    assert "nowhere" in rftrack(*run, "tcp://127.0.0.1:*", "--record", site.parent / "nowhere/x",
                                status=1).stderr
    assert "such as tcp://" in rftrack("listen", "5556", status=2).stderr
    assert "position" in rftrack("listen", "ipc://none", "--topic", "people", status=2).stderr


def test_listen_and_the_example_subscriber_print_positions(station, walk, start, start_daemon, cleanup):
    daemon = start_daemon()
    example = subprocess.Popen([sys.executable, ROOT / "scripts/subscribe.py", daemon.endpoint], text=True,
                               stdout=subprocess.PIPE)
    cleanup.enter_context(example)
    cleanup.callback(example.kill)
    listener = start("listen", daemon.endpoint)
    listener.expect("status {")
    station.play(walk.data * 10, 10 * walk.bytes_per_s)
    assert json.loads(listener.expect(r'position (\{.*"id".*)\n')[1])["people"]
    assert -2 < float(example.stdout.readline().split()[2]) < 8
    lines = rftrack("listen", daemon.endpoint, "--topic", "status", "--count", 2).stdout.splitlines()
    assert [line.split()[0] for line in lines] == ["status", "status"]


def test_a_conflating_subscriber_gets_whole_messages(station, walk, start_daemon, cleanup):
    subscriber = Subscriber(start_daemon().endpoint, "position", conflate=1)
    cleanup.callback(subscriber.close)
    station.play(walk.data * 10, 10 * walk.bytes_per_s)
    assert as_rows([subscriber.expect("position", lambda message: message["people"])])


def test_replay_can_publish(site, walk, start, cleanup, tmp_path):
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    subscriber = Subscriber(endpoint)
    cleanup.callback(subscriber.close)
    replay = start("replay", walk.capture, "-c", site, "--publish", endpoint, "--speed", 20, "--out",
                   tmp_path / "served.csv")
    subscriber.expect("status", lambda status: status["reason"] == "the replay has ended")
    assert replay.wait() == 0
    rftrack("replay", walk.capture, "-c", site, "--out", tmp_path / "plain.csv")
    assert (tmp_path / "served.csv").read_text() == (tmp_path / "plain.csv").read_text()
    last, row = as_rows(subscriber.messages["position"])[-1], read_rows(tmp_path / "plain.csv")[-1]
    assert last == pytest.approx((row["t"], row["person"], row["x"], row["y"]), abs=1.01e-4)
