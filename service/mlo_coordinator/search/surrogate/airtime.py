"""The forward model: throughput from the parameters, and its gradient.

This is the paper's equations 5 and 6 on a carrier-sensing graph whose edges are probabilities,
summed over the states with up to three transmitters of a block on the air. Stations in other
blocks count as plain contenders. Arrays are (blocks, rows, places), one row per allocation, and in
single precision, which is ample beside the noise and much faster.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.surrogate.partition import Partition

_TINY = 1e-9
# Bounds on exponents, so that a wild step of the optimiser cannot overflow.
_MAX_LOG_INTENSITY = 8.0
_MAX_LOG_THROUGHPUT = 40.0
# Cubed, a smaller probability would be a denormal number, which is slow.
_MIN_LOG_ODDS = -16.0


class ModelParameters(NamedTuple):
    """Each is on a scale where any real number makes sense."""

    solo: Floats
    """(blocks, places): the log of a transmitter's throughput with the channel to itself."""
    intensity: Floats
    """(blocks, places): the log of its access intensity, ρ."""
    collision: Floats
    """(blocks, places): the log of the log-loss to each contender, which cannot be a gain."""
    crowding: Floats
    """(blocks, places): the same per log of their number, for a cost that levels off."""
    apart: Floats
    """(blocks, pairs): the log-odds that two do not sense each other."""
    survival: Floats
    """(blocks, places, places): the log-odds of the share of i's rate left while j sends too."""
    border: Floats
    """(borders,): the log-odds that two stations across a border do not sense each other."""
    multi_link: Floats
    """(stations,): the log-loss to each link past the first, as when they share one radio."""

    def vector(self) -> Floats:
        return np.concatenate([parameter.ravel() for parameter in self])


def parameter_shapes(partition: Partition) -> list[tuple[int, ...]]:
    blocks, places = partition.members.shape
    return [
        *[(blocks, places)] * 4,
        (blocks, len(partition.pairs[0])),
        (blocks, places, places),
        (len(partition.borders[0]),),
        (len(partition.network.all_stations),),
    ]


def parameters_from_vector(vector: Floats, partition: Partition) -> ModelParameters:
    parts, start = [], 0
    for shape in parameter_shapes(partition):
        parts.append(vector[start : start + math.prod(shape)].reshape(shape))
        start += math.prod(shape)
    return ModelParameters(*parts)


@dataclass(frozen=True)
class Activity:
    """Which transmitters are switched on, as ones and zeros."""

    on: Floats
    both_on: Floats
    """(blocks, rows, pairs)."""
    per_cell: Floats
    """(rows, cells): how many."""

    @classmethod
    def of(cls, partition: Partition, active: Floats) -> "Activity":
        """From (rows, transmitters)."""
        return cls.of_blocks(partition, partition.blocked(active), partition.by_cell(active))

    @classmethod
    def of_blocks(cls, partition: Partition, on: Floats, per_cell: Floats) -> "Activity":
        on = _single(on)
        by_place = np.ascontiguousarray(on.swapaxes(1, 2))
        both_on = by_place[:, partition.pairs[0]] * by_place[:, partition.pairs[1]]
        return cls(on, both_on.swapaxes(1, 2), _single(per_cell))


class Airtime:
    """The parts of the calculation that no allocation affects."""

    def __init__(self, partition: Partition, parameters: ModelParameters) -> None:
        parameters = ModelParameters(*map(_single, parameters))
        self.partition, self.parameters = partition, parameters
        first, second = partition.pairs
        self.intensity = np.exp(np.minimum(parameters.intensity, _MAX_LOG_INTENSITY))[:, None]
        self.collision = np.exp(np.minimum(parameters.collision, 0))[:, None]
        self.crowding = np.exp(np.minimum(parameters.crowding, 1))[:, None]
        self.pair_apart = expit(np.maximum(parameters.apart, _MIN_LOG_ODDS))
        self.apart = np.zeros_like(parameters.survival)
        self.apart[:, first, second] = self.apart[:, second, first] = self.pair_apart
        self.contend = 1 - self.apart - _single(np.eye(partition.members.shape[1]))
        self.survival = expit(np.maximum(parameters.survival, _MIN_LOG_ODDS))
        self.surviving = self.apart * self.survival
        # (blocks, pairs, places): the weight of that pair being on the air beside that place.
        weighted = self.apart * self.intensity.swapaxes(1, 2)
        self.triples = weighted[:, first] * weighted[:, second]
        self.triples *= self.pair_apart[..., None]
        self.border_contend = _single(np.zeros((len(partition.cells),) * 2))
        a, b = partition.borders
        self.border_contend[a, b] = self.border_contend[b, a] = expit(-parameters.border)


class Prediction:
    """Each transmitter's throughput under each row of `activity`, before the multi-link loss."""

    def __init__(self, airtime: Airtime, activity: Activity) -> None:
        self._airtime, self._activity = airtime, activity
        partition, parameters, intensity = airtime.partition, airtime.parameters, airtime.intensity
        self._load = load = activity.on * intensity
        # The weights of the states in which one other, or two others, send beside a transmitter.
        self._one = one = load @ airtime.apart
        two = activity.both_on @ airtime.triples
        self._one_surviving = load @ airtime.surviving.swapaxes(1, 2)
        self._two_per_one = two / (one + _TINY)
        self._useful = 1 + self._one_surviving * (1 + self._two_per_one)
        self._beside = 1 + one + two
        # A state of k transmitters is counted from each of them, hence the divisors.
        self._own_share = 1 + one / 2 + two / 3
        all_states = 1 + (load * self._own_share).sum(axis=-1, keepdims=True)

        self._outsiders: Floats | float = 0.0
        if len(parameters.border):
            heard = activity.per_cell @ airtime.border_contend
            self._outsiders = partition.blocked(heard[:, partition.cell])
        self._total = all_states + self._outsiders * intensity * self._beside
        self._contenders = activity.on @ airtime.contend + self._outsiders
        self._log_crowd = np.log(1 + self._contenders)
        log_scale = (
            parameters.solo[:, None]
            + np.log1p(intensity)
            - airtime.collision * self._contenders
            - airtime.crowding * self._log_crowd
        )
        scale = np.exp(np.minimum(log_scale, _MAX_LOG_THROUGHPUT))
        self.throughput: Floats = activity.on * scale * self._useful / self._total

    def log_slope_by_outsiders(self) -> Floats:
        """How the log of a throughput moves with one more contender from another block."""
        by_sharing: Floats = self._airtime.intensity * self._beside / self._total
        return self._log_slope_by_contenders() - by_sharing

    def gradient(self, by_log: Floats, multi_link: Floats) -> ModelParameters:
        """Carry a gradient by the log of `throughput` back to the parameters.

        Each `by_x` is the gradient by x. `multi_link` is the caller's, and is passed through.
        """
        airtime, activity, load = self._airtime, self._activity, self._load
        partition, intensity = airtime.partition, airtime.intensity
        first, second = partition.pairs

        by_log = _single(by_log)
        by_total = -by_log / self._total
        by_states = by_total.sum(axis=-1, keepdims=True)
        by_beside = by_total * self._outsiders * intensity
        by_useful = by_log / self._useful
        by_surviving = by_useful * (1 + self._two_per_one)
        by_ratio = by_useful * self._one_surviving / (self._one + _TINY)
        by_one = by_states * load / 2 + by_beside - by_ratio * self._two_per_one
        by_two = by_states * load / 3 + by_beside + by_ratio
        by_load = by_states * self._own_share + by_one @ airtime.apart
        by_load += by_surviving @ airtime.surviving
        by_contenders = by_log * self._log_slope_by_contenders()

        by_log_triples = (activity.both_on.swapaxes(1, 2) @ by_two) * airtime.triples
        by_log_weighted = partition.pair_incidence @ by_log_triples
        by_log_surviving = (by_surviving.swapaxes(1, 2) @ load) * airtime.surviving
        by_apart = load.swapaxes(1, 2) @ by_one - activity.on.swapaxes(1, 2) @ by_contenders
        by_log_apart = by_apart * airtime.apart + by_log_weighted + by_log_surviving
        by_log_pair = by_log_apart[:, first, second] + by_log_apart[:, second, first]
        by_log_pair += by_log_triples.sum(axis=-1)

        by_solo = by_log.sum(axis=1)
        by_intensity = (by_load * load + by_beside * self._beside).sum(axis=1)
        by_intensity += by_log_weighted.sum(axis=-1) + by_solo * (intensity / (1 + intensity))[:, 0]
        return ModelParameters(
            solo=by_solo,
            intensity=by_intensity,
            collision=-(by_log * self._contenders).sum(axis=1) * airtime.collision[:, 0],
            crowding=-(by_log * self._log_crowd).sum(axis=1) * airtime.crowding[:, 0],
            apart=by_log_pair * (1 - airtime.pair_apart),
            survival=by_log_surviving * (1 - airtime.survival),
            border=self._border_gradient(by_log),
            multi_link=multi_link,
        )

    def _log_slope_by_contenders(self) -> Floats:
        return -self._airtime.collision - self._airtime.crowding / (1 + self._contenders)

    def _border_gradient(self, by_log: Floats) -> Floats:
        partition = self._airtime.partition
        a, b = partition.borders
        if not len(a):
            return np.zeros(0)
        by_heard = partition.by_cell(partition.flat(by_log * self.log_slope_by_outsiders()))
        by_contend = self._activity.per_cell.T @ by_heard
        contend = self._airtime.border_contend[a, b]
        return -(by_contend[a, b] + by_contend[b, a]) * contend * (1 - contend)


def multi_link_efficiency(parameters: ModelParameters, link_counts: Floats) -> Floats:
    """(..., stations): the share of its links' sum that a station gets."""
    return np.exp(np.minimum(parameters.multi_link * (1 - link_counts), _MAX_LOG_THROUGHPUT))


def _single(values: Floats) -> Floats:
    return np.asarray(values, dtype=np.float32)
