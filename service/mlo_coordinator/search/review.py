"""Checking by measurement that a seed's held stations are not holding the network back.

A seeded search may take thousands of rounds to converge, which is too long to wait. So its best
leaf is reviewed after `patience` rounds, and again whenever its age has doubled.
"""

from collections.abc import Iterable

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.memory import Leaf
from mlo_coordinator.wifi.network import Allocation

_ROUNDS_EACH = 4
_STANDARD_ERRORS = 1.645  # One-sided, 95%.


def patience(layers: int) -> int:
    return 10 + 5 * layers


def next_trial(seeded: Leaf, fallbacks: Iterable[Leaf]) -> Allocation | None:
    """What the review still has to measure, if anything."""
    least = min([seeded, *fallbacks], key=lambda leaf: leaf.utility.count)
    return least.allocation if least.utility.count < _ROUNDS_EACH else None


def falls_short(seeded: Leaf, fallbacks: Iterable[Leaf], noise: float) -> bool:
    leads = (ebtc.separation(leaf.utility, seeded.utility, slack=0) for leaf in fallbacks)
    return any(lead > _STANDARD_ERRORS * noise for lead in leads)
