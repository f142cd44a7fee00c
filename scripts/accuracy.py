#!/usr/bin/python3
"""Measure the default filter's accuracy with the program's own commands, and print the manual's tables."""
import argparse
import json
import os
import re
import statistics
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable, Optional, Sequence

Score = dict[str, Any]
Layout = tuple[int, int, int, str]  # Nodes, channels, square metres, setting.
DAY_S = 86400
LAYOUTS = [(8, 1, 35, "furnished"), (10, 4, 50, "cluttered"), (14, 4, 60, "furnished"),
           (20, 1, 80, "furnished"), (20, 16, 80, "furnished"), (30, 16, 140, "furnished")]
HOUSEHOLDS = [(20, 2, True), (20, 1, False), (12, 2, True), (12, 1, True)]  # Nodes, people, rooms drawn.


@dataclass(frozen=True)
class Case:
    """A row of the table of recordings. Paths are under the data folder."""
    name: str
    real: bool
    captures: str  # A pattern.
    training_capture: str = ""  # The capture to train on.
    training_truth: str = ""
    truth_suffix: str = ".truth.csv"
    empty: str = ""
    since_s: float = 0


def scene_cases(scene: str) -> list[Case]:
    walk1, walk2 = f"scenes/{scene}/walk1", f"scenes/{scene}/walk2.bin"
    return [Case(f"{scene}, untrained", False, walk2),
            Case(f"{scene}, self-learned", False, walk2, f"{walk1}.bin"),
            Case(f"{scene}, guided", False, walk2, f"{walk1}.bin", f"{walk1}.truth.csv")]


FLAT = "scenes/apartment16"
CASES = [
    Case("basement, untrained", True, "basement/walk1.txt"),
    Case("basement, self-learned on the same walk", True, "basement/walk1.txt", "basement/walk1.txt"),
    Case("basement, guided out, scored back", True, "basement/walk1.txt", "basement/walk1.txt",
         "basement/walk1.outward.csv", ".return.csv"),
    Case("utah, one standing", True, "utah/stand-*[0-9].csv", empty="utah/empty.csv"),
    Case("utah, two standing", True, "utah/pair-*[0-9].csv", empty="utah/empty.csv"),
    *scene_cases("open16"), *scene_cases("apartment16"), *scene_cases("apartment4"),
    Case("apartment16, occupied at the start", False, f"{FLAT}/cold.bin", since_s=60),
    Case("apartment16, an evening, self-learned", False, f"{FLAT}/evening.bin", f"{FLAT}/walk1.bin"),
    Case("apartment16, two people, guided", False, f"{FLAT}/two.bin", f"{FLAT}/walk1.bin",
         f"{FLAT}/walk1.truth.csv"),
]


def pool(scores: Sequence[Score]) -> Score:
    """One score for several captures: RMSE by its square, counts by their sum, the rest by their mean."""
    pooled: Score = {}
    for key in scores[0]:
        values = [score[key] for score in scores if score[key] is not None]
        if not values:
            pooled[key] = None
        elif key == "rmse_m":
            pooled[key] = statistics.fmean(value ** 2 for value in values) ** 0.5
        else:
            pooled[key] = sum(values) if key in ("ghost_s", "id_switches") else statistics.fmean(values)
    return pooled


class Bench:
    """Runs rftrack in a folder of its own."""

    def __init__(self, program: Path, folder: Path) -> None:
        self.program = program
        self.folder = Path(tempfile.mkdtemp(dir=folder))
        self.site = self.folder / "site.yaml"
        self.track = self.folder / "track.csv"
        self.truth = self.folder / "truth.csv"

    def command(self, *arguments: object) -> list[str]:
        return [str(word) for word in (self.program, *arguments)]

    def run(self, *arguments: object) -> str:
        done = subprocess.run(self.command(*arguments), capture_output=True, text=True)
        if done.returncode != 0:
            raise SystemExit(f"rftrack {arguments[0]} failed: {done.stderr.strip()}")
        return done.stdout

    def train(self, capture: Path, truth: Optional[Path]) -> list[object]:
        model = self.folder / "model"
        self.run("train", capture, "-c", self.site, "--out", model, *(["--truth", truth] if truth else []))
        return ["--model", model]

    def evaluate(self, truth: Path, *flags: object) -> Score:
        score: Score = json.loads(self.run("eval", self.track, "--truth", truth, "--json", *flags))
        return score

    def recording(self, data: Path, case: Case, filter_name: str = "fusion") -> Score:
        captures = sorted(data.glob(case.captures))
        if not captures:
            raise SystemExit(f"{data} has no {case.captures}")
        self.site = captures[0].with_name("site.yaml")
        flags: list[object] = ["--empty", data / case.empty] if case.empty else []
        if case.training_capture:
            truth = data / case.training_truth if case.training_truth else None
            flags += self.train(data / case.training_capture, truth)
        scores = []
        for capture in captures:
            self.run("replay", capture, "-c", self.site, "--out", self.track, "--filter", filter_name, *flags)
            # The basement's walker lingers on the stairs, beyond the truth.
            doorway_s = 30 if case.name.startswith("basement") else 15
            scores.append(self.evaluate(capture.with_suffix(case.truth_suffix), "--since", case.since_s,
                                        "--doorway", doorway_s))
        return pool(scores)

    def make_home(self, layout: Layout, seed: int, training: str, *plan: object) -> None:
        """Make up a home, and train on a walk through it unless `training` is "untrained"."""
        nodes, channels, area_m2, setting = layout
        self.home: list[object] = ["--home", seed, "--setting", setting]
        tour = self.folder / "tour.bin"
        self.run("simulate", "--site-out", self.site, "--nodes", nodes, "--channels", channels,
                 "--area", area_m2, *plan, *self.home,
                 "--seed", seed + 1000, "--out", tour, "--truth", self.truth)
        guided = training == "guided"
        self.model = [] if training == "untrained" else self.train(tour, self.truth if guided else None)

    def live(self, seed: int, *scenario: object) -> list[int]:
        """Pipe a scenario into `replay`. Returns its resident memory in MB, read once a second."""
        simulate = self.command("simulate", "-c", self.site, *self.home, "--seed", seed,
                                "--truth", self.truth, *scenario)
        replay = self.command("replay", "-", "-c", self.site, "--out", self.track, *self.model)
        memory_mb = []
        with subprocess.Popen(simulate, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as source, \
                subprocess.Popen(replay, stdin=source.stdout, stderr=subprocess.DEVNULL) as sink:
            while True:
                try:
                    sink.wait(1)
                    break
                except subprocess.TimeoutExpired:
                    pages = int(Path(f"/proc/{sink.pid}/statm").read_text().split()[1])
                    memory_mb.append(pages * os.sysconf("SC_PAGE_SIZE") // 10**6)
        if source.returncode or sink.returncode:
            raise SystemExit(f"this failed: {' '.join(simulate)} | {' '.join(replay)}")
        return memory_mb


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(heads) + " |\n|" + "---|" * len(heads))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def number(value: Optional[float], decimals: int = 2) -> str:
    return "" if value is None else f"{value:.{decimals}f}"


def percent(share: Optional[float]) -> str:
    return "" if share is None else f"{100 * share:.1f}%"


def in_parallel(work: Callable[[Any], Any], items: Iterable[Any]) -> Iterable[Any]:
    with ThreadPoolExecutor(os.cpu_count()) as executor:
        yield from executor.map(work, items)


def recordings(bench: Callable[[], Bench], args: argparse.Namespace) -> None:
    def row(case: Case) -> list[object]:
        ours, theirs = (bench().recording(args.data, case, name) for name in ("fusion", "fusion-paper"))
        return [case.name, "real" if case.real else "synthetic", number(ours["rmse_m"]),
                number(theirs["rmse_m"]), percent(ours["seen"]), number(ours["ghost_s"], 0),
                number(ours["nees"], 1)]
    table(["Recording", "Data", "`fusion`, m", "`fusion-paper`, m", "Seen", "Ghost, s", "NEES"],
          in_parallel(row, CASES))


def simulated(bench: Bench, layout: Layout, seed: int, training: str) -> Score:
    bench.make_home(layout, seed, training)
    bench.live(seed)
    return bench.evaluate(bench.truth)


def layouts(bench: Callable[[], Bench], args: argparse.Namespace) -> None:
    def row(layout: Layout) -> list[object]:
        scores = [pool([simulated(bench(), layout, seed, training) for seed in args.seeds])
                  for training in ("untrained", "self-learned", "guided")]
        return [*layout, *(number(score["rmse_m"]) for score in scores), percent(pool(scores)["seen"]),
                number(pool(scores)["ghost_s"], 0)]
    table(["Nodes", "Channels", "m²", "Setting", "Untrained, m", "Self-learned, m", "Guided, m",
           "Seen", "Ghost, s"], in_parallel(row, LAYOUTS))


def houses(bench: Callable[[], Bench], args: argparse.Namespace) -> None:
    def walk(nodes: int, floors: int, training: str, seed: int) -> Score:
        one = bench()
        one.make_home((nodes, 16, 80 if floors == 1 else 60, "furnished"), seed, training,
                      "--rooms", "--floors", floors)
        one.live(seed)
        return one.evaluate(one.truth, "-c", one.site)

    def row(case: tuple[int, int, str]) -> list[object]:
        scores = [walk(*case, seed) for seed in args.seeds]
        right_room = sum(score["right_room"] for score in scores) / len(scores)
        score = pool(scores)
        return [*case, percent(right_room), number(score["rmse_m"]), percent(score["seen"]),
                number(score["ghost_s"], 0)]
    cases = [(nodes, floors, training) for nodes, floors in ((12, 1), (20, 1), (24, 2))
             for training in ("untrained", "self-learned", "guided")]
    table(["Nodes", "Floors", "Model", "Right room", "RMSE, m", "Seen", "Ghost, s"], in_parallel(row, cases))


def people(bench: Callable[[], Bench], args: argparse.Namespace) -> None:
    def crowd(count: int, training: str, seed: int) -> Score:
        one = bench()
        one.make_home((20, 16, 80, "furnished"), seed, training)
        with one.site.open("a") as site:
            site.write(f"tracker: {{max_people: {max(count, 3)}}}\n")
        one.live(seed, "--people", count, "--seconds", 400)
        return one.evaluate(one.truth)

    def row(case: tuple[str, int]) -> list[object]:
        training, count = case
        score = pool([crowd(count, training, seed) for seed in args.seeds])
        return [count, training, percent(score["right_count"]), number(score["ospa_m"]),
                number(score["rmse_m"]), number(score["id_switches"] / len(args.seeds), 1)]
    cases = [("guided", count) for count in (1, 2, 3, 4)] + [("self-learned", 2), ("untrained", 2)]
    table(["People", "Model", "Right count", "OSPA, m", "RMSE, m", "Id switches"], in_parallel(row, cases))


def days(bench: Callable[[], Bench], args: argparse.Namespace) -> None:
    def rows(numbered: tuple[int, tuple[int, int, bool]]) -> list[list[object]]:
        index, (nodes, count, rooms) = numbered
        one, seed = bench(), args.seeds[0] + index
        one.make_home((nodes, 16, 4 * nodes, "furnished"), seed, "untrained", *(["--rooms"] if rooms else []))
        memory_mb = one.live(seed, "--scenario", "day", "--seconds", args.days * DAY_S, "--people", count,
                             "--wander")
        with one.track.open() as track:
            if any(re.search("nan|inf", line) for line in track):
                raise SystemExit(f"the track of home {seed} has values that are not finite")
        half = len(memory_mb) // 2
        memory = f"{max(memory_mb[:half], default=0)}, {max(memory_mb[half:], default=0)}"
        scores = (one.evaluate(one.truth, "-c", one.site,
                               "--since", day * DAY_S, "--until", (day + 1) * DAY_S)
                  for day in range(args.days))
        return [[nodes, count, "yes" if rooms else "no", day, percent(score["right_room"]),
                 f"{100 * score['seen']:.2f}%", number(score["ghost_s"], 0), number(score["rmse_m"]),
                 number(score["nees"], 1), memory] for day, score in enumerate(scores, 1)]
    table(["Nodes", "People", "Rooms drawn", "Day", "Right room", "Seen", "Ghost, s", "RMSE, m", "NEES",
           "Memory by half, MB"], (row for home in in_parallel(rows, enumerate(HOUSEHOLDS)) for row in home))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    root = Path(__file__).resolve().parents[1]
    parser.add_argument("--program", type=Path, default=root / "build/default/rftrack")
    parser.add_argument("--seeds", type=lambda text: [int(seed) for seed in text.split(",")],
                        default=[101, 102, 103], help="of the simulated homes, such as 101,102,103")
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("recordings", help="public recordings and scenes")
    command.add_argument("data", type=Path, help="the folder that holds them")
    command.set_defaults(print_table=recordings)
    commands.add_parser("layouts", help="simulated homes of 8 to 30 nodes").set_defaults(print_table=layouts)
    commands.add_parser("houses", help="simulated homes with rooms").set_defaults(print_table=houses)
    commands.add_parser("people", help="one to four simulated people").set_defaults(print_table=people)
    command = commands.add_parser("days", help="simulated days of life, starting untrained")
    command.add_argument("--days", type=int, default=1)
    command.set_defaults(print_table=days)
    args = parser.parse_args()
    if not args.program.exists():
        parser.error(f"{args.program} does not exist; build it with scripts/build default rftrack")
    with tempfile.TemporaryDirectory() as folder:
        args.print_table(lambda: Bench(args.program.resolve(), Path(folder)), args)


if __name__ == "__main__":
    main()
