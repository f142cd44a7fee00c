"""A real mosquitto on loopback, and a client that sees it as Home Assistant would."""
import getpass
import json
import os
import re
import shutil
import socket
import subprocess
import threading

import paho.mqtt.client as paho

from harness import TIMEOUT_S, free_port, wait_until


class Broker:
    """It keeps nothing across a restart. Watchers use an open port of their own, whatever guards `port`."""

    def __init__(self, folder):
        self.folder = folder
        self.port = self.open_port = free_port()
        while self.open_port == self.port:
            self.open_port = free_port()
        self.popen = None

    def start(self, *guards, address="127.0.0.1"):
        """`guards` are settings for `port`."""
        lines = [f"user {getpass.getuser()}", "per_listener_settings true",
                 f"listener {self.port} {address}", *(guards or ["allow_anonymous true"]),
                 f"listener {self.open_port} 127.0.0.1", "allow_anonymous true"]
        settings = self.folder / "mosquitto.conf"
        settings.write_text("\n".join(lines) + "\n")
        program = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")
        self.popen = subprocess.Popen([program, "-c", settings])
        wait_until(self._listens, "the broker")

    def _listens(self):
        assert self.popen.poll() is None, "mosquitto did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.open_port)) == 0

    def kill(self):
        if self.popen:
            self.popen.kill()
            self.popen.wait()


class Watcher:
    """`values` has the last payload of each topic that is not deleted; `history` has every message."""

    def __init__(self, broker):
        self.values = {}
        self.history = []
        self._changed = threading.Condition()
        subscribed = threading.Event()
        self._client = paho.Client()
        self._client.on_message = self._on_message
        self._client.on_subscribe = lambda *_: subscribed.set()
        self._client.connect("127.0.0.1", broker.open_port)
        self._client.subscribe("#")
        self._client.loop_start()
        assert subscribed.wait(TIMEOUT_S)

    def _on_message(self, _client, _data, message):
        with self._changed:
            self.history.append((message.topic, message.payload.decode()))
            values = {**self.values, message.topic: message.payload.decode()}
            self.values = {topic: payload for topic, payload in values.items() if payload}
            self._changed.notify_all()

    def until(self, condition):
        with self._changed:
            value = self._changed.wait_for(condition, TIMEOUT_S)
        assert value, self.history[-20:]
        return value

    def expect(self, topic, payload):
        self.until(lambda: self.values.get(topic) == payload)

    def payloads(self, topic):
        return [payload for sent_topic, payload in self.history if sent_topic == topic]

    def entities(self, device):
        """The discovery messages of a device, by entity name."""
        configs = [json.loads(payload) for topic, payload in self.values.items() if topic.endswith("/config")]
        return {config["name"]: config for config in configs if config["device"]["name"] == device}

    def blanks_shown(self):
        """The topics of occupancy and head counts that Home Assistant ever had available without a value."""
        values, configs, blanks = {}, {}, set()
        for topic, payload in list(self.history):
            values[topic] = payload
            if re.search("(occupancy|count)/config$", topic):
                configs[topic] = json.loads(payload or "null")
            for config in filter(None, configs.values()):
                available = all(values.get(entry["topic"]) == "online" for entry in config["availability"])
                if available and values.get(config["state_topic"], "") in ("", "None"):
                    blanks.add(config["state_topic"])
        return sorted(blanks)

    def publish(self, topic, payload, retain=False):
        self._client.publish(topic, payload, qos=1, retain=retain).wait_for_publish()

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()
