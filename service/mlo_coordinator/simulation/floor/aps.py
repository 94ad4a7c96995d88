"""A floor's APs, speaking to a coordinator over HTTP."""

from collections.abc import Mapping
from typing import Protocol

from mlo_coordinator.client import Client
from mlo_coordinator.schemas.replies import AllocationView
from mlo_coordinator.schemas.reports import Report, StationReading
from mlo_coordinator.schemas.topology import Topology
from mlo_coordinator.wifi.network import AccessPoint, LinkSet, Network


class Playable(Protocol):
    """A floor, whatever simulates it."""

    @property
    def network(self) -> Network: ...

    def play(self, links: Mapping[str, LinkSet]) -> dict[str, StationReading]: ...


class FloorAps:
    def __init__(self, client: Client, floor: Playable) -> None:
        self._client, self._floor = client, floor
        self._announced: dict[str, AccessPoint] = {}

    def announce(self) -> None:
        """Post the topology of each AP that has changed."""
        for ap in self._floor.network.aps:
            if self._announced.get(ap.name) != ap:
                self._client.announce(ap.name, Topology.of(ap))
                self._announced[ap.name] = ap

    def play_round(self) -> AllocationView:
        """Announce, apply, measure and report. Returns what was asked."""
        self.announce()
        asked = self._client.allocation()
        readings = self._floor.play({s.id: s.link_ids for s in asked.stations if s.restricted})
        for ap in self._announced.values():
            if ap.stations:
                own = [readings[station.id] for station in ap.stations]
                self._client.report(ap.name, Report(round=asked.round, stations=own))
        return asked
