"""The changes that the coordinator makes: to links, to where clients are, and to channels."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

from mlo_coordinator.domain.requests import BssView
from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.configuration import Association, radio_id
from mlo_coordinator.wifi.network import LinkSet, Station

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


@dataclass(kw_only=True)
class Change:
    ap: str
    reason: str
    progress: Progress = Progress.PENDING

    @property
    def is_asked(self) -> bool:
        return self.progress in (Progress.ASKED, Progress.UNDO_ASKED)

    @property
    def is_undoing(self) -> bool:
        return self.progress in (Progress.UNDO_PENDING, Progress.UNDO_ASKED)

    @property
    def is_open(self) -> bool:
        """Whether the AP has yet to make it, or to undo it."""
        return self.is_undoing or self.progress in (Progress.PENDING, Progress.ASKED)

    @property
    def stands(self) -> bool:
        """Whether it is still wanted."""
        return self.progress in (Progress.PENDING, Progress.ASKED, Progress.DONE)


class Cause(StrEnum):
    DEMAND = "demand"
    TRIAL = "trial"
    SEARCH = "search"
    OPERATOR = "operator"


@dataclass(kw_only=True)
class Restriction(Change):
    """Keeps a station on some of its links."""

    station: str
    link_ids: LinkSet
    cause: Cause
    since_round: int = 0
    is_advice: bool = False
    """It is shown to the operator, and never asked for."""
    has_silenced: bool = False
    """Its station moved nothing under it, and it was lifted to see whether it is to blame."""
    predicted_gain: float | None = None
    """The log of what it should add at its AP. Only a proposal that is new has one."""

    @classmethod
    def of(cls, station: Station, link_ids: LinkSet, cause: Cause, reason: str) -> Self:
        return cls(ap=station.ap, station=station.id, link_ids=link_ids, cause=cause, reason=reason)

    def is_like(self, other: Self) -> bool:
        return (self.ap, self.link_ids, self.reason) == (other.ap, other.link_ids, other.reason)


@dataclass(frozen=True)
class Placement:
    """Where a client is or could be. `bss` is the one to name in a request, if it is known."""

    association: Association
    bands: tuple[Band, ...]
    bss: BssView | None

    def __str__(self) -> str:
        ap = self.association.ap
        return f"{self.bands[0]} GHz at {ap}" if len(self.bands) == 1 else ap


@dataclass(kw_only=True)
class Transition(Change):
    """Moves a client to another AP or band. Its rounds are those of `SignalMemory`."""

    station: str
    origin: Placement
    target: Placement
    own_mbps: tuple[float, float]
    """What a transfer of its own should get at the origin, and at the target."""
    predicted_gain: float
    """As `Outlook.gain` gives it."""
    is_advice: bool = False
    id: int = 0
    request_id: int = 0
    """Of its latest request, which is another one if it is undone."""
    since_round: int = 0
    """When it took its latest step."""
    before_mbps: float | None = None
    """What its transfer got when it was asked, if it had one."""
    rivals: list[str] = field(default_factory=list)
    """The stations that had a transfer at the target AP at that time."""
    watched_mbps: list[float] = field(default_factory=list)
    """What the same transfer has got at the target."""

    @property
    def route(self) -> tuple[Placement, Placement]:
        """Where the client is taken to be, and where it is to go."""
        return (self.target, self.origin) if self.is_undoing else (self.origin, self.target)


@dataclass
class Proposal:
    """What a controller wants in force in the next round."""

    mode: Mode | None = None
    restrictions: list[Restriction] = field(default_factory=list)
    """Of several for one station, the first counts."""
    withdrawn: dict[str, str] = field(default_factory=dict)
    """Why a station's earlier restriction is not among them."""
    freed: set[str] = field(default_factory=set)
    """The stations that must have all their links at once, whatever the cap on changes."""
    transitions: list[Transition] = field(default_factory=list)
    beacon_requests: list[Station] = field(default_factory=list)

    def include(self, other: Self) -> None:
        self.mode = self.mode or other.mode
        self.restrictions += other.restrictions
        self.withdrawn |= other.withdrawn
        self.freed |= other.freed
        self.transitions += other.transitions
        self.beacon_requests += other.beacon_requests


@dataclass(kw_only=True)
class Move(Change):
    """Switches a radio to another channel."""

    link_id: int
    origin: Channel
    target: Channel
    clients: list[str] = field(default_factory=list)
    """Those that used the radio when it was asked."""

    @property
    def radio(self) -> str:
        return radio_id(self.ap, self.link_id)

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
