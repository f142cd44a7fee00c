"""From bytes to a known track, on a simulated capture that is kept in the tree.

After a change that is meant to move the track, run scripts/regenerate-short-walk.

Another compiler or processor may round one number differently, and from then on the particles take other
random draws. So the expected track is made with 64 times the usual particles, where the draws matter little.
"""
import math
import os
from statistics import mean
from types import SimpleNamespace

import pytest

from harness import ROOT, assert_same_positions, feed, read_rows, rftrack

SAMPLE = ROOT / "tests/program/samples/short-walk"
SECONDS = 26
MANY_PARTICLES = (SAMPLE / "many-particles.tuning").read_text()

COLUMNS = {"position_m": ("x", "y"), "velocity_m_s": ("vx", "vy"),
           "covariance_m2": ("cov_xx", "cov_xy", "cov_yy")}
# On the mean difference from the expected track: about twice the most that other random draws gave.
MANY_PARTICLES_LIMITS = {"position_m": 0.025, "velocity_m_s": 0.013, "covariance_m2": 0.01}
USUAL_LIMITS = {"position_m": 0.18, "velocity_m_s": 0.11, "covariance_m2": 0.08}
MAX_UNMATCHED_ROWS = 5  # A quarter of a second, for a person who is found or dropped a little later.


def replay(folder, tuning=""):
    """Adds `tuning` to the caller's own, so that a developer can see what a tunable does to these tests."""
    environment = {**os.environ, "RFTRACK_TUNING": os.environ.get("RFTRACK_TUNING", "") + "\n" + tuning}
    track = folder / "track.csv"
    rftrack("replay", SAMPLE / "capture.bin", "-c", SAMPLE / "site.yaml", "--out", track,
            env=environment if tuning else None)
    return track


def by_time_and_person(track):
    return {(row["t"], row["person"]): row for row in read_rows(track)}


def mean_differences(track):
    got, expected = by_time_and_person(track), by_time_and_person(SAMPLE / "track.csv")
    assert len(got.keys() ^ expected.keys()) <= MAX_UNMATCHED_ROWS
    return {name: mean(math.hypot(*(got[key][column] - expected[key][column] for column in columns))
                       for key in got.keys() & expected.keys())
            for name, columns in COLUMNS.items()}


def past_limits(track, limits):
    return {name: value for name, value in mean_differences(track).items() if not value <= limits[name]}


def test_many_particles_give_the_expected_track(tmp_path):
    assert past_limits(replay(tmp_path, MANY_PARTICLES), MANY_PARTICLES_LIMITS) == {}


def test_other_random_draws_stay_within_the_limits(tmp_path):
    assert past_limits(replay(tmp_path, "particles.count=65520"), MANY_PARTICLES_LIMITS) == {}


@pytest.mark.parametrize("change", ["model.shadow_db=-1.2", "particles.turn_per_s=0.5"])
def test_a_changed_filter_goes_past_the_limits(change, tmp_path):
    assert "position_m" in past_limits(replay(tmp_path, MANY_PARTICLES + change), MANY_PARTICLES_LIMITS)


def test_the_filter_as_released_stays_near_the_expected_track(tmp_path):
    assert past_limits(replay(tmp_path), USUAL_LIMITS) == {}


def test_the_expected_track_follows_the_route():
    """Regenerating cannot make a lost track the expected one."""
    route, rows = read_rows(SAMPLE / "route.csv"), read_rows(SAMPLE / "track.csv")
    assert route[0]["t"] < rows[0]["t"] < route[1]["t"]
    assert {row["person"] for row in rows} == {1}
    for corner in route[1:]:
        row = min(rows, key=lambda row: abs(row["t"] - corner["t"]))
        assert math.dist((row["x"], row["y"]), (corner["x"], corner["y"])) < 1


def test_the_daemon_publishes_what_the_replay_gives(site, station, start_daemon, subscribe, tmp_path):
    site.write_text((SAMPLE / "site.yaml").read_text())
    data = (SAMPLE / "capture.bin").read_bytes()
    walk = SimpleNamespace(data=data, bytes_per_s=len(data) // SECONDS)
    positions = feed(station, subscribe(start_daemon().endpoint), walk, 0, SECONDS - 1)
    assert_same_positions(positions, replay(tmp_path))
