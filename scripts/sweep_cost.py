#!/usr/bin/python3
"""Measure what fewer channels and a slower sweep cost on a real walk, and print the manual's table.

The walk becomes a link log, from which channels and sweeps are then left out."""
import argparse
import bisect
import csv
import math
import re
import statistics
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

Sweep = list[tuple[int, str]]  # Each line, after its channel.
Place = tuple[float, float]
# How many channels are kept, and one in how many sweeps.
CASES = [(8, 1), (4, 1), (2, 1), (1, 1), (8, 2), (8, 4), (8, 10), (1, 4), (1, 10)]
ARRIVAL_S = 3


def run(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"rftrack {command[1]} failed: {done.stderr.strip()}")
    return done.stdout


def split_sweeps(lines: list[str]) -> list[Sweep]:
    sweeps: list[Sweep] = [[]]
    for line in lines:
        channel = int(line.split(",")[3])
        if sweeps[-1] and channel < sweeps[-1][-1][0]:
            sweeps.append([])
        sweeps[-1].append((channel, line))
    return sweeps


def read_places(text: str) -> dict[float, list[Place]]:
    places = defaultdict(list)
    for row in csv.DictReader(text.splitlines()):
        places[float(row["t"])].append((float(row["x"]), float(row["y"])))
    return places


def score(track: dict[float, list[Place]], truth: dict[float, list[Place]], lasts_s: float) -> list[float]:
    """How far the newest position is from the walker, at each instant of the truth that has one."""
    times = sorted(track)
    errors = []
    for t, (walker,) in truth.items():
        newest = bisect.bisect_right(times, t) - 1
        if newest >= 0 and t - times[newest] <= lasts_s:
            errors.append(min(math.dist(walker, place) for place in track[times[newest]]))
    return errors


def main() -> None:
    root = Path(__file__).resolve().parents[1]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rftrack", type=Path, default=root / "build/default/rftrack")
    parser.add_argument("--data", type=Path, default=root.parent / "shared/data")
    parser.add_argument("--runs", type=int, default=4, help="choices of channels and sweeps for each row")
    options = parser.parse_args()
    walk = options.data / "basement/walk1.txt"
    site = walk.with_name("site.yaml")
    truth = read_places(walk.with_suffix(".truth.csv").read_text())
    start_s = min(truth) + ARRIVAL_S
    truth = {t: people for t, people in truth.items() if t >= start_s}

    header, *lines = run(options.rftrack, "inspect", walk, "-c", site, "--links", "-").splitlines(True)
    sweeps = split_sweeps(lines)
    channels = sorted({channel for channel, _ in sweeps[1]})
    sweep_s = float(lines[-1].split(",")[0]) / len(sweeps)
    print("| Channels | A sweep every | Seen | RMSE | Best and worst run |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        log, any_channels = Path(folder, "walk.csv"), Path(folder, "site.yaml")
        any_channels.write_text(re.sub(r"network:.*", "", site.read_text()))
        for count, every in CASES:
            spacing = len(channels) // count
            runs = []
            for choice in range(min(options.runs, spacing * every)):
                kept = channels[choice * max(1, spacing // options.runs) % spacing::spacing]
                # The first line stays, since it is where time starts.
                log.write_text(header + lines[0].rpartition(",")[0] + ",\n" + "".join(
                    line for sweep in sweeps[choice % every::every] for channel, line in sweep
                    if channel in kept))
                track = read_places(run(options.rftrack, "replay", log, "-c", any_channels))
                runs.append(score(track, truth, 1.5 * max(1, every * sweep_s)))
            rmses = [statistics.fmean(error ** 2 for error in errors) ** 0.5 for errors in runs if errors]
            pooled = [error ** 2 for errors in runs for error in errors]
            seen = len(pooled) / len(runs) / len(truth)
            rmse = f"{statistics.fmean(pooled) ** 0.5:.2f} m" if pooled else "-"
            spread = f"{min(rmses):.2f} and {max(rmses):.2f} m" if len(rmses) > 1 else ""
            print(f"| {count} | {every * sweep_s:.1f} s | {seen:.0%} | {rmse} | {spread} |", flush=True)


if __name__ == "__main__":
    main()
