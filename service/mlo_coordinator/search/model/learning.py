"""Moving the model towards what has been measured."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached
from scipy.optimize import minimize

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.memory import Belief, Leaf
from mlo_coordinator.search.model import traits
from mlo_coordinator.search.model.airtime import Airtime, Prediction, Usage, multi_link_efficiency
from mlo_coordinator.search.model.hints import Hints
from mlo_coordinator.search.model.layout import Layout
from mlo_coordinator.search.model.prior import Prior
from mlo_coordinator.wifi.network import Network

# A round's work is bounded: many steps while the leaves are few, and at least five after that.
_LEAF_STEPS, _MIN_STEPS, _MAX_STEPS = 300, 5, 12
# Information is estimated from random probes, and averaged over rounds to quieten it.
_PROBES, _PROBE_WEIGHT = 2, 0.25
# Shares of a reading: its noise before any is seen (with the weight of four readings), and the
# model's own error, which no repetition averages away.
_ASSUMED_NOISE, _ASSUMED_READINGS = 0.25, 4
_MODEL_ERROR = 0.03
# Models are kept while their priors' weights add up to this: about 200 MB.
_CACHED_WEIGHTS = 5_000_000


@dataclass(frozen=True)
class Model:
    """The form of a network's model. What has been learned is in a `Belief`."""

    layout: Layout
    prior: Prior

    def airtime(self, effects: Floats, crispness: float = 1.0) -> Airtime:
        """`crispness` above one pushes each doubtful edge of the graph towards its likelier end."""
        found = traits.from_vector(self.prior.expected + self.prior.design @ effects, self.layout)
        return Airtime(self.layout, found._replace(apart=crispness * found.apart))


@cached(LRUCache(_CACHED_WEIGHTS, lambda model: model.prior.design.nnz), lock=Lock())
def model_of(network: Network) -> Model:
    hints = Hints(network)
    layout = Layout.of(network, hints)
    return Model(layout, Prior(layout, hints))


class Evidence:
    """Measured leaves as arrays. A reading is a link's if its AP counts per link, or a station's.

    Columns are the transmitters, the stations, and their total. Contenders' luck cancels out, so
    the total can be much steadier than its parts, and only a column of its own lets the fit know.
    """

    def __init__(self, model: Model, leaves: Sequence[Leaf], unit_mbps: float) -> None:
        self._model = model
        layout = model.layout
        active = layout.active([leaf.allocation for leaf in leaves])
        self._usage = Usage.of(layout, active)
        self._link_counts = layout.by_station(active)
        self._rounds = np.array([leaf.utility.count for leaf in leaves])[:, None]
        stations = np.zeros(self._link_counts.shape)
        per_link = np.zeros(stations.shape, dtype=bool)
        for row, leaf in enumerate(leaves):
            stations[row, : len(leaf.allocation)] = leaf.station_mbps
            per_link[row, : len(leaf.allocation)] = list(map(bool, leaf.link_mbps))
        counted = per_link[:, layout.station] & (active > 0)
        links = np.zeros(active.shape)
        links[counted] = [mbps for leaf in leaves for own in leaf.link_mbps for mbps in own or ()]
        sending = self._link_counts > 0
        total = (stations * sending).sum(axis=1, keepdims=True)
        self._read = np.hstack([counted, ~per_link & sending, sending.any(axis=1, keepdims=True)])
        self._readings = np.hstack([links, stations, total]) / unit_mbps

    def predict(self, effects: Floats) -> tuple[Prediction, Floats]:
        layout, airtime = self._model.layout, self._model.airtime(effects)
        prediction = Prediction(airtime, self._usage)
        efficiency = multi_link_efficiency(airtime.traits, self._link_counts)
        links = layout.flat(prediction.throughput) * efficiency[:, layout.station]
        return prediction, self._with_sums(links)

    def _with_sums(self, links: Floats) -> Floats:
        total = links.sum(axis=1, keepdims=True)
        return np.hstack([links, self._model.layout.by_station(links), total])

    def gradient(self, prediction: Prediction, expected: Floats, by_reading: Floats) -> Floats:
        layout = self._model.layout
        n = len(layout.station)
        by_link = by_reading[:, :n] + by_reading[:, n + layout.station] + by_reading[:, -1:]
        by_log = by_link * expected[:, :n]
        multi_link = (layout.by_station(by_log) * (1 - self._link_counts)).sum(axis=0)
        by_traits = prediction.gradient(layout.blocked(by_log), multi_link)
        return np.asarray(self._model.prior.design_transposed @ by_traits.vector())

    def precision(self, expected: Floats) -> Floats:
        """One over each reading's variance; zero where there is no reading.

        Noise is in proportion to a reading's size. Each column has its own level, shrunk towards
        the network's, so that a station the model cannot explain does not distort the rest.
        """
        layout = self._model.layout
        n = len(layout.station)
        size = self._with_sums(expected[:, :n] ** 2)
        size[:, :-1] = np.maximum(size[:, :-1], (self._readings[:, :-1] / 3) ** 2)
        size += (_MODEL_ERROR * self._readings[:, n:-1].mean()) ** 2 + 1e-12
        surprise = (self._read * (self._readings - expected) ** 2 / size).sum(axis=0)
        weight = (self._read / self._rounds).sum(axis=0)
        assumed = _ASSUMED_READINGS * len(layout.network.stations)
        pooled = (surprise.sum() + assumed * _ASSUMED_NOISE**2) / (weight.sum() + assumed)
        noise = (surprise + _ASSUMED_READINGS * pooled) / (weight + _ASSUMED_READINGS)
        return np.asarray(self._read / (size * (noise / self._rounds + _MODEL_ERROR**2)))

    def update(self, belief: Belief, rng: np.random.Generator) -> Belief:
        start = np.array(belief.effects)
        prediction, expected = self.predict(start)
        precision = self.precision(expected)
        # The mean square of these gradients is the diagonal of the Fisher information.
        probes = (2 * rng.integers(2, size=(_PROBES, *precision.shape)) - 1) * np.sqrt(precision)
        seen = np.mean([self.gradient(prediction, expected, one) ** 2 for one in probes], axis=0)
        information = (1 - _PROBE_WEIGHT) * np.array(belief.information) + _PROBE_WEIGHT * seen
        # In these units every effect is about as stiff as any other, so few steps are needed.
        unit = 1 / np.sqrt(1 + np.maximum(information, seen))

        def loss(move: Floats) -> tuple[float, Floats]:
            effects = start + unit * move
            predicted, means = self.predict(effects) if move.any() else (prediction, expected)
            error = means - self._readings
            pull = precision * error
            slope = self.gradient(predicted, means, pull) + effects
            return float(np.vdot(pull, error) + effects @ effects) / 2, unit * slope

        steps = max(_MIN_STEPS, min(_MAX_STEPS, _LEAF_STEPS // len(self._rounds)))
        best = minimize(
            loss,
            np.zeros(len(start)),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": steps, "maxfun": steps + 2},
        )
        if not np.isfinite(best.fun + information.sum()):
            return belief
        effects = start + unit * best.x
        return replace(belief, effects=effects.tolist(), information=information.tolist())
