"""Floors in track, truth and route files, and the commands that take them."""
import json

import pytest

from harness import read_rows, rftrack, site_text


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
