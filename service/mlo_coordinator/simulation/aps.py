"""A world's APs, speaking to a coordinator over HTTP."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mlo_coordinator.api.report_body import LinkReading, Report, StationReading
from mlo_coordinator.api.topology_body import Topology
from mlo_coordinator.client import Client
from mlo_coordinator.coordination.views import AllocationView
from mlo_coordinator.simulation.reporting import Reporting
from mlo_coordinator.simulation.world import World
from mlo_coordinator.storage.records import Assignment
from mlo_coordinator.wifi.network import Allocation, Measurement, Network


@dataclass(frozen=True)
class SimulatedAps:
    client: Client
    world: World
    reporting: Reporting
    rng: np.random.Generator

    def announce(self) -> None:
        for ap in self.reporting.topology(self.world.network, self.rng).aps:
            self.client.announce(ap.name, Topology.of(ap))

    def play_round(self) -> AllocationView:
        """Apply the open round's allocation, measure and report. Returns what was applied."""
        network, asked = self.world.network, self.client.allocation()
        measured = self.world.measure(allocation_of(network, asked.stations), self.rng)
        for ap, report in reports(
            network, asked.round, self.reporting.measurement(measured)
        ).items():
            self.client.report(ap, report)
        return asked


def allocation_of(network: Network, assignments: Iterable[Assignment]) -> Allocation:
    given = {assignment.id: assignment.link_ids for assignment in assignments}
    return tuple(given[station.id] for station in network.stations)


def reports(network: Network, round_number: int, measurement: Measurement) -> dict[str, Report]:
    """Each AP's share of a measurement."""
    readings: dict[str, list[StationReading]] = {}
    for station, measured in zip(network.stations, measurement, strict=True):
        links = [
            LinkReading(link_id=link_id, throughput_mbps=mbps)
            for link_id, mbps in (measured.link_mbps or {}).items()
        ]
        reading = StationReading(id=station.id, throughput_mbps=measured.total_mbps, links=links)
        readings.setdefault(station.ap, []).append(reading)
    return {ap: Report(round=round_number, stations=own) for ap, own in readings.items()}
