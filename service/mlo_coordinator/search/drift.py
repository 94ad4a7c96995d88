"""Change detection: a two-sample test of recent rounds against a reference mean.

The rounds that run the recommended allocation pass through a window and then join a reference. A
change is lasting when both halves of the window put some station on the same side of its
reference, by more than its noise explains. A disturbance shorter than half the window is not.
"""

from dataclasses import dataclass, field

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.config import DriftConfig
from mlo_coordinator.wifi.network import Allocation


@dataclass
class DriftDetector:
    """Follows one allocation. Lists are by station, and `window` is (rounds, stations)."""

    allocation: Allocation
    reference_mbps: list[float]
    reference_rounds: int
    window: list[list[float]] = field(default_factory=list)
    reference_variance: list[float] = field(default_factory=list)
    """Rates come in steps, so a window can by luck be much steadier than its station is."""

    def add(self, station_mbps: list[float], config: DriftConfig) -> None:
        surprise = np.subtract(station_mbps, self.reference_mbps)
        if self.reference_rounds >= config.min_reference_rounds:
            self.window.append(station_mbps)
            if len(self.window) <= config.window_rounds:
                return
            oldest = self.window.pop(0)
            if self.reference_rounds >= config.max_reference_rounds:
                return
            surprise = np.subtract(oldest, self.reference_mbps)
            # Unclipped, a brief disturbance would bend the reference and pass for a change later.
            usual = np.median(np.abs(np.subtract(self.window, self.reference_mbps)), axis=0)
            limit = np.maximum(
                config.outlier_ratio * usual, config.min_shift * np.mean(self.reference_mbps)
            )
            surprise = np.clip(surprise, -limit, limit)
            self._update_variance(surprise, config)
        self.reference_rounds += 1
        self.reference_mbps = (self.reference_mbps + surprise / self.reference_rounds).tolist()

    def has_drifted(self, config: DriftConfig) -> bool:
        window = np.array(self.window)
        return any(
            self._departs(window[-2 * half :].reshape(2, half, -1), errors, config)
            for half, errors in config.tests
            if len(window) >= 2 * half
        )

    def _update_variance(self, surprise: Floats, config: DriftConfig) -> None:
        variance = np.array(self.reference_variance)
        if not self.reference_variance:
            # The first estimate is from successive rounds, which a lasting change hardly raises.
            variance = np.mean(np.diff(self.window, axis=0) ** 2, axis=0) / 2
        weight = 1 / min(self.reference_rounds + config.window_rounds, config.variance_rounds)
        self.reference_variance = (variance + weight * (surprise**2 - variance)).tolist()

    def _departs(self, halves: Floats, standard_errors: float, config: DriftConfig) -> bool:
        """`halves` is (2, rounds, stations)."""
        reference = np.array(self.reference_mbps)
        size = np.maximum(reference, reference.mean() / 2)
        variance = halves.var(axis=1, ddof=1).mean(axis=0)
        variance = np.maximum(variance, self.reference_variance or 0)
        noise = np.maximum(np.sqrt(variance), config.min_noise * size)
        error = noise * np.sqrt(1 / halves.shape[1] + 1 / self.reference_rounds)
        bar = np.maximum(standard_errors * error, config.min_shift * size)
        shift = halves.mean(axis=1) - reference
        return bool(((shift > bar).all(axis=0) | (shift < -bar).all(axis=0)).any())
