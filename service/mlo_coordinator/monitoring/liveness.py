"""Whether an AP is online, judged by how long it has been silent against how often it calls."""

from dataclasses import dataclass
from statistics import median_low
from typing import Self

_TIMEOUTS = 3  # Of rounds. A network with quick rounds expects its APs to call as quickly.
_USUAL_PATIENCE_S = 360.0
_SLOWEST_FIRST_PACE_S = 1800.0
_USUAL_GAPS = 2.5
_REMEMBERED_GAPS = 3
_WRITES_PER_PATIENCE = 8


@dataclass(frozen=True)
class Contact:
    """An AP's last recorded call. Calls in quick succession are not all recorded."""

    heard_at: float
    offline_at: float
    """It counts as offline after this time."""
    gaps_s: tuple[float, ...] = ()
    """Between its latest recorded calls."""

    @classmethod
    def first(cls, now: float, round_timeout_s: float) -> Self:
        return cls(now, now + _least_patience_s(round_timeout_s))

    def after_call(self, now: float, round_timeout_s: float) -> "Contact":
        """One long gap is an outage, and two among the last three are the AP's pace."""
        gaps_s = (*self.gaps_s, max(now - self.heard_at, 0.0))[-_REMEMBERED_GAPS:]
        is_first_outage = len(gaps_s) == 1 and self.ends_outage(now, round_timeout_s)
        usual_gap_s = 0.0 if is_first_outage else median_low(gaps_s)
        patience_s = max(_least_patience_s(round_timeout_s), _USUAL_GAPS * usual_gap_s)
        return Contact(now, now + patience_s, gaps_s)

    def is_offline(self, now: float) -> bool:
        return now > self.offline_at

    def ends_outage(self, now: float, round_timeout_s: float) -> bool:
        """Until an AP's pace is known, a long `round_timeout_s` says that it may be a slow one."""
        slowest_pace_s = min(_TIMEOUTS * round_timeout_s, _SLOWEST_FIRST_PACE_S)
        return self.is_offline(now) and (bool(self.gaps_s) or now - self.heard_at > slowest_pace_s)

    def is_stale(self, now: float) -> bool:
        """Whether a call at this time is worth recording. The clock may have stepped back."""
        return abs(now - self.heard_at) >= self._recording_period_s

    def wants_poll(self, now: float) -> bool:
        """A poll only reads, unless the AP has gone well beyond that time without another call."""
        return abs(now - self.heard_at) >= 2 * self._recording_period_s

    @property
    def _recording_period_s(self) -> float:
        return min(self.offline_at - self.heard_at, _USUAL_PATIENCE_S) / _WRITES_PER_PATIENCE


def _least_patience_s(round_timeout_s: float) -> float:
    return min(_TIMEOUTS * round_timeout_s, _USUAL_PATIENCE_S)
