"""What the daemon keeps across restarts, `calibrate`, and reloads of the site."""
import os
import shutil
import signal
import struct
import zlib

import pytest

from harness import (NODES, ROOT, as_rows, assert_same_positions, feed, free_port, rftrack, site_text,
                     wait_until)


@pytest.fixture
def state(station, walk, model, start_daemon, subscribe, tmp_path):
    """The state directory of a daemon that was given a model, saw the empty home, and was stopped."""
    state = tmp_path / "state"
    daemon = start_daemon("--state-dir", state, "--model", model)
    feed(station, subscribe(daemon.endpoint), walk, 0, 12)
    daemon.stop()
    station.unplug()
    station.plug()
    return state


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_a_restart_tracks_at_once_someone_who_is_already_there(state, station, walk, start_daemon, subscribe):
    daemon = start_daemon(env={**os.environ, "STATE_DIRECTORY": str(state)})
    subscriber = subscribe(daemon.endpoint)
    status = subscriber.messages["status"][0]
    assert status["model"] == "auto" and status["model_age_s"] >= 0
    assert as_rows(feed(station, subscriber, walk, 25, 35))[0][0] < 4
    assert "saved baseline" in daemon.log


def test_a_run_without_input_rewrites_nothing(state, model, start_daemon):
    before = {path.name: path.stat().st_ino for path in state.iterdir()}
    start_daemon("--state-dir", state, "--model", model).stop()
    assert {path.name: path.stat().st_ino for path in state.iterdir()} == before


def test_a_named_model_is_taken_up_once_and_again_when_it_changes(state, walk, model, start_daemon, tmp_path):
    other = tmp_path / "other.model"
    rftrack("train", walk.capture, "-c", walk.site, "--truth", walk.truth, "--kind", "exponential", "--out",
            other)
    shutil.copy(other, state / "model")  # As if the daemon had learned it.
    daemon = start_daemon("--state-dir", state, "--model", model)
    assert "model 'exponential'" in daemon.log
    daemon.stop()
    shutil.copy(model, state / "model")
    assert "model 'exponential'" in start_daemon("--state-dir", state, "--model", other).log


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:len(data) // 2],
                                    lambda data: data[:50] + bytes([data[50] ^ 4]) + data[51:]])
def test_a_damaged_file_is_set_aside_and_the_last_good_one_is_used(state, start_daemon, damage):
    damaged = {name: damage((state / name).read_bytes()) for name in ("model", "baseline")}
    for name, data in damaged.items():
        (state / name).write_bytes(data)
    daemon = start_daemon("--state-dir", state)
    assert daemon.log.count("set aside") == 2
    assert "model 'auto', saved baseline" in daemon.log
    assert {name: (state / f"{name}.damaged").read_bytes() for name in damaged} == damaged


def test_with_every_file_damaged_it_starts_afresh(state, station, walk, start_daemon, subscribe):
    for path in state.iterdir():
        path.write_text("noise")
    daemon = start_daemon("--state-dir", state, "--model", state / "model.origin")
    assert "untrained" in daemon.log
    assert feed(station, subscribe(daemon.endpoint), walk, 0, 25)[-1]["people"]


def test_files_of_a_newer_release_are_left_alone(state, station, walk, model, start_daemon, subscribe):
    for name in ("model", "baseline"):
        data = bytearray((state / name).read_bytes()[:-4])
        data[8:12] = struct.pack("<I", 999)
        (state / name).write_bytes(data + struct.pack("<I", zlib.crc32(data)))
    (state / "model.origin").unlink()
    before = files(state)
    daemon = start_daemon("--state-dir", state, "--model", model)
    feed(station, subscribe(daemon.endpoint), walk, 0, 15)
    daemon.stop()
    assert "newer release" in daemon.log
    assert files(state) == before


def test_moving_nodes_costs_only_their_links(state, site, start_daemon):
    site.write_text(site_text(nodes=[(x, y - 1) for x, y in NODES[:4]] + NODES[4:]))
    log = start_daemon("--state-dir", state).log
    assert "nodes 1, 2, 3, 4 moved; links kept: 28, dropped: 38" in log and "model 'auto'" in log


def test_a_corrected_coordinate_costs_nothing(state, site, start_daemon):
    site.write_text(site_text(nodes=[(0, 1)] + NODES[1:]))
    log = start_daemon("--state-dir", state).log
    assert "since the model was learned" not in log and "model 'auto'" in log


def test_a_node_that_was_moved_without_a_word_is_named(state, station, start_daemon, subscribe, tmp_path):
    moved, capture = tmp_path / "moved.yaml", tmp_path / "moved.bin"
    moved.write_text(site_text(nodes=NODES[:1] + [(2.4, 0)] + NODES[2:]))
    rftrack("simulate", "-c", moved, "--scenario", "empty", "--seconds", 60, "--out", capture)
    subscriber = subscribe(start_daemon("--state-dir", state).endpoint)
    station.write(capture.read_bytes())
    subscriber.expect("status", lambda status: "node 2 is no longer where" in str(status["attention"]))


def test_two_daemons_cannot_share_a_state_directory(site, station, start_daemon, tmp_path):
    start_daemon("--state-dir", tmp_path / "state")
    second = rftrack("run", "-c", site, "--device", station.path, "--publish", "tcp://127.0.0.1:*",
                     "--state-dir", tmp_path / "state", status=1)
    assert "another rftrack" in second.stderr


def test_calibrate_clears_a_ghost(station, walk, start_daemon, subscribe):
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    feed(station, subscriber, walk, 0, 25)
    # The same half second over and over: something now stands where the walker was.
    station.play(walk.data[25 * walk.bytes_per_s:][:walk.bytes_per_s // 2] * 4000, 5 * walk.bytes_per_s)
    assert subscriber.expect("position", lambda message: message["t"] > 30)["people"]
    wait_until(lambda: rftrack("calibrate", status=None).returncode == 0, "calibration")
    subscriber.expect("status", lambda status: status["state"] == "calibrating" and status["t"] > 29)
    subscriber.expect("zone", lambda message: not message["occupied"])
    subscriber.expect_state("tracking")


def test_calibrate_says_why_it_cannot(start_daemon, tmp_path):
    state = tmp_path / ("long" * 30)
    assert "start it" in rftrack("calibrate", "--state-dir", state, status=1).stderr
    start_daemon("--state-dir", state).kill()
    start_daemon("--state-dir", state)
    assert "waiting" in rftrack("calibrate", "--state-dir", state, status=1).stderr


def test_new_zones_keep_the_track_and_a_bad_file_changes_nothing(site, station, walk, start_daemon,
                                                                 subscribe):
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    (before,) = feed(station, subscriber, walk, 0, 25)[-1]["people"]
    for text, answer in (
            (site_text("zones: [{name: all, polygon: [[-2, -2], [8, -2], [8, 7], [-2, 7]]}]\n"), "reloaded"),
            (site_text("zoness: []\n"), "zoness.*going on"),
            (site_text("tracker: {filter: fusoin}\n"), "fusoin.*going on"),
            (site_text("tracker: {model: site.yaml}\n"), "not a model.*going on")):
        site.write_text(text)
        daemon.signal(signal.SIGHUP)
        daemon.expect(answer)
    positions = feed(station, subscriber, walk, 25, 30)
    assert {person for _, person, _, _ in as_rows(positions)} == {before["id"]}
    assert all(message["people"] for message in positions)
    assert positions[-1]["people"][0]["zone"] == "all"


def test_removing_a_node_keeps_the_baseline_and_gives_new_ids(site, station, walk, start_daemon, subscribe):
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    (before,) = feed(station, subscriber, walk, 0, 25)[-1]["people"]
    site.write_text(site_text(nodes=NODES[:-1]))
    daemon.signal(signal.SIGHUP)
    daemon.expect("baseline was learned: node 12 removed")
    daemon.expect("reloaded")
    (after,) = feed(station, subscriber, walk, 25, 35)[-1]["people"]
    assert after["id"] > before["id"]
    assert len(subscriber.expect("status", lambda status: status["t"] > 30)["nodes"]) == 11


def test_a_reload_moves_the_endpoint_unless_the_new_one_is_wrong(site, station, start, subscribe):
    def publish_on(endpoint):
        site.write_text(site_text(f"publish: {{endpoint: '{endpoint}'}}\n"))

    publish_on("tcp://127.0.0.1:*")
    daemon = start("run", "-c", site, "--device", station.path)
    daemon.wait_for_its_loop()
    subscribe(daemon.expect(r"publishing on (\S+)")[1])
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    for wanted, answer in ((endpoint, "publishing on"), (f"ipc://{site}/none", "going on")):
        publish_on(wanted)
        daemon.signal(signal.SIGHUP)
        daemon.expect(answer)
        assert subscribe(endpoint).messages["status"]


def test_a_state_directory_of_version_1_still_opens(start_daemon, tmp_path):
    state = shutil.copytree(ROOT / "tests/program/samples/state-v1", tmp_path / "state")
    log = start_daemon("--state-dir", state).log
    assert "model 'exponential', saved baseline" in log and "warning" not in log


@pytest.mark.slow
def test_what_it_learns_by_itself_is_saved_and_replayed(site, station, start_daemon, subscribe, tmp_path):
    state, recording, capture = tmp_path / "state", tmp_path / "run.rec", tmp_path / "walk.bin"
    rftrack("simulate", "-c", site, "--out", capture, "--seconds", 3000, "--setting", "open")
    daemon = start_daemon("--state-dir", state, "--record", recording)
    subscriber = subscribe(daemon.endpoint)
    station.play(capture.read_bytes(), capture.stat().st_size / 100)
    learned_s = subscriber.expect("status", lambda status: status["model"] == "auto")["t"]
    wait_until((state / "model").exists, "the model to be saved")
    subscriber.expect("position", lambda message: message["t"] > learned_s + 20)
    daemon.stop()
    rftrack("replay", recording, "--out", tmp_path / "track.csv")
    assert_same_positions(subscriber.messages["position"], tmp_path / "track.csv")
