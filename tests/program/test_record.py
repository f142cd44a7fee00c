"""`rftrack run --record`, and its replay."""
import signal

from harness import NODES, ROOT, assert_same_positions, feed, rftrack, site_text, wait_until

ZONES = "zones: [{name: all, polygon: [[0, 0], [6, 0], [6, 5], [0, 5]]}]\n"


def test_an_eventful_run_replays_exactly(site, station, walk, model, start, start_daemon, subscribe,
                                         tmp_path):
    state, recording = tmp_path / "state", tmp_path / "run.rec"
    earlier = start_daemon("--state-dir", state, "--model", model)
    feed(station, subscribe(earlier.endpoint), walk, 0, 20)
    earlier.stop()
    station.unplug()  # With whatever was left unread.
    station.plug()

    daemon = start_daemon("--state-dir", state, "--record", recording)
    subscriber = subscribe(daemon.endpoint)
    feed(station, subscriber, walk, 20, 30)
    station.unplug()
    daemon.expect("unplugged")
    station.plug()
    feed(station, subscriber, walk, 31, 36)
    for text in (site_text(ZONES + "publish: {rate_hz: 15}\n"), site_text(nodes=[(0, 0.3)] + NODES[1:])):
        site.write_text(text)
        daemon.signal(signal.SIGHUP)
        daemon.expect("reloaded")
        feed(station, subscriber, walk, 36, 46)
    station.play(walk.data[:8 * walk.bytes_per_s] * 100, 10 * walk.bytes_per_s)
    wait_until(lambda: rftrack("calibrate", "--state-dir", state, status=None).returncode == 0, "calibration")
    station.pause()
    feed(station, subscriber, walk, 20, 40)
    daemon.stop()
    subscriber.expect("status", lambda status: status["reason"] == "the daemon is stopping")

    rftrack("replay", recording, "--out", tmp_path / "track.csv")
    assert_same_positions(subscriber.messages["position"], tmp_path / "track.csv")
    assert rftrack("replay", recording, "-c", walk.site).stdout == (tmp_path / "track.csv").read_text()
    assert "other settings" in rftrack("replay", recording, "-c", site).stderr


def test_a_recording_holds_no_secret_and_a_restart_destroys_none(site, start_daemon, tmp_path):
    site.write_text(site_text("WEB: {listen: '127.0.0.1:0', token: sesame-sesame-sesame}  # sesame\n"))
    recording = tmp_path / "run.rec"
    recording.write_text("precious")
    for _ in range(2):
        start_daemon("--record", recording).stop()
    assert (tmp_path / "run.rec.1").read_text() == "precious"
    assert b"nodes" in (tmp_path / "run.rec.2").read_bytes()
    assert b"sesame" not in recording.read_bytes()
    assert "no measurements" in rftrack("replay", recording, status=1).stderr


def test_the_cap_ends_the_recording_and_not_the_run(station, walk, start_daemon, subscribe, tmp_path):
    recording, cap = tmp_path / "run.rec", 30 * walk.bytes_per_s
    daemon = start_daemon("--record", recording, "--record-max-mb", cap / 1e6)
    subscriber = subscribe(daemon.endpoint)
    positions = feed(station, subscriber, walk, 0, 40)
    daemon.expect("reached its limit")
    assert feed(station, subscriber, walk, 40, 45)[-1]["people"]
    assert cap - 1 <= recording.stat().st_size <= cap
    rftrack("replay", recording, "--out", tmp_path / "track.csv")
    assert_same_positions([message for message in positions if message["t"] < 27], tmp_path / "track.csv")


def test_a_kill_or_damage_costs_only_a_part(site, station, walk, start_daemon, subscribe, tmp_path):
    recording = tmp_path / "run.rec"
    daemon = start_daemon("--record", recording)
    feed(station, subscribe(daemon.endpoint), walk, 0, 40)
    wait_until(lambda: recording.stat().st_size > 40 * walk.bytes_per_s, "the recording to be written")
    daemon.kill()
    data = bytearray(recording.read_bytes()[:-7])
    data[40] ^= 1  # In the starting state.
    data[len(data) // 2] ^= 1
    recording.write_bytes(data)
    done = rftrack("replay", recording, "-c", site)
    assert "skipped" in done.stderr
    assert float(done.stdout.splitlines()[-1].split(",")[0]) > 35


def test_a_recording_with_events_of_version_1_still_replays():
    """Simulated. It starts from a model and a baseline, and holds two reloads and a `calibrate`."""
    done = rftrack("replay", ROOT / "tests/program/samples/events-v1.rec")
    assert "damaged" not in done.stderr and "going on" not in done.stderr
    assert len(done.stdout.splitlines()) > 20
