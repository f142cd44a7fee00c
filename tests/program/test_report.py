"""Reports: the last minutes of a running daemon, as a recording."""
import json
import math
import signal
import stat

from harness import ROOT, feed, read_rows, rftrack, site_text, wait_until
from web_harness import Api

SECRETS = ("mqtt: {host: 127.0.0.1, port: PORT, username: somebody, password: hunter2}\n"
           "web: {listen: '127.0.0.1:0', token: correct-horse-battery}\n")


def replayed(report, tmp_path):
    rftrack("replay", report, "--out", tmp_path / "track.csv")
    return read_rows(tmp_path / "track.csv")


def test_a_report_replays_what_the_daemon_saw_and_holds_no_secret(site, start_daemon, subscribe, station,
                                                                  walk, model, closed_port, tmp_path):
    text = site_text(SECRETS.replace("PORT", str(closed_port)) + f"tracker: {{model: {model}}}\n")
    site.write_text(text)
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    assert "nothing has come from the base station" in rftrack("report", cwd=tmp_path, status=1).stderr
    feed(station, subscriber, walk, 0, 30)
    site.write_text(text.replace("site: test", "site: renamed"))
    daemon.signal(signal.SIGHUP)
    daemon.expect("reloaded the site")
    live = feed(station, subscriber, walk, 30, 50)[-1]

    saved = rftrack("report", cwd=tmp_path)
    report = tmp_path / saved.stdout.strip()
    assert "where people were" in saved.stderr and stat.S_IMODE(report.stat().st_mode) == 0o600
    assert "exists" in rftrack("report", "--out", report, status=1).stderr
    assert Api(daemon).request("GET", "/api/v1/report").status == 401
    by_page = Api(daemon).request("GET", "/api/v1/report", Authorization="Bearer correct-horse-battery").data
    for data in (report.read_bytes(), by_page):
        assert model.read_bytes() in data
        assert not any(word in data for word in (b"hunter2", b"somebody", b"correct-horse"))
    row = min(replayed(report, tmp_path), key=lambda row: abs(row["t"] - live["t"]))
    assert math.dist((row["x"], row["y"]), (live["people"][0]["x"], live["people"][0]["y"])) < 0.3


def test_link_lines_whose_header_is_gone_still_replay(site, start_daemon, subscribe, station, walk, tmp_path):
    rftrack("inspect", walk.capture, "-c", walk.site, "--links", tmp_path / "links.csv")
    lines = (tmp_path / "links.csv").read_bytes().splitlines(keepends=True)
    site.write_text(site_text("history: {report: false}\n"))
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    station.write(b"".join(lines[:8000]))
    subscriber.expect("status", lambda status: status["t"] > 1.5)
    assert "no input is kept" in rftrack("report", cwd=tmp_path, status=1).stderr

    site.write_text(site_text())
    daemon.signal(signal.SIGHUP)
    daemon.expect("reloaded the site")
    station.write(b"".join(lines[8000:100_000]))
    wait_until(lambda: json.loads(rftrack("status", "--json").stdout)["t"] > 25)
    rftrack("report", "--out", tmp_path / "report")
    assert lines[0] + lines[1] not in (tmp_path / "report").read_bytes()
    assert len(replayed(tmp_path / "report", tmp_path)) > 50


def test_a_report_of_version_1_replays(tmp_path):
    rows = replayed(ROOT / "tests/program/samples/report-v1.rec", tmp_path)
    assert len(rows) > 20 and all(-1 < row["x"] < 7 and -1 < row["y"] < 6 for row in rows)
