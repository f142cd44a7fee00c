"""simulate, eval and plan, as a user runs them."""
import json
import os
import select
import xml.etree.ElementTree as ElementTree

import pytest

from harness import TIMEOUT_S, read_rows, rftrack, shared_data, site_text

ZONES = """zones:
  - {name: "<west> & \\"co\\"", polygon: [[0, 0], [3, 0], [3, 5], [0, 5]]}
  - {name: east, polygon: [[3, 0], [6, 0], [6, 5], [3, 5]]}
"""


def svg_words(path):
    return [text.text for text in ElementTree.parse(path).iterfind(".//{*}text")]


def read_exactly(path, size):
    port, data = os.open(path, os.O_RDONLY | os.O_NOCTTY), b""
    try:
        while len(data) < size:
            assert select.select([port], [], [], TIMEOUT_S)[0], "the terminal is silent"
            data += os.read(port, size - len(data))
        return data
    finally:
        os.close(port)


def test_a_made_up_site_gives_the_same_capture_when_it_is_read_back(tmp_path):
    site, first, second, other = (tmp_path / name for name in ("site.yaml", "1.bin", "2.bin", "3.bin"))
    rftrack("simulate", "--site-out", site, "--nodes", 9, "--channels", 2, "--area", 30, "--seconds", 5,
            "--out", first)
    rftrack("simulate", "-c", site, "--seconds", 5, "--out", second)
    rftrack("simulate", "-c", site, "--seconds", 5, "--out", other, "--seed", 2)
    assert first.read_bytes() == second.read_bytes() != other.read_bytes()
    before = site.read_text()
    assert "site.yaml" in rftrack("simulate", "--site-out", site, "--out", first, status=1).stderr
    assert site.read_text() == before


def test_the_truth_holds_everyone_and_follows_a_route(site, tmp_path):
    truth, route = tmp_path / "truth.csv", tmp_path / "route.csv"
    rftrack("simulate", "-c", site, "--out", os.devnull, "--truth", truth, "--people", 3, "--seconds", 60)
    assert [row["person"] for row in read_rows(truth) if row["t"] == 30] == [1, 2, 3]

    route.write_text("t,x,y\n2,1,1\n6,5,1\n")
    rftrack("simulate", "-c", site, "--out", os.devnull, "--truth", truth, "--route", route)
    rows = read_rows(truth)
    assert len(rows) == 41 and all(row["x"] == pytest.approx(row["t"] - 1) for row in rows)
    route.write_text("t,x,y\n2,1,1\n1,5,1\n")
    assert "route.csv, line 3" in rftrack("simulate", "-c", site, "--route", route, status=1).stderr


def test_the_terminal_carries_the_capture_and_sigterm_keeps_the_files(site, tmp_path, start):
    copy, truth = tmp_path / "copy.bin", tmp_path / "truth.csv"
    station = start("simulate", "-c", site, "--pty", "--wait", "--scenario", "cold", "--out", copy,
                    "--truth", truth)
    heard = read_exactly(station.expect(r"(?m)^/dev/\S+")[0], 2000)
    station.stop()
    assert copy.read_bytes().startswith(heard)
    assert read_rows(truth)[0]["t"] == 0


def test_the_terminal_ends_by_itself_with_nobody_reading(site):
    assert rftrack("simulate", "-c", site, "--pty", "--seconds", 5, "--speed", 100).stdout.startswith("/dev/")


@pytest.mark.parametrize("flags, advice", [
    (["--scenario", "evenin"], "evening"), (["--setting", "opn"], "open"), (["--framing", "spar"], "spare"),
    (["--speed", 2], "--pty"), (["--people", 5], "0 to 4"), (["--seconds", "nan"], "not a number"),
    (["--seed", -1], "not a number"), (["--nodes", 8], "--site-out"), (["--truth", "-"], "of their own")])
def test_a_wrong_simulate_call_names_the_remedy(site, flags, advice):
    assert advice in rftrack("simulate", "-c", site, *flags, status=2).stderr


def test_no_command_writes_over_its_input(walk, site, tmp_path):
    truth = tmp_path / "truth.csv"
    truth.write_bytes(walk.truth.read_bytes())
    rftrack("simulate", "-c", site, "--out", site, status=2)
    rftrack("simulate", "-c", site, "--route", truth, "--truth", truth, "--out", os.devnull, status=2)
    rftrack("plan", "-c", site, "--plot", site, status=2)
    rftrack("eval", walk.truth, "--truth", truth, "--plot", truth, status=2)
    assert site.read_text() == site_text() and truth.read_bytes() == walk.truth.read_bytes()


def test_eval_scores_and_draws_a_track(walk, site, tmp_path):
    site.write_text(site_text(ZONES))
    rows, plot = read_rows(walk.truth), tmp_path / "plot.svg"
    track = "t,person,x,y,vx,vy,cov_xx,cov_xy,cov_yy\n" + "".join(
        f"{row['t']},4,{row['x'] + 0.3},{row['y'] - 0.4},0,0,0.125,0,0.125\n" for row in rows)
    call = ("eval", "-", "--truth", walk.truth, "-c", site)
    score = json.loads(rftrack(*call, "--json", "--plot", plot, input=track).stdout)
    assert (score["rmse_m"], score["nees"], score["seen"], score["ghost_s"]) == pytest.approx((0.5, 2, 1, 0))
    assert 0.5 < score["right_zone"] < 1
    assert '<west> & "co"' in svg_words(plot)
    assert rftrack(*call, input=track).stdout.splitlines()[0].split() == ["RMSE", "0.500", "m"]


def test_eval_takes_an_empty_track_and_explains_other_clocks(walk, tmp_path):
    plot = tmp_path / "plot.svg"
    call = ("eval", "-", "--truth", walk.truth, "--json", "--plot", plot)
    score = json.loads(rftrack(*call, input="t,person,x,y\n").stdout)
    assert score["seen"] == 0 and score["rmse_m"] is None
    assert "nan" not in plot.read_text() and svg_words(plot)
    assert "same clock" in rftrack(*call, input="t,person,x,y\n1700000000,1,2,2\n").stderr
    assert "walk.bin has no header" in rftrack("eval", walk.capture, "--truth", walk.truth, status=1).stderr


@pytest.mark.needs_recordings
def test_plan_gives_the_bound_of_the_papers_room():
    plan = json.loads(rftrack("plan", "-c", shared_data("scenes/open16/site.yaml"), "--json").stdout)
    assert (plan["mean_m"], plan["max_m"]) == pytest.approx((0.2135, 1.4142), abs=1e-4)


def test_plan_suggests_nodes_that_can_be_pasted_into_the_site(site):
    call = ("plan", "-c", site, "--cell", 0.25)
    lines = [line for line in rftrack(*call, "--suggest", 2).stdout.splitlines() if line.startswith("  - ")]
    before = json.loads(rftrack(*call, "--suggest", 2, "--json").stdout)
    site.write_text(site_text("\n".join(lines)))
    after = json.loads(rftrack(*call, "--json").stdout)
    assert after["mean_m"] == pytest.approx(before["suggestions"][1]["mean_m"], rel=0.01)
    assert after["mean_m"] < before["mean_m"]


def test_plan_covers_zones_a_track_and_the_diffraction_model(site, tmp_path):
    site.write_text(site_text(ZONES))
    route, plot = tmp_path / "route.csv", tmp_path / "plot.svg"
    route.write_text("t,x,y\n0,1,1\n5,5,4\n")
    call = ("plan", "-c", site, "--cell", 0.25, "--track", route, "--json", "--plot", plot)
    plans = [json.loads(rftrack(*call, "--model", model).stdout) for model in ("exponential", "diffraction")]
    for plan in plans:
        west, east = plan["zones"]
        assert west["mean_m"] == pytest.approx(east["mean_m"], rel=0.01)  # The room is symmetric.
        assert 0 < plan["track"]["median_m"] < plan["median_m"]
    assert plans[0]["mean_m"] != plans[1]["mean_m"]
    assert '<west> & "co"' in svg_words(plot)
