"""`rftrack train`, as a user runs it."""
import json

import pytest

from harness import read_rows, rftrack, shared_data, site_text

PAPER_KINDS = ["exponential", "exponential-em", "heteroscedastic-exponential", "diffraction", "gp-basic",
               "gp", "heteroscedastic-gp"]


def train(walk, out, *flags, status=0):
    return rftrack("train", walk.capture, "-c", walk.site, "--out", out, *flags, status=status)


def rmse_m(capture, site, truth, track, *flags):
    rftrack("replay", capture, "-c", site, "--out", track, *flags)
    return json.loads(rftrack("eval", track, "--truth", truth, "--json").stdout)["rmse_m"]


def rewritten(truth, path, change):
    rows = [change(row) for row in read_rows(truth)]
    path.write_text("t,person,x,y\n" + "".join("{t},{person:.0f},{x},{y}\n".format(**row) for row in rows))
    return path


@pytest.mark.slow
@pytest.mark.parametrize("kind", PAPER_KINDS)
def test_every_kind_learns_from_truth_and_then_tracks_that_walk(walk, tmp_path, kind):
    model = tmp_path / "model"
    train(walk, model, "--truth", walk.truth, "--kind", kind)
    flags = "--filter", "grid", "--model", model
    assert rmse_m(walk.capture, walk.site, walk.truth, tmp_path / "track.csv", *flags) < 1


@pytest.mark.parametrize("kind", ["exponential", "exponential-em"])
def test_without_truth_the_walk_is_labelled_by_tracking_and_training_repeats(walk, tmp_path, kind):
    first, second = tmp_path / "first", tmp_path / "second"
    assert "positions come from tracking" in train(walk, first, "--kind", kind).stderr
    train(walk, second, "--kind", kind)
    assert first.read_bytes() == second.read_bytes()


def test_the_default_kind_learns_from_a_route_with_rough_times(walk, tmp_path):
    route, model = tmp_path / "route.csv", tmp_path / "model"
    route.write_text("t,x,y\n" + "".join(f"{row['t'] + 1},{row['x']},{row['y']}\n"
                                         for row in read_rows(walk.truth)[::10]))
    assert "kind auto" in train(walk, model, "--route", route).stderr
    assert rmse_m(walk.capture, walk.site, walk.truth, tmp_path / "track.csv", "--model", model) < 0.5


def test_each_capture_takes_its_own_truth_or_none(walk, tmp_path):
    flags = "-c", walk.site, "--kind", "exponential", "--out", tmp_path / "model", "--truth", walk.truth
    assert "once for each" in rftrack("train", walk.capture, walk.capture, *flags, status=2).stderr
    log = rftrack("train", *flags, "--truth", "none", walk.capture, walk.capture).stderr
    assert log.index("positions from") < log.index("no truth")


def test_an_empty_capture_sets_the_baseline(walk, tmp_path):
    empty, plain, calibrated = tmp_path / "empty.bin", tmp_path / "plain", tmp_path / "calibrated"
    empty.write_bytes(walk.data[:3 * walk.bytes_per_s])
    flags = "--truth", walk.truth, "--kind", "exponential"
    train(walk, plain, *flags)
    train(walk, calibrated, *flags, "--empty", empty)
    assert plain.read_bytes() != calibrated.read_bytes()
    flags = "--filter", "gaussian-sum", "--empty", empty, "--model", calibrated
    assert rmse_m(walk.capture, walk.site, walk.truth, tmp_path / "track.csv", *flags) < 1


@pytest.mark.parametrize("change, cause", [
    (lambda row: {**row, "t": row["t"] + 1.7e9}, "seconds from the capture's first record"),
    (lambda row: {**row, "x": 100 * row["x"], "y": 100 * row["y"]}, "give them in metres"),
    (lambda row: {**row, "t": 30 * row["t"] - 600}, "training needs at least"),
])
def test_truth_that_does_not_fit_is_refused_and_the_old_model_stays(walk, tmp_path, change, cause):
    model = tmp_path / "model"
    model.write_text("the old model")
    truth = rewritten(walk.truth, tmp_path / "truth.csv", change)
    assert cause in train(walk, model, "--truth", truth, "--kind", "gp", status=1).stderr
    assert model.read_text() == "the old model"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model", "truth.csv"]


def test_wrong_calls_name_the_remedy(walk, tmp_path):
    model = tmp_path / "model"
    assert "did you mean 'exponential'" in train(walk, model, "--kind", "exponental", status=2).stderr
    both = "--truth", walk.truth, "--route", walk.truth
    assert "give one of them" in train(walk, model, *both, status=2).stderr
    assert "would overwrite" in train(walk, walk.capture, status=2).stderr
    assert walk.capture.read_bytes() == walk.data


def test_an_empty_site_teaches_nothing(walk, tmp_path):
    empty = tmp_path / "empty.bin"
    rftrack("simulate", "-c", walk.site, "--scenario", "empty", "--seconds", 30, "--out", empty)
    done = rftrack("train", empty, "-c", walk.site, "--kind", "gp", "--out", tmp_path / "model", status=1)
    assert "one person walking" in done.stderr


@pytest.mark.slow
def test_more_than_an_hour_is_refused(walk, tmp_path):
    done = rftrack("train", *[walk.capture] * 65, "-c", walk.site, "--out", tmp_path / "model", status=1)
    assert "the limit for training" in done.stderr


def test_a_model_outlives_a_moved_node_but_not_damage(walk, tmp_path, site):
    model = tmp_path / "model"
    train(walk, model, "--truth", walk.truth, "--kind", "exponential")
    site.write_text(site_text().replace("id: 2, x: 2,", "id: 2, x: 2.6,"))
    replay = "replay", walk.capture, "-c", site, "--filter", "ekf", "--model", model, "--out", tmp_path / "t"
    assert "node 2 moved; links kept: 55, dropped: 11" in rftrack(*replay).stderr
    model.write_bytes(model.read_bytes()[:-9])
    assert f"{model} is damaged" in rftrack(*replay, status=1).stderr


@pytest.mark.slow
@pytest.mark.needs_recordings
def test_through_real_walls_the_heteroscedastic_process_beats_the_exponential_model(tmp_path):
    capture, site = shared_data("basement/walk1.txt"), shared_data("basement/site.yaml")
    errors_m = {}
    for kind in ("exponential", "heteroscedastic-gp"):
        rftrack("train", capture, "-c", site, "--truth", capture.with_suffix(".outward.csv"), "--kind", kind,
                "--out", tmp_path / kind)
        errors_m[kind] = rmse_m(capture, site, capture.with_suffix(".return.csv"), tmp_path / "track.csv",
                                "--filter", "grid", "--model", tmp_path / kind)
    assert errors_m["heteroscedastic-gp"] < min(0.45, 0.6 * errors_m["exponential"])
