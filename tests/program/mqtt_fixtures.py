"""Fixtures for a daemon with an MQTT broker."""
import json

import pytest

from broker import Broker, Watcher
from harness import site_text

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
    def watch(broker=broker):
        watcher = Watcher(broker)
        cleanup.callback(watcher.close)
        return watcher
    return watch


@pytest.fixture
def configure(site, broker):
    def configure(zones={"room": ROOM, "shed": SHED}, name="test", **mqtt):
        listed = [{"name": zone, "polygon": polygon} for zone, polygon in zones.items()]
        mqtt = {key: value for key, value in {"port": broker.port, **mqtt}.items() if value is not None}
        text = site_text(f"zones: {json.dumps(listed)}\nmqtt: {json.dumps(mqtt)}\n")
        site.write_text(text.replace("site: test", f"site: {json.dumps(name)}"))
    configure()
    return configure


@pytest.fixture
def watcher(broker, configure, watch):
    """A watcher of an open broker that the site file points to. No test may show it a blank occupancy."""
    broker.start()
    watcher = watch()
    yield watcher
    assert watcher.blanks_shown() == []
