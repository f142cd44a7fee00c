"""The program against the real firmware, which runs on the simulated dongles of tests/firmware/."""
import json
import os
import signal
import subprocess
import tty
from pathlib import Path

import numpy as np
import pytest

from harness import NODES, RFTRACK, ROOT, TIMEOUT_S, read_rows, rftrack, site_text

RIGS = Path(RFTRACK).parent / "tests/firmware"
IMAGE_OFFSET = 2048  # The settings image goes into the second of the two pages.


class Socket:
    """A USB socket, as a pseudo-terminal. Each dongle keeps its flash in a file."""

    def __init__(self, folder):
        self.folder = folder
        self.path = folder / "dongle"
        self._process = None

    def flash(self, number):
        return self.folder / f"flash-{number}.bin"

    def plug(self, number):
        self.unplug()
        dongle, self._port = os.openpty()
        tty.setraw(self._port)
        self._process = subprocess.Popen([RIGS / "virtual_dongle", self.flash(number), str(number)],
                                         stdin=dongle, stdout=dongle, stderr=subprocess.PIPE)
        os.close(dongle)
        assert self._process.stderr.readline() == b"ready\n"
        self.path.symlink_to(os.ttyname(self._port))

    def unplug(self):
        if self._process:
            self.path.unlink(missing_ok=True)
            os.close(self._port)
            self._process.kill()
            self._process.communicate()
            self._process = None

    def provision(self, *arguments, status=0):
        return rftrack("provision", "--device", self.path, *arguments, status=status)

    def settings(self, *arguments):
        lines = self.provision(*arguments).stdout.splitlines()
        return {key: value.strip() for key, value in (line.split(":") for line in lines)}


@pytest.fixture
def socket(tmp_path, cleanup):
    """With blank dongle 1 in it."""
    socket = Socket(tmp_path)
    cleanup.callback(socket.unplug)
    socket.plug(1)
    return socket


def with_network(network, nodes=NODES):
    return site_text(nodes=nodes).replace("{channels: [26, 16, 21, 11]}", network)


def test_a_node_keeps_what_it_was_given(site, socket):
    assert socket.settings()["state"] == "not provisioned"
    site.write_text(with_network("{channels: [15, 20], id: 513, power_dbm: -3, idle_slots: 2}"))
    socket.provision("-c", site, "--node", 7)
    socket.plug(1)
    assert socket.settings("-c", site) == {
        "serial": "00124B001CA70001", "firmware": rftrack("--version").stdout.split()[-1],
        "state": "searching", "role": "node 7", "nodes": "12", "network.id": "513",
        "network.channels": "15, 20", "network.slot_ms": "2.9", "network.idle_slots": "2",
        "network.power_dbm": "-3", "radio faults": "0"}


@pytest.mark.parametrize("framing", ["native", "spare", "plain"])
def test_a_streaming_base_station_is_read_and_changed(site, socket, framing):
    socket.provision("-c", site, "--base", "--framing", framing)
    socket.plug(1)
    assert socket.settings()["state"] == "in step"
    site.write_text(with_network("{id: 2}"))
    changed = socket.settings("-c", site, "--base")
    assert (changed["role"], changed["framing"], changed["network.id"]) == ("base station", framing, "2")
    assert len(changed["network.channels"].split(",")) == 16


@pytest.mark.parametrize("count, slot_ms", [(30, "2.9"), (31, "3"), (64, "4.6")])
def test_more_than_thirty_nodes_get_a_longer_slot(site, socket, count, slot_ms):
    site.write_text(site_text(nodes=[(index % 8, index // 8) for index in range(count)]))
    done = socket.provision("-c", site, "--node", count)
    assert ("network.slot_ms" in done.stderr) == (count > 30)
    assert socket.settings("-c", site)["network.slot_ms"] == slot_ms


def test_a_dongle_that_differs_from_the_site_is_reported(site, socket):
    assert "not provisioned" in socket.provision("-c", site, status=1).stderr
    socket.provision("-c", site, "--node", 12)
    site.write_text(with_network("{channels: [26, 16]}", NODES[:11]))
    complaint = socket.provision("-c", site, status=1).stderr
    assert "no node 12" in complaint and "network.channels should be 26, 16" in complaint


def test_all_goes_dongle_by_dongle_and_keeps_roles_the_second_time(site, socket, start):
    roles = {1: "node 1", 2: "node 2", 3: "node 3", 4: "the base station"}
    for network_id, order in [(1, [1, 2, 3, 4]), (2, [4, 2, 3, 1])]:
        site.write_text(with_network(f"{{id: {network_id}}}", [(0, 0), (4, 0), (0, 4)]))
        socket.unplug()
        run = start("provision", "-c", site, "--all", "--device", socket.path)
        for number in order:
            socket.plug(number)
            run.expect(f"00124B001CA7000{number} is {roles[number]}\n")
        assert run.wait() == 0
        assert socket.settings("-c", site)["network.id"] == str(network_id)


def test_the_channels_to_avoid_are_given_to_no_dongle(site, socket):
    site.write_text(with_network("{avoid_channels: [26, 15]}"))
    done = socket.provision("-c", site, "--node", 1)
    assert "leave 26, 15 to Zigbee and Thread" in done.stderr and "warning" not in done.stderr
    channels = socket.settings()["network.channels"].split(",")
    assert sorted(map(int, channels)) == [channel for channel in range(11, 26) if channel != 15]


def test_zigbee_and_spare_slots_are_mentioned_before_the_first_dongle(site, socket, start):
    socket.unplug()
    run = start("provision", "-c", site, "--all", "--device", socket.path)
    run.expect("channels 26, 16, 21, 11 .* Zigbee and Thread .* network.avoid_channels")
    run.expect("network.slots")
    run.expect("plug in")


def test_dongles_that_still_use_a_channel_to_avoid_are_reported(site, socket, walk):
    socket.provision("-c", site, "--node", 1)
    site.write_text(with_network("{avoid_channels: [21]}"))
    assert "network.channels should be" in socket.provision("-c", site, status=1).stderr
    assert "send on channel 21" in rftrack("inspect", walk.capture, "-c", site).stderr


def test_the_simulator_keeps_to_the_sites_channels_and_slots(site, tmp_path):
    site.write_text(with_network("{avoid_channels: [11, 15, 20, 25], slots: 16}"))
    rftrack("simulate", "-c", site, "--out", tmp_path / "walk.bin", "--seconds", 10)
    report = json.loads(rftrack("inspect", tmp_path / "walk.bin", "--json").stdout)
    assert report["slots"] == 16 and set(report["channels"]) == set(range(11, 27)) - {11, 15, 20, 25}


def test_an_image_for_the_programmer_provisions_a_dongle(site, socket, tmp_path):
    site.write_text(with_network(
        "{channels: [26, 16, 21, 11], id: 4660, slot_ms: 3, idle_slots: 3, power_dbm: -4}"))
    image = tmp_path / "node7.bin"
    assert f"{image}:bin:30720" in rftrack("provision", "-c", site, "--node", 7, "--image", image).stderr
    assert image.read_bytes() == (ROOT / "tests/firmware/samples/settings-v1.bin").read_bytes()
    rftrack("provision", "-c", site, "--base", "--image", site, status=2)
    socket.flash(2).write_bytes(b"\xff" * IMAGE_OFFSET + image.read_bytes())
    socket.plug(2)
    assert socket.settings("-c", site)["role"] == "node 7"
    assert socket.settings("-c", site, "--node", 8)["role"] == "node 8"


@pytest.mark.parametrize("network, flags, status, cause", [
    ("{}", ["--node", 13], 1, "has no node 13"),
    ("{}", ["--node", 1, "--base"], 2, "only one of"),
    ("{}", ["--node", 1, "--framing", "plain"], 2, "for the base station"),
    ("{}", ["--base", "--framing", "spar"], 2, "did you mean 'spare'"),
    ("{}", ["--base", "--image", "base.bin"], 2, "no --device"),
    ("{slot_ms: 11}", ["--base"], 1, "site.yaml: network.slot_ms"),
    ("{idle_slots: 17}", ["--base"], 1, "site.yaml: network.idle_slots"),
    ("{slots: 11}", ["--base"], 1, "site.yaml:2: network.slots: node 12 has no slot"),
    ("{channels: [15, 20],\n  avoid_channels: [20]}", ["--base"], 1, "site.yaml:3: network.avoid_channels"),
    ("{avoid_channels: [20],\n  channels: [15, 20]}", ["--base"], 1, "channel 20 is in both"),
    (f"{{avoid_channels: {list(range(11, 27))}}}", ["--base"], 1, "leaves no channel"),
    ("{power_dbm: 5}", ["--base"], 1, "site.yaml: network.power_dbm"),
])
def test_a_wrong_request_leaves_the_dongle_alone(site, socket, network, flags, status, cause):
    site.write_text(with_network(network))
    assert cause in socket.provision("-c", site, *flags, status=status).stderr
    assert not socket.flash(1).exists()


def test_a_device_with_other_firmware_is_named(station):
    done = rftrack("provision", "--device", station.path, status=1)
    assert f"{station.path} does not answer" in done.stderr


@pytest.mark.parametrize("framing", ["native", "classic"])
def test_the_daemon_tracks_a_walker_through_the_firmware(site, station, start_daemon, subscribe, tmp_path,
                                                         framing):
    """20 nodes and a base station, with a fifth of all receptions lost and one channel jammed."""
    seconds, stream, truth = 64, tmp_path / "stream.bin", tmp_path / "truth.csv"
    walls = [(x, y) for x in np.linspace(0, 8, 6) for y in (0, 6)]
    walls += [(x, y) for x in (0, 8) for y in np.linspace(1.2, 4.8, 4)]
    site.write_text(with_network("{channels: [26, 16, 21, 11, 24, 13, 19, 15]}", walls))
    subprocess.run([RIGS / "virtual_network", site, str(seconds), framing, stream, truth], check=True,
                   timeout=TIMEOUT_S)
    rows = read_rows(truth)
    times, xs, ys = (np.array([row[key] for row in rows]) for key in "txy")

    subscriber = subscribe(start_daemon().endpoint)
    data = stream.read_bytes()
    station.play(data, 10 * len(data) / seconds)
    subscriber.expect("position", lambda message: message["t"] > times[-1] - 2)

    seen = [message for message in subscriber.messages["position"] if message["people"]]
    errors = [np.hypot(person["x"] - np.interp(message["t"], times, xs),
                       person["y"] - np.interp(message["t"], times, ys))
              for message in seen for person in message["people"]]
    print(f"RMSE {np.sqrt(np.mean(np.square(errors))):.2f} m over {len(errors)} positions")
    assert seen[0]["t"] > times[0] - 1
    assert len({int(message["t"]) for message in seen}) > 0.8 * (times[-1] - times[0])
    assert np.sqrt(np.mean(np.square(errors))) < 1


def test_a_node_is_added_in_a_spare_slot_with_no_other_dongle_touched(site, station, start_daemon, subscribe,
                                                                      tmp_path):
    seconds, stream, grown = 94, tmp_path / "stream.bin", tmp_path / "grown.yaml"
    network = "{avoid_channels: [11, 12, 13, 14, 15, 20, 22, 25], slots: 15}"
    site.write_text(with_network(network, NODES[:11]))
    rftrack("provision", "-c", site, "--base", "--image", tmp_path / "0.bin")
    for node in range(1, 12):
        rftrack("provision", "-c", site, "--node", node, "--image", tmp_path / f"{node}.bin")
    grown.write_text(with_network(network))
    rftrack("provision", "-c", grown, "--node", 12, "--image", tmp_path / "12.bin")
    subprocess.run([RIGS / "virtual_network", grown, str(seconds), "native", stream, tmp_path / "truth.csv",
                    tmp_path], check=True, timeout=TIMEOUT_S)

    assert "slots: 15" in rftrack("init", stream).stdout

    daemon = start_daemon()
    subscriber = subscribe(daemon.endpoint)
    data = stream.read_bytes()
    rate, cut = 10 * len(data) / seconds, 2 * len(data) // 3
    # Node 12 has been sending since 45 s. That the site does not have it yet must not stop the tracking.
    station.play(data[:cut], rate)
    subscriber.expect("position", lambda message: message["t"] > 57 and message["people"])
    station.pause()

    site.write_text(grown.read_text())
    daemon.signal(signal.SIGHUP)
    subscriber.expect("status", lambda status: len(status["nodes"]) == 12)
    station.play(data[cut:], rate)
    subscriber.expect("status", lambda status: status["state"] == "tracking" and all(
        node["alive"] for node in status["nodes"]))
    subscriber.expect("position", lambda message: message["t"] > 80 and message["people"])
