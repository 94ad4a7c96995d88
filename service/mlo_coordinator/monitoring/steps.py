"""Merging stored samples into the steps of a chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mlo_coordinator.arrays import Floats, Ints
from mlo_coordinator.monitoring.rollups import BANDS, FIELDS, SAMPLE_S, Block

_SAMPLE = np.dtype([(name, f"<{code}") for name, code in FIELDS.items()])
_RAW = np.dtype((np.void, _SAMPLE.itemsize))  # NumPy copies this far faster than it does fields.
_STEPS_S = (SAMPLE_S, 900, 3600, 2 * 3600, 3 * 3600, 6 * 3600, 24 * 3600)
_DECIMALS = {"throughput_mbps": 3, "phy_rate_mbps": 1, "rssi_dbm": 1, "stations": 1}


@dataclass(frozen=True)
class Samples:
    """Those of several series that overlap a range of time, oldest first."""

    fields: NDArray[np.void]
    first_at: Ints
    part: Ints
    """Each one's place in `parts`."""
    parts: list[str]

    @classmethod
    def of(cls, blocks: Sequence[Block], since: float, until: float) -> "Samples":
        parts = sorted({block.series.part for block in blocks})
        counts = [len(block.samples) // _SAMPLE.itemsize for block in blocks]
        fields = np.frombuffer(b"".join(block.samples for block in blocks), _SAMPLE)
        start = np.repeat(np.array([block.start for block in blocks], np.int64), counts)
        part = np.repeat(np.array([parts.index(x.series.part) for x in blocks], np.int64), counts)
        first_at = start + fields["first_s"]
        within = np.flatnonzero((start + fields["last_s"] >= since) & (first_at <= until))
        order = within[np.argsort(first_at[within], kind="stable")]
        return cls(fields.view(_RAW).take(order).view(_SAMPLE), first_at[order], part[order], parts)

    def fitting_step_s(self, most_steps: int) -> int:
        extent_s = int(np.ptp(self.first_at)) if len(self.first_at) else 0
        return next((x for x in _STEPS_S if extent_s < x * most_steps), _STEPS_S[-1])


class _Part(NamedTuple):
    fields: NDArray[np.void]
    step: Ints
    weights: Floats


class Steps:
    """One page of steps. Each method returns a list with a value for every step."""

    def __init__(self, samples: Samples, step_s: int, after: int | None, limit: int) -> None:
        self._samples = samples
        numbers = samples.first_at // step_s
        first = 0 if after is None else int(np.searchsorted(numbers, after // step_s, "right"))
        is_first = np.diff(numbers[first:], prepend=-1) > 0
        firsts = np.flatnonzero(is_first)
        end = first + int(firsts[limit]) if len(firsts) > limit else len(numbers)
        self._shown, self._parts = slice(first, end), dict[str | None, _Part]()
        self._step = np.cumsum(is_first[: end - first]) - 1
        self.times: Ints = samples.first_at[first + firsts[:limit]]
        """Of the first reading in each step."""
        self.next = int(self.times[-1]) if len(firsts) > limit else None

    def means(self, name: str, part: str | None = None) -> list[float | None]:
        fields, step, weights = self._of(part)
        values = fields[name].astype(float)
        if (is_unknown := np.isnan(values)).any():
            values[is_unknown], weights = 0.0, np.where(is_unknown, 0.0, weights)
        totals = np.bincount(step, weights * values, len(self.times))
        return _listed(totals, np.bincount(step, weights, len(self.times)), _DECIMALS.get(name, 3))

    def tunings(self, part: str | None = None) -> list[list[Any]]:
        """The band, channel and width at the end of each step."""
        fields, step, _ = self._of(part)
        columns = []
        for name in ("band", "channel", "width_mhz"):
            last = np.zeros(len(self.times), np.int64)
            last[step] = fields[name]
            columns.append(last.tolist())
        bands, *numbers = columns
        return [[BANDS[x] for x in bands], *([x or None for x in own] for own in numbers)]

    def main_parts(self) -> list[str]:
        """The part that has the most weight in each step."""
        samples = self._samples
        weights = np.zeros((len(self.times), max(len(samples.parts), 1)))
        chosen = self._shown
        np.add.at(weights, (self._step, samples.part[chosen]), samples.fields["weight"][chosen])
        return [samples.parts[index] for index in weights.argmax(axis=1).tolist()]

    def _of(self, part: str | None) -> _Part:
        """The samples of one part or of all, and the step of each."""
        if part not in self._parts:
            samples, step = self._samples, self._step
            fields = samples.fields[self._shown]
            if part is not None:
                place = samples.parts.index(part) if part in samples.parts else -1
                own = np.flatnonzero(samples.part[self._shown] == place)
                fields, step = fields.view(_RAW).take(own).view(_SAMPLE), step[own]
            self._parts[part] = _Part(fields, step, fields["weight"].astype(float))
        return self._parts[part]


def _listed(totals: NDArray[Any], weights: NDArray[Any], decimals: int) -> list[float | None]:
    is_known = weights > 0
    means: Floats = np.round(totals / np.where(is_known, weights, 1), decimals)
    values = means.astype(object)
    values[~is_known] = None
    listed: list[float | None] = values.tolist()
    return listed
