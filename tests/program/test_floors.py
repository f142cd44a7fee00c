"""Floors in track, truth and route files, and the commands that take them."""
import json
import os
import xml.etree.ElementTree as ElementTree

import pytest

from harness import ROOT, read_rows, rftrack, site_text

HOUSE = ROOT / "config/house.yaml"


def svg_words(path):
    return [text.text for text in ElementTree.parse(path).iterfind(".//{*}text")]


def lifted(text, ids, floor=1):
    """A site file with these nodes on another floor."""
    for node in ids:
        text = text.replace(f"{{id: {node}, ", f"{{id: {node}, floor: {floor}, ")
    return text


@pytest.fixture
def two_floors(site):
    """The nodes of the `walk` fixture, of which two are said to be upstairs."""
    plan = "floors: [{floor: 1, name: Loft}]\ndoors: [{x: 3, y: 3, to_floor: 1}]\n"
    site.write_text(lifted(site_text(plan), [2, 8]))
    return site


def test_only_a_site_with_several_floors_gets_the_column(walk, two_floors):
    columns = "t,person,x,y,vx,vy,cov_xx,cov_xy,cov_yy"
    assert rftrack("replay", walk.capture, "-c", walk.site).stdout.splitlines()[0] == columns
    header, *rows = rftrack("replay", walk.capture, "-c", two_floors).stdout.splitlines()
    assert header == columns + ",floor"
    assert rows and {row.split(",")[9] for row in rows} <= {"0", "1"}


@pytest.mark.parametrize("flag", ["--truth", "--route"])
@pytest.mark.parametrize("text, message", [
    ("t,x,y\n20,1,1\n21,2,1\n", "line 1: there is no 'floor' column, but the site has floors 0, 1"),
    ("t,x,y,floor\n20,1,1,loft\n21,2,1,2\n", "line 3: floor 2 has no nodes"),
    ("t,x,y,floor\n20,1,1,0\n21,2,1,\n", "line 3: 'floor' is missing"),
    ("t,x,y,floor\n20,1,1,0.5\n", "line 2: 'floor' is '0.5'")])
def test_train_refuses_labels_whose_floor_is_open_or_has_no_nodes(walk, two_floors, tmp_path, flag, text,
                                                                  message):
    labels = tmp_path / "labels.csv"
    labels.write_text(text)
    assert message in rftrack("train", walk.capture, "-c", two_floors, flag, labels, "--out", tmp_path / "m",
                              status=1).stderr


def test_a_flat_upstairs_needs_no_column_and_its_people_are_on_its_floor(walk, site, tmp_path):
    site.write_text(lifted(site_text(), range(1, 13), 3))
    rftrack("train", walk.capture, "-c", site, "--truth", walk.truth, "--kind", "exponential",
            "--out", tmp_path / "m")
    zone = "zones: [{name: all, floor: 3, room: true, polygon: [[-9, -9], [9, -9], [9, 9], [-9, 9]]}]\n"
    site.write_text(site.read_text() + zone)
    (row,) = json.loads(rftrack("compare", walk.capture, "-c", site, "--truth", walk.truth, "--json",
                                "--filter", "rti-kf").stdout)
    assert (row["right_room"], row["right_floor"]) == (1, None)


def test_the_papers_methods_say_that_they_work_on_one_floor(walk, two_floors, tmp_path):
    model, truth = tmp_path / "m", tmp_path / "truth.csv"
    train = ("train", walk.capture, "--truth", walk.truth, "--kind", "exponential", "--out", model)
    rftrack(*train, "-c", walk.site)
    replay = ("replay", walk.capture, "-c", two_floors)
    for call in ((*train, "-c", two_floors), (*replay, "--filter", "ekf"), (*replay, "--model", model)):
        assert "works on one floor only" in rftrack(*call, status=1).stderr

    truth.write_text("t,x,y,floor\n" + "".join(f"{row['t']},{row['x']},{row['y']},0\n"
                                               for row in read_rows(walk.truth)))
    heading, fusion, ekf = rftrack("compare", walk.capture, "-c", two_floors, "--truth", truth,
                                   "--filter", "fusion,ekf").stdout.splitlines()
    assert "Right floor" in heading and "not run" not in fusion
    assert "not run: the filter 'ekf' works on one floor only" in ekf

    two_floors.write_text(two_floors.read_text() + "tracker: {filter: grid}\n")
    assert "works on one floor only" in rftrack("check", "-c", two_floors, status=1).stderr
    assert "works on one floor only" in rftrack("run", "-c", two_floors, "--device", tmp_path / "absent",
                                                "--publish", "tcp://127.0.0.1:*", status=1).stderr


def test_eval_scores_floors_only_if_both_files_give_them(tmp_path):
    truth = tmp_path / "truth.csv"
    truth.write_text("t,person,x,y,Floor,room\n" + "".join(f"{t},1,1,1,{t // 5},hall\n" for t in range(10)))
    call = ("eval", "-", "--truth", truth, "--json", "--arrival", 0)
    track = "t,x,y,floor\n" + "".join(f"{t},1,1,0\n" for t in range(9))
    score = json.loads(rftrack(*call, input=track).stdout)
    assert score["right_floor"] == pytest.approx(50 / 91, abs=1e-5)
    done = rftrack(*call, input="t,x,y\n" + "".join(f"{t},1,1\n" for t in range(10)))
    assert "no 'floor' column" in done.stderr
    assert (json.loads(done.stdout)["right_floor"], json.loads(done.stdout)["rmse_m"]) == (None, 0)


@pytest.mark.parametrize("flags, columns", [(["--rooms"], "t,person,x,y"),
                                            (["--floors", 3], "t,person,x,y,floor")])
def test_a_made_up_house_is_valid_and_gives_the_same_capture_when_read_back(tmp_path, flags, columns):
    site, first, second, truth = (tmp_path / name for name in ("site.yaml", "1.bin", "2.bin", "truth.csv"))
    rftrack("simulate", "--site-out", site, *flags, "--nodes", 12, "--seconds", 5, "--out", first)
    rftrack("simulate", "-c", site, "--seconds", 5, "--out", second, "--truth", truth)
    assert first.read_bytes() == second.read_bytes()
    assert truth.read_text().splitlines()[0] == columns
    assert "room: true" in site.read_text() and "is valid" in rftrack("check", "-c", site).stdout


def test_a_route_changes_floor_and_eval_draws_each_floor(tmp_path):
    route, truth, plot = tmp_path / "route.csv", tmp_path / "truth.csv", tmp_path / "plot.svg"
    route.write_text("t,x,y,floor\n1,7.3,1,downstairs\n6,7.3,3.4,Upstairs\n8,6,3.4,1\n")
    rftrack("simulate", "-c", HOUSE, "--route", route, "--seconds", 9, "--out", os.devnull, "--truth", truth)
    assert all(row["floor"] == (row["t"] > 3.5) for row in read_rows(truth))
    lines = rftrack("eval", truth, "--truth", truth, "-c", HOUSE, "--plot", plot).stdout.splitlines()
    assert {"On the right floor 100.0%", "In the right room 100.0%"} <= {" ".join(s.split()) for s in lines}
    words = svg_words(plot)
    assert words.index("floor 0, downstairs") < words.index("up") < words.index("floor 1, upstairs")
    assert words.index("kitchen") < words.index("floor 1, upstairs") < words.index("nursery")


def test_plan_gives_each_floor_its_figures_and_sends_nodes_to_the_bare_one(site, tmp_path):
    bare = "".join(line for line in HOUSE.read_text().splitlines(True)
                   if not line.startswith(tuple(f"  - {{id: {node}," for node in range(16, 25))))
    site.write_text(bare)
    call = ("plan", "-c", site, "--cell", 0.5)
    suggest = (*call, "--suggest", 2, "--walls-only")
    before = json.loads(rftrack(*suggest, "--json", "--plot", tmp_path / "plot.svg").stdout)
    down, up = before["floors"]
    assert (up["floor"], up["name"]) == (1, "upstairs")
    assert down["mean_m"] < before["mean_m"] < up["mean_m"]
    assert before["min_m"] == min(down["min_m"], up["min_m"])
    assert [node["floor"] for node in before["suggestions"]] == [1, 1]
    assert {"up", "down", "bedroom", "hall"} <= set(svg_words(tmp_path / "plot.svg"))

    lines = [line for line in rftrack(*suggest).stdout.splitlines(True) if line.startswith("  - ")]
    site.write_text(bare.replace("\nnodes:\n", "\nnodes:\n" + "".join(lines)))
    after = json.loads(rftrack(*call, "--json").stdout)
    assert after["mean_m"] == pytest.approx(before["suggestions"][1]["mean_m"], rel=0.01)
    refusal = rftrack(*call, "--model", "diffraction", status=1).stderr
    assert "on one floor only, and this site has 2 floors; leave --model out" in refusal


def test_plan_counts_only_places_inside_rooms(site):
    room = "zones: [{name: den, room: true, polygon: [[1, 1], [3, 1], [3, 4], [1, 4]]}]\n"
    site.write_text(site_text(room))
    plan = json.loads(rftrack("plan", "-c", site, "--cell", 0.25, "--suggest", 2, "--json").stdout)
    assert plan["mean_m"] == plan["zones"][0]["mean_m"] == plan["floors"][0]["mean_m"]
    assert all(1 < node["x"] < 3 and 1 < node["y"] < 4 for node in plan["suggestions"])
