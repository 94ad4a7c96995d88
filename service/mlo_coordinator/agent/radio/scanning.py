"""Taking an idle radio off its channel, now and then, to listen to the others."""

import logging
import random
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..channels import FREQUENCIES_MHZ
from ..clock import Clock
from ..errors import ProgramError, ProgramTimeoutError
from ..notices import Notices
from ..system.host import Host
from ..topology.radios import Radio
from ..topology.snapshot import Snapshot
from ..topology.stations import Station
from ..traffic.meter import Measurement, measure
from ..traffic.sampler import Sampler
from .surveyor import Surveyor

log = logging.getLogger(__name__)

_FIRST_WITHIN_S = 30.0
_EVERY_S, _LONGEST_PAUSE_S = 15 * 60.0, 24 * 3600.0
_BETWEEN_RADIOS_S = 60.0
# mt76 spends a tenth of a second on each of 6 GHz's 59 channels, and as long back on its own.
_SCAN_TIMEOUT_S = 20.0
# A voice call moves more than this, so no scan interrupts one.
_IDLE_BELOW_MBPS = 0.03
_IDLE_CHECK_S = 1.0
_RECOVERY_S = 1.0


@dataclass
class _Schedule:
    rng: random.Random
    due_s: float
    pause_s: float = _EVERY_S


class Scanner:
    def __init__(self, host: Host, surveyor: Surveyor, clock: Clock, notices: Notices) -> None:
        self._host, self._surveyor, self._clock, self._notices = host, surveyor, clock, notices
        self._schedules: dict[int, _Schedule] = {}
        self._busy: set[str] = set()
        self._not_before_s = 0.0

    def note_traffic(self, measured: Mapping[str, Measurement]) -> None:
        self._busy = {mac for mac, traffic in measured.items() if traffic.mbps >= _IDLE_BELOW_MBPS}

    def scan_if_due(self, snapshot: Snapshot) -> bool:
        """Scan on at most one radio. Call it while no AP measures. Returns whether time passed."""
        now_s = self._clock.now()
        for radio in sorted(snapshot.radios, key=lambda radio: self._schedule(radio).due_s):
            if now_s < max(self._schedule(radio).due_s, self._not_before_s):
                break
            permissions, stations = self._surveyor.permissions(radio), snapshot.stations_on(radio)
            if not permissions or not permissions.entries or permissions.reason_to_stay:
                continue
            if any(station.mac in self._busy for station in stations):
                continue
            if self._are_still_idle(stations):
                self._scan(radio, sorted(permissions.entries))
            else:
                # The other radios get their turn first.
                self._schedule(radio).due_s = now_s
            self._not_before_s = self._clock.now() + _BETWEEN_RADIOS_S
            return True
        return False

    def _schedule(self, radio: Radio) -> _Schedule:
        if radio.id not in self._schedules:
            # APs that start together must not scan together, or they would miss each other.
            rng = random.Random(" ".join(radio.bssids) or None)
            due_s = self._clock.now() + rng.uniform(0, _FIRST_WITHIN_S)
            self._schedules[radio.id] = _Schedule(rng, due_s)
        return self._schedules[radio.id]

    def _are_still_idle(self, stations: Sequence[Station]) -> bool:
        """A station that cannot be measured counts as busy."""
        if not stations:
            return True
        sampler = Sampler(stations, self._host, self._clock, self._notices)
        measured = measure(stations, sampler, self._clock, _IDLE_CHECK_S, lambda: True) or {}
        return sum(t.mbps < _IDLE_BELOW_MBPS for t in measured.values()) == len(stations)

    def _scan(self, radio: Radio, channels: Sequence[int]) -> None:
        schedule, began_s = self._schedule(radio), self._clock.now()
        try:
            self._listen(radio, channels)
            self._surveyor.note_scan(radio, began_s)
        except ProgramError as error:
            schedule.pause_s = min(2 * schedule.pause_s, _LONGEST_PAUSE_S)
            message = "%s cannot scan, and is asked less and less often: %s"
            self._notices.warn(message, str(radio), error)
        else:
            schedule.pause_s = _EVERY_S
            log.debug("%s scanned for %.1f s", radio, self._clock.now() - began_s)
        # What was queued meanwhile must not count for the next measurement.
        self._clock.sleep(_RECOVERY_S)
        schedule.due_s = self._clock.now() + schedule.pause_s * schedule.rng.uniform(1, 1.2)

    def _listen(self, radio: Radio, channels: Sequence[int]) -> None:
        """Scan passively, which sends nothing and stays on each channel long enough to survey."""
        scan = ("iw", "dev", radio.interface, "scan")
        frequencies = (str(FREQUENCIES_MHZ[radio.channel.band, number]) for number in channels)
        try:
            output = self._host.run(
                *scan, "freq", *frequencies, "ap-force", "passive", slow_timeout_s=_SCAN_TIMEOUT_S
            )
        except ProgramTimeoutError:
            with suppress(ProgramError):
                self._host.run(*scan, "abort")
            raise
        if output.startswith("scan aborted"):
            raise ProgramError("the driver broke the scan off")
