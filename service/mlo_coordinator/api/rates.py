"""How often a token may call."""

import math
import time
from collections.abc import Callable

from cachetools import LRUCache

from mlo_coordinator.errors import TooManyRequestsError

BURST_S = 10
# A caller that is forgotten gets a full bucket, as an idle one has.
_REMEMBERED_CALLERS = 50_000


class RateLimit:
    """A token bucket for each caller. For use on the event loop only."""

    def __init__(self, per_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_s, self._burst = per_s, per_s * BURST_S
        self._clock = clock
        self._buckets = LRUCache[str, tuple[float, float]](_REMEMBERED_CALLERS)

    def spend(self, caller: str) -> None:
        now = self._clock()
        left, counted_at = self._buckets.get(caller, (self._burst, now))
        left = min(self._burst, left + (now - counted_at) * self._per_s)
        if left < 1:
            message = f"this token may make {self._per_s:g} requests a second"
            raise TooManyRequestsError(message, math.ceil((1 - left) / self._per_s))
        self._buckets[caller] = left - 1, now
