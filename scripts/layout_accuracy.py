#!/usr/bin/python3
"""Measure how well `rftrack inspect` names misplaced nodes, and print the manual's table.

Each capture is inspected with its own site file, and then with copies that have mistakes in them."""
import argparse
import itertools
import json
import math
import random
import re
import statistics
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

Node = dict[str, float]  # Its keys in the site file, but for the id.
Outcomes = dict[str, list[float]]
NODE_LINE = re.compile(r"^  - \{id: (\d+), (.*)\}\n", re.MULTILINE)
STOREY_M = 2.8
SWAP_M = 3
STRAY_M = 4
RECORDINGS = ["data/basement/walk1.txt", "field-data/utah-logs/empty.csv", "data/cwi/walking.csv",
              "data/xandem/empty.log", "field-data/hkust/empty.txt"]
# The name, the simulator's options, and whether the site file is rough: without rooms, and 0.3 m off.
HOMES = [("8 nodes, 4 channels", "--nodes 8 --channels 4 --area 40", False),
         ("20 nodes, 1 channel", "--nodes 20 --channels 1", False),
         ("30 nodes, cluttered", "--nodes 30 --area 140 --setting cluttered", False),
         ("12 nodes, rooms", "--nodes 12 --area 70 --rooms", False),
         ("20 nodes, rooms", "--nodes 20 --rooms", False),
         ("20 nodes, rough", "--nodes 20 --rooms", True),
         ("24 nodes, two floors", "--nodes 24 --floors 2", False)]


def run(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"rftrack {command[1]} failed: {done.stderr.strip()}")
    return done.stdout


def apart_m(a: Node, b: Node) -> float:
    return math.hypot(a["x"] - b["x"], a["y"] - b["y"], STOREY_M * (a.get("floor", 0) - b.get("floor", 0)))


class Trial:
    """One capture and its right site."""

    def __init__(self, program: Path, capture: Path, site_text: str, folder: Path, seed: int) -> None:
        self.program, self.capture, self.site = program, capture, folder / "tried.yaml"
        self.random = random.Random(seed)
        self.rest = NODE_LINE.sub("", site_text)
        self.nodes = {int(node): {key: float(value) for key, value in re.findall(r"(\w+): ([^,]+)", keys)}
                      for node, keys in NODE_LINE.findall(site_text)}

    def roughen(self) -> None:
        self.rest = self.rest.partition("zones:")[0]
        for node, axis in itertools.product(self.nodes.values(), "xy"):
            node[axis] += self.random.gauss(0, 0.3)

    def inspect(self, changes: dict[int, Node]) -> Any:
        lines = "".join(f"  - {{id: {node}, {', '.join(f'{key}: {value:g}' for key, value in at.items())}}}\n"
                        for node, at in (self.nodes | changes).items())
        self.site.write_text(self.rest.replace("nodes:\n", "nodes:\n" + lines))
        return json.loads(run(self.program, "inspect", self.capture, "-c", self.site, "--json"))

    def try_right(self, outcomes: Outcomes) -> None:
        verdict = self.inspect({})["layout"]["verdict"]
        outcomes["confirmed"].append(verdict == "confirmed")
        outcomes["blamed"].append(verdict == "misplaced")

    def try_swaps(self, count: int, outcomes: Outcomes) -> None:
        pairs = [(a, b) for a, b in itertools.combinations(self.nodes, 2)
                 if apart_m(self.nodes[a], self.nodes[b]) > SWAP_M]
        for a, b in self.random.sample(pairs, min(count, len(pairs))):
            named = self.inspect({a: self.nodes[b], b: self.nodes[a]})["misplaced_nodes"]
            outcomes["swap"].append(named == [a, b])

    def try_shuffle(self, outcomes: Outcomes) -> None:
        places = self.random.sample(list(self.nodes.values()), len(self.nodes))
        named = self.inspect(dict(zip(self.nodes, places)))["misplaced_nodes"]
        outcomes["shuffle"].append(2 * len(named) >= len(self.nodes))

    def try_stray(self, outcomes: Outcomes) -> None:
        """One node is listed somewhere else in the box round the nodes, if that is large enough."""
        for _ in range(100):
            node = self.random.choice(list(self.nodes))
            wrong = dict(self.nodes[node])
            for axis in "xy":
                values = [at[axis] for at in self.nodes.values()]
                wrong[axis] = self.random.uniform(min(values), max(values))
            if apart_m(wrong, self.nodes[node]) > STRAY_M:
                report = self.inspect({node: wrong})
                outcomes["stray"].append(report["misplaced_nodes"] == [node])
                if outcomes["stray"][-1]:
                    outcomes["error_m"].append(apart_m(report["layout"]["corrections"][0], self.nodes[node]))
                return

    def try_all(self, swaps: int, others: int, outcomes: Outcomes) -> None:
        self.try_right(outcomes)
        self.try_swaps(swaps, outcomes)
        for _ in range(others):
            self.try_shuffle(outcomes)
            self.try_stray(outcomes)


def print_row(name: str, outcomes: Outcomes) -> None:
    cells = [f"{sum(outcomes[key])} of {len(outcomes[key])}" if outcomes[key] else ""
             for key in ("confirmed", "blamed", "swap", "shuffle", "stray")]
    error = f"{statistics.median(outcomes['error_m']):.1f} m" if outcomes["error_m"] else ""
    print(f"| {name} | {' | '.join(cells)} | {error} |", flush=True)


def main() -> None:
    root = Path(__file__).resolve().parents[1]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rftrack", type=Path, default=root / "build/default/rftrack")
    parser.add_argument("--shared", type=Path, default=root.parent / "shared", help="holds the recordings")
    parser.add_argument("--homes", type=int, default=25, help="simulated homes for each row")
    parser.add_argument("--seed", type=int, default=101, help="of the first home")
    options = parser.parse_args()
    print("| Site | Right: confirmed | Right: nodes named | Swaps | Shuffles | Strays | Stray's error |")
    print("|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        outcomes: Outcomes
        for capture in (options.shared / path for path in RECORDINGS):
            if not capture.exists():
                print(f"| `{capture.parent.name}` is absent |")
                continue
            outcomes = defaultdict(list)
            site_text = capture.with_name("site.yaml").read_text()
            Trial(options.rftrack, capture, site_text, folder, options.seed).try_all(50, 20, outcomes)
            print_row(f"`{capture.parent.name}` (real)", outcomes)
        for row, flags, rough in HOMES:
            outcomes = defaultdict(list)
            for seed in range(options.seed, options.seed + options.homes):
                site, capture = folder / "site.yaml", folder / "capture.bin"
                site.unlink(missing_ok=True)
                run(options.rftrack, "simulate", "--site-out", site, "--out", capture, *flags.split(),
                    "--home", seed, "--seed", seed, "--scenario", "cold", "--people", 2, "--seconds", 5)
                trial = Trial(options.rftrack, capture, site.read_text(), folder, seed)
                if rough:
                    trial.roughen()
                trial.try_all(4, 1, outcomes)
            print_row(row, outcomes)


if __name__ == "__main__":
    main()
