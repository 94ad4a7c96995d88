"""The networks that the load benchmark plays, and quick ways to give them a past."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import insert, literal, select

from mlo_coordinator.bench.load.servers import Caller, request
from mlo_coordinator.coordination.rounds import protocol
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import access_points, allocations, networks, tokens
from mlo_coordinator.domain.details import ApDetails
from mlo_coordinator.errors import SetupError
from mlo_coordinator.schemas.replies import AllocationView
from mlo_coordinator.schemas.reports import Report, StationReading
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.simulation.scenarios import paper
from mlo_coordinator.storage import tables
from mlo_coordinator.wifi.network import Allocation, Network

STATIONS = 24
_ROUNDS_PER_COMMIT = 100
_COPIED = (
    tables.search.searches,
    tables.search.tree_nodes,
    tables.search.tree_leaves,
    tables.search.posteriors,
)

Measure = Callable[[Allocation], Sequence[float]]


def paper_network(seed: int) -> tuple[Network, Measure]:
    """The paper's 3 APs with 24 stations, which report RSSI and each station's total."""
    rng = np.random.default_rng(seed)
    world = paper(STATIONS, rng)
    network = REPORTING["totals"].topology(world.network, rng)
    return network, lambda links: [reading.total_mbps for reading in world.measure(links, rng)]


def noise(seed: int) -> Measure:
    """Throughput that no allocation affects, so that the paper's tree never settles."""
    rng = np.random.default_rng(seed)
    return lambda links: rng.uniform(10, 20, len(links)).tolist()


@dataclass(frozen=True)
class Site:
    coordinator: Coordinator
    name: str
    network: Network
    measure: Measure
    tokens: dict[str, str]

    def allocation(self) -> AllocationView:
        return allocations.of_network(self.coordinator, self.name).allocation

    def request(
        self, method: str, ap: str, route: str, body: object = None, etag: str = ""
    ) -> bytes:
        path = f"/v1/networks/{self.name}/aps/{ap}/{route}"
        return request(method, path, self.tokens[ap], body, etag)

    def next_reports(self) -> dict[str, bytes]:
        """Each AP's request for the open round."""
        bodies = self._reports(self.allocation())
        return {ap: self.request("POST", ap, "reports", body) for ap, body in bodies}

    async def round_s(self, caller: Caller) -> float:
        """Play a round over HTTP, one report after another."""
        replies = [await caller.send(report) for report in self.next_reports().values()]
        if (outcome := replies[-1].json()["outcome"]) != "advanced":
            raise SetupError(f"the last report of a round in {self.name} was {outcome}")
        return sum(reply.duration_s for reply in replies)

    def age(self, rounds: int) -> None:
        """Play rounds through the service's own code, without HTTP and with few commits."""
        for played in range(0, rounds, _ROUNDS_PER_COMMIT):
            with self.coordinator.changing(self.name) as state:
                for _ in range(min(_ROUNDS_PER_COMMIT, rounds - played)):
                    for ap, body in self._reports(state.allocation()):
                        protocol.advance(state, body.record(ap))

    def copy_search(self, original: "Site") -> None:
        """Go on from where another network with the same stations is, under a seed of our own."""
        with self.coordinator.reading(original.name) as state:
            source, settings, roster = state.record.id, state.record.settings, state.roster
        with self.coordinator.changing(self.name) as state:
            for table in _COPIED:
                own, *rest = table.columns
                rows = select(literal(state.record.id), *rest).where(own == source)
                state.rows.transaction.write(table.delete().where(own == state.record.id))
                state.rows.transaction.write(insert(table).from_select([own, *rest], rows))
            state.rows.roster.replace(roster)
            state.record.neighbourhood_of = {ap.name: 0 for ap in self.network.aps}
            state.record.settings = replace(settings, seed=state.record.id)
        with self.coordinator.changing(self.name) as state:
            protocol.supersede(state)

    def _reports(self, asked: AllocationView) -> Iterator[tuple[str, Report]]:
        measured = self.measure(tuple(station.link_ids for station in asked.stations))
        for ap in self.tokens:
            readings = [
                StationReading(id=station.id, throughput_mbps=mbps)
                for station, mbps in zip(asked.stations, measured, strict=True)
                if station.ap == ap
            ]
            yield ap, Report(round=asked.round, stations=readings)


def open_site(
    coordinator: Coordinator, name: str, network: Network, measure: Measure, **settings: Any
) -> Site:
    networks.configure(coordinator, name, {"round_timeout_s": 1e6, **settings})
    issued = {ap.name: tokens.issue(coordinator, name, ap.name).token for ap in network.aps}
    for ap in network.aps:
        access_points.announce(coordinator, name, ap, {}, {}, ApDetails())
    return Site(coordinator, name, network, measure, issued)
