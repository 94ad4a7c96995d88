"""A simulated network's APs, speaking to a coordinator over HTTP."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from mlo_coordinator.client import Client
from mlo_coordinator.domain.rounds import Assignment
from mlo_coordinator.schemas.replies import AllocationView, Outcome
from mlo_coordinator.schemas.reports import LinkReading, Report, StationReading
from mlo_coordinator.schemas.topology import Topology
from mlo_coordinator.simulation.reporting import Reporting
from mlo_coordinator.simulation.troubles import Situation
from mlo_coordinator.wifi.network import LinkSet, Network, StationThroughput


@dataclass
class SimulatedAps:
    client: Client
    reporting: Reporting
    rng: np.random.Generator
    wait_for_time_out: Callable[[], None]
    """Called when a round lacks only a silent AP's report."""
    _listed: Network = field(default=Network(()), init=False)

    def play_round(self, situation: Situation) -> AllocationView:
        """Announce what has changed, then apply, measure and report. Returns what was asked."""
        self._announce(situation.listed or situation.world.network)
        asked = self.client.allocation()
        sent = in_force(situation, asked.stations)
        sending = tuple(() if id_ in situation.idle else ids for id_, ids in sent.items())
        measurement = self.reporting.measurement(situation.world.measure(sending, self.rng))
        measured = situation.world.network.by_id(measurement)
        outcomes = set()
        for ap in self._listed.aps:
            if ap.stations and ap.name not in situation.silent_aps:
                ids = (
                    station.id for station in ap.stations if station.id not in situation.unreported
                )
                readings = [_reading(id_, measured[id_], situation) for id_ in ids]
                report = Report(round=asked.round, stations=readings)
                outcomes.add(self.client.report(ap.name, report).outcome)
        if situation.silent_aps and Outcome.ADVANCED not in outcomes:
            self.wait_for_time_out()
        return asked

    def _announce(self, network: Network) -> None:
        if network is self._listed:
            return
        before = {ap.name: ap for ap in self._listed.aps}
        told = self.reporting.topology(network, self.rng)
        for true, ap in zip(network.aps, told.aps, strict=True):
            if before.pop(ap.name, None) != true:
                self.client.announce(ap.name, Topology.of(ap))
        for name in before:
            self.client.remove_ap(name)
        self._listed = network


def in_force(situation: Situation, assignments: Iterable[Assignment]) -> dict[str, LinkSet]:
    """The links that each station really has, when it is asked to have these."""
    network = situation.world.network
    given = {
        station.id: station.link_ids
        for station in assignments
        if station.id not in situation.refusing and station.ap not in situation.silent_aps
    }
    return {station.id: given.get(station.id, station.unrestricted) for station in network.stations}


def _reading(station: str, measured: StationThroughput, situation: Situation) -> StationReading:
    links = (measured.link_mbps or {}).items()
    return StationReading(
        id=station,
        throughput_mbps=measured.total_mbps,
        applied=station not in situation.refusing,
        backlogged=not (situation.flags_idleness and station in situation.idle),
        links=[LinkReading(link_id=link_id, throughput_mbps=mbps) for link_id, mbps in links],
    )
