#!/usr/bin/python3
"""Measure the real daemon: start to ready, last byte of a frame to a subscriber, and memory.

The home is simulated, and the daemon starts from a model that `rftrack train` learned. Multi-Spin frames
go one at a time through a pseudo-terminal, and positions come back over TCP, with `rate_hz: 0`. A latency
includes this script's own write and receive. Run it on a quiet machine.
"""
import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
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


@dataclass
class Daemon:
    pid: int
    endpoint: str
    start_s: float


@contextmanager
def running(program: Path, folder: Path, device: str) -> Iterator[Daemon]:
    began = time.perf_counter()
    command = [str(program), "run", "-c", "site.yaml", "--device", device, "--publish", "tcp://127.0.0.1:*",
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
    with open(folder / "site.yaml", "a") as site:
        site.write("publish: {rate_hz: 0}\n")
    data, size = (folder / "2.bin").read_bytes(), nodes + 6
    return [data[at:at + size] for at in range(0, len(data), size)]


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
    with zmq.Context() as context, context.socket(zmq.SUB) as socket:
        socket.subscribe("")
        socket.connect(daemon.endpoint)
        socket.recv()
        socket.unsubscribe("")
        socket.subscribe("position")
        learning = has_learned = present = False
        slots, last_counter = 0, int.from_bytes(frames[0][:2], "little")
        for number, frame in enumerate(frames):
            counter = int.from_bytes(frame[:2], "little")
            slots, last_counter = slots + (counter - last_counter) % 65536, counter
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
                    answered = message["t"] > (slots - 0.5) * SLOT_S
            if timed:
                latencies[learning].append((received if answered else time.perf_counter()) - sent)
    return latencies


def memory_mb(pid: int, field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rftrack", type=Path)
    parser.add_argument("--nodes", type=int, default=20)
    parser.add_argument("--channels", type=int, default=16)
    parser.add_argument("--area", type=float, default=80, help="square metres")
    options = parser.parse_args()
    # The hardest case: the daemon, its learner and this script share one core.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    program = options.rftrack.resolve()

    port, device = os.openpty()
    tty.setraw(device)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        frames = prepare(program, folder, options.nodes, options.channels, options.area)
        with running(program, folder, os.ttyname(device)) as daemon:
            latencies = measure_latencies(daemon, port, frames)
            peak_mb = memory_mb(daemon.pid, "VmHWM")
        starts_s = []
        for _ in range(STARTS):
            with running(program, folder, os.ttyname(device)) as daemon:
                starts_s.append(daemon.start_s)
                ready_mb = memory_mb(daemon.pid, "VmRSS")
                start_cpu_s = int(Path(f"/proc/{daemon.pid}/schedstat").read_text().split()[0]) / 1e9

    print(f"{options.nodes} nodes, {options.channels} channels, {options.area:g} square metres (simulated)")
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
