"""A strategy as its users meet it, behind the API of a throwaway service."""

import weakref
from contextlib import ExitStack

from mlo_coordinator.bench.floor.runs import own_coordinator
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.schemas.reports import LinkReading, Report, StationReading
from mlo_coordinator.schemas.topology import Topology
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.settings import Objective, SearchSettings, Strategy
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.wifi.network import Allocation, Measurement, Network, StationThroughput


class Served:
    """Ask and tell over HTTP, for saturated stations. The service lasts as long as this object.

    `settings` are the network's. Like a search on its own, it has no loss limit unless given one.
    """

    def __init__(self, network: Network, seed: int, **settings: object) -> None:
        self._network, service = network, ExitStack()
        # The clock stands still, so that no round times out while a slow world measures it.
        self.client = service.enter_context(own_coordinator(clock=lambda: 0.0))
        weakref.finalize(self, service.close)
        self.client.configure(
            SettingsChange.model_validate({"seed": seed, "max_station_loss": 1, **settings})
        )
        for ap in network.aps:
            self.client.announce(ap.name, Topology.of(ap))
        self._asked = self.client.allocation()

    @property
    def converged(self) -> bool:
        return self._asked.phase is Phase.CONVERGED

    def ask(self) -> Allocation:
        links = {station.id: station.link_ids for station in self._asked.stations}
        return tuple(links[station.id] for station in self._network.stations)

    def tell(self, measurement: Measurement) -> None:
        measured = self._network.by_id(measurement)
        for ap in self._network.aps:
            if readings := [_reading(station.id, measured[station.id]) for station in ap.stations]:
                self.client.report(ap.name, Report(round=self._asked.round, stations=readings))
        self._asked = self.client.allocation()

    def recommendation(self) -> Allocation:
        links = {station.id: station.link_ids for station in self.client.session().best.stations}
        return tuple(links[station.id] for station in self._network.stations)


def open_strategy(
    strategy: Strategy,
    network: Network,
    seed: int,
    objective: Objective = Objective.THROUGHPUT,
    max_station_loss: float = 1.0,
) -> Served | Search:
    """The default strategy is served. The paper's takes thousands of rounds, so it runs alone."""
    if strategy is Strategy.GUIDED_BAI_MCTS:
        return Served(network, seed, objective=objective, max_station_loss=max_station_loss)
    settings = SearchSettings(strategy, objective, seed=seed, max_station_loss=max_station_loss)
    return open_search(network, settings)


def _reading(station: str, measured: StationThroughput) -> StationReading:
    links = (measured.link_mbps or {}).items()
    return StationReading(
        id=station,
        throughput_mbps=measured.total_mbps,
        backlogged=True,
        links=[LinkReading(link_id=link_id, throughput_mbps=mbps) for link_id, mbps in links],
    )
