"""`rftrack replay` on a capture."""
import csv
import math
import os
import pty
import socket

import pytest

from harness import NODES, read_rows, rftrack, site_text


@pytest.fixture(scope="module")
def track(walk):
    return rftrack("replay", walk.capture, "-c", walk.site).stdout


def rows_of(text, tmp_path):
    (tmp_path / "track.csv").write_text(text)
    return read_rows(tmp_path / "track.csv")


def test_it_follows_the_walker_and_says_nothing_before_they_come(track, walk, tmp_path):
    assert track.startswith("t,person,x,y,vx,vy,cov_xx,cov_xy,cov_yy\n")
    truth = {round(row["t"], 1): (row["x"], row["y"]) for row in read_rows(walk.truth)}
    rows = rows_of(track, tmp_path)
    errors = sorted(math.dist(truth[t], (row["x"], row["y"]))
                    for row in rows if (t := round(row["t"], 1)) in truth)
    assert len(errors) > 0.9 * 2 * len(truth)
    assert errors[len(errors) // 2] < 1
    assert rows[0]["t"] > min(truth) - 1


def test_a_pipe_gives_the_same_track_and_no_socket_is_opened(track, walk, site):
    with socket.create_server(("127.0.0.1", 0)) as taken, open(walk.capture, "rb") as capture:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        site.write_text(site_text(f"publish: {{endpoint: 'tcp://{address}'}}\n"
                                  f"web: {{listen: '{address}'}}\n"))
        assert rftrack("replay", "-", "-c", site, stdin=capture).stdout == track


def test_the_start_of_a_capture_gives_the_start_of_its_track(track, walk, tmp_path):
    (tmp_path / "cut.bin").write_bytes(walk.data[:30 * walk.bytes_per_s])
    lines = rftrack("replay", tmp_path / "cut.bin", "-c", walk.site).stdout.splitlines()
    assert len(lines) > 100
    assert lines[:-1] == track.splitlines()[:len(lines) - 1]


@pytest.mark.parametrize("rate_hz, rows_per_s", [(1, 10), (50, 50)])
def test_rows_come_at_the_rate_but_at_least_ten_a_second(walk, site, tmp_path, rate_hz, rows_per_s):
    site.write_text(site_text(f"publish: {{rate_hz: {rate_hz}}}\n"))
    rows = rows_of(rftrack("replay", walk.capture, "-c", site).stdout, tmp_path)
    assert len({row["t"] for row in rows if 25 <= row["t"] < 35}) == 10 * rows_per_s


def test_an_empty_capture_gives_the_baseline_and_adds_no_time(walk, tmp_path):
    (tmp_path / "empty.bin").write_bytes(walk.data[:8 * walk.bytes_per_s])
    (tmp_path / "rest.bin").write_bytes(walk.data[25 * walk.bytes_per_s:35 * walk.bytes_per_s])
    done = rftrack("replay", tmp_path / "rest.bin", "-c", walk.site, "--empty", tmp_path / "empty.bin")
    rows = rows_of(done.stdout, tmp_path)
    assert rows[0]["t"] < 3 and 9 < rows[-1]["t"] < 10.5


def test_a_model_of_moved_nodes_is_used_for_the_rest(walk, model, site):
    site.write_text(site_text(nodes=[(x, y - 1) for x, y in NODES[:4]] + NODES[4:]))
    done = rftrack("replay", walk.capture, "-c", site, "--model", model)
    assert "nodes 1, 2, 3, 4 moved" in done.stderr and "dropped: 38" in done.stderr
    assert done.stdout != rftrack("replay", walk.capture, "-c", site).stdout


def test_skipped_input_is_counted(walk, tmp_path):
    (tmp_path / "dirty.bin").write_bytes(walk.data[:20_000] + bytes(range(1, 200)) + walk.data[20_000:40_000])
    assert "skipped" in rftrack("replay", tmp_path / "dirty.bin", "-c", walk.site).stderr


def test_bad_input_is_explained_and_costs_no_file(walk, site, tmp_path):
    out, nothing = tmp_path / "track.csv", tmp_path / "nothing"
    out.write_text("precious")
    nothing.write_text("")
    assert "is empty" in rftrack("replay", nothing, "-c", site, "--out", out, status=1).stderr
    assert "is empty" in rftrack("replay", walk.capture, "-c", site, "--model", nothing, status=1).stderr
    assert "-c" in rftrack("replay", walk.capture, status=2).stderr
    assert "overwrite" in rftrack("replay", out, "-c", site, "--out", out, status=2).stderr
    assert "space" in rftrack("replay", walk.capture, "-c", site, "--out", "/dev/full", status=1).stderr
    assert "fusion" in rftrack("replay", walk.capture, "-c", site, "--filter", "fusoin", status=2).stderr
    assert out.read_text() == "precious"


def test_a_terminal_shows_progress(walk):
    screen, terminal = pty.openpty()
    rftrack("replay", walk.capture, "-c", walk.site, "--speed", 50, stderr=terminal)
    os.set_blocking(screen, False)
    os.close(terminal)
    assert b"Replaying [" in os.read(screen, 4096)
    os.close(screen)


def test_events_say_when_and_why_each_track_starts_and_ends(track, walk, tmp_path):
    done = rftrack("replay", walk.capture, "-c", walk.site, "--events", tmp_path / "events.csv",
                   env={**os.environ, "RFTRACK_LOG": "debug"})
    assert done.stdout == track
    with open(tmp_path / "events.csv", newline="") as file:
        start = next(csv.DictReader(file))
    first = rows_of(track, tmp_path)[0]
    assert (start["event"], start["person"], start["reason"]) == ("start", "1", "appeared")
    assert (float(start["t"]), float(start["x"])) == pytest.approx((first["t"], first["x"]), abs=0.001)
    assert float(start["probability"]) > 0.5 and float(start["offset"]) > 0
    assert "debug: " in done.stderr and "track 1 starts" in done.stderr
    assert "track 1 starts" not in rftrack("replay", walk.capture, "-c", walk.site).stderr


def test_events_overwrite_neither_the_capture_nor_the_track(walk, tmp_path):
    replay = "replay", walk.capture, "-c", walk.site, "--events"
    assert "--events" in rftrack(*replay, walk.capture, status=2).stderr
    assert "a file each" in rftrack(*replay, "same", "--out", "./same", cwd=tmp_path, status=2).stderr
    assert "a file each" in rftrack(*replay, "-", status=2).stderr
