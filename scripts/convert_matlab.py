#!/usr/bin/python3
"""Convert a MATLAB recording of the Fusion Filter's authors into captures, a site file and truth files.

FOLDER gets site.yaml, trial0.txt to trial3.txt, trial1.truth.csv to trial3.truth.csv, and empty.txt
from the pause after trial 0. It needs Debian's python3-scipy.
"""
import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.io
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

DT, SENDER, CHANNEL, FIRST_RSS = range(4)  # Columns of `data`; the last two are x and y.
NOT_HEARD_IN, NOT_HEARD_OUT = -128, 127
MAX_NODES = 64
MAX_GAP_S = 600
EMPTY_S = 120  # The authors take their baseline from this much of the pause.
TRUTH_STEP_S = 0.1


class Refusal(Exception):
    """The file cannot be converted; the text says why."""


@dataclass
class Experiment:
    nodes_m: Floats  # One row of x, y for each node.
    hop_order: list[int]
    trials: list[Floats]  # Rows of `data`.
    pause: Floats  # The rows between trials 0 and 1.


def read_fields(path: Path) -> dict[str, Floats]:
    try:
        with path.open("rb") as file:
            variables = scipy.io.loadmat(file, variable_names=["EXPERIMENT"])
    except NotImplementedError as error:
        raise Refusal("it is in MATLAB's 7.3 format; save it again with -v7") from error
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise Refusal(error.strerror) from error
    except Exception as error:  # SciPy raises many kinds for a damaged file.
        raise Refusal(f"it is damaged or no MATLAB file ({error})") from error
    struct = variables.get("EXPERIMENT")
    if struct is None or struct.dtype.names is None or struct.size != 1:
        raise Refusal("it holds no struct named EXPERIMENT")
    fields = {}
    for name in ("channels", "nodeLocs", "idx", "data"):
        try:
            fields[name] = np.atleast_2d(np.asarray(struct[name].item(), dtype=float))
        except (ValueError, TypeError) as error:
            raise Refusal(f"EXPERIMENT.{name} is missing or not numeric") from error
    return fields


def check_rows(data: Floats, first: int, last: int, nodes: int, hop_order: list[int]) -> Floats:
    """Rows `first` to `last`, counted from 1 as MATLAB does."""
    rows = data[first - 1:last].copy()
    rows[:1, DT] = 0  # It measures the gap since whatever came before.
    rss = rows[:, FIRST_RSS:-2]
    faults = {
        f"dt is not from 0 to {MAX_GAP_S} s": ~((rows[:, DT] >= 0) & (rows[:, DT] <= MAX_GAP_S)),
        f"the sender is not from 1 to {nodes}": ~np.isin(rows[:, SENDER], range(1, nodes + 1)),
        "the channel is not in EXPERIMENT.channels": ~np.isin(rows[:, CHANNEL], hop_order),
        "an RSS is not from -128 to 127": ((rss < NOT_HEARD_IN) | (rss > NOT_HEARD_OUT)).any(axis=1),
    }
    for fault, where in faults.items():
        if where.any():
            raise Refusal(f"row {first + where.argmax()} of EXPERIMENT.data: {fault}")
    return rows


def read_experiment(path: Path) -> Experiment:
    fields = read_fields(path)
    nodes_m, data, spans = fields["nodeLocs"].T, fields["data"], fields["idx"].T
    nodes = len(nodes_m)
    if nodes_m.shape[1] != 2 or not 3 <= nodes <= MAX_NODES or not np.isfinite(nodes_m).all():
        raise Refusal(f"EXPERIMENT.nodeLocs must be 2 by N finite numbers, with N from 3 to {MAX_NODES}")
    if data.shape[1] != nodes + 5:
        raise Refusal(f"EXPERIMENT.data has {data.shape[1]} columns, but {nodes} nodes need {nodes + 5}")
    if spans.shape[1] != 2 or not spans.size or not all(1 <= a < b <= len(data) for a, b in spans):
        raise Refusal(f"EXPERIMENT.idx must hold each trial's first and last row, from 1 to {len(data)}")
    places = fields["channels"].ravel()
    hop_order = [int(index) + 1 for index in np.argsort(places) if places[index] > 0]
    if not hop_order or not all(11 <= channel <= 26 for channel in hop_order):
        raise Refusal("EXPERIMENT.channels must give a place in the hop order to some of channels 11 to 26")

    trials = [check_rows(data, int(first), int(last), nodes, hop_order) for first, last in spans]
    pause_end = int(spans[1, 0]) - 1 if len(spans) > 1 else 0
    pause_start = int(spans[0, 1]) + 1
    # The pause ends at the first long gap, and only the part that is used has to be sound.
    length = int((np.cumsum(data[pause_start:pause_end, DT]) <= EMPTY_S).sum())
    pause = check_rows(data, pause_start, min(pause_start + length, pause_end), nodes, hop_order)
    return Experiment(nodes_m, hop_order, trials, pause)


def slots_of(rows: Floats, experiment: Experiment, slot_s: float) -> Ints:
    """Each row's slot, from the start of a round of all channels. Rows that are missing keep their slots."""
    nodes = len(experiment.nodes_m)
    round_slots = nodes * len(experiment.hop_order)
    hops = np.array([experiment.hop_order.index(channel) for channel in rows[:, CHANNEL]])
    places = hops * nodes + rows[:, SENDER].astype(np.int64) - 1
    steps = (np.diff(places) - 1) % round_slots + 1
    skipped_rounds = np.maximum(np.round((rows[1:, DT] / slot_s - steps) / round_slots), 0)
    return np.cumsum(np.r_[places[0], steps + skipped_rounds * round_slots], dtype=np.int64)


def mean_slot_s(experiment: Experiment) -> float:
    """Any idle time is spread over the slots, so that the captures last as long as the trials did."""
    gaps_s = np.concatenate([rows[1:, DT] for rows in experiment.trials])
    usual_s = float(np.median(gaps_s))
    if not 0.0005 <= usual_s <= 0.2:
        raise Refusal(f"its rows are {usual_s:g} apart; dt must be in seconds, such as 0.0029")
    slots = sum(int(np.ptp(slots_of(rows, experiment, usual_s))) for rows in experiment.trials)
    return round(float(gaps_s.sum()) / slots, 9)


def packet_log(rows: Floats, slots: Ints, experiment: Experiment) -> Iterator[str]:
    """Undo the alignment: each node's frame holds what it heard since it last sent."""
    nodes = len(experiment.nodes_m)
    rss = np.nan_to_num(rows[:, FIRST_RSS:-2], nan=NOT_HEARD_IN).round().astype(np.int64)
    columns = dict(zip(slots.tolist(), np.where(rss == NOT_HEARD_IN, NOT_HEARD_OUT, rss)))
    heard = np.full((nodes, nodes), NOT_HEARD_OUT)  # By receiver and sender.
    for slot in range(slots[0], slots[-1] + nodes):
        cycle, sender = divmod(slot, nodes)
        heard[:, sender] = columns.get(slot, NOT_HEARD_OUT)
        heard[sender, sender] = NOT_HEARD_OUT
        channel = experiment.hop_order[cycle % len(experiment.hop_order)]
        yield ",".join(map(str, [slot % 65536, sender + 1, *heard[sender].tolist(), channel])) + "\n"


def truth_file(rows: Floats, times_s: Floats) -> Iterator[str]:
    yield "t,person,x,y\n"
    _, firsts = np.unique(times_s // TRUTH_STEP_S, return_index=True)
    for t_s, (x, y) in zip(times_s[firsts], rows[firsts, -2:]):
        if np.isfinite(x) and np.isfinite(y):
            yield f"{t_s:.4f},1,{x:.3f},{y:.3f}\n"


def site_file(experiment: Experiment, slot_s: float) -> Iterator[str]:
    yield f"network: {{channels: {experiment.hop_order}, slot_ms: {1000 * slot_s:.7g}}}\nnodes:\n"
    for node, (x, y) in enumerate(experiment.nodes_m, 1):
        yield f"  - {{id: {node}, x: {x:g}, y: {y:g}}}\n"


def converted(experiment: Experiment) -> dict[str, Iterator[str]]:
    """The lines of each file, by its name."""
    slot_s = mean_slot_s(experiment)
    files = {"site.yaml": site_file(experiment, slot_s)}
    if len(pause := experiment.pause) > len(experiment.nodes_m):
        files["empty.txt"] = packet_log(pause, slots_of(pause, experiment, slot_s), experiment)
    for trial, rows in enumerate(experiment.trials):
        slots = slots_of(rows, experiment, slot_s)
        files[f"trial{trial}.txt"] = packet_log(rows, slots, experiment)
        if trial > 0:
            files[f"trial{trial}.truth.csv"] = truth_file(rows, (slots - slots[0]) * slot_s)
    return files


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path, metavar="FILE.mat")
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    try:
        files = converted(read_experiment(arguments.recording))
        for name in files:
            if (arguments.folder / name).exists():
                raise Refusal(f"{arguments.folder / name} exists; remove it or name another folder")
        arguments.folder.mkdir(parents=True, exist_ok=True)
        for name, lines in files.items():
            with (arguments.folder / name).open("x", encoding="ascii") as file:
                file.writelines(lines)
            print(arguments.folder / name)
    except (Refusal, OSError) as error:
        print(f"cannot convert {arguments.recording}: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
