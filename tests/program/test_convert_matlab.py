"""The converter, on a file built to the layout of the authors' recordings."""
import subprocess
import sys

import numpy as np
import pytest
import scipy.io

from harness import ROOT, read_rows, rftrack

NODES, HOP_ORDER, SLOT_S, ROWS = 6, [26, 16, 21, 11], 0.0029, 3000
TRIALS = [(1, 500), (1003, 1600), (1701, 2300), (2405, 2950)]


def experiment():
    """Trial 1 lacks one row, and later more than a round of all channels."""
    random = np.random.default_rng(1)
    slots = np.delete(np.arange(ROWS + 31), [1100, *range(1200, 1230)])
    rss = random.integers(-95, -30, (ROWS, NODES))
    rss[random.random(rss.shape) < 0.05] = -128
    rss[np.arange(ROWS), slots % NODES] = -128
    channels = np.zeros(26)
    channels[np.array(HOP_ORDER) - 1] = [1, 2, 3, 4]
    data = np.column_stack([np.diff(slots, prepend=-1) * SLOT_S, slots % NODES + 1,
                            np.array(HOP_ORDER)[slots // NODES % 4], rss, slots * SLOT_S / 2, np.ones(ROWS)])
    return {"nodes_number": NODES, "channel_number": 4, "channels": channels, "idx": np.array(TRIALS).T,
            "nodeLocs": np.array([[0, 3, 6, 6, 3, 0], [0, 0, 0, 4, 4, 4.5]]), "data": data}


def convert(folder, fields=None, status=0):
    if fields is not None:
        scipy.io.savemat(folder / "in.mat", {"EXPERIMENT": fields})
    command = [sys.executable, ROOT / "scripts/convert_matlab.py", folder / "in.mat", folder / "out"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    return done


def test_every_measurement_keeps_its_time_link_and_channel(tmp_path):
    fields, out = experiment(), tmp_path / "out"
    convert(tmp_path, fields)
    for name, (first, last) in {"empty": (501, 1002), "trial1": TRIALS[1], "trial3": TRIALS[3]}.items():
        rows = fields["data"][first - 1:last]
        times = np.cumsum(rows[:, 0]) - rows[0, 0]
        wanted = {(round(t / SLOT_S), row[1], rx + 1, row[2], rss) for t, row in zip(times, rows)
                  for rx, rss in enumerate(row[3:-2]) if rss != -128}
        rftrack("inspect", out / f"{name}.txt", "-c", out / "site.yaml", "--links", tmp_path / "links.csv")
        assert wanted == {(round(row["t"] / SLOT_S), row["tx"], row["rx"], row["channel"], row["rss"])
                          for row in read_rows(tmp_path / "links.csv")}

    truth, start_m = read_rows(out / "trial1.truth.csv"), fields["data"][TRIALS[1][0] - 1, -2]
    assert len(truth) > 15 and all(abs(row["x"] - start_m - row["t"] / 2) < 0.001 for row in truth)
    assert not (out / "trial0.truth.csv").exists()
    assert "site.yaml exists" in convert(tmp_path, status=1).stderr


@pytest.mark.parametrize("name, change, cause", [
    ("data", lambda data: data[:, :-1], "10 columns, but 6 nodes need 11"),
    ("data", lambda data: data + np.eye(*data.shape) * 7, "row 2 of EXPERIMENT.data: the sender"),
    ("idx", lambda idx: idx * 2, "EXPERIMENT.idx"),
    ("nodeLocs", lambda _: "here", "EXPERIMENT.nodeLocs is missing or not numeric")])
def test_a_wrong_field_is_named_and_nothing_is_written(tmp_path, name, change, cause):
    fields = experiment()
    assert cause in convert(tmp_path, {**fields, name: change(fields[name])}, status=1).stderr
    assert not (tmp_path / "out").exists()


def test_a_missing_or_foreign_file_is_refused(tmp_path):
    assert "No such file" in convert(tmp_path, status=1).stderr
    (tmp_path / "in.mat").write_text("t,x,y\n" * 50)
    assert "no MATLAB file" in convert(tmp_path, status=1).stderr
