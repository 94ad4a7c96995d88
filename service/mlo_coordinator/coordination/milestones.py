"""What a search has done between two moments, in words for the event log."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from mlo_coordinator.search.base import Search
from mlo_coordinator.storage.events import EventKind
from mlo_coordinator.wifi.network import Allocation


@dataclass(frozen=True)
class Milestones:
    verdict: Allocation | None
    drifts: int
    holding: bool

    @classmethod
    def of(cls, search: Search) -> Self:
        progress = search.progress
        return cls(progress.verdict, progress.drifts, progress.hold is not None)

    def passed_by(self, search: Search) -> Iterator[tuple[EventKind, str]]:
        progress, is_baseline = search.progress, search.progress.verdict == search.network.baseline
        if progress.drifts > self.drifts:
            yield EventKind.DRIFT, "Throughput has changed for good, so the search starts again."
        if progress.verdict in (None, self.verdict) or not search.space.layers:
            return
        choice = "the baseline" if is_baseline else "the best allocation"
        if self.verdict is not None and is_baseline:
            yield EventKind.FELL_BACK, "The chosen allocation measured worse than the baseline."
        elif progress.spent is not None:
            yield EventKind.BUDGET_SPENT, f"After {progress.spent} rounds, {choice} is held."
        else:
            yield EventKind.CONVERGED, f"Converged on {choice} after {search.age} rounds."
