"""Predictions for the next few minutes, for a change that outlasts the present transfers.

Each sample of demand keeps some stations' present traffic, and draws the others' from how often
they usually have a backlog.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.model.active_stations import UNLIMITED_MBPS
from mlo_coordinator.model.demand import Load, StationDemand
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.model.objective import LEAST_MBPS, Utility
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.wifi.configuration import Configuration
from mlo_coordinator.wifi.network import Network

_SAMPLES = 16
_PERSISTENCE = 0.75  # The share of the samples in which a station keeps its present traffic.
_PRIOR_ROUNDS = 200  # A station's own mean load outweighs the network's after so many rounds.
_USUAL_LOAD = 0.2


class Activity(NamedTuple):
    """The chance that a station has a backlog."""

    usual: float
    soon: float


def activities(model: NetworkModel) -> dict[str, Activity]:
    known, demand = model.memory.demand.stations, model.demand
    loads = {s.id: (known.get(s.id) or StationDemand()).mean_load for s in model.network.stations}
    rounds = sum(load.rounds for load in loads.values())
    mean = (_USUAL_LOAD + sum(x.backlogs * x.rounds for x in loads.values())) / (1 + rounds)
    found = {}
    for station, (own, count) in loads.items():
        usual = (own * count + mean * _PRIOR_ROUNDS) / (count + _PRIOR_ROUNDS)
        is_busy = station in demand and demand[station].backlogged
        found[station] = Activity(usual, _PERSISTENCE * is_busy + (1 - _PERSISTENCE) * usual)
    return found


class Outlook:
    """Compares configurations of a part of the network that differ in where one client is.

    Throughputs have the shape (2, samples, stations). The client is backlogged in the first half,
    and idle in the second.
    """

    def __init__(
        self,
        model: NetworkModel,
        part: Network,
        client: str,
        activity: Mapping[str, Activity],
        rng: np.random.Generator,
    ) -> None:
        self._model, self._part = model, part
        self._places = part.by_id(range(len(part.stations)))
        self._client, self._chance = self._places[client], activity[client].usual
        flows = [model.demand.get(station) for station in self._places]
        present = [0 if x is None else UNLIMITED_MBPS if x.backlogged else x.mbps for x in flows]
        # Each station's draws are spread evenly, which takes much of the chance out of few samples.
        ranks = rng.random((_SAMPLES, len(flows))).argsort(axis=0)
        draws = (ranks + rng.random(len(flows))) / _SAMPLES
        usual = np.array([activity[station].usual for station in self._places])
        drawn = UNLIMITED_MBPS * (draws < (1 - _PERSISTENCE) * usual)
        self._wanted = np.stack([np.where(draws > 1 - _PERSISTENCE, present, drawn)] * 2)
        self._wanted[:, :, self._client] = [[UNLIMITED_MBPS], [0]]
        known = model.memory.demand.stations
        self._demand = {
            station: replace(
                flow
                or StationDemand(phy_offset=known[station].phy_offset if station in known else 0),
                load=Load.BACKLOG
                if station == client or (flow and flow.backlogged)
                else Load.STREAM,
            )
            for station, flow in zip(self._places, flows, strict=True)
        }

    def mbps(self, configuration: Configuration) -> Floats:
        estimator = self._model.estimator_of(configuration.applied_to(self._part), self._demand)
        active = estimator.active
        order = [self._places[station.id] for station in active.stations]
        links = active.links({s.id: s.default for s in active.stations} | {**configuration.links})
        wanted = self._wanted.reshape(2 * _SAMPLES, -1)
        mbps = np.empty(wanted.shape)
        mbps[:, order] = estimator.predict_demands(links, wanted[:, order])
        return mbps.reshape(self._wanted.shape)

    def gain(self, after: Floats, before: Floats, settings: SearchSettings) -> float:
        """Return the gain under the objective while the client is busy.

        It is in the unit of one transfer: the log of two is as good as doubling one.
        """
        wanted = self._wanted[0]
        is_backlogged = wanted == UNLIMITED_MBPS
        utility = Utility(settings, np.array([0]), wanted, is_backlogged)
        gains = utility.log_gain(after[0], before[0])[:, 0]
        return float(np.mean(gains * is_backlogged.sum(axis=1)))

    def own_mbps(self, mbps: Floats) -> float:
        """Return what the client gets while it is busy."""
        return float(mbps[0, :, self._client].mean())

    def expected_mbps(self, mbps: Floats) -> Floats:
        """Return each station's mean throughput, with the client as busy as it usually is."""
        busy, idle = mbps.mean(axis=1)
        return np.asarray(self._chance * busy + (1 - self._chance) * idle + LEAST_MBPS)
