"""Means over layouts, with their uncertainty."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import stdtrit


@dataclass(frozen=True)
class Estimate:
    mean: float
    margin: float | None
    """Half the 95% confidence interval. One value has none."""

    @classmethod
    def of(cls, values: Iterable[float]) -> Self:
        sample = np.fromiter(values, float)
        if len(sample) < 2:
            return cls(float(sample.mean()), None)
        error = sample.std(ddof=1) / math.sqrt(len(sample))
        return cls(float(sample.mean()), float(stdtrit(len(sample) - 1, 0.975) * error))

    def __str__(self) -> str:
        digits = 3 if abs(self.mean) < 10 else 0
        margin = "" if self.margin is None else f" ± {self.margin:.{digits}f}"
        return f"{self.mean:.{digits}f}{margin}"


Curve = Mapping[int, Estimate]
"""By round, or by whatever else is on the horizontal axis."""


def first_reaching(curve: Curve, level: float) -> int | None:
    return next((x for x, point in curve.items() if point.mean >= level), None)


def staying_from(curve: Curve, level: float) -> int | None:
    """Where the curve reaches the level for good. A single lucky point does not count."""
    last_below = max((x for x, point in curve.items() if point.mean < level), default=-math.inf)
    return next((x for x in curve if x > last_below), None)


def median_round(rounds: Iterable[int | None]) -> float | None:
    """None counts as later than any round, and is the median if half the runs have it."""
    median = float(np.median([math.inf if closed is None else closed for closed in rounds]))
    return median if math.isfinite(median) else None
