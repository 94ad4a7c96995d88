"""A network's log of what changed and why."""

from dataclasses import dataclass, field
from enum import StrEnum

from mlo_coordinator.domain.network import NetworkRecord


class EventKind(StrEnum):
    SETTINGS_CHANGED = "settings-changed"
    RESET = "reset"
    PAUSED = "paused"
    RESUMED = "resumed"
    RULE_SET = "rule-set"
    RULE_REMOVED = "rule-removed"
    RULE_SUSPENDED = "rule-suspended"
    SEEDED = "seeded"
    SEED_RELEASED = "seed-released"
    AP_ADDED = "ap-added"
    AP_REMOVED = "ap-removed"
    TOKEN_ISSUED = "token-issued"
    TOKEN_REVOKED = "token-revoked"
    AP_SILENT = "ap-silent"
    AP_LATE = "ap-late"
    AP_RETURNED = "ap-returned"
    STATION_JOINED = "station-joined"
    STATION_LEFT = "station-left"
    STATION_ROAMED = "station-roamed"
    STATION_CHANGED = "station-changed"
    STATION_LEFT_OUT = "station-left-out"
    STATION_RETURNED = "station-returned"
    STATION_REFUSED = "station-refused"
    STATION_UNSTEERABLE = "station-unsteerable"
    STATION_STEERABLE = "station-steerable"
    NETWORK_IDLE = "network-idle"
    NETWORK_BUSY = "network-busy"
    CONVERGED = "converged"
    BUDGET_SPENT = "budget-spent"
    DRIFT = "drift"
    FELL_BACK = "fell-back"
    DEMAND_MOVING = "demand-moving"
    DEMAND_STEADY = "demand-steady"
    STATION_RESTRICTED = "station-restricted"
    STATION_UNRESTRICTED = "station-unrestricted"
    PLAN_STARTED = "plan-started"
    PLAN_APPLIED = "plan-applied"
    PLAN_ROLLING_BACK = "plan-rolling-back"
    PLAN_ROLLED_BACK = "plan-rolled-back"
    PLAN_CANCELLED = "plan-cancelled"
    PLAN_FAILED = "plan-failed"
    SWITCH_ASKED = "switch-asked"
    SWITCH_MADE = "switch-made"
    SWITCH_FAILED = "switch-failed"
    CHANNEL_CHANGED = "channel-changed"


@dataclass(frozen=True)
class Event:
    id: int
    """Counts from one in each network."""
    at: float
    round: int
    """The round that was open."""
    kind: EventKind
    subject: str | None
    """The AP or station concerned."""
    message: str
    code: str | None = None
    """What happened, where that is finer than the kind, whose values are fixed."""
    actor: str | None = None
    """The name of the token whose request caused it."""


@dataclass
class EventLog:
    """The events of one transaction."""

    record: NetworkRecord
    now: float
    actor: str | None = None
    events: list[Event] = field(default_factory=list)

    def add(
        self, kind: EventKind, message: str, subject: str | None = None, code: str | None = None
    ) -> None:
        record = self.record
        record.event_count += 1
        number, now = record.event_count, self.now
        self.events.append(
            Event(number, now, record.round, kind, subject, message, code, self.actor)
        )


def with_detail(sentence: str, figures: str) -> str:
    """A reason or a message, with the figures that a reader gets only on request."""
    return f"{sentence}\n{figures}"


def split_detail(text: str) -> tuple[str, str | None]:
    sentence, _, figures = text.partition("\n")
    return sentence, figures or None
