"""Checking by measurement that a verdict, or a seed's held stations, do the network no harm.

A seeded search may take thousands of rounds to converge, which is too long to wait. So its best
leaf is reviewed after `patience` rounds, and again whenever its age has doubled.
"""

from collections.abc import Iterable

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.memory import Leaf
from mlo_coordinator.wifi.network import Allocation

_ROUNDS_EACH = 4
_STANDARD_ERRORS = 1.645  # One-sided, 95%.
# A verdict is tested again every round, so it takes more.
_VERDICT_STANDARD_ERRORS = 3.0


def patience(layers: int) -> int:
    return 10 + 5 * layers


def next_trial(seeded: Leaf, fallbacks: Iterable[Leaf]) -> Allocation | None:
    """What the review still has to measure, if anything."""
    least = min([seeded, *fallbacks], key=lambda leaf: leaf.utility.count)
    return least.allocation if least.utility.count < _ROUNDS_EACH else None


def has_lost(verdict: Leaf, baseline: Leaf, noise: float) -> bool:
    if verdict.utility.count < _ROUNDS_EACH or not baseline.utility.count:
        return False
    lead = ebtc.separation(baseline.utility, verdict.utility, slack=0)
    return lead > _VERDICT_STANDARD_ERRORS * noise


def falls_short(seeded: Leaf, fallbacks: Iterable[Leaf], noise: float) -> bool:
    leads = (ebtc.separation(leaf.utility, seeded.utility, slack=0) for leaf in fallbacks)
    return any(lead > _STANDARD_ERRORS * noise for lead in leads)
