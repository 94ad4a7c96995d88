"""What a network's channel planning remembers."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mlo_coordinator.domain.back_off import BackOff
from mlo_coordinator.domain.changes import Move, PlanState, Snapshot, SwitchOutcome
from mlo_coordinator.domain.radios import RadioRule
from mlo_coordinator.rollout.ledger import Gain
from mlo_coordinator.wifi.channels import Band, Channel

_USUAL_ROUND_S = 6.0
_SILENT_TIMEOUTS = 4


class Moment(NamedTuple):
    round: int
    at: float

    def after(self, rounds: int) -> "Moment":
        """Return the moment so many rounds later, at their usual pace."""
        return Moment(self.round + rounds, self.at + rounds * _USUAL_ROUND_S)


def _ends_at(until_round: int, until: float | None, now: Moment) -> float | None:
    """A hold ends by the clock, or sooner where rounds are fast. An old one has only its round."""
    at = now.after(until_round - now.round).at if until is None else until
    return at if now.round <= until_round and now.at < at else None


@dataclass
class Hold(BackOff):
    until: float | None = None

    def begin(self, now: Moment, first_rounds: int) -> None:
        self.extend(now.round, first_rounds)
        self.until = now.after(self.until_round - now.round).at

    def ends_at(self, now: Moment) -> float | None:
        """Return the time by which it is over, or None if it already is."""
        return _ends_at(self.until_round, self.until, now) if self.count else None


class Barred(NamedTuple):
    """A channel that a radio was taken back from."""

    channel: Channel
    until_round: int
    until: float | None = None
    has_lost_clients: bool = False
    """They may lack the channels like it too."""

    def ends_at(self, now: Moment) -> float | None:
        return _ends_at(self.until_round, self.until, now)


@dataclass
class SwitchFailures:
    """What has gone wrong with one radio's switches."""

    ignored: Hold = field(default_factory=Hold)
    """It has not made a switch, and no plan counts on it."""
    moved_itself: Hold = field(default_factory=Hold)
    """For radar or in a reload, so `auto` leaves it alone."""
    barred: list[Barred] = field(default_factory=list)

    def still_barred(self, now: Moment) -> list[Barred]:
        return [entry for entry in self.barred if entry.ends_at(now)]


@dataclass(frozen=True)
class MeasuredGain:
    total: Gain
    bulk: Gain
    correction: float
    """The log of the measured gain in total over the one that the model gives."""


@dataclass
class Plan:
    moves: list[Move]
    predicted_gain: float
    """Of a bulk transfer."""
    affected_aps: list[str]
    started_round: int
    ended_round: int | None = None
    state: PlanState = PlanState.APPLYING
    message: str = ""
    """How it stands or why it ended."""
    stage: list[int] = field(default_factory=list)
    """The places of the moves that were asked for last."""
    asked_at: float = 0.0
    waited_rounds: int | None = None
    """Set while the stage's switches are under way."""
    at_start: list[Snapshot] = field(default_factory=list)
    before_stage: list[Snapshot] = field(default_factory=list)
    watched: list[Snapshot] = field(default_factory=list)
    heard_at: float = 0.0
    """When a round last gave it any numbers."""
    started_at: float | None = None
    ended_at: float | None = None
    predicted_total_gain: float | None = None
    rounds_before: tuple[int, int] = (0, 0)
    """The range of rounds that ran on the old channels."""
    measured: MeasuredGain | None = None

    @property
    def is_active(self) -> bool:
        return self.ended_round is None

    def is_overdue(self, now: float, round_timeout_s: float) -> bool:
        """Rounds drive a plan, and there are none where the APs are silent or have no stations."""
        return now > max(self.asked_at, self.heard_at) + _SILENT_TIMEOUTS * round_timeout_s

    @property
    def has_failed(self) -> bool:
        return self.state in (PlanState.ROLLED_BACK, PlanState.FAILED)

    @property
    def realised_gain(self) -> Gain | None:
        return self.measured.total if self.measured else None

    @property
    def lasting_moves(self) -> list[Move]:
        lasting = SwitchOutcome.MOVED, SwitchOutcome.STUCK
        return [move for move in self.moves if move.outcome in lasting]

    @property
    def lost_clients(self) -> list[str]:
        return list(dict.fromkeys(client for move in self.moves for client in move.lost))


@dataclass(frozen=True)
class WaitingAdvice:
    """What the latest review advised, for those who cannot wait for the planner."""

    radios: int
    predicted_gain: float
    is_by_hand: bool
    at: float


@dataclass
class Planning:
    plan: Plan | None = None
    """The latest."""
    radio_rules: dict[str, RadioRule] = field(default_factory=dict)
    band_rules: dict[Band, RadioRule] = field(default_factory=dict)
    failures: dict[str, SwitchFailures] = field(default_factory=dict)
    surveys_since: int = 0
    """The first round after the last switch that we asked for."""
    is_settled: bool = False
    next_review: BackOff = field(default_factory=BackOff)
    """Under `auto`. It counts the plans in a row that did not end well."""
    reviews: int = 0
    reviews_in_favour: int = 0
    """How many consecutive recent reviews found a plan worth applying."""
    may_break_rule: bool = False
    """A rule is new, or a radio has left its own. `auto` then looks at once."""
    waiting_advice: WaitingAdvice | None = None

    @property
    def affected_aps(self) -> list[str]:
        return self.plan.affected_aps if self.plan else []

    def rules(self, radio: str, band: Band) -> list[RadioRule]:
        return [rule for rule in (self.radio_rules.get(radio), self.band_rules.get(band)) if rule]

    def permits(self, radio: str, channel: Channel) -> bool:
        return all(rule.permits(channel) for rule in self.rules(radio, channel.band))

    def forget_ap(self, ap: str) -> None:
        for by_radio in (self.radio_rules, self.failures):
            for radio in [radio for radio in by_radio if radio.rpartition("/")[0] == ap]:
                del by_radio[radio]
