#!/usr/bin/python3
"""Measure the real daemon: start to ready, last byte of a frame to a subscriber, wake-ups and memory.

The home is simulated, and the daemon starts from a model that `rftrack train` learned. Multi-Spin frames
go one at a time through a pseudo-terminal, and positions come back over TCP, with `rate_hz: 0`. A latency
includes this script's own write and receive. Wake-ups and processor time are measured apart, at the default
`rate_hz`, with frames in real time and someone present. Run it on a quiet machine.
"""
import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import termios
import time
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import zmq

SLOT_S = 0.0029
WALK_S = 900
STARTS = 5
ENOUGH_FRAMES = 3000
PATIENCE_MS = 100  # A frame without an answer by then counts with this latency.
LOAD_S = 10
EVERY_FRAME = "publish: {rate_hz: 0}"


@dataclass
class Daemon:
    pid: int
    endpoint: str
    start_s: float


@contextmanager
def running(program: Path, folder: Path, device: str, settings: str = EVERY_FRAME) -> Iterator[Daemon]:
    """`settings` are lines of YAML to add to the site."""
    (folder / "run.yaml").write_text((folder / "site.yaml").read_text() + settings + "\n")
    began = time.perf_counter()
    command = [str(program), "run", "-c", "run.yaml", "--device", device, "--publish", "tcp://127.0.0.1:*",
               "--state-dir", "state", "--model", "model"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr
        try:
            log = ""
            while not log.endswith(" ready\n"):
                line = process.stderr.readline()
                if not line:
                    sys.exit(f"the daemon did not start:\n{log}")
                log += line
            yield Daemon(process.pid, re.findall(r"publishing on (\S+)", log)[0], time.perf_counter() - began)
        finally:
            process.terminate()
            process.communicate()


def prepare(program: Path, folder: Path, nodes: int, channels: int, area_m2: float) -> list[bytes]:
    """Make the site and its model, and return the frames of another walk."""
    def call(arguments: str) -> None:
        subprocess.run([program, *arguments.split()], cwd=folder, check=True)

    call(f"simulate --site-out site.yaml --nodes {nodes} --channels {channels} --area {area_m2} --out 1.bin")
    call("train 1.bin -c site.yaml --out model")
    call(f"simulate -c site.yaml --seed 2 --seconds {WALK_S} --framing plain --out 2.bin")
    data, size = (folder / "2.bin").read_bytes(), nodes + 6
    return [data[at:at + size] for at in range(0, len(data), size)]


def with_slots(frames: list[bytes]) -> Iterator[tuple[int, bytes]]:
    """Each frame after the number of its slot, which counts lost frames too."""
    slot, last_counter = 0, int.from_bytes(frames[0][:2], "little")
    for frame in frames:
        counter = int.from_bytes(frame[:2], "little")
        slot, last_counter = slot + (counter - last_counter) % 65536, counter
        yield slot, frame


@contextmanager
def subscribed(daemon: Daemon) -> Iterator[zmq.Socket]:
    """A socket that misses no position from now on."""
    with zmq.Context() as context, context.socket(zmq.SUB) as socket:
        socket.subscribe("")
        socket.connect(daemon.endpoint)
        socket.recv()
        socket.unsubscribe("")
        socket.subscribe("position")
        yield socket


def is_learning(pid: int) -> bool:
    """Whether the daemon has a thread at the learner's priority that wants to run."""
    for task in os.listdir(f"/proc/{pid}/task"):
        try:
            fields = Path(f"/proc/{pid}/task/{task}/stat").read_text().rpartition(")")[2].split()
        except OSError:
            continue
        if fields[0] == "R" and int(fields[38]) == os.SCHED_IDLE:
            return True
    return False


def measure_latencies(daemon: Daemon, port: int, frames: list[bytes]) -> dict[bool, list[float]]:
    """Seconds from each frame to its position, by whether the learner ran.

    Frames come at the real rate while the learner runs and for a stretch before; the minutes of walking
    that it waits for are played faster."""
    latencies: dict[bool, list[float]] = {False: [], True: []}
    with subscribed(daemon) as socket:
        learning = has_learned = present = False
        for number, (slot, frame) in enumerate(with_slots(frames)):
            if number % 10 == 0:
                learning = is_learning(daemon.pid)
                has_learned |= learning
            if has_learned and (not learning or len(latencies[True]) == ENOUGH_FRAMES):
                break
            timed = present and (learning or len(latencies[False]) < ENOUGH_FRAMES)
            if timed or not present:
                time.sleep(SLOT_S if timed else SLOT_S / 10)
            sent = time.perf_counter()
            os.write(port, frame)
            # Only the position at this frame's own time ends the wait. An empty home sends none.
            answered = False
            while not answered and socket.poll(PATIENCE_MS if present else 0):
                body = socket.recv()
                received = time.perf_counter()
                message = json.loads(body.partition(b" ")[2])
                if "people" in message:
                    present = bool(message["people"])
                    answered = message["t"] > (slot - 0.5) * SLOT_S
            if timed:
                latencies[learning].append((received if answered else time.perf_counter()) - sent)
    return latencies


def usage(pid: int) -> tuple[int, float]:
    """Wake-ups and seconds of processor time so far, summed over the threads."""
    wake_ups, processor_s = 0, 0.0
    for task in Path(f"/proc/{pid}/task").iterdir():
        status = (task / "status").read_text()
        wake_ups += int(re.findall(r"(?m)^voluntary_ctxt_switches:\s*(\d+)", status)[0])
        processor_s += int((task / "schedstat").read_text().split()[0]) / 1e9
    return wake_ups, processor_s


def measure_load(daemon: Daemon, port: int, frames: list[bytes]) -> str:
    """Describe what tracking in real time costs. The empty seconds before someone comes are played faster."""
    remaining = with_slots(frames)
    with subscribed(daemon) as socket:
        def take_positions() -> list[bool]:
            """Whether each waiting position has someone in it."""
            occupied = []
            while socket.poll(0):
                message = json.loads(socket.recv().partition(b" ")[2])
                if "people" in message:
                    occupied.append(bool(message["people"]))
            return occupied

        def play_in_real_time(seconds: float) -> list[bool]:
            occupied: list[bool] = []
            began, first_slot = time.perf_counter(), None
            for slot, frame in remaining:
                first_slot = slot if first_slot is None else first_slot
                due_s = (slot - first_slot) * SLOT_S
                time.sleep(max(0, began + due_s - time.perf_counter()))
                os.write(port, frame)
                occupied += take_positions()
                if due_s >= seconds:
                    return occupied
            sys.exit("the walk ended before the load was measured")

        for _, frame in remaining:
            time.sleep(SLOT_S / 10)
            os.write(port, frame)
            if any(take_positions()):
                break
        play_in_real_time(1)  # The daemon catches up.
        began, before = time.perf_counter(), usage(daemon.pid)
        occupied = play_in_real_time(LOAD_S)
        elapsed_s, after = time.perf_counter() - began, usage(daemon.pid)
    return (f"in real time at the default rate: {(after[0] - before[0]) / elapsed_s:.0f} wake-ups a second, "
            f"{(after[1] - before[1]) / elapsed_s:.2%} of a core ({elapsed_s:.0f} s, "
            f"someone present in {sum(occupied)} of {len(occupied)} positions)")


def memory_mb(pid: int, field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rftrack", type=Path)
    parser.add_argument("--nodes", type=int, default=20)
    parser.add_argument("--channels", type=int, default=16)
    parser.add_argument("--area", type=float, default=80, help="square metres")
    parser.add_argument("--load-only", action="store_true", help="measure only wake-ups and processor time")
    parser.add_argument("--settings", default="", metavar="YAML",
                        help="lines to add to the site for that measurement, such as 'web: {...}'")
    options = parser.parse_args()
    # The hardest case: the daemon, its learner and this script share one core.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    program = options.rftrack.resolve()

    print(f"{options.nodes} nodes, {options.channels} channels, {options.area:g} square metres (simulated)")
    port, device = os.openpty()
    tty.setraw(device)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        frames = prepare(program, folder, options.nodes, options.channels, options.area)
        with running(program, folder, os.ttyname(device), options.settings) as daemon:
            print(measure_load(daemon, port, frames))
        if options.load_only:
            return
        # The next daemon starts as the first did.
        shutil.rmtree(folder / "state")
        termios.tcflush(device, termios.TCIFLUSH)
        with running(program, folder, os.ttyname(device)) as daemon:
            latencies = measure_latencies(daemon, port, frames)
            peak_mb = memory_mb(daemon.pid, "VmHWM")
        starts_s = []
        for _ in range(STARTS):
            with running(program, folder, os.ttyname(device)) as daemon:
                starts_s.append(daemon.start_s)
                ready_mb = memory_mb(daemon.pid, "VmRSS")
                start_cpu_s = int(Path(f"/proc/{daemon.pid}/schedstat").read_text().split()[0]) / 1e9

    print(f"start to ready: {statistics.median(starts_s):.3f} s (median of {STARTS}, from saved state), "
          f"{start_cpu_s:.3f} s of processor time")
    for learning, seconds in latencies.items():
        label = f"frame to subscriber, learner {'running' if learning else 'idle'}"
        if len(seconds) < 100:
            print(f"{label}: only {len(seconds)} frames, too few")
            continue
        cuts_ms = [1000 * cut for cut in statistics.quantiles(seconds, n=100, method="inclusive")]
        print(f"{label}: median {cuts_ms[49]:.3f} ms, 99th percentile {cuts_ms[98]:.3f} ms, "
              f"worst {1000 * max(seconds):.3f} ms ({len(seconds)} frames)")
    print(f"memory: {ready_mb:.0f} MB when ready, {peak_mb:.0f} MB at its peak while learning")


if __name__ == "__main__":
    main()
