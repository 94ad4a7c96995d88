"""A channel plan that is being applied, or has been."""

from dataclasses import dataclass, field
from enum import StrEnum

from mlo_coordinator.domain.radios import radio_id
from mlo_coordinator.wifi.channels import Channel

Snapshot = dict[str, dict[str, tuple[float, bool]]]
"""One round, by AP and station: its throughput, and whether it was flagged as backlogged."""


class PlanState(StrEnum):
    APPLYING = "applying"
    ROLLING_BACK = "rolling-back"
    APPLIED = "applied"
    ROLLED_BACK = "rolled-back"
    CANCELLED = "cancelled"
    FAILED = "failed"


class Progress(StrEnum):
    """Of one radio's switch."""

    PENDING = "pending"
    ASKED = "asked"
    DONE = "done"
    UNDO_PENDING = "undo-pending"
    UNDO_ASKED = "undo-asked"
    UNDONE = "undone"
    IGNORED = "ignored"
    DROPPED = "dropped"
    """It was cancelled, is no longer allowed, or the AP has moved by itself."""


@dataclass
class Move:
    ap: str
    link_id: int
    origin: Channel
    target: Channel
    reason: str
    progress: Progress = Progress.PENDING
    clients: list[str] = field(default_factory=list)
    """Those that used the radio when it was asked."""

    @property
    def radio(self) -> str:
        return radio_id(self.ap, self.link_id)

    @property
    def is_asked(self) -> bool:
        return self.progress in (Progress.ASKED, Progress.UNDO_ASKED)

    @property
    def is_undoing(self) -> bool:
        return self.progress in (Progress.UNDO_PENDING, Progress.UNDO_ASKED)

    @property
    def is_open(self) -> bool:
        """A switch is still to come."""
        return self.is_undoing or self.progress in (Progress.PENDING, Progress.ASKED)

    @property
    def route(self) -> tuple[Channel, Channel]:
        """Where the radio is taken to be, and where it is to go."""
        has_moved = self.is_undoing or self.progress is Progress.DONE
        return (self.target, self.origin) if has_moved else (self.origin, self.target)


@dataclass
class Plan:
    moves: list[Move]
    predicted_gain: float
    affected_aps: list[str]
    started_round: int
    ended_round: int | None = None
    state: PlanState = PlanState.APPLYING
    message: str = ""
    stage: list[int] = field(default_factory=list)
    """The places of the moves that were asked for last."""
    asked_at: float = 0.0
    waited_rounds: int | None = None
    """Set while the stage's switches are under way."""
    at_start: list[Snapshot] = field(default_factory=list)
    before_stage: list[Snapshot] = field(default_factory=list)
    watched: list[Snapshot] = field(default_factory=list)

    @property
    def is_active(self) -> bool:
        return self.ended_round is None
