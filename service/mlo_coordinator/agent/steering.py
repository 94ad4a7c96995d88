"""Bringing the stations' mappings into line with an allocation, and taking them away again."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from .clock import Clock
from .errors import HostapdError
from .hostapd.dialects import SUCCESS, TidMapping, request, teardown
from .hostapd.links import LinkIds
from .hostapd.read_back import ReadBack
from .topology.snapshot import Snapshot
from .topology.stations import Station

log = logging.getLogger(__name__)

Restrictions = Mapping[str, LinkIds]
"""The links that each station may use, by address. One that is absent may use all its links."""

# A dozing client answers only after a beacon or two.
_ANSWER_TIMEOUT_S = 3.0
_ANSWER_POLL_S = 0.1


@dataclass
class _State:
    """What is known of one station's mapping."""

    read_back: ReadBack = field(default_factory=ReadBack)
    has_been_asked: bool = False
    confined_to: LinkIds | None = None
    """The last restriction seen. A client that ignores a teardown keeps it, unknown to hostapd."""


class Steering:
    """If a socket fails, only its own stations are affected, and they count as not complying."""

    def __init__(self, clock: Clock, *, dry_run: bool = False) -> None:
        self._clock, self._dry_run = clock, dry_run
        self._snapshot = Snapshot()
        self._sockets_seen: set[str] = set()
        # A client may negotiate a mapping for itself, and that one is not ours to remove.
        self._steered: dict[str, Station] = {}
        self._states: defaultdict[str, _State] = defaultdict(_State)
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
        for mac in self._states.keys() - current.keys() - self._steered.keys():
            del self._states[mac]
        if not self._dry_run:
            unseen = (s for s in snapshot.stations if s.socket not in self._sockets_seen)
            self._steered |= {s.mac: s for s in unseen if self._looks_ours(s)}
        self._sockets_seen = {*listed, *self._sockets_seen.intersection(snapshot.failures)}

    def apply(self, restrictions: Restrictions) -> None:
        """Ask each station that has other links than it should, and wait for the answers.

        Linux 6.12 ignores a teardown, while hostapd reads it back as done. So a restriction is
        lifted by requesting all the links, and only then is that mapping torn down.
        """
        changes = self._changes(restrictions)
        # If the client ignored the new request, the old mapping could be neither seen nor removed.
        remapped = [s for s in changes if s.dialect and s.dialect.needs_teardown_first]
        self._tear_down(remapped)
        for station in remapped:
            if self._read(station) and not self._dry_run:
                del changes[station]
        self._request(changes)
        lifted = [station for station, link_ids in changes.items() if link_ids == station.link_ids]
        self._tear_down(lifted)
        for station in lifted:
            self._states[station.mac].confined_to = None

    def complying(self, restrictions: Restrictions) -> set[str]:
        """Return the stations that have just the links they should, by hostapd's read-back."""
        return {
            station.mac
            for station in self._snapshot.stations
            if self._uses(station, restrictions.get(station.mac, station.link_ids))
        }

    def release(self) -> None:
        """Remove our mappings, including any that a client is about to accept."""
        self._await_answers()
        self.apply({})
        failures = self._snapshot.failures
        if unreached := failures.keys() & {station.socket for station in self._steered.values()}:
            raise HostapdError(failures[min(unreached)])

    def _changes(self, restrictions: Restrictions) -> dict[Station, LinkIds]:
        restricted = {s.mac: s for s in self._snapshot.stations if s.mac in restrictions}
        changes = {}
        for mac, station in sorted((self._steered | restricted).items()):
            link_ids = restrictions.get(mac, station.link_ids)
            if station.socket in self._snapshot.failures or self._surely_uses(station, link_ids):
                continue
            if station.dialect and link_ids <= station.link_ids:
                changes[station] = link_ids
            else:
                log.warning("%s cannot be given links %s", mac, sorted(link_ids))
        return changes

    def _request(self, changes: Mapping[Station, LinkIds]) -> None:
        for station, link_ids in changes.items():
            links = [link for link in station.links if link.id in link_ids]
            # It is noted first, because a signal may end the agent while hostapd sends the frame.
            self._unanswered[station] = link_ids
            if self._send(station, request(station.mac, links), f"links {sorted(link_ids)}"):
                self._states[station.mac].has_been_asked = True
            else:
                del self._unanswered[station]
        self._await_answers()

    def _tear_down(self, stations: Iterable[Station]) -> None:
        for station in stations:
            if self._read(station):
                self._send(station, teardown(station.mac), "a teardown")

    def _send(self, station: Station, command: str, subject: str) -> bool:
        """Return whether hostapd has sent the frame."""
        if self._dry_run:
            log.info("dry run, not sent: %s", command)
            return False
        self._steered[station.mac] = station
        # MediaTek's build sends on the link that is addressed, so the client must be using it.
        in_use = self._states[station.mac].confined_to or ()
        controls = (link.control for link in station.links if link.id in in_use)
        try:
            reply = next(controls, station.control or station.links[0].control).ask(command)
        except HostapdError:
            # The next snapshot reports the socket's failure.
            return False
        log.debug("%s: %r", command, reply)
        if reply not in SUCCESS:
            advice = station.dialect.advice if station.dialect else ""
            message = "hostapd answered %r to %s for %s%s"
            log.warning(message, reply[:40], subject, station.mac, advice)
        return reply in SUCCESS

    def _await_answers(self) -> None:
        """Poll the read-back, since hostapd's success says only that a frame has gone out."""
        deadline_s = self._clock.now() + _ANSWER_TIMEOUT_S
        while True:
            # A station that has left, or whose socket has failed, has no read-back to wait for.
            self._unanswered = {
                station: link_ids
                for station, link_ids in self._unanswered.items()
                if self._read(station) not in (None, {link_ids})
            }
            if not self._unanswered or self._clock.now() >= deadline_s:
                break
            self._clock.sleep(_ANSWER_POLL_S)
        for station, link_ids in self._unanswered.items():
            if not self._states[station.mac].read_back.assume_if_recorded(link_ids):
                log.warning("%s did not take links %s", station.mac, sorted(link_ids))
        self._unanswered = {}

    def _uses(self, station: Station, link_ids: LinkIds) -> bool:
        mapping = self._read(station)
        return mapping is not None and (mapping or {station.link_ids}) == {link_ids}

    def _surely_uses(self, station: Station, link_ids: LinkIds) -> bool:
        """Neither a teardown nor a record from before the agent started is proof."""
        if not self._uses(station, link_ids):
            return False
        state = self._states[station.mac]
        return not state.confined_to if link_ids == station.link_ids else state.has_been_asked

    def _looks_ours(self, station: Station) -> bool:
        is_restricted = bool(self._read(station)) and not self._uses(station, station.link_ids)
        return is_restricted and self._states[station.mac].read_back.holds_a_uniform_mapping

    def _read(self, station: Station) -> TidMapping | None:
        """Return the station's mapping, or None if hostapd will not say."""
        if not station.dialect:
            return frozenset()
        with suppress(HostapdError):
            if records := station.dialect.records(station.mac, station.links):
                state = self._states[station.mac]
                state.read_back.update(records)
                if mapping := state.read_back.mapping:
                    in_use = frozenset().union(*mapping)
                    state.confined_to = None if in_use == station.link_ids else in_use
                return mapping
        return None
