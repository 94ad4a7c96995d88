"""Passing the coordinator's requests on to clients. It only ever asks, and drops nobody."""

import logging
from collections import deque
from contextlib import suppress

from ..channels import CLASSES_ON_6_GHZ, Channel
from ..clock import Clock
from ..coordinator.calls import Allocation, Transition
from ..errors import HostapdError
from ..hostapd.neighbour_db import Target
from ..hostapd.requests import beacon_requests, can_request_transitions, transition_request
from ..notices import Notices
from ..topology.listener import Listener
from ..topology.snapshot import Snapshot
from ..topology.stations import Station
from .neighbour_reports import NeighbourReports
from .overheard import Overheard

log = logging.getLogger(__name__)

_REMEMBERED_TRANSITIONS = 4096
# A client scans before it answers, and then needs a moment to join the other AP.
_ANSWER_TIMEOUT_S, _POLL_S, _ROAM_S = 3.0, 0.1, 1.0
# A channel plan may have moved the neighbours since an older list.
_NEIGHBOURS_FRESH_FOR_S = 30.0
# A client is away from its own channel for 30 to 110 ms for each.
MOST_CHANNELS_MEASURED = 8


class Mover:
    def __init__(
        self,
        overheard: Overheard,
        listener: Listener,
        neighbours: NeighbourReports,
        clock: Clock,
        notices: Notices,
        *,
        allowed: bool,
        dry_run: bool,
    ) -> None:
        self._overheard, self._listener, self._neighbours = overheard, listener, neighbours
        self._clock, self._notices = clock, notices
        self._is_allowed, self._dry_run = allowed, dry_run
        self._handled: deque[tuple[str, int]] = deque(maxlen=_REMEMBERED_TRANSITIONS)
        self._asked_for_beacons: set[str] = set()

    @property
    def may_act(self) -> bool:
        return self._is_allowed and not self._dry_run

    def sends_transitions(self, snapshot: Snapshot) -> bool:
        for ssid in snapshot.ssids if self.may_act else ():
            with suppress(HostapdError):
                if ssid.links and can_request_transitions(ssid.links[0].control):
                    return True
        return False

    def apply(self, allocation: Allocation, snapshot: Snapshot) -> bool:
        """Send the requests that are new. Returns whether a client was asked to move."""
        if not self._is_allowed:
            if allocation.transitions:
                message = "the coordinator asks a client to move: start with %s to allow that"
                self._notices.warn(message, "--move-clients")
            return False
        if self.may_act:
            self._neighbours.refresh(snapshot)
        stations = {station.mac: station for station in snapshot.stations}
        for mac in sorted(allocation.beacon_requests & stations.keys() - self._asked_for_beacons):
            self._asked_for_beacons.add(mac)
            self._request_beacons(stations[mac], snapshot)
        asked = []
        for transition in allocation.transitions:
            if (transition.station, transition.id) not in self._handled:
                self._handled.append((transition.station, transition.id))
                if self._request_move(transition, stations.get(transition.station), snapshot):
                    asked.append(transition.station)
        if asked:
            self._await_answers(asked)
        return bool(asked)

    def note_report(self) -> None:
        """Until now, a round that was replaced has only repeated its beacon requests."""
        self._asked_for_beacons.clear()

    def forget(self) -> None:
        """A new network under the old name counts its requests anew."""
        self._handled.clear()

    def release(self) -> None:
        self._neighbours.release()

    def _request_move(
        self, transition: Transition, station: Station | None, snapshot: Snapshot
    ) -> bool:
        if not station:
            return False
        # Of this AP's own BSSs, hostapd knows best.
        target = snapshot.targets.get(transition.target.bssid, transition.target)
        if objection := _objection(station, target):
            self._notices.warn("refused to move %s", f"{station.mac}: {objection}")
            return False
        self._overheard.expect_answer(station.mac)
        reply = self._send(station, transition_request(station.mac, target))
        if reply == "OK":
            log.info("asked %s to move to %s, on %s", station.mac, target.bssid, target.channel)
        elif reply is not None:
            message = "%s was not asked to move: hostapd answered %r"
            self._notices.warn(message, station.mac, reply[:40])
        return reply == "OK"

    def _request_beacons(self, station: Station, snapshot: Snapshot) -> None:
        link = station.links[0]
        if not link.bss or station.is_relay:
            return
        if self.may_act:
            self._neighbours.refresh(snapshot, _NEIGHBOURS_FRESH_FOR_S)
        wanted = [link.channel, *(x.channel for x in self._neighbours.around(link, snapshot))]
        primaries = dict.fromkeys(Channel(x.band, x.primary) for x in wanted)
        channels = [channel for channel in primaries if _may_have(station, channel)]
        del channels[MOST_CHANNELS_MEASURED:]
        for command in beacon_requests(station.mac, link.bss.ssid, channels):
            if self._send(station, command) != "FAIL":
                break

    def _send(self, station: Station, command: str) -> str | None:
        """Return hostapd's reply. The next snapshot reports a socket that has failed."""
        if self._dry_run:
            log.info("dry run, not sent: %s", command)
            return None
        with suppress(HostapdError):
            reply = (station.control or station.links[0].control).ask(command)
            log.debug("%s: %r", command, reply)
            return reply
        return None

    def _await_answers(self, macs: list[str]) -> None:
        """No AP measures before this one is ready, so no measurement has half a roam in it."""
        deadline_s = self._clock.now() + _ANSWER_TIMEOUT_S
        while any(map(self._overheard.awaits_answer, macs)) and self._clock.now() < deadline_s:
            self._clock.sleep(_POLL_S)
            self._listener.catch_up()
        self._clock.sleep(_ROAM_S)


def _objection(station: Station, target: Target) -> str | None:
    if station.is_relay:
        return "it is a relay, and carries others' traffic"
    if station.roaming.bss_transition is False:
        return "it does not advertise BSS transition"
    if station.ssid is None:
        return "hostapd does not say which SSID it is on"
    if target.ssid != station.ssid:
        return f"it is on {station.ssid!r}, and {target.bssid} serves {target.ssid!r}"
    if any(link.bss and link.bss.bssid == target.bssid for link in station.links):
        return f"it is on {target.bssid} already"
    return None


def _may_have(station: Station, channel: Channel) -> bool:
    """A client that does not know an operating class may refuse the whole request."""
    classes = station.roaming.operating_classes
    is_on_6_ghz = any(link.channel.band == "6" for link in station.links)
    has_6_ghz = is_on_6_ghz or classes is None or not CLASSES_ON_6_GHZ.isdisjoint(classes)
    return channel.band != "6" or has_6_ghz
