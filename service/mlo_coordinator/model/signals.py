"""Each client's signal at the APs around it, from probes, beacon reports and where it has been.

Every signal is the client's at the AP, as a topology gives it. A beacon report measures the other
direction, and is converted. All that is known of a client is void once it has walked, which shows
as a jump in any signal that is measured again.
"""

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mlo_coordinator.domain.directory import Directory
from mlo_coordinator.domain.rounds import Readings, StationReading
from mlo_coordinator.domain.sightings import Sightings
from mlo_coordinator.wifi import regulation
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import Station
from mlo_coordinator.wifi.rates import BAND_DB

ASLEEP_S = 60.0  # A client that has been silent for longer may be asleep or gone.
# These are standard deviations: of the conversion from a beacon report, and from another band.
_BEACON_DB, _OTHER_BAND_DB = 3.0, 4.0
_AGEING_DB = 0.04  # The deviation grows by this in each round, because a walk can go unseen.
_MAX_AGE = 720
_JUMP_DEVIATIONS, _LEAST_NOISE_DB = 3.5, 1.5
_MAX_READINGS = 6  # A mean then stands still, so that a slow walk adds up to a jump.
_NETWORK_READINGS = 200
_MAX_APS = 8
_ABSENT_ROUNDS = 3  # A client that was away for longer may have come back anywhere.
_STALE_DB = 6.0  # An announced signal that is further out is replaced in the model.
_WEAKEST_DBM, _STRONGEST_DBM = -104, -1  # Drivers give values beyond these for no reading.


class Sighting(NamedTuple):
    dbm: float
    round: int
    readings: int
    """How many an AP has measured. It is zero if the client did."""


class Signal(NamedTuple):
    dbm: float
    deviation_db: float
    age: int


@dataclass
class ClientSignals:
    ap: str
    round: int
    """When it was last on the network."""
    since: int
    """When it came to its present place."""
    learned: int = 0
    """When it last came to a new place, probed, or gave a beacon report."""
    inactive_s: float = 0.0
    reported: int | None = None
    """When it last gave a beacon report."""
    bands: list[Band] = field(default_factory=list)
    """Those that it is known to have."""
    heard: dict[str, dict[Band, Sighting]] = field(default_factory=dict)


@dataclass
class SignalMemory:
    rounds: int = 0
    """Rounds that ended with reports. All ages of client steering are counted in these."""
    clients: dict[str, ClientSignals] = field(default_factory=dict)
    noise_variance: float = 2.5**2
    uplink_db: float = 0.0
    """How much stronger a client is at an AP than that AP is at the client, on average."""
    uplink_readings: int = 0

    def signal(self, client: str, ap: str, band: Band) -> Signal | None:
        """Return the best estimate, from this band or from another of the same AP."""
        known = self.clients.get(client)
        best = None
        for seen_on, seen in known.heard.get(ap, {}).items() if known else ():
            age = self.rounds - seen.round
            variance = self._variance(seen) + (_AGEING_DB * age) ** 2
            variance += _OTHER_BAND_DB**2 * (seen_on is not band)
            if best is None or variance < best.deviation_db**2:
                best = Signal(seen.dbm + BAND_DB[band] - BAND_DB[seen_on], variance**0.5, age)
        return best

    def corrected(self, station: Station) -> Station:
        """Return the station with its present signals, where its topology is out of date."""
        known = self.clients.get(station.id)
        heard = known.heard.get(station.ap, {}) if known else {}
        links = tuple(
            replace(link, rssi_dbm=round(seen.dbm))
            if (seen := heard.get(link.channel.band))
            and seen.readings
            and abs(seen.dbm - (link.rssi_dbm or 0)) > _STALE_DB
            else link
            for link in station.links
        )
        return station if links == station.links else replace(station, links=links)

    def is_jump(self, seen: Sighting, new: Sighting) -> bool:
        deviation_db = math.sqrt(self._variance(seen) + self._variance(new))
        return abs(new.dbm - seen.dbm) > _JUMP_DEVIATIONS * deviation_db

    def _variance(self, seen: Sighting) -> float:
        noise = max(self.noise_variance, _LEAST_NOISE_DB**2)
        return noise / seen.readings if seen.readings else noise + _BEACON_DB**2


@dataclass(frozen=True)
class SignalTracker:
    memory: SignalMemory
    directory: Directory

    def observe(
        self,
        stations: Iterable[Station],
        readings: Readings,
        sightings: Mapping[str, Sightings],
        steered: Container[str],
    ) -> None:
        """Take in a round. The `steered` clients may have changed APs without walking."""
        memory = self.memory
        memory.rounds += 1
        present = {station.id: station for station in stations}
        for station in present.values():
            self._note_presence(station, is_steered=station.id in steered)
            self._note_own(station, readings.get(station.id), is_steered=station.id in steered)
        for ap, found in sightings.items():
            for client in found.probes.keys() & present.keys():
                if not (found.is_late and 1 < memory.rounds == memory.clients[client].since):
                    self._note_probes(client, ap, found.probes[client])
        for found in sightings.values():
            for client in found.beacons.keys() & present.keys():
                self._note_beacons(client, found.beacons[client])
        for known in memory.clients.values():
            self._prune(known)

    def _note_presence(self, station: Station, *, is_steered: bool) -> None:
        now = self.memory.rounds
        client = self.memory.clients.setdefault(
            station.id, ClientSignals(station.ap, now, now, now)
        )
        if now - client.round > _ABSENT_ROUNDS or (client.ap != station.ap and not is_steered):
            self._start_afresh(client)
        client.round = now
        for link in station.links:
            _note_band(client, link.channel.band)
        if classes := self.directory.client(station).operating_classes:
            for band in regulation.bands_of(classes):
                _note_band(client, band)

    def _note_own(
        self, station: Station, reading: StationReading | None, *, is_steered: bool
    ) -> None:
        """A signal that differs on arrival, after a move of ours, shows a wrong estimate."""
        client = self.memory.clients[station.id]
        may_have_walked = not (is_steered and client.ap != station.ap)
        client.ap = station.ap
        client.inactive_s = reading.inactive_s or 0.0 if reading else client.inactive_s
        if reading is None or client.inactive_s > ASLEEP_S:
            return
        latest = self.directory.announcements[station.ap].latest(station)
        for band, dbm in _own_signals(latest, reading.rssi_dbm).items():
            seen = client.heard.get(station.ap, {}).get(band)
            if seen and seen.readings == _MAX_READINGS and reading.rssi_dbm:
                self._note_noise(dbm - seen.dbm)
            self._note(client, station.ap, band, dbm, may_have_walked=may_have_walked)

    def _note_probes(self, station: str, ap: str, by_link: Mapping[int, float]) -> None:
        announcement = self.directory.announcements.get(ap)
        self.memory.clients[station].learned = self.memory.rounds
        for link in announcement.topology.links if announcement else ():
            if _is_reading(dbm := by_link.get(link.id, 0)):
                self._note(self.memory.clients[station], ap, link.channel.band, dbm)

    def _note_beacons(self, station: str, by_bssid: Mapping[str, float]) -> None:
        """Signals that are known in both directions show how this client's power differs."""
        memory, client, radios = self.memory, self.memory.clients[station], self.directory.radios
        client.reported = client.learned = memory.rounds
        heard = {
            (radios[bssid][0], radios[bssid][1].channel.band): dbm
            for bssid, dbm in by_bssid.items()
            if bssid in radios and _is_reading(dbm)
        }
        own = client.heard.get(client.ap, {}).items()
        gaps = [
            x.dbm - heard[client.ap, b] for b, x in own if x.readings and (client.ap, b) in heard
        ]
        for gap in gaps:
            memory.uplink_readings = min(memory.uplink_readings + 1, _NETWORK_READINGS)
            memory.uplink_db += (gap - memory.uplink_db) / memory.uplink_readings
        uplink_db = (memory.uplink_db + sum(gaps)) / (1 + len(gaps))
        # What the client does not list now may be out of its range.
        others = (ap for ap in client.heard if ap != client.ap)
        for ap in set(others).difference(ap for ap, _ in heard) if heard else ():
            client.heard[ap] = {b: x for b, x in client.heard[ap].items() if x.readings}
        for (ap, band), dbm in heard.items():
            _note_band(client, band)
            new = Sighting(round(dbm + uplink_db, 1), memory.rounds, 0)
            seen = client.heard.setdefault(ap, {}).get(band)
            if not (seen and seen.readings) or memory.rounds - seen.round > _ABSENT_ROUNDS:
                client.heard[ap][band] = new

    def _note(
        self, client: ClientSignals, ap: str, band: Band, dbm: float, may_have_walked: bool = True
    ) -> None:
        _note_band(client, band)
        new, seen = Sighting(dbm, self.memory.rounds, 1), client.heard.get(ap, {}).get(band)
        if seen and self.memory.is_jump(seen, new):
            if may_have_walked:
                self._start_afresh(client)
        elif seen and seen.readings == _MAX_READINGS:
            new = seen._replace(round=new.round)
        elif seen:
            mean = seen.dbm + (dbm - seen.dbm) / (seen.readings + 1)
            new = Sighting(round(mean, 1), new.round, seen.readings + 1)
        client.heard.setdefault(ap, {})[band] = new

    def _note_noise(self, error_db: float) -> None:
        """A walk must not pass for noise, so a reading can only move the estimate so far."""
        memory = self.memory
        squared = min(error_db**2, 9 * max(memory.noise_variance, _LEAST_NOISE_DB**2))
        memory.noise_variance += (squared - memory.noise_variance) / _NETWORK_READINGS

    def _start_afresh(self, client: ClientSignals) -> None:
        """Keep only the signals that were first measured in this round."""
        client.since = client.learned = now = self.memory.rounds
        client.heard = {
            ap: {band: x for band, x in bands.items() if (x.round, x.readings) == (now, 1)}
            for ap, bands in client.heard.items()
        }

    def _prune(self, client: ClientSignals) -> None:
        oldest = self.memory.rounds - _MAX_AGE
        is_away = self.memory.rounds - client.round > _ABSENT_ROUNDS
        kept = {
            ap: recent
            for ap, bands in client.heard.items()
            if (recent := {band: x for band, x in bands.items() if x.round > oldest})
            if not is_away and ap in self.directory.announcements
        }
        if len(kept) > _MAX_APS:
            by_strength = sorted(
                kept, key=lambda ap: (ap != client.ap, -max(kept[ap].values()).dbm)
            )
            kept = {ap: kept[ap] for ap in by_strength[:_MAX_APS]}
        client.heard = kept


def _own_signals(station: Station, reported_dbm: float | None) -> dict[Band, float]:
    """Return a client's signal on each of its links.

    A report has one signal, of whichever link the driver chose. The announced ones are shifted as
    little as it takes to include it.
    """
    announced = {x.channel.band: x.rssi_dbm for x in station.links if x.rssi_dbm is not None}
    if reported_dbm is None or not _is_reading(reported_dbm):
        return announced
    if not announced:
        return {min(link.channel.band for link in station.links): reported_dbm}
    nearest_dbm = min(max(reported_dbm, min(announced.values())), max(announced.values()))
    return {band: dbm + reported_dbm - nearest_dbm for band, dbm in announced.items()}


def _is_reading(dbm: float) -> bool:
    return _WEAKEST_DBM < dbm <= _STRONGEST_DBM


def _note_band(client: ClientSignals, band: Band) -> None:
    """A client that has a band has the lower ones too."""
    if band not in client.bands:
        client.bands = [other for other in Band if other <= band]
