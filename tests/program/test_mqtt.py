"""The daemon against a real broker."""
import json
import re
import signal
import socket
import subprocess

import pytest

from broker import Broker, Watcher
from harness import rftrack, site_text

ROOM = [[-1, -1], [7, -1], [7, 6], [-1, 6]]
SHED = [[20, 0], [22, 0], [22, 2]]
AVAILABILITY = "rftrack/test/availability"
TRACKING = "rftrack/test/tracking"


@pytest.fixture
def broker(tmp_path, cleanup):
    broker = Broker(tmp_path)
    cleanup.callback(broker.kill)
    return broker


@pytest.fixture
def watch(broker, cleanup):
    def watch():
        watcher = Watcher(broker)
        cleanup.callback(watcher.close)
        return watcher
    return watch


@pytest.fixture
def configure(site, broker):
    def configure(zones={"room": ROOM, "shed": SHED}, name="test", **mqtt):
        listed = [{"name": zone, "polygon": polygon} for zone, polygon in zones.items()]
        text = site_text(f"zones: {json.dumps(listed)}\nmqtt: {json.dumps({'port': broker.port, **mqtt})}\n")
        site.write_text(text.replace("site: test", f"site: {json.dumps(name)}"))
    configure()
    return configure


@pytest.fixture
def watcher(broker, configure, watch):
    """A watcher of an open broker that the site file points to."""
    broker.start()
    return watch()


def test_entities_follow_a_walk_and_go_unavailable_without_the_station(watcher, start_daemon, station, walk):
    start_daemon()
    watcher.expect(AVAILABILITY, "online")
    entities = watcher.entities("rftrack test")
    room = entities["room occupancy"]
    assert room["device_class"] == "occupancy"
    assert room["availability"] == [{"topic": AVAILABILITY}, {"topic": TRACKING}]
    assert room["availability_mode"] == "all"
    assert entities["Node 12 signal"]["entity_category"] == "diagnostic"
    assert entities["Node 12 signal"]["enabled_by_default"] is False
    assert all(config["state_topic"] in watcher.values for config in entities.values()
               if "command_topic" not in config)
    assert watcher.values[TRACKING] == "offline"
    assert watcher.values[room["state_topic"]] == "None"

    station.play(walk.data, 5 * walk.bytes_per_s)
    for name, state in {"room occupancy": "ON", "room people": "1", "shed occupancy": "OFF", "People": "1",
                        "Occupancy": "ON", "Silent nodes": "0", "Node 3 alive": "ON"}.items():
        watcher.until(lambda: (entities[name]["state_topic"], state) in watcher.history)
    watcher.until(lambda: (TRACKING, "online") in watcher.history)

    station.unplug()
    watcher.expect(TRACKING, "offline")
    watcher.expect("rftrack/test/state", "waiting")
    assert watcher.values[room["state_topic"]] == "None"
    assert watcher.values[AVAILABILITY] == "online"
    assert not any("/person" in topic for topic in watcher.values)
    for topic in watcher.values:
        payloads = watcher.payloads(topic)
        assert all(old != new for old, new in zip(payloads, payloads[1:])), topic


def test_coordinates_are_sent_only_while_asked_for(watcher, configure, start_daemon, station, walk):
    configure(coordinates=True)
    daemon = start_daemon()
    station.play(walk.data, 5 * walk.bytes_per_s)
    positions = watcher.until(lambda: set(watcher.payloads("rftrack/test/person/1/x")) - {"None"})
    assert all(-1 <= float(x) <= 7 for x in positions)
    configure()
    daemon.signal(signal.SIGHUP)
    watcher.until(lambda: not any("/person" in topic for topic in watcher.values))


def test_the_button_calibrates_but_a_retained_press_does_not(watcher, start_daemon, station, walk):
    watcher.publish("rftrack/test/calibrate", "PRESS", retain=True)
    daemon = start_daemon()
    watcher.expect(AVAILABILITY, "online")
    topic = watcher.entities("rftrack test")["Home is empty now"]["command_topic"]
    watcher.publish(topic, "something else")
    station.play(walk.data, 2 * walk.bytes_per_s)
    daemon.expect("state: tracking")
    watcher.publish(topic, "PRESS")
    daemon.expect("is empty")
    daemon.stop()
    assert "cannot calibrate" not in daemon.log
    assert daemon.log.count("is empty") == 1


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_it_goes_offline_however_it_ends(watcher, watch, start_daemon, ending):
    daemon = start_daemon()
    watcher.expect(AVAILABILITY, "online")
    getattr(daemon, ending)()
    watcher.expect(AVAILABILITY, "offline")
    watch().expect(AVAILABILITY, "offline")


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


def test_a_birth_message_or_a_late_will_is_answered(watcher, start_daemon):
    start_daemon()
    watcher.expect(AVAILABILITY, "online")
    watcher.publish("homeassistant/status", "online")
    watcher.until(lambda: watcher.payloads(AVAILABILITY) == ["online", "online"])
    assert len(watcher.payloads("homeassistant/binary_sensor/rftrack_test/zone_room_occupancy/config")) == 2
    watcher.publish(AVAILABILITY, "offline", retain=True)
    watcher.until(lambda: watcher.payloads(AVAILABILITY)[2:] == ["offline", "online"])


def test_a_zone_deleted_by_reload_or_while_stopped_leaves_nothing(watcher, configure, start_daemon):
    daemon = start_daemon()
    watcher.expect(AVAILABILITY, "online")
    configure({"room": ROOM})
    daemon.signal(signal.SIGHUP)
    watcher.until(lambda: not any("shed" in topic for topic in watcher.values))
    daemon.stop()
    assert "room people" in watcher.entities("rftrack test")

    configure({"hall": ROOM})
    start_daemon()
    watcher.until(lambda: not any("room" in topic for topic in watcher.values))
    assert "hall people" in watcher.entities("rftrack test")


def test_any_names_stay_text_and_distinct_across_two_sites(watcher, configure, start_daemon, tmp_path):
    zones = ["living room", "living_room", "living-20room", "a/+/#", "{{ 1 + 1 }}", 'say "hi"', "寝室", "台所"]
    devices = []
    for name, root in ("my flat/#", "my-20flat-2F-23"), ("my_flat", "my_flat"):
        configure(dict.fromkeys(zones, ROOM), name=name)
        start_daemon("--state-dir", tmp_path / root)
        watcher.expect(f"rftrack/{root}/availability", "online")
        devices.append(f"rftrack {name}")

    configs = [watcher.entities(device)[f"{zone} occupancy"] for device in devices for zone in zones]
    for key in "unique_id", "state_topic":
        assert len({config[key] for config in configs}) == len(configs)
    assert all(re.fullmatch(r"[\w-]+(/[\w-]+)+", topic, re.ASCII) for topic in watcher.values)
    assert not any("template" in key for config in configs for key in config)


def test_a_password_is_checked_and_never_logged(configure, broker, watch, start_daemon, tmp_path):
    users, secret = tmp_path / "users", tmp_path / "secret"
    subprocess.run(["mosquitto_passwd", "-c", "-b", users, "ada", "right horse"], check=True)
    broker.start(f"password_file {users}")
    secret.write_text("wrong horse\n")
    configure(username="ada", password_file="secret")
    daemon = start_daemon()
    daemon.find("refused the login")

    secret.write_text("right horse\r\n", encoding="utf-16")
    daemon.signal(signal.SIGHUP)
    watch().expect(AVAILABILITY, "online")
    daemon.stop()
    assert "horse" not in daemon.log


@pytest.mark.parametrize("trust, address, connects", [
    ("ca_file", "127.0.0.1", True), ("system", "127.0.0.1", True),
    ("nothing", "127.0.0.1", False), ("ca_file", "127.0.0.2", False)])
def test_tls_needs_a_trusted_certificate_for_the_host(configure, broker, watch, start_daemon, tmp_path,
                                                      monkeypatch, trust, address, connects):
    key, certificate = tmp_path / "broker.key", tmp_path / "broker.crt"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=broker",
                    "-addext", f"subjectAltName=IP:{address}", "-keyout", key, "-out", certificate],
                   check=True)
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
    ({"ca_file": "site.yaml"}, "PEM")])
def test_settings_that_cannot_work_are_refused_at_the_start(configure, site, station, mqtt, cause):
    configure(**mqtt)
    done = rftrack("run", "-c", site, "--device", station.path, "--publish", "tcp://127.0.0.1:*", status=1)
    assert cause in done.stderr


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
