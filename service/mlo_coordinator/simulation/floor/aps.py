"""A floor's APs, speaking to a coordinator over HTTP."""

from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

from mlo_coordinator.client import Client
from mlo_coordinator.domain.radios import Switch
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
    """Those of a simulated `Floor` also switch channels, and pass requests on to their clients."""

    def __init__(
        self, client: Client, floor: Playable, wait_for_time_out: Callable[[], None] | None = None
    ) -> None:
        """Without `wait_for_time_out`, an AP whose report is missing gives up the round instead."""
        self._client, self._floor, self._wait_for_time_out = client, floor, wait_for_time_out
        self._announced: dict[str, AccessPoint] = {}
        self._sent: set[tuple[str, int]] = set()
        self._rounds = 0
        self.switches = 0

    def announce(self, *, everyone: bool = False) -> None:
        """Post the topology of each AP that has changed."""
        floor = self._floor
        unreachable = floor.unreachable if isinstance(floor, Floor) else ()
        for number, ap in enumerate(floor.network.aps):
            if ap.name not in unreachable and (everyone or self._announced.get(ap.name) != ap):
                topology = floor.topology(number) if isinstance(floor, Floor) else Topology.of(ap)
                self._client.announce(ap.name, topology)
                self._announced[ap.name] = ap

    def play_round(self) -> AllocationView:
        """Announce, apply, measure and report. Returns what was asked."""
        self._rounds += 1
        self.announce(everyone=self._rounds % SURVEY_ROUNDS == 0)
        asked = self._client.allocation()
        if isinstance(self._floor, Floor):
            if asked.channels:
                asked = self._switch(self._floor)
            self._pass_on(self._floor, asked)
        readings = self._floor.play({s.id: s.link_ids for s in asked.stations if s.restricted})
        reports = self._reports(asked.round, readings)
        missing = [x.name for x in self._announced.values() if x.stations and x.name not in reports]
        if not self._wait_for_time_out:
            reports |= {ap: Report(round=asked.round, stations=[]) for ap in missing}
        # No round waits for an AP without stations, so those report first.
        for ap in sorted(reports, key=lambda ap: bool(reports[ap].stations)):
            self._client.report(ap, reports[ap])
        if missing and self._wait_for_time_out:
            self._wait_for_time_out()
        return asked

    def _switch(self, floor: Floor) -> AllocationView:
        switches = {ap: self._asked_of(ap) for ap in self._announced if ap not in floor.unreachable}
        floor.switch(switches)
        self.switches += sum(map(len, switches.values()))
        self.announce()
        return self._client.allocation()

    def _asked_of(self, ap: str) -> Sequence[Switch]:
        return self._client.allocation(ap).channels

    def _pass_on(self, floor: Floor, asked: AllocationView) -> None:
        for request in asked.transitions:
            if (request.station, request.id) not in self._sent:
                self._sent.add((request.station, request.id))
                floor.ask_to_move(request.station, request.bssid)
        for beacon_request in asked.beacon_requests:
            floor.ask_for_beacons(beacon_request.station)

    def _reports(self, round_: int, readings: Mapping[str, StationReading]) -> dict[str, Report]:
        if isinstance(self._floor, Floor):
            return self._floor.reports(round_)
        return {
            ap.name: Report(round=round_, stations=[readings[s.id] for s in ap.stations])
            for ap in self._announced.values()
            if ap.stations
        }
