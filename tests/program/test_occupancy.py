"""Occupancy is true, or unavailable. Someone is seated throughout, unless a test says otherwise."""
import csv
import io
import random
import signal

import pytest

from broker import Broker, Watcher
from harness import free_port, rftrack, site_text, wait_until
from seated import ALL_NODES, SEATED_S, ZONES, Network


def replayed_times(site, data, *flags):
    """The times at which a replay reports anyone, and its log."""
    capture = site.with_name("capture.bin")
    capture.write_bytes(data)
    done = rftrack("replay", capture, "-c", site, *flags)
    return [float(row["t"]) for row in csv.DictReader(io.StringIO(done.stdout))], done.stderr


def assert_true_or_unavailable(messages):
    """Of ZeroMQ messages in the order of their arrival."""
    state = None
    for topic, message in messages:
        if topic == "status":
            # After a restart, the first message to arrive need not be a status.
            state = None if message["reason"] == "the daemon is stopping" else message["state"]
            assert bool(message["reason"]) == (message["state"] == "waiting"), message
            assert message["people"] == (1 if message["state"] == "tracking" else None), message
        elif topic == "position":
            assert state != "waiting" and message["people"], (state, message)
        else:
            assert state in ("tracking", None), (state, message)
            assert [zone["occupied"] for zone in message["zones"][:2]] == [True, False], message


@pytest.fixture
def seat(site, station, evening, start_daemon, subscribe):
    """Starts a daemon and plays the evening until the person is seated."""
    def seat(*flags, text=ZONES):
        site.write_text(site_text(text))
        daemon = start_daemon(*flags)
        subscriber = subscribe(daemon.endpoint)
        station.write(evening.frames(0, SEATED_S))
        subscriber.expect("position", lambda message: message["t"] > SEATED_S - 1)
        subscriber.history.clear()
        return daemon, subscriber
    return seat


@pytest.mark.parametrize("name", ["fusion", "fusion-paper"])
@pytest.mark.parametrize("powered", [{5}, {1, 2, 3}, {1, 4, 7, 9, 11}], ids=len)
def test_a_replay_reports_nobody_while_most_nodes_are_dead(site, evening, powered, name):
    data = evening.frames(0, 40) + evening.frames(40, 70, powered) + evening.frames(70, 85)
    times, log = replayed_times(site, data, "--filter", name)
    assert not [t_s for t_s in times if 41.5 < t_s < 70]
    assert sum(39 < t_s < 40 for t_s in times) >= 19 and times[-1] > 84
    assert "too few of the site's links" in log


def test_tracking_goes_on_without_a_third_of_the_nodes(site, evening):
    data = evening.frames(0, 40) + evening.frames(40, 60, ALL_NODES - {3, 6, 9, 12})
    times, log = replayed_times(site, data)
    assert sum(40 < t_s < 59 for t_s in times) >= 19 * 19
    assert "too few" not in log


def test_a_power_cut_makes_it_wait_and_say_why(seat, station, evening):
    _, subscriber = seat()
    station.play(evening.frames(SEATED_S, 300, {5}), 5000)
    status = subscriber.expect("status", lambda status: "too few links" in (status["reason"] or ""))
    assert status["state"] == "waiting" and status["reason"] in status["attention"]
    assert subscriber.messages["position"][-1]["t"] < SEATED_S + 1.5
    assert_true_or_unavailable(subscriber.history)


def test_someone_who_left_during_an_outage_is_not_announced_after_it(seat, station, evening):
    _, subscriber = seat()
    station.write(evening.frames(SEATED_S, 60, {5}) + evening.frames(60, 75, empty=True))
    subscriber.expect("zone", lambda message: message["t"] > 70)
    later = [(topic, message) for topic, message in subscriber.history if message["t"] > SEATED_S + 2]
    assert not any(message["occupied" if topic == "zone" else "people"] for topic, message in later)


def test_a_first_start_with_two_nodes_says_nothing_of_people(station, evening, start_daemon, subscribe):
    subscriber = subscribe(start_daemon().endpoint)
    station.write(evening.frames(0, 12, {1, 2}))
    subscriber.expect("status", lambda status: status["t"] > 11)
    assert {topic for topic, _ in subscriber.history} == {"status"}
    assert "tracking" not in {status["state"] for status in subscriber.messages["status"]}


def test_restarts_in_a_row_keep_the_person(seat, station, evening, start_daemon, subscribe, tmp_path):
    flags = ("--state-dir", tmp_path / "state")
    daemon, _ = seat(*flags)
    for seconds in (0.1, 0.1, 8):
        daemon.stop()
        daemon = start_daemon(*flags)
        subscriber = subscribe(daemon.endpoint)
        station.write(evening.frames(40, 40 + seconds))
        subscriber.expect("status", lambda status: status["transmissions"] > 0)
    subscriber.expect("zone")
    assert_true_or_unavailable(subscriber.history)


def test_a_reload_leaves_someone_in_the_zone_that_they_were_counted_in(seat, site, station, evening):
    # They came in through this zone and sit within its wide margin, so they still count there.
    margin = "occupancy: {margin_m: 5, dwell_s: 0.5}\n"
    zones = "zones: [{name: way, polygon: [[3.5, -1], [7, -1], [7, 6], [3.5, 6]]}"
    daemon, subscriber = seat(text=margin + zones + "]\n")
    site.write_text(site_text(margin + zones + ", {name: shed, polygon: [[9, 0], [10, 0], [10, 1]]}]\n"))
    daemon.signal(signal.SIGHUP)
    daemon.expect("reloaded")
    station.write(evening.frames(SEATED_S, SEATED_S + 3))
    message = subscriber.expect("zone", lambda message: len(message["zones"]) == 2)
    assert [zone["count"] for zone in message["zones"]] == [1, 0]
    assert all(message["people"] == 1 for topic, message in subscriber.history
               if topic == "status" and message["state"] == "tracking")


class Household:
    """A daemon and a broker, and what can befall them."""

    def __init__(self, dice, site, network, broker, start):
        self.dice, self.site, self.network, self.broker, self.start = dice, site, network, broker, start
        self.daemon = None
        self.watchers = []
        self.sensitivity = 1

    def write_site(self, extra=""):
        self.site.write_text(site_text(f"{ZONES}mqtt: {{port: {self.broker.port}}}\n"
                                       f"tracker: {{sensitivity: {self.sensitivity}}}\n{extra}"))

    def reload(self, extra="", answer="reloaded"):
        self.write_site(extra)
        self.daemon.signal(signal.SIGHUP)
        self.daemon.expect(answer)
        self.write_site()

    def start_broker(self):
        self.broker.start()
        self.watchers.append(Watcher(self.broker))

    def cut_power(self):
        self.network.powered = frozenset(self.dice.sample(sorted(ALL_NODES), self.dice.randrange(5)))

    def unplug(self):
        self.network.set_plugged(False)

    def mend(self):
        self.network.powered = ALL_NODES
        self.network.set_plugged(True)

    def reload_zones(self):
        self.reload(f"occupancy: {{dwell_s: {self.dice.uniform(0.3, 1):.2f}}}\n")

    def reload_tracker(self):
        self.sensitivity = 2.1 - self.sensitivity
        self.reload()

    def reload_badly(self):
        self.reload(self.dice.choice(["zoness: []\n", "publish: {curve_key_file: gone}\n",
                                      f"web: {{listen: '127.0.0.1:{self.broker.open_port}'}}\n"]), "going on")

    def restart(self):
        self.daemon.stop()
        self.daemon = self.start()

    def stop_for_a_while(self):
        self.daemon.stop()
        self.watchers[-1].until(lambda: self.watchers[-1].values.get("rftrack/test/availability") != "online")
        self.network.go_on(self.dice.uniform(1, 8))
        self.daemon = self.start()

    def lose_broker(self):
        self.broker.kill()
        self.watchers[-1].close()
        self.network.go_on(self.dice.uniform(0, 4))
        self.start_broker()


@pytest.mark.parametrize("seed, rounds", [
    (1, 1), pytest.param(2, 4, marks=pytest.mark.slow), pytest.param(3, 4, marks=pytest.mark.slow)])
def test_no_sequence_of_mishaps_makes_it_say_something_false(site, station, evening, start_daemon, subscribe,
                                                             cleanup, tmp_path, seed, rounds):
    endpoint, broker = f"tcp://127.0.0.1:{free_port()}", Broker(tmp_path)
    home = Household(random.Random(seed), site, None, broker,
                     lambda: start_daemon("--state-dir", tmp_path / "state", publish=endpoint))
    cleanup.callback(broker.kill)
    home.start_broker()
    cleanup.callback(lambda: home.watchers[-1].close())
    home.write_site()
    home.daemon = home.start()
    subscriber = subscribe(endpoint)
    station.write(evening.frames(0, SEATED_S))
    subscriber.expect("position", lambda message: message["t"] > SEATED_S - 1)
    home.network = Network(evening, station, SEATED_S)
    cleanup.callback(home.network.close)

    def wait_until_seen():
        """Both outputs are available again, so saying nothing at all would not pass."""
        home.mend()
        subscriber.drain()
        subscriber.expect("zone")
        watcher = home.watchers[-1]
        watcher.until(lambda: ["online", "online", "ON"] == [
            watcher.values.get(f"rftrack/test/{topic}")
            for topic in ("availability", "tracking", "zone/west/occupancy")])

    wait_until_seen()
    wait_until(lambda: home.watchers[0].values.get("rftrack/test/zone/east/occupancy") == "OFF")
    subscriber.history.clear()
    home.watchers[0].history.clear()

    mishaps = [home.cut_power, home.cut_power, home.unplug, home.reload_zones, home.reload_tracker,
               home.reload_tracker, home.reload_badly, home.restart, home.stop_for_a_while, home.lose_broker]
    for _ in range(rounds):
        for mishap in home.dice.sample(mishaps, len(mishaps)):
            print(mishap.__name__)
            mishap()
            home.network.go_on(home.dice.choice([0, 0.5, 2, 7]))
            if home.dice.random() < 0.5:
                print("mend")
                home.mend()
                home.network.go_on(home.dice.choice([0, 1, 5]))
        wait_until_seen()

    assert_true_or_unavailable(subscriber.history)
    false = {"occupancy": "OFF", "count": "0", "zone/west/occupancy": "OFF", "zone/west/count": "0",
             "zone/east/occupancy": "ON"}
    for watcher in home.watchers:
        for topic, payload in false.items():
            assert payload not in watcher.payloads(f"rftrack/test/{topic}"), topic
    assert {f"rftrack/test/{topic}" for topic in false} <= set(home.watchers[-1].values)
