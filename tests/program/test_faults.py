"""The real daemon under faults."""
import ctypes
import glob
import os
import random
import re
import resource
import select
import signal
import time
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import pytest

from harness import (SANITIZED, ServiceManager, Subscriber, assert_same_positions, feed, rftrack,
                     site_text, wait_until)

LIBC = ctypes.CDLL(None, use_errno=True)


def descriptors(daemon):
    return len(os.listdir(f"/proc/{daemon.pid}/fd"))


def reads(daemon):
    """How many times it has called read(2)."""
    return int(re.search(r"syscr: (\d+)", Path(f"/proc/{daemon.pid}/io").read_text())[1])


@contextmanager
def hung(daemon, thread_name):
    """Holds one thread of the daemon still while it sleeps, as a debugger would."""
    seize, interrupt, detach, any_child = 0x4206, 0x4207, 17, 0x40000000
    (task,) = [path.parent for path in Path(f"/proc/{daemon.pid}/task").glob("*/comm")
               if path.read_text().strip() == thread_name]
    thread = int(task.name)

    def status(field):
        return re.search(rf"^{field}:\s*(\S+)", (task / "status").read_text(), re.MULTILINE)[1]

    while True:
        if LIBC.ptrace(seize, thread, None, None) != 0:
            pytest.skip(f"ptrace is not allowed here: {os.strerror(ctypes.get_errno())}")
        switches, asleep = int(status("voluntary_ctxt_switches")), status("State") == "S"
        LIBC.ptrace(interrupt, thread, None, None)
        os.waitpid(thread, any_child)
        # One that was at work could hold a lock, and so stop the other threads too.
        if asleep and int(status("voluntary_ctxt_switches")) == switches + 1:
            break
        LIBC.ptrace(detach, thread, None, None)
    try:
        yield
    finally:
        LIBC.ptrace(detach, thread, None, None)


@pytest.mark.parametrize("count", [5, pytest.param(100, marks=pytest.mark.slow)])
def test_tracking_resumes_after_each_unplug(station, walk, start_daemon, subscribe, cleanup, count):
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    feed(station, subscriber, walk, 0, 20)
    before, dice, names = descriptors(daemon), random.Random(1), set()
    for number in range(count):
        cleanup.callback(os.close, station.hold_name())
        station.unplug()
        names.add(os.readlink(station.plug().path))
        start = (20 + 2 * (number % 12)) * walk.bytes_per_s
        station.write(dice.randbytes(dice.randrange(300)) + walk.data[start:start + 2 * walk.bytes_per_s])
        now_s = subscriber.messages["position"][-1]["t"]
        subscriber.expect("position", lambda message: message["t"] > now_s + 1)
    assert feed(station, subscriber, walk, 25, 35)[-1]["people"]
    assert len(names) == count
    assert descriptors(daemon) == before
    assert daemon.log.count("\n") < 60


def test_an_absent_station_causes_no_busy_loop(station, walk, start_daemon, subscribe):
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    feed(station, subscriber, walk, 0, 5)
    station.unplug()
    subscriber.expect("status", lambda status: "cannot open" in (status["reason"] or ""))
    before = reads(daemon)
    subscriber.expect("status")
    assert 0 < before <= reads(daemon) < before + 100


@pytest.mark.slow
def test_a_silent_station_is_opened_again(station, walk, start_daemon, subscribe):
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    feed(station, subscriber, walk, 0, 20)
    # The name now leads to another device, and nothing tells the daemon so.
    station.path.unlink()
    station.plug()
    subscriber.expect("status", lambda status: "silent" in (status["reason"] or ""))
    assert feed(station, subscriber, walk, 20, 30)[-1]["people"]


@pytest.mark.parametrize("count", [4, pytest.param(200, marks=pytest.mark.slow)])
def test_kills_while_it_saves_lose_nothing_that_was_saved(station, walk, model, start_daemon, tmp_path,
                                                          count):
    state, other = tmp_path / "state", tmp_path / "other.model"
    rftrack("train", walk.capture, "-c", walk.site, "--truth", walk.truth, "--kind", "exponential", "--out",
            other)
    daemon = start_daemon("--state-dir", state, "--model", other)
    station.write(walk.data[:15 * walk.bytes_per_s])
    wait_until((state / "baseline.previous").exists, "a baseline")
    daemon.stop()

    site, dice, interrupted = tmp_path / "site.yaml", random.Random(1), 0
    for number in range(count + 1):
        site.write_text(site_text())
        daemon = start_daemon("--state-dir", state)
        assert "warning" not in daemon.log and "untrained" not in daemon.log
        assert "saved baseline" in daemon.log
        kept = other if "model 'exponential'" in daemon.log else model
        assert (state / ("model" if (state / "model").exists() else "model.previous")).read_bytes() == (
            kept.read_bytes())
        station.write(walk.data[:3 * walk.bytes_per_s])
        daemon.find("state: ")

        # A new model is saved at once, and so is the baseline on exit. Kill at one of the steps of that.
        created_moved_or_written = 0x100 | 0x80 | 0x2
        with open(LIBC.inotify_init(), "rb", buffering=0) as changes:
            LIBC.inotify_add_watch(changes.fileno(), bytes(state), created_moved_or_written)
            site.write_text(site_text(f"tracker: {{model: '{model if kept == other else other}'}}\n"))
            (state / "model.origin").unlink(missing_ok=True)
            daemon.signal(signal.SIGHUP if number % 2 else signal.SIGTERM)
            for wait_s in [1] + [0.01] * dice.randrange(4):
                if select.select([changes], [], [], wait_s)[0]:
                    changes.read(48)
            daemon.kill()
        interrupted += any(path.suffix in (".part", ".new") for path in state.iterdir())
    assert interrupted >= count // 20
    assert len(list(state.iterdir())) <= 11


def test_a_full_disk_stops_neither_tracking_nor_the_next_start(station, walk, model, start_daemon, subscribe,
                                                               tmp_path):
    state = tmp_path / "state"
    start_daemon("--state-dir", state, "--model", model).stop()
    daemon = start_daemon("--state-dir", state, "--record", tmp_path / "run.rec",
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)))
    subscriber = subscribe(daemon.endpoint)
    feed(station, subscriber, walk, 0, 20)
    daemon.find("baseline is not saved.*free some space")
    daemon.find("recording has ended")
    assert feed(station, subscriber, walk, 20, 30)[-1]["people"]
    daemon.stop()
    assert daemon.log.count("is not saved") == 1
    assert sorted(path.name for path in state.iterdir()) == ["model", "model.origin", "model.previous"]
    assert "model 'auto'" in start_daemon("--state-dir", state).log


def test_a_read_only_state_directory_is_read(station, walk, model, start_daemon, subscribe, cleanup,
                                             tmp_path):
    state = tmp_path / "state"
    start_daemon("--state-dir", state, "--model", model).stop()
    state.chmod(0o555)
    cleanup.callback(state.chmod, 0o755)
    without_privilege = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    daemon = start_daemon("--state-dir", state, prefix=without_privilege)
    assert "cannot write to the state directory" in daemon.log and "model 'auto'" in daemon.log
    assert feed(station, subscribe(daemon.endpoint), walk, 0, 25)[-1]["people"]
    daemon.stop()


@pytest.mark.skipif(SANITIZED, reason="a sanitizer must be loaded before any other library")
@pytest.mark.needs_faketime
def test_steps_of_the_wall_clock_change_only_the_label(site, station, walk, start_daemon, subscribe,
                                                       tmp_path):
    libraries = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
    if not libraries:
        pytest.skip("libfaketime is not installed")
    site.write_text(site_text("tracker: {learn: false}\n"))
    offset = tmp_path / "offset"
    offset.write_text("+0")
    daemon = start_daemon(env={**os.environ, "LD_PRELOAD": libraries[0], "FAKETIME_NO_CACHE": "1",
                               "FAKETIME_TIMESTAMP_FILE": str(offset), "FAKETIME_DONT_FAKE_MONOTONIC": "1"})
    subscriber = subscribe(daemon.endpoint)
    for start_s, hours in ((0, 0), (20, 48), (30, -48)):
        (tmp_path / "next").write_text(f"{hours:+}h")
        (tmp_path / "next").replace(offset)
        last = feed(station, subscriber, walk, start_s, start_s + (10 if hours else 20))[-1]
        assert round((datetime.fromisoformat(last["time"]).timestamp() - time.time()) / 3600) == hours
        subscriber.expect("status")
    subscriber.expect("status")
    daemon.stop()
    rftrack("replay", walk.capture, "-c", site, "--out", tmp_path / "track.csv")
    assert_same_positions(subscriber.messages["position"], tmp_path / "track.csv")


def test_a_stalled_subscriber_delays_nobody_and_sees_its_gap(site, station, walk, start_daemon, subscribe):
    site.write_text(site_text("publish: {rate_hz: 0}\n"))
    daemon = start_daemon(publish=f"ipc://@rftrack-test-{os.getpid()}")
    stalled, _ = (subscribe(daemon.endpoint, rcvhwm=1) for _ in range(2))  # One stays stalled to the end.
    subscriber = subscribe(daemon.endpoint)
    station.play(walk.data * 10, 20 * walk.bytes_per_s)
    subscriber.expect("position", lambda message: message["t"] > 45)
    stalled.expect("position", lambda message: message["t"] > 45)
    received = stalled.messages["position"]
    assert received[-1]["seq"] - received[0]["seq"] > len(received)
    daemon.stop()


def test_a_hundred_subscribers_at_twenty_times_real_time_miss_nothing(station, walk, start_daemon, cleanup):
    daemon = start_daemon()
    subscribers = [Subscriber(daemon.endpoint) for _ in range(100)]
    for subscriber in subscribers:
        cleanup.callback(subscriber.close)
        subscriber.expect("status")
    station.play(walk.data, 20 * walk.bytes_per_s)
    for subscriber in subscribers:
        subscriber.expect("position", lambda message: message["t"] > 35)
        numbers = [message["seq"] for message in subscriber.messages["position"]]
        assert numbers == list(range(len(numbers))) and len(numbers) > 300
    assert subscribers[0].expect("status", lambda status: status["t"] > 35)["drops"] == 0


@pytest.mark.needs_ptrace
def test_a_hung_processing_thread_starves_the_watchdog(station, walk, start_daemon, subscribe, cleanup):
    manager = ServiceManager(watchdog_s=0.4)
    cleanup.callback(manager.close)
    daemon = start_daemon(env=manager.environment)
    subscriber = subscribe(daemon.endpoint)
    feed(station, subscriber, walk, 0, 15)
    with hung(daemon, "processing"):
        # Unplugs are noticed by the other thread, so they mark the start and end of a stretch of time.
        station.unplug()
        manager.expect("STATUS=waiting: cannot open")
        start = len(manager.log)
        station.plug().write(walk.data[:1000])
        manager.expect("STATUS=waiting: no frames")
        for _ in range(3):
            subscriber.expect_state("waiting")
        station.unplug()
        manager.expect("STATUS=waiting: cannot open")
        assert "WATCHDOG=1" not in manager.log[start:]
    manager.expect("WATCHDOG=1")


@pytest.mark.needs_ptrace
def test_an_overflow_drops_the_oldest_and_is_counted_and_recorded(station, walk, start_daemon, subscribe,
                                                                  tmp_path):
    daemon = start_daemon("--record", tmp_path / "run.rec")
    subscriber = subscribe(daemon.endpoint)
    feed(station, subscriber, walk, 0, 20)
    with hung(daemon, "processing"):
        # The queue holds 4096 reads. Zeros fill it past that without taking any time to track.
        station.write(walk.data[20 * walk.bytes_per_s:25 * walk.bytes_per_s] + bytes(5 << 20) +
                      walk.data[25 * walk.bytes_per_s:35 * walk.bytes_per_s])
        drops = subscriber.expect("status", lambda status: status["drops"] > 0)["drops"]
    subscriber.expect("position", lambda message: message["t"] > 29)
    daemon.expect("not keeping up")
    daemon.stop()
    last = subscriber.expect("status", lambda status: status["reason"] == "the daemon is stopping")
    assert last["drops"] >= drops and last["transmissions"] < 31 / 0.0029
    rftrack("replay", tmp_path / "run.rec", "--out", tmp_path / "track.csv")
    assert_same_positions(subscriber.messages["position"], tmp_path / "track.csv")
