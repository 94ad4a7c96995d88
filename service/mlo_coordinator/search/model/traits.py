"""The unknowns of a network, each on a scale where any real number makes sense."""

import math
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.model.layout import Layout


class Traits(NamedTuple):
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
        return np.concatenate([trait.ravel() for trait in self])


def shapes(layout: Layout) -> list[tuple[int, ...]]:
    blocks, places = layout.members.shape
    return [
        *[(blocks, places)] * 4,
        (blocks, len(layout.pairs[0])),
        (blocks, places, places),
        (len(layout.borders[0]),),
        (len(layout.network.cast),),
    ]


def from_vector(vector: Floats, layout: Layout) -> Traits:
    parts, start = [], 0
    for shape in shapes(layout):
        parts.append(vector[start : start + math.prod(shape)].reshape(shape))
        start += math.prod(shape)
    return Traits(*parts)
