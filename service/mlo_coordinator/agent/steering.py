"""Bringing the stations' mappings into line with an allocation, and taking them away again."""

import logging
from collections.abc import Mapping
from contextlib import suppress

from .clock import Clock
from .errors import HostapdError
from .hostapd.dialects import SUCCESS, request, teardown
from .hostapd.links import LinkIds
from .topology.snapshot import Snapshot
from .topology.stations import Station

log = logging.getLogger(__name__)

Restrictions = Mapping[str, LinkIds]
"""The links that each station may use, by address. One that is absent may use all its links."""

# A dozing client answers only after a beacon or two.
_ANSWER_TIMEOUT_S = 3.0
_ANSWER_POLL_S = 0.1


class Steering:
    """If a socket fails, only its own stations are affected, and they count as not complying."""

    def __init__(self, clock: Clock, *, dry_run: bool = False) -> None:
        self._clock, self._dry_run = clock, dry_run
        self._snapshot = Snapshot()
        self._sockets_seen: set[str] = set()
        # A client may negotiate a mapping for itself, and that one is not ours to remove.
        self._steered: dict[str, Station] = {}
        self._unanswered: dict[Station, LinkIds] = {}

    @property
    def may_hold_mappings(self) -> bool:
        return bool(self._steered)

    def update(self, snapshot: Snapshot) -> None:
        """Take in a snapshot. On a new socket, take over the mappings that a killed agent left."""
        self._snapshot = snapshot
        current = {station.mac: station for station in snapshot.stations}
        listed = {ssid.socket: ssid.listed for ssid in snapshot.ssids}
        # A station that is left out for now, or whose socket is away, still has its mapping.
        self._steered = {
            mac: current[mac] if mac in current and current[mac].dialect else station
            for mac, station in self._steered.items()
            if station.socket in snapshot.failures or mac in listed.get(station.socket, ())
        }
        if not self._dry_run:
            unseen = (s for s in snapshot.stations if s.socket not in self._sockets_seen)
            self._steered |= {station.mac: station for station in unseen if _looks_ours(station)}
        self._sockets_seen = {*listed, *self._sockets_seen.intersection(snapshot.failures)}

    def apply(self, restrictions: Restrictions) -> None:
        """Ask each station that has other links than it should, and wait for the answers."""
        changes = self._changes(restrictions)
        # If the client ignored the new request, the old mapping could be neither seen nor removed.
        remapped = [
            station
            for station, link_ids in changes.items()
            if station.dialect and station.dialect.needs_teardown_first and not self._dry_run
            if link_ids != station.link_ids and not _uses(station, station.link_ids)
        ]
        self._ask_all({station: station.link_ids for station in remapped})
        for station in remapped:
            if not _uses(station, station.link_ids):
                del changes[station]
        self._ask_all(changes)

    def complying(self, restrictions: Restrictions) -> set[str]:
        """Return the stations that have just the links they should, by hostapd's read-back."""
        return {
            station.mac
            for station in self._snapshot.stations
            if _uses(station, restrictions.get(station.mac, station.link_ids))
        }

    def release(self) -> None:
        """Remove our mappings, including any that a client is about to accept."""
        self._await_answers()
        self.apply({})
        failures = self._snapshot.failures
        if unreached := {station.socket for station in self._steered.values()}.intersection(
            failures
        ):
            raise HostapdError(failures[min(unreached)])

    def _changes(self, restrictions: Restrictions) -> dict[Station, LinkIds]:
        restricted = {s.mac: s for s in self._snapshot.stations if s.mac in restrictions}
        changes = {}
        for mac, station in sorted((self._steered | restricted).items()):
            link_ids = restrictions.get(mac, station.link_ids)
            if station.socket in self._snapshot.failures or _uses(station, link_ids):
                continue
            if station.dialect and link_ids <= station.link_ids:
                changes[station] = link_ids
            else:
                log.warning("%s cannot be given links %s", mac, sorted(link_ids))
        return changes

    def _ask_all(self, changes: Mapping[Station, LinkIds]) -> None:
        for station, link_ids in changes.items():
            # The next snapshot reports the socket's failure.
            with suppress(HostapdError):
                self._ask(station, link_ids)
        self._await_answers()

    def _ask(self, station: Station, link_ids: LinkIds) -> None:
        links = [link for link in station.links if link.id in link_ids]
        is_teardown = link_ids == station.link_ids
        command = teardown(station.mac) if is_teardown else request(station.mac, links)
        if self._dry_run:
            log.info("dry run, not sent: %s", command)
            return
        self._steered[station.mac] = station
        self._unanswered[station] = link_ids
        # hostapd looks for the station on the link that is addressed, and on no other.
        reply = (station.control or station.links[0].control).ask(command)
        log.debug("%s: %r", command, reply)
        if reply not in SUCCESS:
            del self._unanswered[station]
            advice = station.dialect.advice if station.dialect else ""
            message = "hostapd answered %r to links %s for %s%s"
            log.warning(message, reply[:40], sorted(link_ids), station.mac, advice)

    def _await_answers(self) -> None:
        """Poll the read-back, since hostapd's success says only that a frame has gone out."""
        deadline_s = self._clock.now() + _ANSWER_TIMEOUT_S
        while True:
            # A station that has left, or whose socket has failed, has no read-back to wait for.
            self._unanswered = {
                station: link_ids
                for station, link_ids in self._unanswered.items()
                if _mapping(station) not in (None, {link_ids})
            }
            if not self._unanswered or self._clock.now() >= deadline_s:
                break
            self._clock.sleep(_ANSWER_POLL_S)
        for station, link_ids in self._unanswered.items():
            log.warning("%s did not take links %s", station.mac, sorted(link_ids))
        self._unanswered = {}


def _uses(station: Station, link_ids: LinkIds) -> bool:
    return _mapping(station) == {link_ids}


def _looks_ours(station: Station) -> bool:
    mapping = _mapping(station) or set()
    return len(mapping) == 1 and station.link_ids not in mapping


def _mapping(station: Station) -> set[LinkIds] | None:
    if not station.dialect:
        return {station.link_ids}
    try:
        return station.dialect.mapping(station.mac, station.links)
    except HostapdError:
        return None
