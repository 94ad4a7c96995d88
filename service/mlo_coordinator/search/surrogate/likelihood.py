"""The Gaussian likelihood of the measurements, and steps towards the posterior's mode."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.config import SurrogateConfig
from mlo_coordinator.search.memory import Leaf, Posterior
from mlo_coordinator.search.surrogate.airtime import Activity, Prediction, multi_link_efficiency
from mlo_coordinator.search.surrogate.prior import ModelStructure


class Likelihood:
    """Measured leaves as arrays. A reading is a link's if its AP counts per link, or a station's.

    Columns are the transmitters, the stations, and their total. Contenders' luck cancels out, so
    the total can be much steadier than its parts, and only a column of its own lets the fit know.
    """

    def __init__(
        self,
        model: ModelStructure,
        leaves: Sequence[Leaf],
        unit_mbps: float,
        config: SurrogateConfig,
    ) -> None:
        self._model, self._config = model, config
        partition = model.partition
        active = partition.active([leaf.allocation for leaf in leaves])
        self._activity = Activity.of(partition, active)
        self._link_counts = partition.by_station(active)
        self._rounds = np.array([leaf.utility.count for leaf in leaves])[:, None]
        stations = np.zeros(self._link_counts.shape)
        per_link = np.zeros(stations.shape, dtype=bool)
        for row, leaf in enumerate(leaves):
            stations[row, : len(leaf.allocation)] = leaf.station_mbps
            per_link[row, : len(leaf.allocation)] = list(map(bool, leaf.link_mbps))
        counted = per_link[:, partition.station] & (active > 0)
        links = np.zeros(active.shape)
        links[counted] = [mbps for leaf in leaves for own in leaf.link_mbps for mbps in own or ()]
        sending = self._link_counts > 0
        total = (stations * sending).sum(axis=1, keepdims=True)
        self._read = np.hstack([counted, ~per_link & sending, sending.any(axis=1, keepdims=True)])
        self._readings = np.hstack([links, stations, total]) / unit_mbps

    def predict(self, effects: Floats) -> tuple[Prediction, Floats]:
        """From (effects,), the expected readings: (leaves, columns)."""
        partition, airtime = self._model.partition, self._model.airtime(effects)
        prediction = Prediction(airtime, self._activity)
        efficiency = multi_link_efficiency(airtime.parameters, self._link_counts)
        links = partition.flat(prediction.throughput) * efficiency[:, partition.station]
        return prediction, self._with_sums(links)

    def _with_sums(self, links: Floats) -> Floats:
        total = links.sum(axis=1, keepdims=True)
        return np.hstack([links, self._model.partition.by_station(links), total])

    def gradient(self, prediction: Prediction, expected: Floats, by_reading: Floats) -> Floats:
        """Carry a gradient by the readings, (leaves, columns), back to (effects,)."""
        partition = self._model.partition
        n = len(partition.station)
        by_link = by_reading[:, :n] + by_reading[:, n + partition.station] + by_reading[:, -1:]
        by_log = by_link * expected[:, :n]
        multi_link = (partition.by_station(by_log) * (1 - self._link_counts)).sum(axis=0)
        by_parameters = prediction.gradient(partition.blocked(by_log), multi_link)
        return np.asarray(self._model.prior.design_transposed @ by_parameters.vector())

    def precision(self, expected: Floats) -> Floats:
        """One over each reading's variance; zero where there is no reading.

        Noise is in proportion to a reading's size. Each column has its own level, shrunk towards
        the network's, so that a station the model cannot explain does not distort the rest.
        """
        partition, config = self._model.partition, self._config
        n = len(partition.station)
        size = self._with_sums(expected[:, :n] ** 2)
        size[:, :-1] = np.maximum(size[:, :-1], (self._readings[:, :-1] / 3) ** 2)
        size += (config.model_error * self._readings[:, n:-1].mean()) ** 2 + 1e-12
        surprise = (self._read * (self._readings - expected) ** 2 / size).sum(axis=0)
        weight = (self._read / self._rounds).sum(axis=0)
        assumed = config.prior_readings * len(partition.network.stations)
        pooled = (surprise.sum() + assumed * config.prior_noise**2) / (weight.sum() + assumed)
        noise = (surprise + config.prior_readings * pooled) / (weight + config.prior_readings)
        return np.asarray(self._read / (size * (noise / self._rounds + config.model_error**2)))

    def misfits(self, effects: Floats) -> Floats:
        """(leaves,): each one's χ², with a reading's noise at the prior's share of its size."""
        _, expected = self.predict(effects)
        size = (expected**2 + self._readings**2) / 2 + 1e-12
        variance = self._config.prior_noise**2 / self._rounds + self._config.model_error**2
        return np.asarray(
            (self._read * (expected - self._readings) ** 2 / (size * variance)).sum(axis=1)
        )

    def update(self, posterior: Posterior, rng: np.random.Generator) -> Posterior:
        """A bounded number of L-BFGS steps, and a new estimate of the Fisher information."""
        config = self._config
        start = posterior.effects
        prediction, expected = self.predict(start)
        precision = self.precision(expected)
        # The mean square of these gradients is the diagonal of the Fisher information.
        probes = (2 * rng.integers(2, size=(config.probes, *precision.shape)) - 1) * np.sqrt(
            precision
        )
        seen = np.mean(
            [self.gradient(prediction, expected, probe) ** 2 for probe in probes], axis=0
        )
        information = posterior.information + config.probe_weight * (seen - posterior.information)
        # In these units every effect is about as stiff as any other, so few steps are needed.
        unit = 1 / np.sqrt(1 + np.maximum(information, seen))

        def loss(move: Floats) -> tuple[float, Floats]:
            effects = start + unit * move
            predicted, means = self.predict(effects) if move.any() else (prediction, expected)
            error = means - self._readings
            pull = precision * error
            slope = self.gradient(predicted, means, pull) + effects
            return float(np.vdot(pull, error) + effects @ effects) / 2, unit * slope

        steps = max(config.min_steps, min(config.max_steps, config.leaf_steps // len(self._rounds)))
        best = minimize(
            loss,
            np.zeros(len(start)),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": steps, "maxfun": steps + 2},
        )
        if not np.isfinite(best.fun + information.sum()):
            return posterior
        effects = start + unit * best.x
        return replace(posterior, effects=effects, information=information)
