"""compare, against replay and eval run one by one."""
import json
import xml.etree.ElementTree as ElementTree

import pytest

from harness import rftrack


def compare(walk, *flags, **options):
    return rftrack("compare", walk.capture, "-c", walk.site, "--truth", walk.truth, *flags, **options)


def test_each_row_is_what_replay_and_eval_give(walk, tmp_path):
    model, plot = tmp_path / "a<b.model", tmp_path / "plot.svg"
    rftrack("train", walk.capture, "-c", walk.site, "--truth", walk.truth, "--kind", "exponential",
            "--out", model)
    rows = json.loads(compare(walk, "--filter", "fusion-paper,rti-kf", "--model", "none", "--model", model,
                              "--json", "--plot", plot).stdout)
    assert [(row["filter"], row["model"]) for row in rows] == [
        ("fusion-paper", None), ("rti-kf", None), ("fusion-paper", str(model)), ("rti-kf", str(model))]
    for row in rows[1:3]:
        flags = ["--model", model] if row["model"] else []
        track = rftrack("replay", walk.capture, "-c", walk.site, "--filter", row["filter"], *flags).stdout
        alone = json.loads(rftrack("eval", "-", "--truth", walk.truth, "--json", input=track).stdout)
        for key in ("rmse_m", "median_m", "p95_m", "seen"):
            assert row[key] == pytest.approx(alone[key], abs=0.002)
        assert row["step_us"] > 0
    assert [row["smse"] for row in rows[:2]] == [None, None]
    assert 0 < rows[2]["smse"] == rows[3]["smse"] < 1
    heading, untrained, trained = compare(walk, "--filter", "rti", "--model", "none", "--model", model,
                                          ).stdout.splitlines()
    assert [line.split()[-1] for line in (heading, untrained, trained)] == [
        "SMSE", "-", f"{rows[2]['smse']:.3f}"]
    assert "rti-kf + a<b.model" in [text.text for text in ElementTree.parse(plot).iterfind(".//{*}text")]

    plans = [json.loads(rftrack("plan", "-c", walk.site, "--cell", 0.5, "--json", *flags).stdout)
             for flags in ([], ["--model", model])]
    assert plans[0]["mean_m"] != plans[1]["mean_m"]


def test_the_table_has_a_row_for_each_filter(walk):
    heading, *rows = compare(walk, "--filter", "fusion", "--filter", "ekf").stdout.splitlines()
    assert "RMSE" in heading and [row.split()[0] for row in rows] == ["fusion", "ekf"]
    assert float(rows[0].split()[1]) < 1.5


def test_wrong_input_is_refused_before_anything_runs(walk, tmp_path):
    assert "'ekf'" in compare(walk, "--filter", "ekg", status=2).stderr
    assert "absent.model" in compare(walk, "--model", tmp_path / "absent.model", status=1).stderr
    assert "--since" in compare(walk, "--since", 5, "--until", 4, status=2).stderr
    assert "read only once" in compare(walk, "--empty", "-", status=2).stderr
