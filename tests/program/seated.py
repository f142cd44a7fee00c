"""A simulated home in which someone sits down and stays, and whose nodes can lose their power."""
import struct
import threading

from harness import NODES, TIMEOUT_S, rftrack, site_text

SEAT = (2.0, 2.2)
ZONES = """zones:
  - {name: west, polygon: [[-1, -1], [4, -1], [4, 6], [-1, 6]]}
  - {name: east, polygon: [[4, -1], [7, -1], [7, 6], [4, 6]]}
"""
ALL_NODES = frozenset(range(1, len(NODES) + 1))
SLOT_S = 0.0029
EMPTY_S = 12  # Nobody is home until then.
SEATED_S = 35  # By then they have sat for a while.
_END_S = 95
_ROUND = 4 * len(NODES)  # Slots until the channels repeat.
_NOT_HEARD = 127


class Evening:
    """The frames of a multi-Spin network. Past the simulated time, the seated part repeats for ever."""

    def __init__(self, folder):
        site, route, capture = folder / "site.yaml", folder / "route.csv", folder / "evening.bin"
        site.write_text(site_text())
        stops = [(15, 5.5, 0.5), (19, 5, 4), (23, 1, 4), (26, *SEAT), (_END_S + 5, *SEAT)]
        route.write_text("t,x,y\n" + "".join("{},{},{}\n".format(*stop) for stop in stops))
        rftrack("simulate", "-c", site, "--route", route, "--framing", "plain", "--out", capture)
        self._frames, slot, last = {}, 0, None
        for counter, rest in struct.iter_unpack(f"<H{len(NODES) + 4}s", capture.read_bytes()):
            slot += 0 if last is None else (counter - last) % 65536
            last = counter
            self._frames[slot] = rest

    def frames(self, from_s, to_s, powered=ALL_NODES, empty=False):
        """What the base station sends meanwhile. With `empty`, the home is as it was before anyone came."""
        first, end = (0, EMPTY_S) if empty else (SEATED_S, _END_S)
        first, end = (round(t_s / SLOT_S) // _ROUND * _ROUND for t_s in (first, end))
        data = bytearray()
        for slot in range(round(from_s / SLOT_S), round(to_s / SLOT_S)):
            simulated = slot if slot < end else first + (slot - first) % (end - first)
            frame = bytearray(self._frames.get(simulated, b""))
            if not frame or frame[0] not in powered:
                continue
            for node in ALL_NODES - powered:
                frame[node] = _NOT_HEARD
            data += struct.pack("<H", slot % 65536) + frame
        return bytes(data)


class Network:
    """Plays an evening into a station at five times real time, whether or not anyone reads it."""

    def __init__(self, evening, station, from_s):
        self.powered = ALL_NODES
        self._evening, self._station = evening, station
        self._t_s = from_s
        self._plugged = True
        self._changed = threading.Condition()
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._play, daemon=True)
        self._thread.start()

    def _play(self):
        step_s = 0.1
        while not self._ended.wait(step_s / 5):
            with self._changed:
                if self._plugged:
                    self._station.offer(self._evening.frames(self._t_s, self._t_s + step_s, self.powered))
                self._t_s += step_s
                self._changed.notify_all()

    def set_plugged(self, plugged):
        with self._changed:
            if plugged != self._plugged:
                self._station.plug() if plugged else self._station.unplug()
            self._plugged = plugged

    def go_on(self, seconds):
        """Return once the network has run for so long."""
        with self._changed:
            until_s = self._t_s + seconds
            assert self._changed.wait_for(lambda: self._t_s >= until_s, TIMEOUT_S)

    def close(self):
        self._ended.set()
        self._thread.join()
