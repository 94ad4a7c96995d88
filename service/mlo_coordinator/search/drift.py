"""Noticing that a network is no longer the one that was measured.

The rounds that run the recommended allocation pass through a window and then join a reference. A
change is lasting when both halves of the window put some station on the same side of its
reference, by more than its noise explains. A disturbance shorter than half the window is not.
"""

from dataclasses import dataclass, field

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.wifi.network import Allocation

# (rounds in half a window, standard errors): a collapse shows sooner than a shift.
_TESTS = ((5, 9.0), (12, 4.5))
_WINDOW_ROUNDS = 2 * max(half for half, _ in _TESTS)
_MIN_REFERENCE_ROUNDS = 5
# The reference then stands still, so that slow drift adds up against it.
_MAX_REFERENCE_ROUNDS = 200
# Of a station's throughput. A smaller change is not worth a search.
_LEAST_SHIFT = 0.12
_LEAST_NOISE = 0.03
_SPREAD_ROUNDS = 50
_OUTLIER_RATIO = 6.0


@dataclass
class Watch:
    allocation: Allocation
    reference_mbps: list[float]
    reference_rounds: int
    window: list[list[float]] = field(default_factory=list)
    reference_variance: list[float] = field(default_factory=list)
    """Rates come in steps, so a window can by luck be much steadier than its station is."""

    def add(self, station_mbps: list[float]) -> None:
        surprise = np.subtract(station_mbps, self.reference_mbps)
        if self.reference_rounds >= _MIN_REFERENCE_ROUNDS:
            self.window.append(station_mbps)
            if len(self.window) <= _WINDOW_ROUNDS:
                return
            oldest = self.window.pop(0)
            if self.reference_rounds >= _MAX_REFERENCE_ROUNDS:
                return
            surprise = np.subtract(oldest, self.reference_mbps)
            # Unclipped, a brief disturbance would bend the reference and pass for a change later.
            usual = np.median(np.abs(np.subtract(self.window, self.reference_mbps)), axis=0)
            limit = np.maximum(_OUTLIER_RATIO * usual, _LEAST_SHIFT * np.mean(self.reference_mbps))
            surprise = np.clip(surprise, -limit, limit)
            self._note_spread(surprise)
        self.reference_rounds += 1
        self.reference_mbps = (self.reference_mbps + surprise / self.reference_rounds).tolist()

    def has_drifted(self) -> bool:
        window = np.array(self.window)
        return any(
            self._departs(window[-2 * half :].reshape(2, half, -1), errors)
            for half, errors in _TESTS
            if len(window) >= 2 * half
        )

    def _note_spread(self, surprise: Floats) -> None:
        variance = np.array(self.reference_variance)
        if not self.reference_variance:
            # The first estimate is from successive rounds, which a lasting change hardly raises.
            variance = np.mean(np.diff(self.window, axis=0) ** 2, axis=0) / 2
        weight = 1 / min(self.reference_rounds + _WINDOW_ROUNDS, _SPREAD_ROUNDS)
        self.reference_variance = (variance + weight * (surprise**2 - variance)).tolist()

    def _departs(self, halves: Floats, standard_errors: float) -> bool:
        """`halves` is (2, rounds, stations)."""
        reference = np.array(self.reference_mbps)
        size = np.maximum(reference, reference.mean() / 2)
        variance = halves.var(axis=1, ddof=1).mean(axis=0)
        variance = np.maximum(variance, self.reference_variance or 0)
        noise = np.maximum(np.sqrt(variance), _LEAST_NOISE * size)
        error = noise * np.sqrt(1 / halves.shape[1] + 1 / self.reference_rounds)
        bar = np.maximum(standard_errors * error, _LEAST_SHIFT * size)
        shift = halves.mean(axis=1) - reference
        return bool(((shift > bar).all(axis=0) | (shift < -bar).all(axis=0)).any())
