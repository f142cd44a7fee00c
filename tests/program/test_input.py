"""inspect, init and check, on made-up frames and on the public recordings."""
import json
import struct
from collections import Counter, defaultdict
from operator import itemgetter
from statistics import mean

import pytest
import yaml

from harness import ROOT, read_rows, rftrack, shared_data, site_text

CHANNELS = [26, 16, 21, 11]


def frames(cycles, slots=12, silent=lambda node, cycle: False):
    """multi-Spin frames in which a link's RSS spells out its channel."""
    data = b""
    for cycle in range(cycles):
        for sender in range(1, slots + 1):
            rss = [127 if tx == sender or silent(tx, cycle - (tx > sender))
                   else -40 - CHANNELS[(cycle - (tx > sender)) % 4] for tx in range(1, slots + 1)]
            if not silent(sender, cycle):
                data += struct.pack(f"<HB{slots}b", cycle * slots + sender, sender, *rss)
                data += bytes([CHANNELS[cycle % 4], 0, 0xEF, 0xBE])
    return data


@pytest.fixture
def capture(tmp_path):
    path = tmp_path / "capture"
    path.write_bytes(frames(20))
    return path


def inspect(*arguments):
    return json.loads(rftrack("inspect", "--json", *arguments).stdout)


def links_of(name, tmp_path):
    path = shared_data(name)
    rftrack("inspect", path, "-c", path.with_name("site.yaml"), "--links", tmp_path / "links.csv")
    return read_rows(tmp_path / "links.csv")


def test_inspect_shows_dead_nodes_outages_and_skipped_bytes(capture, site):
    data = frames(400, silent=lambda node, cycle: node == 3 or (node == 7 and 100 <= cycle < 300))
    capture.write_bytes(b"ATZ\r\n" + data)
    text = rftrack("inspect", capture, "-c", site).stdout
    assert "dead nodes:   3\n" in text and "skipped:      5 bytes\n" in text
    report = inspect(capture)
    assert (report["format"], report["dead_nodes"]) == ("multi-spin-spare", [3])
    assert report["channels"] == [11, 26, 16, 21]
    assert report["frame_loss"] == pytest.approx(200 / 4400, abs=1e-3)
    assert report["cycle_rate_hz"] == pytest.approx(1 / (12 * 0.0029), rel=1e-3)
    assert [node["id"] for node in report["nodes"] if node["outage"]] == [7]
    assert report["nodes"][6]["outage"] == pytest.approx({"from_s": 3.5, "to_s": 10.4}, abs=0.1)


def test_links_holds_every_measurement_once_on_its_channel(capture, site, tmp_path):
    rftrack("inspect", capture, "-c", site, "--links", tmp_path / "links.csv")
    rows = read_rows(tmp_path / "links.csv")
    assert list(rows[0]) == ["t", "tx", "rx", "channel", "rss"]
    assert Counter((row["tx"], row["rx"]) for row in rows) == {
        (tx, rx): 20 for tx in range(1, 13) for rx in range(1, 13) if tx != rx}
    assert all(row["rss"] == -40 - row["channel"] for row in rows)


def test_a_failed_inspect_loses_no_file(capture, site, tmp_path):
    links = tmp_path / "links.csv"
    links.write_text("kept")
    site.write_text(site_text(nodes=[(0, 0), (1, 0), (1, 1)]))
    assert "does not match" in rftrack("inspect", capture, "-c", site, "--links", links, status=1).stderr
    assert "overwrite" in rftrack("inspect", capture, "--links", capture, status=2).stderr
    assert "No space left" in rftrack("inspect", capture, "--links", "/dev/full", status=1).stderr
    assert links.read_text() == "kept" and capture.read_bytes() == frames(20)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["capture", "links.csv", "site.yaml"]


def test_a_capture_may_come_through_a_pipe():
    log = "".join(f"{slot}, {slot % 2 + 1}, -60, -61, 11\n" for slot in range(40))
    assert json.loads(rftrack("inspect", "-", "--json", input=log).stdout)["records"] == 40


def test_inspect_and_init_listen_to_a_device(start, station, tmp_path):
    """Each would listen for an hour, so it is the unplug that ends it."""
    def listen(*arguments):
        process = start(*arguments, "--seconds", 3600)
        process.expect("listening to")
        station.write(frames(600))  # More than a terminal holds, so most of it has been read.
        station.unplug()
        assert process.wait() == 0, process.log
        return process.log

    assert "nodes:        12\n" in listen("inspect", station.path)
    station.plug()
    listen("init", "--device", station.path, "--out", tmp_path / "new.yaml")
    written = yaml.safe_load((tmp_path / "new.yaml").read_text())
    assert written["serial"]["device"] == str(station.path) and len(written["nodes"]) == 12


def test_a_silent_device_is_an_error(station):
    assert "sent nothing" in rftrack("inspect", station.path, "--seconds", 0.1, status=1).stderr


def test_init_writes_a_valid_site_and_never_overwrites(capture, tmp_path):
    capture.write_bytes(frames(20, silent=lambda node, cycle: node == 3 or node > 9))
    out = tmp_path / "new.yaml"
    rftrack("init", capture, "--out", out)
    text = out.read_text()
    assert text == rftrack("init", capture).stdout
    assert [node["id"] for node in yaml.safe_load(text)["nodes"]] == list(range(1, 10))
    assert "9 nodes" in rftrack("check", "-c", out).stdout
    assert inspect(capture, "-c", out)["dead_nodes"] == [3]
    out.write_text("mine")
    assert "never overwrites" in rftrack("init", capture, "--out", out, status=1).stderr
    assert out.read_text() == "mine"


@pytest.mark.parametrize("extra, words", [
    ("trakcer: {}", "site.yaml:16: unknown key 'trakcer'; did you mean 'tracker'?"),
    ("tracker: {filter: fuson}", "tracker.filter: there is no filter 'fuson'; did you mean 'fusion'?"),
    ("tracker: {model: site.yaml}", "not a model file"),
    ("publish: {curve_key_file: site.yaml}", "publish.curve_key_file: "),
    ("web: {listen: '0.0.0.0:8080'}", "token"),
    ("mqtt: {username: u, password_file: gone}", "/gone: No such file"),
])
def test_check_refuses_what_the_daemon_would(site, extra, words):
    site.write_text(site_text(extra))
    assert words in rftrack("check", "-c", site, status=1).stderr


def test_check_warns_of_a_zone_where_nobody_is_tracked(site):
    site.write_text(site_text("zones: [{name: shed, polygon: [[20, 0], [23, 0], [23, 3]]}]"))
    assert "zone 'shed' lies outside" in rftrack("check", "-c", site).stderr


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda path: path.name)
def test_the_example_sites_pass_without_a_warning(path):
    done = rftrack("check", "-c", path)
    assert "is valid" in done.stdout and done.stderr == ""


@pytest.mark.needs_recordings
def test_every_public_capture_reads():
    captures = [path for path in sorted(shared_data("").rglob("*.*"))
                if path.suffix not in (".md", ".yaml") and len(path.suffixes) == 1]
    assert captures
    for path in captures:
        report = inspect(path, "-c", path.with_name("site.yaml"))
        assert report["dead_nodes"] == ([3] if path.parent.name == "xandem" else []), path
        assert report["measurements"] > 0, path
        if report["format"] == "gateway-log":
            del report["skipped"]["lines"]  # Its start-up chatter.
        assert not any(report["skipped"].values()), path


@pytest.mark.needs_recordings
def test_the_two_directions_of_a_real_link_agree(tmp_path):
    """Entries that are put on the wrong channel leave them about 4 dB apart."""
    levels = defaultdict(list)
    for row in links_of("basement/walk1.txt", tmp_path):
        levels[row["channel"], row["tx"], row["rx"]].append(row["rss"])
    means = {link: sum(values) / len(values) for link, values in levels.items()}
    assert mean(abs(level - means[channel, rx, tx]) for (channel, tx, rx), level in means.items()) < 0.7


@pytest.mark.needs_recordings
def test_the_same_real_data_in_two_formats_agrees(tmp_path):
    without_time = itemgetter("tx", "rx", "channel", "rss")
    log = Counter(map(without_time, links_of("xandem/empty.log", tmp_path)))
    matrix = Counter(map(without_time, links_of("xandem/empty-links.txt", tmp_path)))
    assert ((log - matrix) + (matrix - log)).total() < 0.005 * log.total()
