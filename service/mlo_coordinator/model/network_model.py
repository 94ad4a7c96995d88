"""The model that every controller shares. It learns from reports, and scores any configuration."""

from collections.abc import Callable, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from zlib import crc32

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.domain.rounds import Readings
from mlo_coordinator.model.active_stations import ActiveStations
from mlo_coordinator.model.demand import Demand, DemandTracker, Load, StationDemand
from mlo_coordinator.model.estimator import Estimate, Estimator
from mlo_coordinator.model.interference import InterferenceGraph
from mlo_coordinator.model.kalman import ApPosterior
from mlo_coordinator.model.learned import Learned
from mlo_coordinator.model.unchanged_rounds import UnchangedRounds
from mlo_coordinator.wifi.configuration import Configuration
from mlo_coordinator.wifi.network import AccessPoint, LinkSet, Network

_NEIGHBOURS = 6  # The model learns how a radio contends with so many others.
# A flagged station that gets less than this part of its share of the air is taken for a stream.
# The first applies where flags tell streams from backlogs, since they also mark a held-up stream.
_STREAM_SHARE_IF_RELIABLE, _STREAM_SHARE = 0.1, 0.35


@dataclass
class ModelMemory:
    demand: Demand = field(default_factory=Demand)
    estimate: Estimate = field(default_factory=Estimate)
    unchanged: UnchangedRounds = field(default_factory=UnchangedRounds)

    def forget_ap(self, ap: str) -> None:
        self.estimate.situations.pop(ap, None)
        self.demand.ap_loads.pop(ap, None)
        reliable = self.demand.aps_with_reliable_backlog
        reliable[:] = [name for name in reliable if name != ap]


class NetworkModel:
    """Does no I/O, and holds nothing of its own. It knows stations by id, wherever they roam."""

    def __init__(
        self,
        network: Network,
        memory: ModelMemory,
        posteriors: MutableMapping[str, ApPosterior],
        graph: Callable[[], InterferenceGraph],
    ) -> None:
        self.network, self.memory, self._posteriors = network, memory, posteriors
        self.tracker, self._graph = DemandTracker(memory.demand, network), graph
        self.has_learned = False
        """Whether it has just taken in a round that differed from the one before."""
        self.drifted_aps: list[str] = []
        """The APs whose readings have left the model in that round."""

    @cached_property
    def _aps(self) -> dict[str, AccessPoint]:
        return {ap.name: ap for ap in self.network.aps}

    @property
    def graph(self) -> InterferenceGraph:
        return self._graph()

    @cached_property
    def demand(self) -> dict[str, StationDemand]:
        """The stations that have traffic. The tracker must have seen the round first."""
        return {s: flow for s, flow in self.tracker.current().items() if flow.load is not Load.IDLE}

    @cached_property
    def estimator(self) -> Estimator:
        """The network as it is, for weighing many allocations of links at once."""
        return self.estimator_of(self.network, self.demand)

    def estimator_of(
        self, network: Network, demand: Mapping[str, StationDemand], neighbours: int = _NEIGHBOURS
    ) -> Estimator:
        active = ActiveStations(network, demand, self.graph, neighbours)
        return Estimator(active, self.memory.estimate, dict(self._posteriors.items()))

    def learned(self) -> Learned:
        return Learned(self.memory.estimate.mac, dict(self._posteriors.items()))

    @property
    def has_reliable_backlog(self) -> Bools:
        """For each of the estimator's APs, whether its flags tell streams from backlogs."""
        reliable = self.memory.demand.aps_with_reliable_backlog
        return np.array([ap.name in reliable for ap in self.estimator.active.aps])

    def digest(self, ap: str) -> int:
        """Return a number that changes with an AP's active stations and their kinds of traffic."""
        flows = ((s, self.demand.get(s.id)) for s in self._aps[ap].stations)
        kinds = [(s.identity, x.backlogged, x.uplink_share > 0.5) for s, x in flows if x]
        return crc32(repr(kinds).encode())

    def predict(self, configurations: Sequence[Configuration]) -> Floats:
        """Return each station's throughput in Mbit/s under the present demand.

        There is a row for each configuration, and a column for each of the estimator's stations.
        """
        columns = {s.id: place for place, s in enumerate(self.estimator.active.stations)}
        mbps, alike = np.zeros((len(configurations), len(columns))), dict[str, list[int]]()
        for row, configuration in enumerate(configurations):
            key = repr((configuration.associations, configuration.channels))
            alike.setdefault(key, []).append(row)
        for rows in alike.values():
            network = configurations[rows[0]].applied_to(self.network)
            own = self.estimator if network is self.network else None
            own = own or self.estimator_of(network, self.demand)
            each = [own.active.masks(configurations[row].links) for row in rows]
            masks, copies = np.unique(each, axis=0, return_inverse=True)
            solution = own.predict(own.active.unpacked(masks), beside=np.arange(len(masks)))
            places = [columns[station.id] for station in own.active.stations]
            mbps[np.ix_(rows, places)] = solution.mbps.sum(axis=-1)[copies.ravel()]
        return mbps

    def learn(
        self, readings: Readings, links: Mapping[str, LinkSet], notable: Mapping[str, object]
    ) -> None:
        """Take in a round that ran with these restrictions.

        Most rounds are skipped in which neither demand nor anything `notable` of a station changed.
        """
        is_unchanged = self.memory.unchanged.count_round(
            self.network, self.tracker.current(), notable
        )
        if is_unchanged and not any(x.surprises for x in self.memory.estimate.situations.values()):
            return
        self.has_learned = True
        if not self.demand:
            return
        if streams := self._mistaken_backlogs():
            self.demand |= streams
            del self.estimator
        estimator, active = self.estimator, self.estimator.active
        drifted = estimator.learn(active.links(links), readings)
        for ap, posterior in zip(active.aps, estimator.filters, strict=True):
            self._posteriors[ap.name] = posterior.stored()
        for station, offset in zip(active.stations, estimator.phy_offsets().tolist(), strict=True):
            self.memory.demand.stations[station.id].phy_offset = offset
        # Where streams pass for backlogs, every new one would pass for drift.
        reliable = self.memory.demand.aps_with_reliable_backlog
        self.drifted_aps = [ap for ap in drifted if ap in reliable]

    def _mistaken_backlogs(self) -> dict[str, StationDemand]:
        """Find the stations that are too far below their share to be anything but streams."""
        active = self.estimator.active
        share = np.where(self.has_reliable_backlog, _STREAM_SHARE_IF_RELIABLE, _STREAM_SHARE)
        allowed = active.links({station.id: station.default for station in active.stations})
        alone_mbps = (self.estimator.solo_mbps() * allowed).max(axis=1)
        least_mbps = (share / active.backlogs)[active.ap] * alone_mbps
        return {
            station.id: replace(flow, load=Load.STREAM, mbps=max(flow.mbps, 0.01))
            for station, flow, least in zip(active.stations, active.demand, least_mbps, strict=True)
            if flow.backlogged and flow.mbps < least
        }
