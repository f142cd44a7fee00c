"""Fixtures that start real parts and end them again. harness.py has the classes."""
import os
import socket
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import zmq.auth

pytest.register_assert_rewrite("harness", "mqtt_fixtures")
from harness import Process, Station, Subscriber, rftrack, site_text  # noqa: E402
from seated import Evening  # noqa: E402


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes long, so sanitizer runs leave it out")
    for need in ("recordings", "ptrace", "mounts", "faketime", "systemd", "axe"):
        config.addinivalue_line("markers", f"needs_{need}: may be skipped, so it has its own ctest entry")


def pytest_sessionfinish(session, exitstatus):
    """ctest sees only the exit status, and must not show Passed when a test could not run."""
    skip_status = os.environ.get("RFTRACK_SKIP_STATUS")
    if skip_status and exitstatus == pytest.ExitCode.OK:
        if session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped"):
            session.exitstatus = int(skip_status)


@pytest.fixture(autouse=True)
def private_environment(monkeypatch, tmp_path):
    """Keeps the program away from the service manager and the files of whoever runs the tests."""
    for name in ("NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID", "JOURNAL_STREAM", "STATE_DIRECTORY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def site(tmp_path):
    """The path of a site file that the test may rewrite."""
    path = tmp_path / "site.yaml"
    path.write_text(site_text())
    return path


@pytest.fixture(scope="session")
def walk(tmp_path_factory):
    """A simulated minute in the test site, in which one person enters and walks."""
    folder, seconds = tmp_path_factory.mktemp("walk"), 60
    site, capture, truth = folder / "site.yaml", folder / "walk.bin", folder / "walk.truth.csv"
    site.write_text(site_text())
    rftrack("simulate", "-c", site, "--out", capture, "--truth", truth, "--seed", 1, "--seconds", seconds)
    data = capture.read_bytes()
    return SimpleNamespace(site=site, capture=capture, truth=truth, data=data, seconds=seconds,
                           bytes_per_s=len(data) // seconds)


@pytest.fixture(scope="session")
def evening(tmp_path_factory):
    """A simulated evening in the test site, in which one person enters, sits down and stays."""
    return Evening(tmp_path_factory.mktemp("evening"))


@pytest.fixture
def keys(tmp_path):
    """Public and secret keys by name, read as any pyzmq program would."""
    keys = {}
    for name in ("daemon", "friend", "stranger"):
        printed = rftrack("keys", tmp_path / name).stdout
        keys[name] = zmq.auth.load_certificate(tmp_path / f"{name}.key_secret")
        assert printed.strip().encode() == keys[name][0]
    return keys


@pytest.fixture
def closed_port(cleanup):
    """A port of loopback that is ours, and never listens."""
    closed = cleanup.enter_context(socket.socket())
    closed.bind(("127.0.0.1", 0))
    return closed.getsockname()[1]


@pytest.fixture
def station(tmp_path, cleanup):
    """A base station that is plugged in and silent."""
    station = Station(tmp_path / "station").plug()
    cleanup.callback(station.unplug)
    return station


@pytest.fixture
def start(cleanup):
    """Starts any command in the background."""
    def start(*arguments, **options):
        process = Process(*arguments, **options)
        cleanup.callback(process.kill)
        return process
    return start


@pytest.fixture
def start_daemon(start, site, station):
    """Starts `rftrack run` on `site` and `station`, and waits until it is ready. It has an `endpoint`."""
    def start_daemon(*flags, publish="tcp://127.0.0.1:*", **options):
        station.release()
        daemon = start("run", "-c", site, "--device", station.path, "--publish", publish, *flags, **options)
        daemon.endpoint = daemon.expect(r"publishing on (\S+)")[1]
        daemon.expect("ready")
        daemon.wait_for_its_loop()
        return daemon
    return start_daemon


@pytest.fixture
def subscribe(cleanup):
    """Subscribes to everything, and waits for a first status so that no later message is missed."""
    def subscribe(endpoint, **options):
        subscriber = Subscriber(endpoint, **options)
        cleanup.callback(subscriber.close)
        subscriber.expect("status")
        return subscriber
    return subscribe


@pytest.fixture(scope="session")
def model(walk):
    """The path of a model that was trained on `walk` and its truth."""
    path = walk.capture.with_name("walk.model")
    rftrack("train", walk.capture, "-c", walk.site, "--truth", walk.truth, "--out", path)
    return path


@pytest.fixture(scope="module")
def chromium():
    from web_harness import Browser  # Selenium is slow to import, and few tests need it.
    browser = Browser()
    yield browser
    browser.driver.quit()


@pytest.fixture
def page(chromium):
    yield chromium
    errors = chromium.script_errors()
    chromium.driver.get("about:blank")
    assert errors == []
