"""What the AP has heard from clients since its last report."""

import logging
import threading
from collections.abc import Hashable
from typing import Generic, TypeVar

from ..clock import Clock
from ..hostapd.events import BeaconReport, Event, Probe, TransitionAnswer

log = logging.getLogger(__name__)

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

# Anyone can send probes, under any number of addresses.
MOST_PROBES, _MOST_CLIENTS, MOST_BEACONS = 1024, 256, 64
# The coordinator takes a report's signals as fresh, so none waits longer than this for one.
_KEPT_FOR_S = 60.0


class _Recent(Generic[Key, Value]):
    """A bounded table, from which the oldest entries go first."""

    def __init__(self, most: int, clock: Clock) -> None:
        self._most, self._clock = most, clock
        self._entries: dict[Key, tuple[float, Value]] = {}

    def __contains__(self, key: Key) -> bool:
        return key in self._entries

    def put(self, key: Key, value: Value) -> None:
        self._entries.pop(key, None)
        self._entries[key] = self._clock.now(), value
        if len(self._entries) > self._most:
            del self._entries[next(iter(self._entries))]

    def take(self, key: Key) -> Value | None:
        at_s, value = self._entries.pop(key, (0, None))
        return value if self._clock.now() - at_s <= _KEPT_FOR_S else None

    def take_all(self) -> dict[Key, Value]:
        taken = {key: self.take(key) for key in list(self._entries)}
        return {key: value for key, value in taken.items() if value is not None}


class Overheard:
    """Each fact is handed out once, and then forgotten. Any thread may call this."""

    def __init__(self, clock: Clock) -> None:
        self._lock = threading.Lock()
        self._probes = _Recent[tuple[str, int], int](MOST_PROBES, clock)
        self._beacons = _Recent[str, dict[str, float]](_MOST_CLIENTS, clock)
        self._answers = _Recent[str, int](_MOST_CLIENTS, clock)
        self._awaited = _Recent[str, bool](_MOST_CLIENTS, clock)

    def awaits_answer(self, mac: str) -> bool:
        return mac in self._awaited

    def expect_answer(self, mac: str) -> None:
        """Only such a client's answer counts, since another program may ask clients too."""
        with self._lock:
            self._answers.take(mac)
            self._awaited.put(mac, True)

    def note(self, event: Event) -> None:
        with self._lock:
            match event:
                case Probe(mac, link_id, rssi_dbm):
                    # A scan's probes on the channels beside ours are heard too, but weakly.
                    earlier_dbm = self._probes.take((mac, link_id)) or rssi_dbm
                    self._probes.put((mac, link_id), max(rssi_dbm, earlier_dbm))
                case BeaconReport(mac, heard):
                    beacons = self._beacons.take(mac) or {}
                    if heard and len(beacons) < MOST_BEACONS:
                        beacons.update([heard])
                    self._beacons.put(mac, beacons)
                case TransitionAnswer(mac, status) if self._awaited.take(mac):
                    self._answers.put(mac, status)

    def take_station(self, mac: str) -> dict[str, object]:
        """Return the fields for a station's entry in a report, with None for the unknown."""
        with self._lock:
            heard, status = self._beacons.take(mac), self._answers.take(mac)
        if heard is not None:
            log.debug("%s hears %s", mac, heard)
        beacons = [{"bssid": bssid, "rssi_dbm": dbm} for bssid, dbm in (heard or {}).items()]
        return {"beacons": None if heard is None else beacons, "transition_status": status}

    def take_probes(self) -> list[dict[str, object]]:
        with self._lock:
            probes = self._probes.take_all()
        return [{"id": mac, "link_id": n, "rssi_dbm": dbm} for (mac, n), dbm in probes.items()]
