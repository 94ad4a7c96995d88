"""A floor's APs, speaking to a coordinator over HTTP."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from mlo_coordinator.client import Client
from mlo_coordinator.domain.radios import RadioReport, Switch
from mlo_coordinator.schemas.replies import AllocationView
from mlo_coordinator.schemas.reports import Report, StationReading
from mlo_coordinator.schemas.topology import Topology
from mlo_coordinator.simulation.floor.world import SURVEY_ROUNDS, Floor
from mlo_coordinator.wifi.network import AccessPoint, LinkSet, Network


class Playable(Protocol):
    """A floor, whatever simulates it."""

    @property
    def network(self) -> Network: ...

    def play(self, links: Mapping[str, LinkSet]) -> dict[str, StationReading]: ...


class FloorAps:
    """Those of a simulated `Floor` also report on their radios, and switch channels when asked."""

    def __init__(self, client: Client, floor: Playable) -> None:
        self._client, self._floor = client, floor
        self._announced: dict[str, AccessPoint] = {}
        self._rounds = 0
        self.switches = 0

    def announce(self, *, everyone: bool = False) -> None:
        """Post the topology of each AP that has changed."""
        for number, ap in enumerate(self._floor.network.aps):
            if everyone or self._announced.get(ap.name) != ap:
                self._client.announce(ap.name, Topology.of(ap, self._radio_reports(number)))
                self._announced[ap.name] = ap

    def play_round(self) -> AllocationView:
        """Announce, apply, measure and report. Returns what was asked."""
        self._rounds += 1
        self.announce(everyone=self._rounds % SURVEY_ROUNDS == 0)
        asked = self._client.allocation()
        if asked.channels and isinstance(self._floor, Floor):
            self._floor.switch({ap: self._asked_of(ap) for ap in self._announced})
            self.switches += len(asked.channels)
            self.announce()
            asked = self._client.allocation()
        readings = self._floor.play({s.id: s.link_ids for s in asked.stations if s.restricted})
        for ap in self._announced.values():
            if ap.stations:
                own = [readings[station.id] for station in ap.stations]
                self._client.report(ap.name, Report(round=asked.round, stations=own))
        return asked

    def _asked_of(self, ap: str) -> Sequence[Switch]:
        return self._client.allocation(ap).channels

    def _radio_reports(self, ap: int) -> Mapping[int, RadioReport]:
        return self._floor.radio_reports(ap) if isinstance(self._floor, Floor) else {}
