"""inspect checks a site's layout against the radio."""
import json
import re

import pytest
from harness import NODES, rftrack, shared_data, site_text


def inspect(capture, site):
    return json.loads(rftrack("inspect", capture, "-c", site, "--json").stdout)


def with_ids_swapped(text, a, b):
    return re.sub(rf"id: ({a}|{b}),", lambda found: f"id: {a + b - int(found[1])},", text)


def test_a_right_layout_is_confirmed_and_none_is_judged_without_a_site(walk):
    report = inspect(walk.capture, walk.site)
    assert report["misplaced_nodes"] == []
    assert report["layout"] == {"verdict": "confirmed", "message": "The signal levels agree with the layout.",
                                "corrections": [], "unchecked_nodes": []}
    assert "misplaced_nodes" not in json.loads(rftrack("inspect", walk.capture, "--json").stdout)
    assert "layout" not in rftrack("inspect", walk.capture).stdout


def test_a_swap_is_named_with_its_correction(walk, site):
    site.write_text(with_ids_swapped(site_text(), 2, 8))
    report = inspect(walk.capture, site)
    assert report["misplaced_nodes"] == [2, 8]
    assert report["layout"]["verdict"] == "misplaced"
    assert report["layout"]["corrections"] == [{"id": 2, "x": 2, "y": 0, "floor": 0, "place_of": 8},
                                               {"id": 8, "x": 4, "y": 5, "floor": 0, "place_of": 2}]
    text = rftrack("inspect", walk.capture, "-c", site).stdout
    assert "nodes 2 and 8 are probably swapped" in text
    assert "   2   at x 2, y 0, where the site has node 8\n" in text


def test_a_slipped_decimal_point_is_named(walk, site):
    site.write_text(site_text(nodes=[*NODES[:4], (6, 17), *NODES[5:]]))
    correction, = inspect(walk.capture, site)["layout"]["corrections"]
    assert (correction["id"], correction["place_of"]) == (5, None)
    assert (correction["x"], correction["y"]) == pytest.approx(NODES[4], abs=2)


def test_nodes_are_named_by_id_where_ids_have_gaps(site, tmp_path):
    right, capture = site_text().replace("id: 2,", "id: 15,"), tmp_path / "gaps.bin"
    site.write_text(right)
    rftrack("simulate", "-c", site, "--out", capture, "--scenario", "empty", "--seconds", 2)
    site.write_text(with_ids_swapped(right, 15, 8))
    assert inspect(capture, site)["misplaced_nodes"] == [8, 15]


@pytest.mark.needs_recordings
@pytest.mark.parametrize("name, verdict", [
    ("basement/walk1.txt", "confirmed"), ("utah/empty.csv", "confirmed"), ("cwi/walking.csv", "confirmed"),
    ("xandem/empty.log", "unconfirmed"), ("../field-data/hkust/empty.txt", "unconfirmed")])
def test_no_node_is_named_on_a_right_real_site(name, verdict):
    capture = shared_data(name)
    report = inspect(capture, capture.with_name("site.yaml"))
    assert (report["layout"]["verdict"], report["misplaced_nodes"]) == (verdict, [])


@pytest.mark.needs_recordings
def test_a_swap_in_the_real_basement_is_named(site):
    capture = shared_data("basement/walk1.txt")
    site.write_text(with_ids_swapped(capture.with_name("site.yaml").read_text(), 3, 9))
    assert inspect(capture, site)["misplaced_nodes"] == [3, 9]
