"""Throughput from traits, and its gradient.

This is the paper's equations 5 and 6 on a carrier-sensing graph whose edges are probabilities,
summed over the states with up to three transmitters of a block on the air. Stations in other
blocks count as plain contenders. Arrays are (blocks, rows, places), one row per allocation, and in
single precision, which is ample beside the noise and much faster.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.model.layout import Layout
from mlo_coordinator.search.model.traits import Traits

_TINY = 1e-9
# Bounds on exponents, so that a wild step of the optimiser cannot overflow.
_MAX_LOG_INTENSITY = 8.0
_MAX_LOG_THROUGHPUT = 40.0
# Cubed, a smaller probability would be a denormal number, which is slow.
_MIN_LOG_ODDS = -16.0


@dataclass(frozen=True)
class Usage:
    """Which transmitters are switched on: one, zero, or the share of the time with traffic."""

    on: Floats
    both_on: Floats
    """(blocks, rows, pairs)."""
    per_cell: Floats
    """(rows, cells): how many."""

    @classmethod
    def of(cls, layout: Layout, active: Floats) -> "Usage":
        """From (rows, transmitters)."""
        return cls.of_blocks(layout, layout.blocked(active), layout.by_cell(active))

    @classmethod
    def of_blocks(cls, layout: Layout, on: Floats, per_cell: Floats) -> "Usage":
        on = _single(on)
        by_place = np.ascontiguousarray(on.swapaxes(1, 2))
        both_on = by_place[:, layout.pairs[0]] * by_place[:, layout.pairs[1]]
        return cls(on, both_on.swapaxes(1, 2), _single(per_cell))


class Airtime:
    """The parts of the calculation that no allocation affects."""

    def __init__(self, layout: Layout, traits: Traits) -> None:
        traits = Traits(*map(_single, traits))
        self.layout, self.traits = layout, traits
        first, second = layout.pairs
        self.intensity = np.exp(np.minimum(traits.intensity, _MAX_LOG_INTENSITY))[:, None]
        self.collision = np.exp(np.minimum(traits.collision, 0))[:, None]
        self.crowding = np.exp(np.minimum(traits.crowding, 1))[:, None]
        self.pair_apart = expit(np.maximum(traits.apart, _MIN_LOG_ODDS))
        self.apart = np.zeros_like(traits.survival)
        self.apart[:, first, second] = self.apart[:, second, first] = self.pair_apart
        self.contend = 1 - self.apart - _single(np.eye(layout.members.shape[1]))
        self.survival = expit(np.maximum(traits.survival, _MIN_LOG_ODDS))
        self.surviving = self.apart * self.survival
        # (blocks, pairs, places): the weight of that pair being on the air beside that place.
        weighted = self.apart * self.intensity.swapaxes(1, 2)
        self.triples = weighted[:, first] * weighted[:, second]
        self.triples *= self.pair_apart[..., None]
        self.border_contend = _single(np.zeros((len(layout.cells),) * 2))
        a, b = layout.borders
        self.border_contend[a, b] = self.border_contend[b, a] = expit(-traits.border)


class Prediction:
    """Each transmitter's throughput under each row of `usage`, before the multi-link loss."""

    def __init__(self, airtime: Airtime, usage: Usage) -> None:
        self._airtime, self._usage = airtime, usage
        layout, traits, intensity = airtime.layout, airtime.traits, airtime.intensity
        self._load = load = usage.on * intensity
        # The weights of the states in which one other, or two others, send beside a transmitter.
        self._one = one = load @ airtime.apart
        two = usage.both_on @ airtime.triples
        self._one_surviving = load @ airtime.surviving.swapaxes(1, 2)
        self._two_per_one = two / (one + _TINY)
        self._useful = 1 + self._one_surviving * (1 + self._two_per_one)
        self._beside = 1 + one + two
        # A state of k transmitters is counted from each of them, hence the divisors.
        self._own_share = 1 + one / 2 + two / 3
        all_states = 1 + (load * self._own_share).sum(axis=-1, keepdims=True)

        self._outsiders: Floats | float = 0.0
        if len(traits.border):
            heard = usage.per_cell @ airtime.border_contend
            self._outsiders = layout.blocked(heard[:, layout.cell])
        # A transmitter that is on for a share of the time contends in full whenever it is.
        self._total = all_states + (self._outsiders + 1 - usage.on) * intensity * self._beside
        self._contenders = usage.on @ airtime.contend + self._outsiders
        self._log_crowd = np.log(1 + self._contenders)
        log_scale = (
            traits.solo[:, None]
            + np.log1p(intensity)
            - airtime.collision * self._contenders
            - airtime.crowding * self._log_crowd
        )
        scale = np.exp(np.minimum(log_scale, _MAX_LOG_THROUGHPUT))
        self.throughput: Floats = usage.on * scale * self._useful / self._total

    def log_slope_by_outsiders(self) -> Floats:
        """How the log of a throughput moves with one more contender from another block."""
        by_sharing: Floats = self._airtime.intensity * self._beside / self._total
        return self._log_slope_by_contenders() - by_sharing

    def gradient(self, by_log: Floats, multi_link: Floats) -> Traits:
        """Carry a gradient by the log of `throughput` back to the traits.

        Each `by_x` is the gradient by x. `multi_link` is the caller's, and is passed through.
        Transmitters must be wholly on or off.
        """
        airtime, usage, load = self._airtime, self._usage, self._load
        layout, intensity = airtime.layout, airtime.intensity
        first, second = layout.pairs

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

        by_log_triples = (usage.both_on.swapaxes(1, 2) @ by_two) * airtime.triples
        by_log_weighted = layout.pair_incidence @ by_log_triples
        by_log_surviving = (by_surviving.swapaxes(1, 2) @ load) * airtime.surviving
        by_apart = load.swapaxes(1, 2) @ by_one - usage.on.swapaxes(1, 2) @ by_contenders
        by_log_apart = by_apart * airtime.apart + by_log_weighted + by_log_surviving
        by_log_pair = by_log_apart[:, first, second] + by_log_apart[:, second, first]
        by_log_pair += by_log_triples.sum(axis=-1)

        by_solo = by_log.sum(axis=1)
        by_intensity = (by_load * load + by_beside * self._beside).sum(axis=1)
        by_intensity += by_log_weighted.sum(axis=-1) + by_solo * (intensity / (1 + intensity))[:, 0]
        return Traits(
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
        layout = self._airtime.layout
        a, b = layout.borders
        if not len(a):
            return np.zeros(0)
        by_heard = layout.by_cell(layout.flat(by_log * self.log_slope_by_outsiders()))
        by_contend = self._usage.per_cell.T @ by_heard
        contend = self._airtime.border_contend[a, b]
        return -(by_contend[a, b] + by_contend[b, a]) * contend * (1 - contend)


def multi_link_efficiency(traits: Traits, link_counts: Floats) -> Floats:
    """(..., stations): the share of its links' sum that a station gets."""
    return np.exp(np.minimum(traits.multi_link * (1 - link_counts), _MAX_LOG_THROUGHPUT))


def _single(values: Floats) -> Floats:
    return np.asarray(values, dtype=np.float32)
