"""A hierarchical Gaussian prior over the model's parameters.

Each parameter is an expected value plus a sum of random effects. An effect is shared by all that
have its key in common (a band, an AP, a station, a pair), so what one link shows carries over to
similar ones. Features move the expected values only, which enough measurement overrules.

The numbers below are expected values and standard deviations on each parameter's own scale. They
are deliberately loose: an effect of 0.5 on a log rate means that bands may differ by a factor of 2.
Where the RSSI is known they are tighter, and were fitted to simulated rooms and offices.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from threading import Lock
from zlib import crc32

import numpy as np
from cachetools import LRUCache, cached
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from mlo_coordinator.arrays import Floats, Ints
from mlo_coordinator.search.surrogate.airtime import (
    Airtime,
    parameter_shapes,
    parameters_from_vector,
)
from mlo_coordinator.search.surrogate.features import TopologyFeatures
from mlo_coordinator.search.surrogate.partition import Partition
from mlo_coordinator.wifi.network import MloMode, Network

# Log-odds for what is a matter of fact, such as two channels that do not overlap.
_CERTAIN = 30.0
# Log-odds for a conflict that an AP has reported, or denied: wrong about one time in ten, once
# the effects' spread is counted.
_REPORTED = 5.0
# The log-loss to each further link of a client that uses one at a time. Left to itself on two or
# three equal links, it then gets about what one of them gives.
_EMLSR_LOSS = 0.58
_APART_BY_BAND = np.array([-3.5, 0.0, 0.5])
_MIXER = np.uint64(0x9E3779B97F4A7C15)
# Structures are kept while their priors' weights add up to this: about 200 MB.
_CACHED_WEIGHTS = 5_000_000


class Prior:
    """`parameters = expected + design @ effects`, where each effect is standard normal a priori."""

    def __init__(self, partition: Partition, features: TopologyFeatures) -> None:
        self._partition, self._features = partition, features
        self.expected = np.zeros(sum(map(math.prod, parameter_shapes(partition))))
        self._rows = parameters_from_vector(np.arange(len(self.expected), dtype=float), partition)
        self._entries: list[tuple[Floats, Ints, Ints]] = []
        self.names = np.zeros(0, dtype=np.int64)
        """(effects,): a digest of its term's name and its keys, the same in every network."""
        self._rates()
        self._access()
        self._sensing()
        self._interference()
        self._borders()
        self._single_radios()
        weights, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        shape = (len(self.expected), len(self.names))
        self.design = sparse.csr_array((weights, (rows, columns)), shape=shape)
        self.design_transposed = self.design.T.tocsr()
        del self._entries, self._rows, self._features

    def _rates(self) -> None:
        f, rows = self._features, self._per_transmitter(self._rows.solo)
        width = f.log_width - f.log_width.mean()
        # Rates level off at the top, so the RSSI says most about the strong.
        known, doubt = f.has_signal, np.clip(1 - 0.5 * f.signal, 0.5, 2)
        self._expect(rows, 0.7 * width + 0.06 * np.tanh(f.signal) + 0.1 * np.minimum(f.signal, 0))
        self._effect("rate", rows, 2.0)
        self._effect("rate by width", rows, 0.3 * width)
        self._effect("rate by signal", rows, 0.2 * f.signal)
        self._effect("rate by weak signal", rows, 0.2 * np.minimum(f.signal, 0))
        self._effect("band's rate", rows, 0.5, f.band)
        self._effect("band's rate by signal", rows, 0.1 * f.signal, f.band)
        self._effect("radio's rate", rows, np.where(known, 0.1, 0.15), f.radio)
        self._effect("station's rate", rows, np.where(known, 0.15 * doubt, 0.25), f.station)
        self._effect("link's rate", rows, np.where(known, 0.05 * doubt, 0.15), f.link)

        rows = self._rows.multi_link.astype(np.intp)
        self._effect("multi-link loss", rows, 0.05)
        first = np.unique(self._partition.station, return_index=True)[1]
        spread = np.where(known[first], 0.02, 0.05)
        self._effect("station's multi-link loss", rows, spread, f.station[first])

    def _access(self) -> None:
        f, rows = self._features, self._per_transmitter(self._rows.intensity)
        self._expect(rows, 0.7)
        self._effect("intensity", rows, 1.2)
        self._effect("band's intensity", rows, 0.2, f.band)
        self._effect("intensity by signal", rows, 0.06 * f.signal)
        self._effect("station's intensity", rows, np.where(f.has_signal, 0.06, 0.15), f.station)
        for name, typical in (("collision", 0.006), ("crowding", 0.02)):
            rows = self._per_transmitter(getattr(self._rows, name))
            self._expect(rows, math.log(typical))
            self._effect(f"{name}", rows, 1.5)
            self._effect(f"band's {name}", rows, 0.2, f.band)
            self._effect(f"station's {name}", rows, 0.15, f.station)

    def _sensing(self) -> None:
        f, partition = self._features, self._partition
        a, b = (partition.members[:, place].ravel() for place in partition.pairs)
        rows = self._rows.apart.astype(np.intp).ravel()
        real = (a >= 0) & (b >= 0) & (f.station[a] != f.station[b])
        shared = f.overlap[f.channel[a], f.channel[b]]
        self._expect(rows, np.where(shared | ~real, -_CERTAIN, _CERTAIN))
        a, b, rows = a[real & shared], b[real & shared], rows[real & shared]

        hint = f.apart(a, b)
        unhinted = 1 - np.abs(hint)
        same_ap = f.ap[a] == f.ap[b]
        weakness = -(f.signal[a] + f.signal[b])
        known = f.has_signal[a] & f.has_signal[b]
        # Two that are heard well at one AP are close, and 2.4 GHz carries much the furthest.
        by_signal = np.where(same_ap, -5.5, -0.8) + 0.8 * weakness + _APART_BY_BAND[f.band[a]]
        guess = np.where(known, by_signal, np.where(same_ap, -2.5, -1.0) + 0.5 * (f.band[a] - 1))
        self._expect(rows, _REPORTED * hint + unhinted * guess)
        self._effect("apart by hint", rows, 0.3 * hint)
        shared_scale = 1 - 0.5 * np.abs(hint)
        self._effect("apart within an AP", rows, 1.5 * unhinted, same_ap)
        self._effect("apart on a band", rows, 1.5 * unhinted, f.band[a])
        self._effect("apart by weak signal", rows, 0.4 * unhinted * weakness)
        self._effect("APs apart", rows, 1.2 * unhinted, *_unordered(f.ap[a], f.ap[b]))
        both, ends, others = np.tile(rows, 2), np.r_[a, b], np.r_[b, a]
        self._effect("station apart", both, 0.7 * np.tile(unhinted, 2), f.station[ends])
        self._effect(
            "station apart from an AP",
            both,
            1.2 * np.tile(unhinted, 2),
            f.station[ends],
            f.ap[others],
        )
        self._effect(
            "stations apart", rows, 1.5 * shared_scale, *_unordered(f.station[a], f.station[b])
        )
        spread = np.where(known, 0.8, 1.2) * unhinted + 2.0 * np.abs(hint)
        self._effect("links apart", rows, spread, *_unordered(f.link[a], f.link[b]))

    def _interference(self) -> None:
        """SINR is the victim's signal less the sender's power at its AP, so the effects add."""
        f, members = self._features, self._partition.members
        victim, sender = map(np.ravel, np.broadcast_arrays(members[..., None], members[:, None]))
        rows = self._rows.survival.astype(np.intp).ravel()
        self._expect(rows, _CERTAIN)
        heard = (victim >= 0) & (sender >= 0) & (victim != sender)
        heard &= f.overlap[f.channel[victim], f.channel[sender]]
        victim, sender, rows = victim[heard], sender[heard], rows[heard]

        same_ap = f.ap[victim] == f.ap[sender]
        known, signal = f.has_signal[victim] & f.has_signal[sender], f.signal[victim]
        loudness = np.tanh(f.signal[sender])
        by_signal = -1.3 + 0.3 * signal + 0.6 * np.maximum(signal, 0) - 0.3 * loudness
        self._expect(rows, np.where(known, by_signal, np.where(same_ap, -1.5, -0.5)))
        self._effect("survival", rows, 1.5)
        self._effect("survival within an AP", rows, 0.7, same_ap)
        self._effect("survival by signal", rows, 0.5 * f.signal[victim])
        # The weakest have little rate to lose and the strongest have margin: not a straight line.
        self._effect("survival by weak signal", rows, 0.6 * np.minimum(f.signal[victim], 0))
        self._effect("survival by strong signal", rows, 0.6 * np.maximum(f.signal[victim] - 1, 0))
        self._effect("band's survival", rows, 0.3, f.band[victim])
        self._effect("survival between APs", rows, 0.5, f.ap[victim], f.ap[sender])
        self._effect("station's survival", rows, np.where(known, 0.4, 0.6), f.station[victim])
        spread = np.where(known, 0.35, 0.5)
        self._effect("survival at an AP", rows, spread, f.station[sender], f.ap[victim])
        if known.any():
            self._effect("survival by the sender's signal", rows, 0.2 * loudness)

    def _borders(self) -> None:
        f, cells = self._features, self._partition.cells
        rows = self._rows.border.astype(np.intp)
        ends = list(zip(*self._partition.borders, strict=True))
        hint = np.array([f.cells_apart(cells[a], cells[b]) for a, b in ends])
        first = np.array([cell[0] for cell in cells])
        a, b = (first[end] for end in self._partition.borders)
        # An AP has a handful of neighbours, however many APs there are.
        stranger = math.log(max(len(np.unique(f.ap)) - 1, 1) / 4)
        guess = np.where(f.ap[a] == f.ap[b], -2.5, stranger)
        self._expect(rows, _REPORTED * hint + (1 - np.abs(hint)) * guess)
        self._effect("band's border", rows, 1.0, f.band[a])
        self._effect("border of APs", rows, 2.0, *_unordered(f.ap[a], f.ap[b]))
        self._effect("border of radios", rows, 1.0, *_unordered(f.radio[a], f.radio[b]))

    def _single_radios(self) -> None:
        """An EMLSR client gains from more links only by taking whichever is free first."""
        partition = self._partition
        is_emlsr = np.array([s.mlo_mode is MloMode.EMLSR for s in partition.network.all_stations])
        rows = self._rows.multi_link.astype(np.intp)[is_emlsr]
        names = self._features.station[np.unique(partition.station, return_index=True)[1]]
        self._expect(rows, _EMLSR_LOSS)
        self._effect("EMLSR loss", rows, 0.2)
        self._effect("station's EMLSR loss", rows, 0.12, names[is_emlsr])

    def _per_transmitter(self, rows: Floats) -> Ints:
        return rows[self._partition.block, self._partition.place].astype(np.intp)

    def _expect(self, rows: Ints, value: ArrayLike) -> None:
        self.expected[rows] = value

    def _effect(self, term: str, rows: Ints, spread: ArrayLike, *keys: ArrayLike) -> None:
        """Add one effect for each distinct key; with no key, one that all the rows share."""
        weights = np.broadcast_to(np.asarray(spread, dtype=float), rows.shape)
        used = weights != 0
        # The order of the effects decides which random number each gets in a seeded sample.
        order = _digests(len(self._entries) + 1, keys, len(rows))[used]
        _, first, column = np.unique(order, return_index=True, return_inverse=True)
        self._entries.append((weights[used], rows[used], len(self.names) + column))
        names = _digests(crc32(term.encode()), keys, len(rows))[used][first]
        self.names = np.concatenate([self.names, names.view(np.int64)])


def _digests(salt: int, keys: Sequence[ArrayLike], count: int) -> NDArray[np.uint64]:
    digests = np.full(count, salt, dtype=np.uint64)
    for key in (0, *keys):
        digests = (digests ^ np.asarray(key).astype(np.uint64)) * _MIXER
        digests ^= digests >> np.uint64(32)
    return digests


def _unordered(a: Ints, b: Ints) -> tuple[Ints, Ints]:
    return np.minimum(a, b), np.maximum(a, b)


@dataclass(frozen=True)
class ModelStructure:
    """The part of a model that follows from the topology alone."""

    partition: Partition
    prior: Prior

    def airtime(self, effects: Floats, sharpness: float = 1.0) -> Airtime:
        """`sharpness` above one pushes each doubtful edge of the graph towards its likelier end."""
        vector = self.prior.expected + self.prior.design @ effects
        found = parameters_from_vector(vector, self.partition)
        return Airtime(self.partition, found._replace(apart=sharpness * found.apart))


@cached(LRUCache(_CACHED_WEIGHTS, lambda structure: structure.prior.design.nnz), lock=Lock())
def structure_of(network: Network) -> ModelStructure:
    features = TopologyFeatures(network)
    partition = Partition.of(network, features)
    return ModelStructure(partition, Prior(partition, features))
