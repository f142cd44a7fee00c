"""What the daemon keeps on a real broker."""
import json
import re
import shutil
import signal

import jsonschema
import pytest

from broker import Broker
from harness import NODES, ROOT, site_text, wait_until
from mqtt_fixtures import AVAILABILITY, ROOM, SHED, TRACKING

pytest_plugins = ["mqtt_fixtures"]

OCCUPANCY = "rftrack/test/occupancy"


@pytest.fixture
def start_occupied(watcher, start_daemon, station, walk):
    """Starts a daemon, and waits until it says that someone is home."""
    def start_occupied(*flags):
        daemon = start_daemon(*flags)
        station.play(walk.data, 2 * walk.bytes_per_s)
        watcher.until(lambda: watcher.values.items() >= {(OCCUPANCY, "ON"), (TRACKING, "online")})
        return daemon
    return start_occupied


def test_entities_follow_a_walk_and_go_unavailable_without_the_station(watcher, start_daemon, station, walk):
    start_daemon()
    watcher.expect(AVAILABILITY, "online")
    entities = watcher.entities("rftrack test")
    room = entities["room occupancy"]
    assert room["default_entity_id"] == "binary_sensor.rftrack_test_room_occupancy"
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
    watcher.expect(entities["Needs attention"]["state_topic"], "ON")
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


@pytest.mark.parametrize("prefix, birth", [("homeassistant",) * 2, ("ha", "homeassistant"), ("ha", "ha")])
def test_a_birth_message_or_a_late_will_is_answered(watcher, configure, start_daemon, prefix, birth):
    configure(discovery_prefix=prefix)
    start_daemon()
    watcher.expect(AVAILABILITY, "online")
    watcher.publish(f"{birth}/status", "online")
    watcher.until(lambda: watcher.payloads(AVAILABILITY) == ["online", "online"])
    assert len(watcher.payloads(f"{prefix}/binary_sensor/rftrack_test/zone_room_occupancy/config")) == 2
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
    ids = {config["default_entity_id"] for config in configs}
    assert len(ids) == len(zones)  # These two sites share their ids, and Home Assistant numbers the second.
    assert all(re.fullmatch(r"binary_sensor\.rftrack_my_flat(_[a-z0-9]+)+", entity_id) for entity_id in ids)
    assert all(re.fullmatch(r"[\w-]+(/[\w-]+)+", topic, re.ASCII) for topic in watcher.values)
    assert not any("template" in key for config in configs for key in config)


def test_the_last_words_arrive_while_the_broker_talks(watcher, configure, start_daemon, station, walk):
    configure({f"zone{number}": ROOM for number in range(100)})
    daemon = start_daemon()
    station.play(walk.data, 2 * walk.bytes_per_s)
    watcher.expect("rftrack/test/zone/zone99/occupancy", "ON")
    watcher.publish("homeassistant/status", "online")
    daemon.stop()
    watcher.expect("rftrack/test/state", "waiting")
    watcher.expect(AVAILABILITY, "offline")
    assert watcher.values[TRACKING] == "offline"
    assert {value for topic, value in watcher.values.items() if topic.endswith("/occupancy")} == {"None"}


def test_occupancy_is_unavailable_while_calibrating(watcher, start_occupied):
    start_occupied()
    pressed = len(watcher.history)
    watcher.publish("rftrack/test/calibrate", "PRESS")
    watcher.until(lambda: (TRACKING, "online") in watcher.history[pressed:])
    steps = [(TRACKING, "offline"), (OCCUPANCY, "None"), ("rftrack/test/state", "calibrating"),
             ("rftrack/test/state", "tracking"), (TRACKING, "online")]
    assert [message for message in watcher.history[pressed:] if message in steps][:5] == steps


def test_a_new_zone_comes_with_its_value_and_disturbs_no_other(watcher, configure, start_occupied):
    daemon = start_occupied()
    reloaded = len(watcher.history)
    configure({"room": ROOM, "hall": ROOM})
    daemon.signal(signal.SIGHUP)
    watcher.until(lambda: "hall occupancy" in watcher.entities("rftrack test"))
    assert watcher.payloads("rftrack/test/zone/hall/occupancy")[0] == "ON"
    assert not {AVAILABILITY, TRACKING, OCCUPANCY} & {topic for topic, _ in watcher.history[reloaded:]}


def test_what_a_crash_left_is_gone_before_the_next_run_is_available(watcher, configure, start_occupied,
                                                                    start_daemon, station):
    start_occupied().kill()
    station.pause()
    watcher.expect(AVAILABILITY, "offline")
    assert watcher.values["rftrack/test/zone/room/occupancy"] == "ON"
    configure({"shed": SHED})
    start_daemon()
    watcher.expect(AVAILABILITY, "online")
    online = max(at for at, message in enumerate(watcher.history) if message == (AVAILABILITY, "online"))
    then = dict(watcher.history[:online])
    assert not any(payload for topic, payload in then.items() if "room" in topic)
    assert (then[TRACKING], then[OCCUPANCY]) == ("offline", "None")


MOVES = [({"base_topic": "home/rf"}, "home/rf/test/", "homeassistant/"),
         ({"discovery_prefix": "ha"}, "rftrack/test/", "ha/"),
         ({"name": "flat"}, "rftrack/flat/", "homeassistant/[a-z_]+/rftrack_flat/")]


def expect_only(watcher, root, prefix):
    watcher.until(lambda: watcher.values.get(root + "availability") == "online"
                  and all(re.match(f"{root}|{prefix}", topic) for topic in watcher.values))
    configs = [json.loads(payload) for topic, payload in watcher.values.items() if topic.endswith("/config")]
    assert len(configs) > 40
    assert all(config["availability"][0]["topic"] == root + "availability" for config in configs)


@pytest.mark.parametrize("change, root, prefix", MOVES)
def test_topics_moved_by_a_reload_are_cleared(watcher, configure, start_occupied, change, root, prefix):
    daemon = start_occupied()
    configure(**change)
    daemon.signal(signal.SIGHUP)
    expect_only(watcher, root, prefix)
    watcher.expect(root + "occupancy", "ON")
    if "base_topic" in change:  # Home Assistant would drop an entity whose config was deleted.
        assert all(payload for topic, payload in watcher.history if topic.endswith("/config"))


@pytest.mark.parametrize("change, root, prefix", MOVES)
def test_topics_moved_while_stopped_are_cleared_too(watcher, configure, start_daemon, tmp_path, change, root,
                                                    prefix):
    daemon = start_daemon("--state-dir", tmp_path / "state")
    wait_until((tmp_path / "state/mqtt.json").exists)
    daemon.stop()
    watcher.expect(AVAILABILITY, "offline")
    configure(**change)
    start_daemon("--state-dir", tmp_path / "state")
    expect_only(watcher, root, prefix)


def test_version_1_of_the_topic_record_is_read(watcher, broker, start_daemon, tmp_path):
    sample = (ROOT / "tests/program/samples/mqtt-v1.json").read_text()
    (tmp_path / "mqtt.json").write_text(sample.replace(":1883", f":{broker.port}"))
    watcher.publish("rftrack/home/zone/hall/occupancy", "ON", retain=True)
    watcher.publish("rftrack/home/note", "not ours", retain=True)
    start_daemon("--state-dir", tmp_path)
    watcher.expect(AVAILABILITY, "online")
    assert [topic for topic in watcher.values if "/home/" in topic] == ["rftrack/home/note"]


def test_a_daemon_started_on_a_copy_of_the_state_costs_the_first_nothing(watcher, configure, start_daemon,
                                                                         tmp_path):
    start_daemon("--state-dir", tmp_path / "first")
    wait_until((tmp_path / "first/mqtt.json").exists)
    watcher.expect(AVAILABILITY, "online")
    topics = set(watcher.values)
    (tmp_path / "second").mkdir()
    shutil.copy(tmp_path / "first/mqtt.json", tmp_path / "second")
    configure(name="shed")
    start_daemon("--state-dir", tmp_path / "second")
    watcher.expect("rftrack/shed/availability", "online")
    watcher.until(lambda: topics <= set(watcher.values))


def test_another_broker_or_none_leaves_nothing_on_the_old(watcher, watch, configure, start_occupied, site,
                                                          tmp_path_factory, cleanup):
    other = Broker(tmp_path_factory.mktemp("other"))
    cleanup.callback(other.kill)
    other.start()
    other_watcher = watch(other)
    daemon = start_occupied()
    configure(port=other.port)
    daemon.signal(signal.SIGHUP)
    watcher.until(lambda: not watcher.values)
    other_watcher.expect(AVAILABILITY, "online")

    site.write_text(site_text())
    daemon.signal(signal.SIGHUP)
    other_watcher.until(lambda: not other_watcher.values)
    daemon.stop()
    assert daemon.log.count("removed our topics") == 2
    assert watch().values == watch(other).values == {}
    assert other_watcher.blanks_shown() == []


def test_a_broker_that_was_down_when_we_left_it_is_cleared_on_its_return(configure, broker, watch, site,
                                                                         start_daemon, tmp_path):
    keep = ("allow_anonymous true", "persistence true", f"persistence_location {tmp_path}/")
    broker.start(*keep)
    daemon = start_daemon()
    watch().expect(AVAILABILITY, "online")
    broker.popen.terminate()
    broker.popen.wait()
    assert AVAILABILITY.encode() in (tmp_path / "mosquitto.db").read_bytes()
    daemon.expect("Connection refused")
    site.write_text(site_text())
    daemon.signal(signal.SIGHUP)
    daemon.expect("reloaded")
    broker.start(*keep)
    daemon.expect("removed our topics")
    late = watch()
    late.publish("mark", "end")
    late.expect("mark", "end")
    assert list(late.values) == ["mark"]


def test_a_broker_dropped_while_stopped_is_named_once(watcher, site, start_daemon, tmp_path):
    daemon = start_daemon("--state-dir", tmp_path)
    wait_until((tmp_path / "mqtt.json").exists)
    daemon.stop()
    site.write_text(site_text())
    for times in 1, 0:
        daemon = start_daemon("--state-dir", tmp_path)
        daemon.stop()
        assert daemon.log.count("left its topics on the MQTT broker 127.0.0.1") == times


def test_a_house_has_floors_in_its_entities_and_messages(watcher, broker, site, start_daemon, subscribe,
                                                         station, walk):
    nodes = [{"id": index + 1, "x": x, "y": y, "floor": index // 10} for index, (x, y) in enumerate(NODES)]
    site.write_text(json.dumps({
        "site": "test", "network": {"channels": [26, 16, 21, 11]}, "nodes": nodes,
        "floors": [{"floor": 1, "name": "upstairs"}], "doors": [{"x": 0, "y": 2.5, "to_floor": 1}],
        "zones": [{"name": "below", "polygon": ROOM}, {"name": "above", "polygon": ROOM, "floor": 1}],
        "mqtt": {"port": broker.port, "coordinates": True}}))
    subscriber = subscribe(start_daemon().endpoint)
    station.play(walk.data, 2 * walk.bytes_per_s)
    position = subscriber.expect("position", lambda message: message["people"])
    zone = subscriber.expect("zone", lambda message: message["count"])
    for topic, message in ("position", position), ("zone", zone):
        jsonschema.validate(message, json.loads((ROOT / f"proto/{topic}.schema.json").read_text()))
    assert position["people"][0]["floor"] in (0, 1)
    assert [(entry["name"], entry["floor"]) for entry in zone["zones"]] == [("below", 0), ("above", 1)]
    assert [(entry["floor"], entry["name"]) for entry in zone["floors"]] == [(0, None), (1, "upstairs")]
    assert [entry["count"] for entry in zone["floors"]] == [entry["count"] for entry in zone["zones"]]
    assert sum(entry["count"] for entry in zone["floors"]) == zone["count"]

    watcher.until(lambda: "ON" in [watcher.values.get(f"rftrack/test/floor/{n}/occupancy") for n in (0, 1)])
    watcher.until(lambda: watcher.values.get("rftrack/test/person/1/floor") in ("0", "1"))
    watcher.expect(AVAILABILITY, "online")
    entities = watcher.entities("rftrack test")
    assert entities["upstairs people"]["default_entity_id"] == "sensor.rftrack_test_upstairs_people"
    assert entities["Floor 0 people"]["state_topic"] == "rftrack/test/floor/0/count"
    assert entities["Person 1 floor"]["availability"] == [{"topic": AVAILABILITY}, {"topic": TRACKING}]
