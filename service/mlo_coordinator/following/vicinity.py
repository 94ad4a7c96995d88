"""What scans, positions and roams say of the APs around each AP, before any measurement."""

import math
from dataclasses import dataclass, field

from mlo_coordinator.wifi.channels import Band

LEAST_CHANCE = 0.05
"""A scan can miss an AP or misjudge it, so measurements must be able to overrule it."""
_USUAL_CHANCE = {Band.GHZ_2_4: 0.73, Band.GHZ_5: 0.5, Band.GHZ_6: 0.5}


@dataclass
class Vicinity:
    nearby: dict[str, list[str]] = field(default_factory=dict)
    """By AP: the others that it is known to be near, the nearest first."""
    hearing: dict[Band, dict[str, dict[str, float]]] = field(default_factory=dict)
    """For each AP that has a scan of the band or a position: the chance that it and another defer
    to each other, where that is above the least."""

    def log_odds(self, band: Band, ap: str, other: str) -> float:
        """That the two defer to each other, if they share spectrum in this band."""
        known = self.hearing.get(band, {})
        chance = known.get(ap, {}).get(other) or known.get(other, {}).get(ap)
        if chance is None:
            chance = LEAST_CHANCE if ap in known and other in known else _USUAL_CHANCE[band]
        chance = min(chance, 1 - LEAST_CHANCE)
        return math.log(chance / (1 - chance))
