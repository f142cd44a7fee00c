"""The papers' filters and their simulations, through the built program."""
import csv
import json

import pytest

from harness import rftrack, shared_data, site_text

FILTERS = ["fusion-paper", "ekf", "particle", "arti", "rti", "rti-kf", "gaussian-sum", "selection", "grid",
           "mle", "mle-kf"]


def score(capture, site, truth, track, *flags):
    rftrack("replay", capture, "-c", site, "--out", track, *flags)
    return json.loads(rftrack("eval", track, "--truth", truth, "--json").stdout)


def reproduce(*arguments):
    rows = csv.DictReader(rftrack("reproduce", "--csv", *arguments).stdout.splitlines())
    return {row["figure"]: float(row["measured_m"]) for row in rows}


@pytest.mark.slow
@pytest.mark.parametrize("name", FILTERS)
def test_every_filter_follows_a_simulated_walk(name, walk, site, tmp_path):
    site.write_text(site_text("methods: {particle: {count: 500}}\n"))
    figures = score(walk.capture, site, walk.truth, tmp_path / "track.csv", "--filter", name)
    assert figures["seen"] > 0.9
    assert figures["ghost_s"] == 0
    assert figures["median_m"] < 1.2


def test_a_parameter_in_the_site_file_reaches_its_filter(walk, site):
    site.write_text(site_text("tracker: {filter: rti}\nmethods: {rti: {pixel_m: 1}}\n"))
    rows = list(csv.DictReader(rftrack("replay", walk.capture, "-c", site).stdout.splitlines()))
    assert {float(row["x"]) % 1 for row in rows} == {0.5}


def test_a_misspelt_filter_gets_a_suggestion(walk):
    done = rftrack("replay", walk.capture, "-c", walk.site, "--filter", "partical", status=None)
    assert done.returncode != 0
    assert "did you mean 'particle'?" in done.stderr


@pytest.mark.parametrize("capture, most_m", [("basement/walk1.txt", 2.1), ("scenes/open16/walk2.bin", 0.3),
                                             ("scenes/apartment16/walk2.bin", 1.0)])
@pytest.mark.needs_recordings
def test_the_published_filter_keeps_its_accuracy(capture, most_m, tmp_path):
    path = shared_data(capture)
    figures = score(path, path.with_name("site.yaml"), path.with_suffix(".truth.csv"), tmp_path / "track.csv",
                    "--filter", "fusion-paper")
    assert figures["rmse_m"] < most_m
    assert figures["seen"] > 0.99


@pytest.mark.needs_recordings
def test_the_em_papers_method_is_as_good_as_its_authors_code(tmp_path):
    home, model = shared_data("scenes/apartment16"), tmp_path / "em.model"
    rftrack("train", home / "walk1.bin", "-c", home / "site.yaml", "--kind", "exponential-em", "--out", model)
    figures = score(home / "walk2.bin", home / "site.yaml", home / "walk2.truth.csv", tmp_path / "track.csv",
                    "--filter", "selection", "--model", model)
    # Rounding on another processor can move it by a few centimetres.
    assert figures["rmse_m"] < 0.44
    assert figures["seen"] > 0.99


@pytest.mark.needs_recordings
def test_every_filter_finds_someone_standing_at_one_sweep_in_five_seconds(tmp_path):
    room = shared_data("../field-data/hkust")
    rows = json.loads(rftrack("compare", room / "one.txt", "-c", room / "site.yaml", "--json", "--since", 30,
                              "--empty", room / "empty.txt", "--truth", room / "one.truth.csv",
                              "--filter", ",".join(FILTERS)).stdout)
    assert [row["filter"] for row in rows if row["seen"] > 0.97] == FILTERS
    # An untrained EKF strays at any pace.
    assert {row["filter"] for row in rows if row["rmse_m"] > 0.6} <= {"ekf"}
    assert all(5.3 < row["hold_s"] < 10.6 for row in rows)


def test_the_bound_map_is_near_the_published_one():
    figures = reproduce("bound-map")
    assert figures["greatest"] == pytest.approx(1.4142, abs=0.001)
    assert figures["mean"] == pytest.approx(0.1858, rel=0.2)


@pytest.mark.slow
def test_the_filters_rank_as_in_the_fusion_filter_paper():
    figures = reproduce("fusion-filter", "--runs", 1, "--seconds", 30)
    assert max(figures["ekf"], figures["fusion-paper"], figures["particle"]) < 0.06 < figures["arti"]
    wrong = {name: figures[f"{name}, every link mis-modelled"] for name in ("fusion-paper", "arti")}
    assert figures["fusion-paper"] < wrong["fusion-paper"] < wrong["arti"]


@pytest.mark.slow
def test_learning_improves_the_em_papers_simulation():
    figures = reproduce("em", "--runs", 1, "--seconds", 90)
    assert figures["selection, after 5 iterations"] < 0.7 * figures["selection, untrained"]


@pytest.mark.slow
def test_the_gaussian_sum_wins_in_clutter_and_a_seed_repeats():
    arguments = "clutter", "--runs", 2, "--seconds", 30
    figures = reproduce(*arguments)
    assert figures["gaussian-sum, high clutter (untrained)"] < figures["rti-kf, high clutter (untrained)"]
    assert reproduce(*arguments) == figures
    assert reproduce(*arguments, "--seed", 2) != figures


def test_an_unknown_experiment_is_a_wrong_call():
    assert "bound-map" in rftrack("reproduce", "everything", status=2).stderr
