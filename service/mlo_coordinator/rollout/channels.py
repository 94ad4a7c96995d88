"""Applying a plan in stages: ask, wait for the APs to confirm, watch, and go on or go back.

A stage is one band, so that radios which swap channels do so together, and every AP keeps its
other links meanwhile.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from mlo_coordinator.domain.changes import Move, PlanState, Progress, Seen, Snapshot, SwitchOutcome
from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.radios import RadioReport, Switch
from mlo_coordinator.domain.rounds import Readings
from mlo_coordinator.rollout import channel_endings, channel_harm
from mlo_coordinator.rollout.channel_memory import (
    Barred,
    Hold,
    Moment,
    Plan,
    Planning,
    SwitchFailures,
)
from mlo_coordinator.rollout.gains import GainMemory
from mlo_coordinator.rollout.ledger import Account
from mlo_coordinator.rollout.life_cycle import LifeCycle
from mlo_coordinator.rollout.lost_clients import TELLING_ROUNDS, RollCall
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.configuration import radio_id
from mlo_coordinator.wifi.network import AccessPoint

WATCHED_ROUNDS = 3  # So many are watched before a plan, and after each stage.
_LONGEST_WATCH_ROUNDS = 6  # A watch goes on for this long while reports are missing.
_PATIENCE_ROUNDS = 3  # An AP has so many to confirm a switch.
_HOLD_ROUNDS, _BARRED_ROUNDS = 600, 14_400  # These are an hour and a day.
_SURVEY_ROUNDS = 20  # After a plan, the radios get so long to survey before the next advice.
UNSWITCHABLE = "its agent may not switch it: it lacks --switch-channels, or --check says why"

_ENDINGS = {
    PlanState.APPLIED: EventKind.PLAN_APPLIED,
    PlanState.ROLLED_BACK: EventKind.PLAN_ROLLED_BACK,
    PlanState.CANCELLED: EventKind.PLAN_CANCELLED,
    PlanState.FAILED: EventKind.PLAN_FAILED,
}


@dataclass(frozen=True)
class ChannelRollout(LifeCycle[Move]):
    planning: Planning
    aps: Mapping[str, AccessPoint]
    reports: Callable[[str], Mapping[int, RadioReport]]
    gains: GainMemory
    log: EventLog

    @property
    def plan(self) -> Plan:
        assert self.planning.plan is not None
        return self.planning.plan

    @property
    def _now(self) -> Moment:
        return Moment(self.log.record.round, self.log.now)

    def start(self, plan: Plan, by: str) -> None:
        """Without rounds to compare the plan with, its first ones go to measuring."""
        self.planning.plan, self.planning.waiting_advice = plan, None
        self.gains.plan_due = None
        plan.started_at = plan.asked_at = self.log.now
        gain = f"a predicted gain of {plan.predicted_gain:.1%}"
        message = f"{by} started a plan for {gain}. Radios to move: {len(plan.moves)}."
        self.log.add(EventKind.PLAN_STARTED, message)
        self._drop_impossible()
        has_rounds = self.log.record.phase is not Phase.WAITING
        if not has_rounds or len(plan.watched) >= WATCHED_ROUNDS or not self._next():
            self._go_on()
        self._publish()

    def count_round(self, readings: Readings) -> None:
        plan = self.plan
        if readings:
            plan.heard_at = self.log.now
        if plan.waited_rounds is None:
            plan.watched.append(snapshot(self.aps, readings))
        else:
            plan.waited_rounds += 1
        super().count_round(readings)
        if plan.waited_rounds is not None:
            if self._close_stage() and not self._made_in_stage():
                self._go_on()
        elif self._is_watched():
            if any(plan.watched):
                self._go_on()
            else:
                self.expire()
        self._publish()

    def recheck(self) -> None:
        """A topology or a rule has changed. That is all there is to go by without stations."""
        self._drop_impossible()
        record, plan = self.log.record, self.plan
        if record.phase is Phase.WAITING and self._close_stage():
            # Either the network never had stations, or the plan has shed them all.
            plan.watched = []
            for move, why in self._harmful():
                self._revert(move, why)
            self._go_on()
            # Surveys from after the plan are told from those before it by their round.
            record.round += not plan.is_active
        self._publish()

    def note_channel(self, ap: str, link_id: int, was: Channel, now: Channel) -> None:
        """A radio that has moved confirms a switch, or has moved by itself, which is accepted."""
        radio, plan = radio_id(ap, link_id), self.planning.plan
        if plan and (move := next((x for x in plan.moves if x.radio == radio), None)):
            asked = move.route[1] if move.is_open else move.awaited
            if asked and _is_on(now, asked):
                self._take_confirmation(move, asked)
                return
            move.awaited = None
            if plan.is_active:
                move.progress, move.setback = Progress.DROPPED, SwitchOutcome.MOVED_ELSEWHERE
                move.why = f"it moved by itself to {now}"
        self._failures(radio).moved_itself.begin(self._now, _HOLD_ROUNDS)
        self.planning.may_break_rule |= not self.planning.permits(radio, now)
        self.gains.origins.pop(radio, None)
        self.gains.plan_due = None
        message = f"Link {link_id} has moved by itself from {was} to {now}."
        self.log.add(EventKind.CHANNEL_CHANGED, message, ap)

    def cancel(self) -> None:
        self._abandon(PlanState.CANCELLED, "the operator cancelled the plan")
        self._publish()

    def expire(self) -> None:
        """End a plan of which the APs have long said nothing."""
        asked = [move for move in self.plan.moves if move.is_asked]
        self._abandon(PlanState.FAILED, "the APs stopped answering", unconfirmed=asked)
        self._publish()

    def _take_confirmation(self, move: Move, asked: Channel) -> None:
        """It may come after the request was withdrawn or given up, and counts all the same."""
        if not move.is_asked:
            move.progress = Progress.ASKED if asked == move.target else Progress.UNDO_ASKED
            move.setback, move.why = None, move.why if move.is_undoing else ""
            self._failures(move.radio).ignored = Hold()
        self._confirm(move)
        if move.progress is Progress.DONE and self.plan.state is PlanState.ROLLING_BACK:
            self._revert(move, "")
        if not self.plan.is_active:
            self.gains.plan_due = self._now.round + WATCHED_ROUNDS

    def _answers(self, readings: Readings) -> Iterator[tuple[Move, bool]]:
        """Topologies confirm switches, so a round can only show that one is overdue."""
        if (self.plan.waited_rounds or 0) >= _PATIENCE_ROUNDS:
            yield from ((move, False) for move in self.plan.moves if move.is_asked)

    def _verify(self, readings: Readings) -> Iterator[tuple[Move, str]]:
        if self.plan.waited_rounds is None and self._is_watched():
            yield from self._harmful()

    def _is_watched(self) -> bool:
        """Whether the APs that switch have given enough rounds, or have had the time to."""
        watched = self.plan.watched
        if not WATCHED_ROUNDS <= len(watched) < _LONGEST_WATCH_ROUNDS:
            return len(watched) >= _LONGEST_WATCH_ROUNDS
        moves = self._made_in_stage() or [move for move in self.plan.moves if move.is_open]
        serving = {m.ap for m in moves if m.ap in self.aps and self.aps[m.ap].stations}
        return all(sum(ap in one for one in watched) >= TELLING_ROUNDS for ap in serving)

    def _harmful(self) -> Iterator[tuple[Move, str]]:
        """Yield what must go back. A radio that a rule has moved stays, whatever that costs."""
        plan, made = self.plan, self._made_in_stage()
        roll_call = RollCall(plan.before_stage, plan.watched, self.aps)
        for move in made:
            move.lost = sorted({*roll_call.lost(move), *roll_call.shed([move])})
        if not (chosen := [move for move in made if not move.is_ordered]):
            return
        if why := self._harm_to_all(roll_call, chosen):
            plan.state, plan.message = PlanState.ROLLING_BACK, f"It measured worse: {why}."
            self.log.add(EventKind.PLAN_ROLLING_BACK, plan.message)
        for move in chosen:
            if own := why or self._harm_at(roll_call, move):
                self._bar(move)
                yield move, own
        for move in (move for move in plan.moves if why and not move.is_ordered):
            if move.progress is Progress.PENDING:
                move.progress, move.why = Progress.DROPPED, "the plan was rolled back"
            elif move.progress is Progress.DONE:
                yield move, ""

    def _harm_to_all(self, roll_call: RollCall, made: list[Move]) -> str | None:
        plan = self.plan
        if shed := set(roll_call.shed(made)):
            for move in made:
                move.lost = sorted(shed.intersection(move.clients))
            clients = len({client for move in made for client in move.clients})
            return f"{len(shed)} of the {clients} clients of the switched radios did not come back"
        # What a rule has cost is not the fault of the other switches.
        if any(move.is_ordered for move in self._made_in_stage()):
            return None
        why = channel_harm.harm(plan.before_stage, plan.watched, plan.affected_aps)
        if why or any(move.is_ordered for move in plan.moves):
            return why
        return channel_harm.harm(plan.at_start, plan.watched, plan.affected_aps)

    def _harm_at(self, roll_call: RollCall, move: Move) -> str | None:
        is_most = len(move.lost) > len(move.clients) / 2
        if is_most or roll_call.shed([move]) or set(move.lost).intersection(move.at_risk):
            return f"{len(move.lost)} of its {len(move.clients)} clients did not come back"
        return channel_harm.local_harm(self.plan.before_stage, self.plan.watched, move.ap)

    def _bar(self, move: Move) -> None:
        failures, end = self._failures(move.radio), self._now.after(_BARRED_ROUNDS)
        entry = Barred(move.target, *end, bool(set(move.lost).intersection(move.at_risk)))
        failures.barred = [*failures.still_barred(self._now), entry]

    def _on_step(self, move: Move, progress: Progress, why: str) -> None:
        kind, there = EventKind.SWITCH_FAILED, move.route[1]
        if progress in (Progress.ASKED, Progress.UNDO_ASKED):
            move.awaited = there
            if not move.is_undoing:
                stations = self.aps[move.ap].stations
                move.clients = [s.id for s in stations if move.link_id in s.unrestricted]
            why = "" if move.is_undoing else f". {move.reason.removesuffix('.')}"
            kind, what = EventKind.SWITCH_ASKED, f"is asked to move to {there}{why}"
        elif progress in (Progress.DONE, Progress.UNDONE):
            move.awaited, self.planning.surveys_since = None, self._now.round + 1
            self.gains.note_move(move)
            self.gains.forget_controls(self.plan.affected_aps, self.log.record)
            kind, what = EventKind.SWITCH_MADE, f"is on {there}"
        elif progress is Progress.UNDO_PENDING:
            move.why, what = why or "the plan was rolled back", why and f"goes back: {why}"
        else:
            move.setback = SwitchOutcome.STUCK if move.is_undoing else None
            move.why = why or self._hold_for_ignoring(move)
            what = f"is not moved to {there}: {move.why}"
        if what:
            self.log.add(kind, f"Link {move.link_id}, on {there.band} GHz, {what}.", move.ap)

    def _hold_for_ignoring(self, move: Move) -> str:
        """Return why a switch is given up. An AP that has fallen silent is not to blame."""
        if move.ap in self.log.record.health.missed_rounds:
            move.setback = SwitchOutcome.UNCONFIRMED
            return "its AP has fallen silent"
        self._failures(move.radio).ignored.begin(self._now, _HOLD_ROUNDS)
        return "its AP ignored the switch"

    def _drop_impossible(self) -> None:
        for move in self.plan.moves:
            if move.is_open and (why := self._obstacle(move)):
                self._drop(move, why)

    def _obstacle(self, move: Move) -> str | None:
        """Say why a planned switch may not be asked for now."""
        (here, there), links = move.route, self.aps[move.ap].links if move.ap in self.aps else ()
        if not any(link.id == move.link_id and _is_on(link.channel, here) for link in links):
            return "it is no longer where the plan found it"
        report = self.reports(move.ap).get(move.link_id, RadioReport())
        if report.uplink_bssid:
            return "it has become a repeater, and must share its parent's channel"
        if not report.switchable:
            return UNSWITCHABLE
        if not report.allows(there, max(here.width_mhz, move.origin.width_mhz)):
            if set(there.parts).intersection(report.radar_channels or ()):
                return "that channel needs a new radar check"
            return "the radio does not allow that channel now"
        rules = self.planning.rules(move.radio, there.band)
        is_forbidden = any(rule.pinned or not rule.permits(there) for rule in rules)
        return "an operator's rule forbids it" if is_forbidden else None

    def _close_stage(self) -> bool:
        """Stop waiting if every AP has answered, and return whether that is so."""
        if is_answered := not any(move.is_asked for move in self.plan.moves):
            self.plan.waited_rounds = None
        return is_answered

    def _publish(self) -> None:
        record, asked = self.log.record, (move for move in self.plan.moves if move.is_asked)
        record.switches = tuple(replace(Switch.to(m.link_id, m.route[1]), ap=m.ap) for m in asked)
        record.is_switching = self.plan.is_active
        self.gains.advise(Account.CHANNELS, None)

    def _go_on(self) -> None:
        """Ask for the next stage, or end the plan."""
        plan = self.plan
        self._drop_impossible()
        if not plan.stage:
            plan.rounds_before = self.planning.surveys_since, self._now.round
        if plan.watched and not any(plan.moves[place].is_undoing for place in plan.stage):
            plan.at_start, plan.before_stage = plan.at_start or plan.watched, plan.watched
        plan.watched, plan.stage = [], self._next()
        if not plan.stage:
            self._end(*channel_endings.verdict(plan))
            return
        plan.waited_rounds, plan.asked_at = 0, self.log.now
        for place in plan.stage:
            self._ask(plan.moves[place])

    def _next(self) -> list[int]:
        """Going back comes first. The highest band leads, since it has the fewest old clients."""
        for progress in (Progress.UNDO_PENDING, Progress.PENDING):
            waiting = {i: m for i, m in enumerate(self.plan.moves) if m.progress is progress}
            if waiting:
                band = max(move.target.band for move in waiting.values())
                one_an_ap = {m.ap: i for i, m in waiting.items() if m.target.band is band}
                return sorted(one_an_ap.values())
        return []

    def _abandon(self, state: PlanState, why: str, unconfirmed: Iterable[Move] = ()) -> None:
        """End the plan at once. The switches that have been made stay."""
        for move in (move for move in self.plan.moves if move.is_open):
            move.progress = Progress.DONE if move.is_undoing else Progress.DROPPED
            move.why = why
        for move in unconfirmed:
            move.setback = SwitchOutcome.UNCONFIRMED
        cause = self.plan.message if self.plan.state is PlanState.ROLLING_BACK else ""
        self._end(state, f"{cause} {why[0].upper()}{why[1:]}.".lstrip())

    def _end(self, state: PlanState, message: str) -> None:
        plan, now = self.plan, self._now
        plan.state, plan.message = state, message
        plan.ended_round, plan.ended_at = now
        plan.at_start, plan.before_stage, plan.watched = [], [], []
        self.planning.is_settled |= state is PlanState.APPLIED
        review = self.planning.next_review
        is_rule_unmet = any(x.is_ordered and x.outcome != SwitchOutcome.MOVED for x in plan.moves)
        review.count = 0 if state is PlanState.APPLIED or is_rule_unmet else review.count + 2
        review.extend(now.round, self.log.record.settings.channel_interval_rounds)
        self.gains.advice_due = now.round + _SURVEY_ROUNDS
        self.gains.plan_due = max(now.round, self.planning.surveys_since + TELLING_ROUNDS)
        self.log.add(_ENDINGS[state], channel_endings.account(plan))

    def _made_in_stage(self) -> list[Move]:
        moves = (self.plan.moves[place] for place in self.plan.stage)
        return [move for move in moves if move.progress is Progress.DONE]

    def _failures(self, radio: str) -> SwitchFailures:
        return self.planning.failures.setdefault(radio, SwitchFailures())


def snapshot(aps: Mapping[str, AccessPoint], readings: Readings) -> Snapshot:
    found = {
        name: {
            s.id: Seen(x.throughput_mbps, x.backlogged, x.inactive_s)
            for s in ap.stations
            if (x := readings.get(s.id))
        }
        for name, ap in aps.items()
    }
    return {name: own for name, own in found.items() if own}


def _is_on(channel: Channel, other: Channel) -> bool:
    return (channel.primary, channel.width_mhz) == (other.primary, other.width_mhz)
