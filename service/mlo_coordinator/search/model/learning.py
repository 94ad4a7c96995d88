"""Moving the model towards what has been measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.memory import Belief, Leaf
from mlo_coordinator.search.model import traits
from mlo_coordinator.search.model.airtime import Airtime, Prediction, Usage, multi_link_efficiency
from mlo_coordinator.search.model.hints import Hints
from mlo_coordinator.search.model.layout import Layout
from mlo_coordinator.search.model.prior import Prior
from mlo_coordinator.wifi.network import Network

import os, json
K = dict(steps=10, disc=15, probes=4, ema=.7, n0=.25, pn=4, me=.03, floor=.03)
K.update(json.loads(os.environ.get("KL", "{}")))


@dataclass(frozen=True)
class Model:
    """The form of a network's model. What has been learned is in a `Belief`."""

    layout: Layout
    prior: Prior

    def airtime(self, effects: Floats) -> Airtime:
        vector = self.prior.expected + self.prior.design @ effects
        return Airtime(self.layout, traits.from_vector(vector, self.layout))


@lru_cache(maxsize=64)
def model_of(network: Network) -> Model:
    hints = Hints(network)
    layout = Layout.of(network, hints)
    return Model(layout, Prior(layout, hints))


class Evidence:
    """Measured leaves as arrays. A reading is a link's if its AP counts per link, or a station's.

    Columns are the transmitters and then the stations.
    """

    def __init__(self, model: Model, leaves: Sequence[Leaf], unit_mbps: float) -> None:
        self._model = model
        layout = model.layout
        active = np.array([layout.active(leaf.allocation) for leaf in leaves], dtype=float)
        self._usage = Usage.of(layout, active)
        self._link_counts = layout.by_station(active)
        self._rounds = np.array([leaf.utility.count for leaf in leaves])[:, None]
        per_link = np.array([[own is not None for own in leaf.link_mbps] for leaf in leaves])
        counted = per_link[:, layout.station] & (active > 0)
        links = np.zeros(active.shape)
        links[counted] = [mbps for leaf in leaves for own in leaf.link_mbps for mbps in own or ()]
        stations = np.array([leaf.station_mbps for leaf in leaves])
        self._read = np.hstack([counted, ~per_link])
        self._readings = np.hstack([links, stations]) / unit_mbps

    def predict(self, effects: Floats) -> tuple[Prediction, Floats]:
        layout, airtime = self._model.layout, self._model.airtime(effects)
        prediction = Prediction(airtime, self._usage)
        efficiency = multi_link_efficiency(airtime.traits, self._link_counts)
        links = layout.flat(prediction.throughput) * efficiency[:, layout.station]
        return prediction, np.hstack([links, layout.by_station(links)])

    def gradient(self, prediction: Prediction, expected: Floats, by_reading: Floats) -> Floats:
        layout = self._model.layout
        n = len(layout.station)
        by_log = (by_reading[:, :n] + by_reading[:, n + layout.station]) * expected[:, :n]
        multi_link = (layout.by_station(by_log) * (1 - self._link_counts)).sum(axis=0)
        by_traits = prediction.gradient(layout.blocked(by_log), multi_link)
        return np.asarray(self._model.prior.design_transposed @ by_traits.vector())

    def precision(self, expected: Floats) -> Floats:
        """One over each reading's variance; zero where there is no reading."""
        layout = self._model.layout
        n = len(layout.station)
        links = expected[:, :n] ** 2
        size = np.maximum(np.hstack([links, layout.by_station(links)]), self._readings**2 / 9)
        typical = self._readings[:, n:].mean()
        size += (K["floor"] * typical) ** 2 + 1e-12
        surprise = self._read * (self._readings - expected) ** 2 / size
        weight = self._read / self._rounds
        pooled = (surprise.sum() + K["pn"] * layout.station.max() * K["n0"] ** 2) / (weight.sum() + K["pn"] * max(layout.station.max(), 1))
        noise = (surprise.sum(axis=0) + K["pn"] * pooled) / (weight.sum(axis=0) + K["pn"])
        return np.asarray(self._read / (size * (noise / self._rounds + K["me"] ** 2)))

    def update(self, belief: Belief, rng: np.random.Generator) -> Belief:
        start = np.array(belief.effects)
        prediction, expected = self.predict(start)
        precision = self.precision(expected)
        probes = (rng.choice((-1.0, 1.0), precision.shape) * np.sqrt(precision) for _ in range(K["probes"]))
        seen = np.mean([self.gradient(prediction, expected, probe) ** 2 for probe in probes], axis=0)
        information = K["ema"] * np.array(belief.information) + (1 - K["ema"]) * seen
        step = 1 / np.sqrt(1 + np.maximum(information, seen))

        def loss(move: Floats) -> tuple[float, Floats]:
            effects = start + step * move
            prediction, expected = self.predict(effects)
            error = expected - self._readings
            pull = precision * error
            slope = self.gradient(prediction, expected, pull) + effects
            return float(np.vdot(pull, error) + effects @ effects) / 2, step * slope

        options = {"maxiter": K["steps"], "maxfun": 2 * K["steps"]}
        best = minimize(loss, np.zeros(len(start)), jac=True, method="L-BFGS-B", options=options)
        return Belief(belief.unit_mbps, (start + step * best.x).tolist(), information.tolist())
