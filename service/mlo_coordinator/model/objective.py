"""The operator's objective, as the log of a gain that any change can be weighed by."""

from dataclasses import dataclass

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.search.settings import Objective, SearchSettings

LEAST_MBPS = 1e-3


def fairness_weight(settings: SearchSettings) -> float:
    """Return the weight of the stations' geometric mean beside their total."""
    if settings.objective is not Objective.THROUGHPUT:
        return 1.0
    return 0.3 if settings.max_station_loss < 1 else 0.0


@dataclass(frozen=True)
class Utility:
    """Scores groups of adjacent stations, such as those of each AP. `starts` has their first."""

    settings: SearchSettings
    starts: Ints
    demand_mbps: Floats
    backlogged: Bools

    def log_gain(self, mbps: Floats, baseline_mbps: Floats) -> Floats:
        """Turn throughputs of shape (..., stations) into gains of shape (..., groups)."""
        mbps, baseline_mbps = mbps + LEAST_MBPS, baseline_mbps + LEAST_MBPS
        if self.settings.objective is Objective.MAX_MIN:
            return np.log(self._worst(mbps) / self._worst(baseline_mbps)).clip(-5, 5)
        weight = fairness_weight(self.settings)
        fair = self._summed(np.log(mbps / baseline_mbps)) / self._backlogs
        total = np.log(self._summed(mbps) / self._summed(baseline_mbps))
        return np.asarray(weight * fair + (1 - weight) * total)

    def marginal(self, mbps: Floats, groups: Ints) -> Floats:
        """Return what one more Mbit/s for each station adds to the gain of its group.

        Under max-min it adds nothing, or the worst-off station would yield to a group that is
        better off.
        """
        if self.settings.objective is Objective.MAX_MIN:
            return np.zeros(len(mbps))
        weight, mbps = fairness_weight(self.settings), mbps + LEAST_MBPS
        return weight / (mbps * self._backlogs[groups]) + (1 - weight) / self._summed(mbps)[groups]

    @property
    def _backlogs(self) -> Floats:
        return np.maximum(self._summed(self.backlogged * 1.0), 1)

    def _summed(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts, axis=-1)

    def _worst(self, mbps: Floats) -> Floats:
        """A stream that gets all it wants is not the one to be helped."""
        wanting = np.where(mbps >= 0.98 * self.demand_mbps, 1e9, mbps)
        return np.asarray(np.minimum.reduceat(wanting, self.starts, axis=-1))
