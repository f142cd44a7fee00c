"""Real parts for tests of the built program: processes, a pseudo-terminal and a ZeroMQ subscriber."""
import csv
import fcntl
import json
import os
import queue
import re
import select
import signal
import socket
import subprocess
import termios
import threading
import time
import tty
from contextlib import suppress
from pathlib import Path

import pytest
import zmq

ROOT = Path(__file__).resolve().parents[2]
RFTRACK = os.path.abspath(os.environ.get("RFTRACK", ROOT / "build/default/rftrack"))
SANITIZED = bool(os.environ.get("RFTRACK_SANITIZE"))
UNDER_TSAN = os.environ.get("RFTRACK_SANITIZE") == "thread"
TIMEOUT_S = 120  # Only a failing test waits this long.

# Twelve nodes round a room of 6 m by 5 m.
NODES = [(0, 0), (2, 0), (4, 0), (6, 0), (6, 1.7), (6, 3.3), (6, 5), (4, 5), (2, 5), (0, 5), (0, 3.3),
         (0, 1.7)]


def site_text(extra="", nodes=NODES):
    """A site file with four channels, and `extra` lines of YAML at its end."""
    lines = [f"  - {{id: {index + 1}, x: {x}, y: {y}}}\n" for index, (x, y) in enumerate(nodes)]
    return "site: test\nnetwork: {channels: [26, 16, 21, 11]}\nnodes:\n" + "".join(lines) + extra


def rftrack(*arguments, status=0, **options):
    """Run a command to its end, check its exit status (unless None), and return the finished process."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 5 * TIMEOUT_S, **options}
    done = subprocess.run([RFTRACK, *map(str, arguments)], text=True, errors="replace", **options)
    assert status is None or done.returncode == status, f"exit {done.returncode}: {done.stderr}"
    return done


def shared_data(name):
    """The path of a public recording. Skips the test where they are not installed."""
    path = ROOT.parent / "shared/data" / name
    if not path.exists():
        pytest.skip(f"{path} is absent")
    return path


def read_rows(path):
    """The rows of a track or truth file, as dictionaries of numbers."""
    with open(path, newline="") as file:
        return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what="the condition"):
    """Return the first true value of `condition`. For what raises no event, such as a file appearing."""
    deadline = time.monotonic() + TIMEOUT_S
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.01)
    return value


class Process:
    """rftrack in the background. Its standard output and error are gathered in `log`."""

    def __init__(self, *arguments, prefix=(), **options):
        self.popen = subprocess.Popen([*map(str, prefix), RFTRACK, *map(str, arguments)], text=True,
                                      errors="replace", stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                      stderr=subprocess.STDOUT, **options)
        self.pid = self.popen.pid
        self.log = ""
        self._seen = 0
        self._ended = False
        self._changed = threading.Condition()
        self._reader = threading.Thread(target=self._gather, daemon=True)
        self._reader.start()

    def _gather(self):
        with self.popen.stdout as lines:
            for line in lines:
                with self._changed:
                    self.log += line
                    self._changed.notify_all()
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def expect(self, pattern):
        """Wait for a regular expression in the output after the last one expected, and return the match."""
        search = re.compile(pattern).search
        with self._changed:
            self._changed.wait_for(lambda: self._ended or search(self.log, self._seen), TIMEOUT_S)
            match = search(self.log, self._seen)
        assert match, f"no {pattern!r} in:\n{self.log}"
        self._seen = match.end()
        return match

    def find(self, pattern):
        """Like `expect`, but anywhere in the output."""
        return wait_until(lambda: re.search(pattern, self.log), pattern)

    def wait_for_its_loop(self):
        """Under Clang 14's TSan, a signal that comes just as the main thread first blocks can be lost."""
        if UNDER_TSAN:
            wait_until(lambda: "poll" in Path(f"/proc/{self.pid}/wchan").read_text(), "the event loop")

    def signal(self, number):
        self.popen.send_signal(number)

    def wait(self):
        status = self.popen.wait(TIMEOUT_S)
        self._reader.join()
        return status

    def stop(self):
        """End it as systemd would, and check that it ends well."""
        self.signal(signal.SIGTERM)
        if UNDER_TSAN:  # Not every process was started with `wait_for_its_loop`.
            try:
                self.popen.wait(10)
            except subprocess.TimeoutExpired:
                self.signal(signal.SIGTERM)
        assert self.wait() == 0, self.log

    def kill(self):
        self.popen.kill()
        self.wait()


class Station:
    """A base station on a pseudo-terminal. `path` is a link that follows it, as udev's does."""

    def __init__(self, path):
        self.path = Path(path)
        self._dongle = self._port = None
        self._player = None
        self._quiet = threading.Event()

    def plug(self):
        self._dongle, self._port = os.openpty()
        tty.setraw(self._port)
        os.set_blocking(self._dongle, False)
        self.path.symlink_to(os.ttyname(self._port))
        return self

    def hold_name(self):
        """Return a descriptor that keeps the present device name from being used again until it is closed."""
        return os.dup(self._port)

    def unplug(self):
        self.pause()
        if self._dongle is not None:
            self.path.unlink()
            os.close(self._dongle)
            os.close(self._port)
            self._dongle = self._port = None

    def release(self):
        """A real port stops being exclusive when its holder is killed. A pseudo-terminal has to be told."""
        if self._port is not None:
            fcntl.ioctl(self._port, termios.TIOCNXCL)

    def write(self, data):
        """Send everything, as fast as the other end takes it."""
        data = memoryview(data)
        deadline = time.monotonic() + TIMEOUT_S
        while data and not self._quiet.is_set():
            assert time.monotonic() < deadline, "nobody reads the port"
            if select.select([], [self._dongle], [], 0.1)[1]:
                data = data[os.write(self._dongle, data):]

    def offer(self, data):
        """Send what the port has room for, and lose the rest, as a dongle does."""
        with suppress(BlockingIOError):
            os.write(self._dongle, data)

    def play(self, data, bytes_per_s):
        """Send at a steady rate in the background, until the data ends or `pause` is called."""
        def send():
            start, size = time.monotonic(), max(1, round(bytes_per_s / 100))
            for at in range(0, len(data), size):
                if self._quiet.wait(max(0, start + at / bytes_per_s - time.monotonic())):
                    break
                self.write(data[at:at + size])

        self.pause()
        self._player = threading.Thread(target=send, daemon=True)
        self._player.start()

    def pause(self):
        if self._player:
            self._quiet.set()
            self._player.join()
            self._quiet.clear()
            self._player = None


class Subscriber:
    """A SUB socket. Everything received is kept in `messages`, by topic, and in `history`, in order."""

    def __init__(self, endpoint, topic="", **options):
        self.socket = zmq.Context.instance().socket(zmq.SUB)
        for name, value in {"linger": 0, "rcvhwm": 0, "rcvtimeo": 1000 * TIMEOUT_S, **options}.items():
            setattr(self.socket, name, value)
        self.socket.subscribe(topic)
        self.socket.connect(endpoint)
        self.messages = {"position": [], "zone": [], "status": []}
        self.history = []
        self.fed_s = 0  # The filter time that `feed` has sent input up to.

    def receive(self):
        (frame,) = self.socket.recv_multipart()
        topic, _, body = frame.decode().partition(" ")
        self.messages[topic].append(json.loads(body))
        self.history.append((topic, self.messages[topic][-1]))
        return self.history[-1]

    def drain(self):
        """Receive what has arrived so far."""
        while self.socket.poll(0):
            self.receive()

    def expect(self, topic, condition=lambda message: True):
        """Receive until a message of this topic meets the condition, and return it."""
        deadline = time.monotonic() + TIMEOUT_S
        while time.monotonic() < deadline:
            got, message = self.receive()
            if got == topic and condition(message):
                return message
        raise AssertionError(f"no such {topic} message; the last was {self.messages[topic][-1:]}")

    def expect_state(self, state):
        return self.expect("status", lambda status: status["state"] == state)

    def close(self):
        self.socket.close()


def feed(station, subscriber, walk, start_s, end_s):
    """Send a stretch of the walk as fast as it is tracked, and return the positions that came meanwhile.

    Those of its last 1.5 s may still be on their way, since an empty home gives only one a second."""
    positions = subscriber.messages["position"]
    first = len(positions)
    for second in range(start_s, end_s, 5):
        length_s = min(5, end_s - second)
        subscriber.fed_s = max(subscriber.fed_s, positions[-1]["t"] if positions else 0) + length_s
        station.write(walk.data[second * walk.bytes_per_s:(second + length_s) * walk.bytes_per_s])
        subscriber.expect("position", lambda message: message["t"] >= subscriber.fed_s - 1.5)
    return positions[first:]


def as_rows(positions):
    """Position messages as (t, person, x, y), in the order of a track file."""
    return [(message["t"], person["id"], person["x"], person["y"])
            for message in positions for person in message["people"]]


def assert_same_positions(positions, track_path):
    """The track file holds exactly these positions, as far as they reach and as both are rounded."""
    live = as_rows(positions)
    replayed = [(row["t"], row["person"], row["x"], row["y"]) for row in read_rows(track_path)]
    assert len(live) > 100
    assert len(replayed) >= len(live)
    for got, wanted in zip(live, replayed):
        assert got == pytest.approx(wanted, abs=1.01e-4)


class ServiceManager:
    """Stands where systemd would, and takes what sd_notify sends."""

    def __init__(self, watchdog_s):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind("")  # The kernel picks an abstract name.
        self.environment = {**os.environ, "NOTIFY_SOCKET": "@" + self.socket.getsockname()[1:].decode(),
                            "WATCHDOG_USEC": str(round(watchdog_s * 1e6))}
        self._notes = queue.Queue()
        self.log = []
        threading.Thread(target=self._gather, daemon=True).start()

    def _gather(self):
        with self.socket:
            while note := self.socket.recv(4096):
                self._notes.put(note.decode())

    def expect(self, start):
        while True:
            self.log.append(self._notes.get(timeout=TIMEOUT_S))
            if self.log[-1].startswith(start):
                return self.log[-1]

    def close(self):
        self.socket.shutdown(socket.SHUT_RD)
