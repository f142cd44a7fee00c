"""Reaching a real broker, and saying why when that fails."""
import re
import signal
import socket
import subprocess

import pytest

from harness import rftrack
from mqtt_fixtures import AVAILABILITY

pytest_plugins = ["mqtt_fixtures"]


def make_certificate(folder, name, address="127.0.0.1"):
    """Writes NAME.crt, which is its own authority, and NAME.key."""
    key, certificate = folder / f"{name}.key", folder / f"{name}.crt"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", f"/CN={name}",
                    "-addext", f"subjectAltName=IP:{address}", "-keyout", key, "-out", certificate],
                   check=True)
    return certificate, key


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


def expect_trouble(subscriber, words, state="failed"):
    status = subscriber.expect("status", lambda status: any(words in item for item in status["attention"]))
    assert status["broker"]["state"] == state
    assert state != "failed" or words in status["broker"]["reason"]


def expect_no_trouble(subscriber):
    subscriber.expect("status", lambda status: status["broker"]["state"] == "connected"
                      and not any("MQTT" in item for item in status["attention"]))


def test_everything_is_sent_again_to_a_late_or_restarted_broker(configure, broker, watch, start_daemon):
    daemon = start_daemon()
    daemon.find("Connection refused")
    broker.start()
    first = watch()
    first.expect(AVAILABILITY, "online")
    first.until(lambda: "room occupancy" in first.entities("rftrack test"))
    first.close()
    broker.kill()
    broker.start()
    second = watch()
    second.until(lambda: second.values.items() >= first.values.items())


@pytest.mark.parametrize("host, address", [
    ("mqtt://127.0.0.1:{}", "127.0.0.1"), ("localhost:{}", "127.0.0.1"), ("[::1]:{}", "::1")])
def test_the_host_may_hold_the_port(configure, broker, watch, start_daemon, host, address):
    configure(host=host.format(broker.port), port=None)
    daemon = start_daemon()
    if address != "::1" or has_ipv6():  # Containers often lack it.
        broker.start(address=address)
        watch().expect(AVAILABILITY, "online")
    daemon.find(re.escape(f"MQTT broker {host.format(broker.port).removeprefix('mqtt://')}: "))


def test_a_password_is_checked_and_never_logged(configure, broker, watch, start_daemon, subscribe, tmp_path):
    users, secret = tmp_path / "users", tmp_path / "secret"
    subprocess.run(["mosquitto_passwd", "-c", "-b", users, "ada", " right horse "], check=True)
    broker.start(f"password_file {users}")
    secret.write_text("wrong horse \n")
    configure(username="ada", password_file="secret")
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    expect_trouble(subscriber, "refused the login; check mqtt.username and the password, where spaces")

    secret.write_text(" right horse \r\n\r\n", encoding="utf-16")
    daemon.signal(signal.SIGHUP)
    watch().expect(AVAILABILITY, "online")
    expect_no_trouble(subscriber)
    daemon.stop()
    assert "refused the login" in daemon.log
    assert "horse" not in daemon.log + str(subscriber.messages)


@pytest.mark.parametrize("allowed, words", [("rftrack/#", "discovery is probably denied"),
                                            ("homeassistant/#", "occupancy may reach nobody")])
def test_denied_topics_are_noticed_until_the_access_list_is_mended(configure, broker, watch, start_daemon,
                                                                   subscribe, tmp_path, allowed, words):
    access_list = tmp_path / "acl"
    access_list.write_text(f"topic readwrite {allowed}\n")
    broker.start("allow_anonymous true", f"acl_file {access_list}")
    watcher = watch()
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    expect_trouble(subscriber, words, state="connected")
    daemon.find(words)

    # As in the manual.
    access_list.write_text("topic readwrite rftrack/test/#\ntopic readwrite homeassistant/+/rftrack_test/#\n"
                           "topic read homeassistant/status\n")
    broker.popen.send_signal(signal.SIGHUP)
    expect_no_trouble(subscriber)
    watcher.until(lambda: "room people" in watcher.entities("rftrack test"))
    watcher.expect("rftrack/test/state", "waiting")


@pytest.mark.parametrize("tls", [False, True])
def test_a_broker_without_retained_messages_is_named_as_such(configure, broker, start_daemon, subscribe,
                                                             tmp_path, tls):
    certificate, key = make_certificate(tmp_path, "broker")
    broker.start("allow_anonymous true", "retain_available false",
                 *([f"certfile {certificate}", f"keyfile {key}"] if tls else []))
    configure(ca_file=certificate.name if tls else None)
    expect_trouble(subscribe(start_daemon().endpoint), "does not allow retained messages")


def test_a_host_that_drops_packets_is_reported_and_tried_again(configure, broker, watch, start_daemon,
                                                               subscribe):
    # The kernel ignores a connection that finds the backlog full.
    with socket.create_server(("127.0.0.1", broker.port), backlog=0) as listener:
        with socket.create_connection(listener.getsockname()):
            subscriber = subscribe(start_daemon().endpoint)
            expect_trouble(subscriber, "the host does not answer")
    broker.start()
    watch().expect(AVAILABILITY, "online")
    expect_no_trouble(subscriber)


@pytest.mark.parametrize("trust", ["ca_file", "system"])
def test_a_client_certificate_logs_in_and_is_read_again_on_reload(configure, broker, watch, start_daemon,
                                                                  subscribe, tmp_path, monkeypatch, trust):
    certificate, key = make_certificate(tmp_path, "broker")
    known, known_key = make_certificate(tmp_path, "known")
    stranger, stranger_key = make_certificate(tmp_path, "stranger")
    broker.start(f"certfile {certificate}", f"keyfile {key}", f"cafile {known}", "require_certificate true",
                 "use_identity_as_username true")
    settings = {"host": f"mqtts://127.0.0.1:{broker.port}", "ca_file": certificate.name}
    if trust == "system":
        monkeypatch.setenv("SSL_CERT_FILE", settings.pop("ca_file"))
        monkeypatch.chdir(tmp_path)
    configure(**settings)
    watcher = watch()
    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    expect_trouble(subscriber, "wants a client certificate")

    (tmp_path / "ours.crt").write_text(known.read_text())
    (tmp_path / "ours.key").write_text(known_key.read_text())
    configure(**settings, cert_file="ours.crt", key_file="ours.key")
    daemon.signal(signal.SIGHUP)
    watcher.expect(AVAILABILITY, "online")

    stranger.replace(tmp_path / "ours.crt")
    stranger_key.replace(tmp_path / "ours.key")
    daemon.signal(signal.SIGHUP)
    expect_trouble(subscriber, "trusts the client certificate")
    watcher.expect(AVAILABILITY, "offline")


def test_check_tries_the_certificate_with_its_key(configure, site, tmp_path):
    certificate, key = make_certificate(tmp_path, "ours")
    make_certificate(tmp_path, "other")
    subprocess.run(["openssl", "pkey", "-in", key, "-aes128", "-passout", "pass:word", "-out",
                    tmp_path / "locked.key"], check=True)
    for key_file in "other.key", "locked.key", None:
        configure(cert_file="ours.crt", key_file=key_file)
        assert "holds no usable key" in rftrack("check", "-c", site, status=1).stderr
    (tmp_path / "both.pem").write_text(key.read_text() + certificate.read_text())
    configure(cert_file="both.pem")
    rftrack("check", "-c", site)


@pytest.mark.parametrize("trust, address, connects", [
    ("ca_file", "127.0.0.1", True), ("system", "127.0.0.1", True),
    ("nothing", "127.0.0.1", False), ("ca_file", "127.0.0.2", False)])
def test_tls_needs_a_trusted_certificate_for_the_host(configure, broker, watch, start_daemon, tmp_path,
                                                      monkeypatch, trust, address, connects):
    certificate, key = make_certificate(tmp_path, "broker", address)
    broker.start(f"certfile {certificate}", f"keyfile {key}", "allow_anonymous true")
    configure(tls=True, **({"ca_file": certificate.name} if trust == "ca_file" else {}))
    if trust == "system":
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    daemon = start_daemon()
    if connects:
        watch().expect(AVAILABILITY, "online")
    else:
        daemon.find("TLS failed")
        assert "connected" not in daemon.log
    daemon.stop()


@pytest.mark.parametrize("mqtt, cause", [
    ({"password": "x"}, "username"), ({"username": "ada", "password_file": "absent"}, "absent"),
    ({"ca_file": "site.yaml"}, "PEM"), ({"cert_file": "site.yaml"}, "mqtt.cert_file must be in PEM"),
    ({"username": "ada", "password_file": "site.yaml"}, "site.yaml:2: a second line"),
    ({"host": "mqtt://127.0.0.1:1"}, "mqtt.host: it names port 1, but 'port' is")])
def test_settings_that_cannot_work_are_refused_at_the_start(configure, site, station, mqtt, cause):
    configure(**mqtt)
    done = rftrack("run", "-c", site, "--device", station.path, "--publish", "tcp://127.0.0.1:*", status=1)
    assert cause in done.stderr
    assert cause in rftrack("check", "-c", site, status=1).stderr


def test_a_name_that_does_not_resolve_is_reported_once(configure, start_daemon, subscribe):
    configure(host="empty..label")  # The resolver refuses this without asking a server.
    daemon = start_daemon()
    daemon.find("does not resolve")
    subscribe(daemon.endpoint).expect("status")
    daemon.stop()
    assert daemon.log.count("does not resolve") == 1


def test_a_frozen_broker_stops_neither_tracking_nor_exit(watcher, broker, start_daemon, subscribe, station,
                                                         walk):
    daemon = start_daemon()
    watcher.expect(AVAILABILITY, "online")
    broker.popen.send_signal(signal.SIGSTOP)
    subscriber = subscribe(daemon.endpoint)
    station.play(walk.data, 5 * walk.bytes_per_s)
    assert subscriber.expect("position", lambda message: message["people"])
    daemon.stop()
    broker.popen.send_signal(signal.SIGCONT)
    watcher.expect(AVAILABILITY, "offline")


@pytest.mark.parametrize("backlog_full, tls", [(True, False), (False, False), (False, True)])
def test_a_connect_that_hangs_stops_neither_status_nor_exit(configure, start_daemon, subscribe, cleanup,
                                                            backlog_full, tls):
    listener = cleanup.enter_context(socket.create_server(("127.0.0.1", 0), backlog=0))
    if backlog_full:
        cleanup.enter_context(socket.create_connection(listener.getsockname()))
    configure(port=listener.getsockname()[1], tls=tls)
    daemon = start_daemon()
    assert subscribe(daemon.endpoint).expect("status")["state"] == "waiting"
    daemon.stop()
