"""Guards the figures of docs/accuracy.md on the public recordings."""
import sys

import pytest

from harness import RFTRACK, ROOT, read_rows, rftrack, shared_data

sys.path.insert(0, str(ROOT / "scripts"))
import accuracy  # noqa: E402

# About a tenth above what is measured, since instruction sets round differently.
RMSE_LIMITS_M = {
    "basement, untrained": 0.80,
    "basement, self-learned on the same walk": 0.75,
    "basement, guided out, scored back": 0.31,
    "utah, one standing": 0.26,
    "utah, two standing": 0.32,
    "open16, untrained": 0.24,
    "open16, self-learned": 0.11,
    "open16, guided": 0.095,
    "apartment16, untrained": 0.45,
    "apartment16, self-learned": 0.31,
    "apartment16, guided": 0.18,
    "apartment4, untrained": 0.44,
    "apartment4, self-learned": 0.28,
    "apartment4, guided": 0.16,
    "apartment16, occupied at the start": 0.44,
    "apartment16, an evening, self-learned": 0.33,
    "apartment16, two people, guided": 0.22,
}


@pytest.mark.slow
@pytest.mark.parametrize("case", accuracy.CASES, ids=lambda case: case.name)
def test_fusion_keeps_its_accuracy(case, tmp_path):
    score = accuracy.Bench(RFTRACK, tmp_path).recording(shared_data("."), case)
    assert score["rmse_m"] <= RMSE_LIMITS_M[case.name]
    assert score["seen"] >= 0.97
    assert score["surplus"] <= 0.03
    if case.truth_suffix == ".truth.csv":  # With part of the truth, the rest of the walk counts as ghost.
        assert score["ghost_s"] <= 3


def replay(name, tmp_path, *flags):
    capture = shared_data(name)
    rftrack("replay", capture, "-c", capture.with_name("site.yaml"), "--out", tmp_path / "track.csv", *flags)
    return read_rows(tmp_path / "track.csv")


@pytest.mark.parametrize("name", ["xandem/empty.log", "xandem/empty-links.txt", "cwi/empty.csv"])
def test_nobody_is_reported_in_a_real_empty_site(name, tmp_path):
    assert replay(name, tmp_path) == []


@pytest.mark.parametrize("name", ["cwi/standing.csv", "cwi/walking.csv"])
def test_one_real_person_is_reported_throughout(name, tmp_path):
    rows = replay(name, tmp_path, "--empty", shared_data("cwi/empty.csv"))
    assert {int(row["t"]) for row in rows} >= set(range(2, 11))
    assert {row["person"] for row in rows} == {1}
