"""What a search maximises.

Every utility is in Mbit/s and scales with the throughputs, so ε is a share under all of them.
"""

from collections.abc import Sequence

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.settings import Objective

# A starved station counts as this share of the mean, which keeps the logarithm finite.
_STARVATION_SHARE = 1e-3


def utility_of(objective: Objective, station_mbps: Floats, relays: Sequence[int] = ()) -> Floats:
    """The sum, geometric mean or minimum over the last axis: (..., stations) to (...).

    The stations at the indices `relays` are left out: their bytes are counted where they end.
    """
    if relays:
        station_mbps = np.delete(station_mbps, list(relays), axis=-1)
    if not station_mbps.shape[-1]:
        return np.zeros(station_mbps.shape[:-1])
    if objective is Objective.THROUGHPUT:
        return np.asarray(station_mbps.sum(axis=-1))
    if objective is Objective.MAX_MIN:
        return np.asarray(station_mbps.min(axis=-1))
    floor = _STARVATION_SHARE * station_mbps.mean(axis=-1, keepdims=True)
    with np.errstate(divide="ignore"):
        return np.asarray(np.exp(np.log(np.maximum(station_mbps, floor)).mean(axis=-1)))


def jain_index(station_mbps: Sequence[float]) -> float | None:
    """One when all get the same, and 1/n when one gets everything."""
    squares = sum(mbps**2 for mbps in station_mbps)
    return sum(station_mbps) ** 2 / (len(station_mbps) * squares) if squares else None
