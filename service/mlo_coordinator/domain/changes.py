"""The changes that the coordinator makes: to links, to where clients are, and to channels."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Self

from mlo_coordinator.domain.requests import BssView
from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.configuration import Association, radio_id
from mlo_coordinator.wifi.network import LinkSet, Station


class Seen(NamedTuple):
    """A station's reading, as a channel plan keeps it."""

    mbps: float
    backlogged: bool
    inactive_s: float | None = None


Snapshot = dict[str, dict[str, Seen]]
"""One round, by AP and station. An AP that gave no numbers is missing."""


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


class SwitchOutcome(StrEnum):
    """Where a plan has left one radio."""

    NOT_MOVED = "not-moved"
    MOVED = "moved"
    MOVED_BACK = "moved-back"
    STUCK = "stuck"
    """It was to go back, and is still on the new channel."""
    UNCONFIRMED = "unconfirmed"
    """Its AP fell silent after it was asked, so it may be on either channel."""
    MOVED_ELSEWHERE = "moved-elsewhere"
    """It went to a third channel by itself."""


@dataclass(kw_only=True)
class Move(Change):
    """Switches a radio to another channel."""

    link_id: int
    origin: Channel
    target: Channel
    is_ordered: bool = False
    """An operator's rule excludes its origin."""
    clients: list[str] = field(default_factory=list)
    """Those that used the radio when it was asked."""
    at_risk: list[str] = field(default_factory=list)
    """The clients that might be unable to follow it, for all that is known."""
    lost: list[str] = field(default_factory=list)
    """Those that did not come back after the switch."""
    awaited: Channel | None = None
    """What it was asked for and has not confirmed. An AP can act on a request that is withdrawn."""
    setback: SwitchOutcome | None = None
    """Its outcome, where its progress does not tell that."""
    why: str = ""
    """Why it did not move, went back, or could not."""

    @property
    def radio(self) -> str:
        return radio_id(self.ap, self.link_id)

    @property
    def route(self) -> tuple[Channel, Channel]:
        """Where the radio is taken to be, and where it is to go."""
        return (self.target, self.origin) if self._has_moved else (self.origin, self.target)

    @property
    def outcome(self) -> SwitchOutcome:
        if self.setback:
            return self.setback
        if self.progress is Progress.UNDONE:
            return SwitchOutcome.MOVED_BACK
        return SwitchOutcome.MOVED if self._has_moved else SwitchOutcome.NOT_MOVED

    @property
    def _has_moved(self) -> bool:
        return self.is_undoing or self.progress is Progress.DONE
