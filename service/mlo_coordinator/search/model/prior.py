"""What is believed before measuring, and how a lesson spreads.

Each trait is an expected value plus a sum of effects. An effect is shared by all that have its
key in common (a band, an AP, a station, a pair), so what one link shows carries over to its
kin. Hints move the expected values only, which enough measurement overrules.

The numbers below are expected values and standard deviations on each trait's own scale. They are
deliberately loose: an effect of 0.5 on a log rate means that bands may differ by a factor of 2.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from mlo_coordinator.arrays import Floats, Ints
from mlo_coordinator.search.model import traits
from mlo_coordinator.search.model.hints import Hints
from mlo_coordinator.search.model.layout import Layout

# Log-odds for what is a matter of fact, such as two channels that do not overlap.
_CERTAIN = 30.0
# Log-odds for a conflict that an AP has reported, or denied: wrong about one time in ten, once
# the effects' spread is counted.
_REPORTED = 5.0
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Prior:
    """`traits = expected + design @ effects`, where each effect is standard normal a priori."""

    def __init__(self, layout: Layout, hints: Hints) -> None:
        self._layout, self._hints = layout, hints
        self.expected = np.zeros(sum(map(math.prod, traits.shapes(layout))))
        self._rows = traits.from_vector(np.arange(len(self.expected), dtype=float), layout)
        self._entries: list[tuple[Floats, Ints, Ints]] = []
        self.names = np.zeros(0, dtype=np.uint64)
        """One for each effect, the same in every network that has that effect."""
        self._rates()
        self._access()
        self._sensing()
        self._interference()
        self._borders()
        weights, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        shape = (len(self.expected), len(self.names))
        self.design = sparse.csr_array((weights, (rows, columns)), shape=shape)
        self.design_transposed = self.design.T.tocsr()
        del self._entries, self._rows, self._hints

    def _rates(self) -> None:
        h, rows = self._hints, self._per_transmitter(self._rows.solo)
        width = h.log_width - h.log_width.mean()
        self._expect(rows, 0.7 * width + 0.15 * np.tanh(h.signal))
        self._effect(rows, 2.0)
        self._effect(rows, 0.3 * width)
        self._effect(rows, 0.2 * h.signal)
        self._effect(rows, 0.2 * np.minimum(h.signal, 0))
        self._effect(rows, 0.5, h.band)
        self._effect(rows, 0.1 * h.signal, h.band)
        self._effect(rows, 0.15, h.radio)
        self._effect(rows, 0.25, h.station)
        self._effect(rows, 0.15, h.link)

        rows = self._rows.multi_link.astype(np.intp)
        self._effect(rows, 0.05)
        self._effect(rows, 0.05, h.station[np.unique(self._layout.station, return_index=True)[1]])

    def _access(self) -> None:
        h, rows = self._hints, self._per_transmitter(self._rows.intensity)
        self._expect(rows, 0.7)
        self._effect(rows, 1.2)
        self._effect(rows, 0.2, h.band)
        self._effect(rows, 0.15 * h.signal)
        self._effect(rows, 0.15, h.station)
        for trait, typical in ((self._rows.collision, 0.006), (self._rows.crowding, 0.02)):
            rows = self._per_transmitter(trait)
            self._expect(rows, math.log(typical))
            self._effect(rows, 1.5)
            self._effect(rows, 0.2, h.band)
            self._effect(rows, 0.15, h.station)

    def _sensing(self) -> None:
        h, layout = self._hints, self._layout
        a, b = (layout.members[:, place].ravel() for place in layout.pairs)
        rows = self._rows.apart.astype(np.intp).ravel()
        real = (a >= 0) & (b >= 0) & (h.station[a] != h.station[b])
        shared = h.overlap[h.channel[a], h.channel[b]]
        self._expect(rows, np.where(shared | ~real, -_CERTAIN, _CERTAIN))
        a, b, rows = a[real & shared], b[real & shared], rows[real & shared]

        hint = h.apart(a, b)
        unhinted = 1 - np.abs(hint)
        same_ap = h.ap[a] == h.ap[b]
        weakness = -(h.signal[a] + h.signal[b])
        guess = np.where(same_ap, -2.5, -1.0) + 0.4 * weakness + 0.5 * (h.band[a] - 1)
        self._expect(rows, _REPORTED * hint + unhinted * guess)
        self._effect(rows, 0.3 * hint)
        kin = 1 - 0.5 * np.abs(hint)
        self._effect(rows, 1.5 * unhinted, same_ap)
        self._effect(rows, 1.5 * unhinted, h.band[a])
        self._effect(rows, 0.4 * unhinted * weakness)
        self._effect(rows, 1.2 * unhinted, *_unordered(h.ap[a], h.ap[b]))
        both, ends, others = np.tile(rows, 2), np.r_[a, b], np.r_[b, a]
        self._effect(both, 0.7 * np.tile(unhinted, 2), h.station[ends])
        self._effect(both, 1.2 * np.tile(unhinted, 2), h.station[ends], h.ap[others])
        self._effect(rows, 1.5 * kin, *_unordered(h.station[a], h.station[b]))
        self._effect(rows, 1.2 + 0.8 * np.abs(hint), *_unordered(h.link[a], h.link[b]))

    def _interference(self) -> None:
        """SINR is the victim's signal less the sender's power at its AP, so the effects add."""
        h, members = self._hints, self._layout.members
        victim, sender = map(np.ravel, np.broadcast_arrays(members[..., None], members[:, None]))
        rows = self._rows.survival.astype(np.intp).ravel()
        self._expect(rows, _CERTAIN)
        heard = (victim >= 0) & (sender >= 0) & (victim != sender)
        heard &= h.overlap[h.channel[victim], h.channel[sender]]
        victim, sender, rows = victim[heard], sender[heard], rows[heard]

        same_ap = h.ap[victim] == h.ap[sender]
        self._expect(rows, np.where(same_ap, -1.5, -0.5) + 0.3 * h.signal[victim])
        self._effect(rows, 1.5)
        self._effect(rows, 0.7, same_ap)
        self._effect(rows, 0.5 * h.signal[victim])
        # The weakest have little rate to lose and the strongest have margin: not a straight line.
        self._effect(rows, 0.6 * np.minimum(h.signal[victim], 0))
        self._effect(rows, 0.6 * np.maximum(h.signal[victim] - 1, 0))
        self._effect(rows, 0.3, h.band[victim])
        self._effect(rows, 0.5, h.ap[victim], h.ap[sender])
        self._effect(rows, 0.6, h.station[victim])
        self._effect(rows, 0.5, h.station[sender], h.ap[victim])

    def _borders(self) -> None:
        h, cells = self._hints, self._layout.cells
        rows = self._rows.border.astype(np.intp)
        ends = list(zip(*self._layout.borders, strict=True))
        hint = np.array([h.cells_apart(cells[a], cells[b]) for a, b in ends])
        first = np.array([cell[0] for cell in cells])
        a, b = (first[end] for end in self._layout.borders)
        # An AP has a handful of neighbours, however many APs there are.
        stranger = math.log(max(len(np.unique(h.ap)) - 1, 1) / 4)
        guess = np.where(h.ap[a] == h.ap[b], -2.5, stranger)
        self._expect(rows, _REPORTED * hint + (1 - np.abs(hint)) * guess)
        self._effect(rows, 1.0, h.band[a])
        self._effect(rows, 2.0, *_unordered(h.ap[a], h.ap[b]))
        self._effect(rows, 1.0, *_unordered(h.radio[a], h.radio[b]))

    def _per_transmitter(self, rows: Floats) -> Ints:
        return rows[self._layout.block, self._layout.place].astype(np.intp)

    def _expect(self, rows: Ints, value: ArrayLike) -> None:
        self.expected[rows] = value

    def _effect(self, rows: Ints, spread: ArrayLike, *keys: ArrayLike) -> None:
        """Add one effect for each distinct key; with no key, one that all the rows share."""
        weights = np.broadcast_to(np.asarray(spread, dtype=float), rows.shape)
        used = weights != 0
        name = np.full(len(rows), len(self._entries) + 1, dtype=np.uint64)
        for key in (0, *keys):
            name = (name ^ np.asarray(key).astype(np.uint64)) * _MIXER
            name ^= name >> np.uint64(32)
        distinct, column = np.unique(name[used], return_inverse=True)
        self._entries.append((weights[used], rows[used], len(self.names) + column))
        self.names = np.concatenate([self.names, distinct])


def _unordered(a: Ints, b: Ints) -> tuple[Ints, Ints]:
    return np.minimum(a, b), np.maximum(a, b)
