"""What each lever that was held back would have added over the last week.

The session's predictions cover the latest rounds only, and so say nothing after a quiet night.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

_DAY_S, _DAYS = 24 * 3600, 7


@dataclass
class Day:
    """By lever, in megabits: what users got while it had advice, and what that would have added."""

    delivered: dict[str, float] = field(default_factory=dict)
    forgone: dict[str, float] = field(default_factory=dict)


@dataclass
class Diary:
    days: dict[int, Day] = field(default_factory=dict)

    def note(self, now: float, megabits: float, potentials: Mapping[str, float]) -> None:
        today = int(now // _DAY_S)
        self.days = {number: day for number, day in self.days.items() if today - number < _DAYS}
        day = self.days.setdefault(today, Day())
        for lever, gain in potentials.items():
            day.delivered[lever] = day.delivered.get(lever, 0.0) + megabits
            day.forgone[lever] = day.forgone.get(lever, 0.0) + gain * megabits

    def forgone_gains(self) -> dict[str, float]:
        totals: dict[str, tuple[float, float]] = {}
        for day in self.days.values():
            for lever, megabits in day.delivered.items():
                forgone, delivered = totals.get(lever, (0.0, 0.0))
                totals[lever] = forgone + day.forgone[lever], delivered + megabits
        return {lever: more / got for lever, (more, got) in totals.items() if got}
