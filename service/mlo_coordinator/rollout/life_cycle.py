"""The life of every change: it is proposed, asked for, confirmed, verified and perhaps reverted.

    pending -> asked -> done -> undo-pending -> undo-asked -> undone
                 |                                  |
                 +------------> ignored <-----------+

Whatever ignores a change, or is hurt by one, is backed off. A lever supplies the evidence.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Generic, TypeVar

from mlo_coordinator.domain.changes import Change, Progress
from mlo_coordinator.domain.rounds import Readings

C = TypeVar("C", bound=Change)


class LifeCycle(ABC, Generic[C]):
    def count_round(self, readings: Readings) -> None:
        """Confirm or give up what was asked for, and revert what has hurt."""
        for change, was_made in self._answers(readings):
            if was_made:
                self._confirm(change)
            else:
                self._give_up(change)
        for change, why in self._verify(readings):
            self._revert(change, why)

    def _ask(self, change: C) -> None:
        self._step(change, Progress.UNDO_ASKED if change.is_undoing else Progress.ASKED)

    def _confirm(self, change: C) -> None:
        self._step(change, Progress.UNDONE if change.is_undoing else Progress.DONE)

    def _give_up(self, change: C) -> None:
        self._step(change, Progress.IGNORED)

    def _revert(self, change: C, why: str) -> None:
        self._step(change, Progress.UNDO_PENDING, why)

    def _drop(self, change: C, why: str) -> None:
        self._step(change, Progress.DROPPED, why)

    def _step(self, change: C, progress: Progress, why: str = "") -> None:
        self._on_step(change, progress, why)
        change.progress = progress

    @abstractmethod
    def _answers(self, readings: Readings) -> Iterable[tuple[C, bool]]:
        """Yield each change whose outcome is now known, and whether it was made."""

    @abstractmethod
    def _verify(self, readings: Readings) -> Iterable[tuple[C, str]]:
        """Yield each change that must be reverted, with the reason, and back off the culprits."""

    @abstractmethod
    def _on_step(self, change: C, progress: Progress, why: str) -> None:
        """Log the step that a change is about to take, and back off if it was ignored."""
