"""Encryption on ZeroMQ."""
import pytest
import zmq
import zmq.auth
import zmq.utils.monitor

from harness import TIMEOUT_S, rftrack, site_text


@pytest.fixture
def keys(tmp_path):
    """Public and secret keys by name, read as any pyzmq program would."""
    keys = {}
    for name in ("daemon", "friend", "stranger"):
        printed = rftrack("keys", tmp_path / name).stdout
        keys[name] = zmq.auth.load_certificate(tmp_path / f"{name}.key_secret")
        assert printed.strip().encode() == keys[name][0]
    return keys


def curve(keys, name):
    return dict(curve_serverkey=keys["daemon"][0], curve_publickey=keys[name][0],
                curve_secretkey=keys[name][1])


def is_admitted(endpoint, **options):
    with zmq.Context.instance().socket(zmq.SUB) as socket:
        for name, value in {"linger": 0, **options}.items():
            setattr(socket, name, value)
        with socket.get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED) as monitor:
            monitor.rcvtimeo = 1000 * TIMEOUT_S
            socket.connect(endpoint)
            event = zmq.utils.monitor.recv_monitor_message(monitor)["event"]
            socket.disable_monitor()
            return event == zmq.EVENT_HANDSHAKE_SUCCEEDED


def test_keys_are_private_and_never_overwritten(keys, tmp_path):
    assert (tmp_path / "daemon.key_secret").stat().st_mode & 0o077 == 0
    assert zmq.auth.load_certificate(tmp_path / "daemon.key") == (keys["daemon"][0], None)
    assert "exists" in rftrack("keys", tmp_path / "daemon", status=1).stderr
    assert zmq.auth.load_certificate(tmp_path / "daemon.key_secret") == keys["daemon"]


def test_only_listed_clients_are_admitted(keys, site, start_daemon, subscribe, tmp_path):
    site.write_text(site_text("publish:\n  curve_key_file: daemon.key_secret\n"
                              f"  curve_clients: ['{keys['friend'][0].decode()}']\n"))
    daemon = start_daemon()
    assert subscribe(daemon.endpoint, **curve(keys, "friend")).messages["status"]
    assert is_admitted(daemon.endpoint, **curve(keys, "friend"))
    assert not is_admitted(daemon.endpoint, **curve(keys, "stranger"))
    assert not is_admitted(daemon.endpoint)
    done = rftrack("listen", daemon.endpoint, "--server-key", tmp_path / "daemon.key", "--key",
                   tmp_path / "friend.key_secret", "--count", 1)
    assert done.stdout.startswith("status {")
    daemon.stop()
    assert "refused a subscriber" in daemon.log
    assert keys["daemon"][1].decode() not in daemon.log


def test_without_a_list_the_public_key_is_enough(keys, site, start_daemon):
    site.write_text(site_text("publish: {curve_key_file: daemon.key_secret}\n"))
    endpoint = start_daemon().endpoint
    assert rftrack("listen", endpoint, "--server-key=" + keys["daemon"][0].decode(), "--count", 1).stdout
    assert not is_admitted(endpoint)


def test_the_wrong_key_file_is_explained(keys, site, station):
    site.write_text(site_text("publish: {curve_key_file: daemon.key}\n"))
    done = rftrack("run", "-c", site, "--device", station.path, "--publish", "tcp://127.0.0.1:*", status=1)
    assert "no secret key" in done.stderr


def test_only_an_endpoint_off_loopback_gets_a_warning(start_daemon):
    assert "anyone who can reach" not in start_daemon().log
    assert "anyone who can reach" in start_daemon(publish="tcp://0.0.0.0:*").log
