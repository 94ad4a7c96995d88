"""The network's other BSSs, from the coordinator into hostapd's neighbour reports."""

import logging
import math
from contextlib import suppress

from ..clock import Clock
from ..coordinator.calls import Coordinator
from ..errors import CoordinatorError, HostapdError
from ..hostapd.links import Link
from ..hostapd.neighbour_db import Target, set_neighbours
from ..notices import Notices
from ..topology.snapshot import Snapshot

log = logging.getLogger(__name__)

_REFRESH_EVERY_S = 300.0
MOST_NEIGHBOURS = 20


class NeighbourReports:
    def __init__(self, coordinator: Coordinator, clock: Clock, notices: Notices) -> None:
        self._coordinator, self._clock, self._notices = coordinator, clock, notices
        self._listed: list[Target] = []
        self._fetched_at_s = -math.inf
        self._written: list[Link] = []
        self._snapshot = Snapshot()

    def refresh(self, snapshot: Snapshot, max_age_s: float = _REFRESH_EVERY_S) -> None:
        """Fetch the list if it is older than this, and write it if anything is new.

        A restart empties hostapd's list, and may show only in the stations that then arrive.
        """
        earlier, self._snapshot = self._snapshot, snapshot
        is_due = self._clock.now() - self._fetched_at_s >= max_age_s
        if is_due:
            self._fetched_at_s = self._clock.now()
            try:
                self._listed = self._coordinator.neighbours()
            except CoordinatorError as error:
                # An older service lacks the route, and no round depends on it.
                log.debug("the neighbour reports stay as they are: %s", error)
        links = [link for ssid in snapshot.ssids for link in ssid.links]
        if is_due or links != self._written or _has_arrival(snapshot, earlier):
            self._written = links
            for link in links:
                self._write(link, self.around(link, snapshot))

    def around(self, link: Link, snapshot: Snapshot) -> list[Target]:
        """Return the other BSSs of a link's SSID: this AP's own, and then the coordinator's."""
        own = snapshot.targets
        known = [*own.values(), *(target for target in self._listed if target.bssid not in own)]
        others = (x for x in known if link.bss and x.bssid != link.bss.bssid)
        return [target for target in others if target.ssid == link.ssid][:MOST_NEIGHBOURS]

    def release(self) -> None:
        """Remove the agent's entries, which nobody would keep true from now on."""
        for link in self._written:
            self._write(link, [])
        self._written, self._listed, self._fetched_at_s = [], [], -math.inf

    def _write(self, link: Link, targets: list[Target]) -> None:
        with suppress(HostapdError):
            if link.bss and not set_neighbours(link.control, link.bss.ssid, targets):
                message = "%s gives clients no neighbour reports: set rrm_neighbor_report=1"
                self._notices.warn(message, link.interface)


def _has_arrival(snapshot: Snapshot, earlier: Snapshot) -> bool:
    known = {station.mac for station in earlier.stations}
    is_new = any(station.mac not in known for station in snapshot.stations)
    return is_new or snapshot.has_reassociation_since(earlier)
