"""The unit file, and what the daemon tells systemd."""
import os
import re
import shutil
import signal
import subprocess

import pytest

from harness import RFTRACK, ROOT, ServiceManager, rftrack


def analyse(*arguments):
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd-analyze is not installed")
    return subprocess.run(["systemd-analyze", *arguments], text=True, capture_output=True)


@pytest.mark.needs_systemd
def test_the_unit_verifies_and_is_hardened(tmp_path):
    unit = tmp_path / "rftrack.service"
    unit.write_text((ROOT / "systemd/rftrack.service").read_text().replace("/usr/bin/rftrack", RFTRACK))
    verified = analyse("verify", "--man=no", unit)
    assert verified.returncode == 0 and "rftrack" not in verified.stderr, verified.stderr
    report = analyse("security", "--offline=yes", unit).stdout
    exposure = re.search(r"Overall exposure level.*: ([\d.]+)", report)
    assert float(exposure[1]) < 2.5


def test_systemd_hears_of_start_state_reload_and_stop(station, walk, start_daemon, cleanup):
    manager = ServiceManager(watchdog_s=1)
    cleanup.callback(manager.close)
    station.unplug()
    daemon = start_daemon(env=manager.environment)
    manager.expect("READY=1")
    assert "cannot open" in manager.expect("STATUS=waiting")
    for _ in range(5):  # A missing station is no reason for a restart.
        manager.expect("WATCHDOG=1")
    station.plug().play(walk.data, 10 * walk.bytes_per_s)
    manager.expect("STATUS=tracking")
    daemon.signal(signal.SIGHUP)
    manager.expect("RELOADING=1")
    manager.expect("READY=1")
    daemon.stop()
    manager.expect("STOPPING=1")


def test_lines_for_the_journal_carry_a_priority(tmp_path):
    with open(tmp_path / "journal", "w") as journal:
        status = os.fstat(journal.fileno())
        environment = {**os.environ, "JOURNAL_STREAM": f"{status.st_dev}:{status.st_ino}"}
        rftrack("run", "-c", tmp_path / "two\nlines", status=1, stderr=journal, env=environment)
    assert [line[:3] for line in (tmp_path / "journal").read_text().splitlines()] == ["<3>", "<3>"]
    assert rftrack("run", "-c", tmp_path / "none", status=1, env=environment).stderr.startswith("error: ")
