"""Encryption on ZeroMQ."""
import zmq.auth

from curve_keys import curve, is_admitted
from harness import rftrack, site_text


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
