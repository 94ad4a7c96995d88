"""Time, and how long to wait after a failure."""

import random
import time
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float: ...

    def sleep(self, seconds: float) -> None: ...


class SystemClock:
    """Monotonic, because an AP's wall clock jumps when it first hears from NTP."""

    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


class Backoff:
    """Doubling pauses, jittered so that a site's APs do not all return in the same instant."""

    def __init__(self, longest_s: float, rng: random.Random) -> None:
        self._longest_s, self._rng = longest_s, rng
        self.reset()

    def reset(self) -> None:
        self._ceiling_s = 1.0

    def next_pause_s(self) -> float:
        ceiling_s = self._ceiling_s
        self._ceiling_s = min(2 * ceiling_s, self._longest_s)
        return self._rng.uniform(ceiling_s / 2, ceiling_s)
