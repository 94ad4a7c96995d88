"""Predictions for a site's busy hours, for changes that outlast the present demand."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.model.active_stations import UNLIMITED_MBPS
from mlo_coordinator.model.demand import Load, StationDemand
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.model.objective import LEAST_MBPS, fairness_weight
from mlo_coordinator.model.radio_load import SiteLoad
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.configuration import Configuration, radio_id
from mlo_coordinator.wifi.network import AccessPoint, Network, Station, StationLink

_SAMPLES = 32
_NEIGHBOURS = 24  # Here no learned load stands in for the neighbours that are left out.
# Stand-ins sort after the real stations, so the model goes on knowing those.
_STAND_IN = "\U0010ffff"


class Forecast(NamedTuple):
    """Each figure is the log of a gain."""

    utility: float
    """Under the operator's objective."""
    total: float
    bulk: float
    """Of a bulk transfer, as a geometric mean over the busy clients."""


class BusyHour:
    """Samples which stations are backlogged, each as often as it usually is.

    The others stream as the network's stations do now, which counts for much on a crowded channel.
    Every radio also gets a stand-in for the clients that are away, so an empty AP counts too.
    `obss_load` gives the airtime that other networks take from a radio on a channel.
    """

    def __init__(
        self,
        model: NetworkModel,
        load: SiteLoad,
        obss_load: Callable[[str, Channel], float],
        settings: SearchSettings,
    ) -> None:
        self._model, self._obss_load, self._settings = model, obss_load, settings
        self._network = Network(tuple(map(_with_stand_ins, model.network.aps)))
        known = model.memory.demand.stations
        self._demand = {
            s.id: replace(known.get(s.id) or StationDemand(), load=Load.BACKLOG)
            for s in self._network.stations
        }
        stand_ins = {_STAND_IN + radio: min(share, 1.0) for radio, share in load.absent.items()}
        expected = load.present | stand_ins
        shares = np.array([expected[station.id] for station in self._network.stations])
        counts = np.maximum((shares * _SAMPLES).astype(int) - 1, 1)
        rng = np.random.default_rng(0)
        order = rng.random((_SAMPLES, len(shares))).argsort(axis=0)
        self._weights = (order < counts) * shares / counts
        # The rest of its share is spread thinly, or two rare clients would never meet in a sample.
        rest = np.maximum(shares * _SAMPLES - counts, 0) / (_SAMPLES - counts)
        flows = model.tracker.current().values()
        streams = [x.mbps * (x.load is Load.STREAM) for x in flows if not x.backlogged]
        is_real = np.array([station.id in load.present for station in self._network.stations])
        stream_mbps = rng.choice(streams or [0.0], order.shape) * (order >= counts) * is_real
        self._is_stream = stream_mbps > 0
        self._wanted_mbps = np.where(self._is_stream, stream_mbps, UNLIMITED_MBPS)
        self._activity = np.where((order < counts) | self._is_stream, 1, rest)
        self._present_mbps = self._mbps(Configuration())

    def gain(self, configuration: Configuration) -> Forecast:
        """Compare a configuration with the network as it is."""
        before, after, weights = self._present_mbps, self._mbps(configuration), self._weights
        shares = weights + self._is_stream / _SAMPLES
        total = math.log((shares * after).sum() / (shares * before).sum())
        bulk = float(np.average(np.log(after / before), weights=weights))
        weight = fairness_weight(self._settings)
        return Forecast(weight * bulk + (1 - weight) * total, total, bulk)

    def _mbps(self, configuration: Configuration) -> Floats:
        """Return an array of shape (samples, stations), in the order of the network's stations."""
        network = configuration.applied_to(self._network)
        estimator = self._model.estimator_of(network, self._demand, _NEIGHBOURS)
        active, places = estimator.active, self._network.by_id(range(len(self._demand)))
        order = [places[station.id] for station in active.stations]
        free = np.ones(active.neighbours.shape[:2])
        for row, ap in zip(free, active.aps, strict=True):
            for place, link in enumerate(ap.links):
                row[place] -= self._obss_load(radio_id(ap.name, link.id), link.channel)
        links = active.links({s.id: s.default for s in active.stations} | {**configuration.links})
        mbps = np.empty(self._activity.shape)
        activity, wanted_mbps = self._activity[:, order], self._wanted_mbps[:, order]
        mbps[:, order] = estimator.predict_for(links, activity, wanted_mbps, free)
        return mbps + LEAST_MBPS


def _with_stand_ins(ap: AccessPoint) -> AccessPoint:
    stand_ins = (
        Station(_STAND_IN + radio_id(ap.name, x.id), ap.name, (StationLink(x.id, x.channel),))
        for x in ap.links
    )
    return ap.with_stations((*ap.stations, *stand_ins))
