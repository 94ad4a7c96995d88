"""Applying a plan in stages: ask, wait for the APs to confirm, watch, and go on or go back.

A stage is one band, so that radios which swap channels do so together, and every AP keeps its
other links meanwhile.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from mlo_coordinator.domain.changes import Move, Plan, PlanState, Progress, Snapshot
from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.radios import RadioReport, Switch
from mlo_coordinator.domain.rounds import Readings
from mlo_coordinator.rollout import channel_harm
from mlo_coordinator.rollout.channel_memory import Planning, SwitchFailures
from mlo_coordinator.rollout.gains import GainMemory
from mlo_coordinator.rollout.ledger import Account
from mlo_coordinator.rollout.life_cycle import LifeCycle
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.configuration import radio_id
from mlo_coordinator.wifi.network import AccessPoint

WATCHED_ROUNDS = 3  # So many are watched before a plan, and after each stage.
_PATIENCE_ROUNDS = 3  # An AP has so many to confirm a switch.
_BACK_OFF_ROUNDS = 600
_BARRED_ROUNDS = 15_000  # A channel that was rolled back is not proposed for about a day.
_SURVEY_ROUNDS = 20  # After a plan, the radios get so long to survey before the next advice.
UNSWITCHABLE = "its agent may not switch channels; start it with --switch-channels"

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
    def _round(self) -> int:
        return self.log.record.round

    def start(self, plan: Plan, by: str) -> None:
        """Without rounds to compare the plan with, its first ones go to measuring."""
        self.planning.plan, gain = plan, f"a predicted gain of {plan.predicted_gain:.1%}"
        message = f"{by} started a plan for {gain}. Radios to move: {len(plan.moves)}."
        self.log.add(EventKind.PLAN_STARTED, message)
        self._drop_impossible()
        has_rounds = self.log.record.phase is not Phase.WAITING
        if not has_rounds or len(plan.watched) >= WATCHED_ROUNDS or not self._next():
            self._go_on()
        self._publish()

    def count_round(self, readings: Readings) -> None:
        plan = self.plan
        if plan.waited_rounds is None:
            plan.watched.append(snapshot(self.aps, readings))
        else:
            plan.waited_rounds += 1
        super().count_round(readings)
        if plan.waited_rounds is None:
            is_over = len(plan.watched) >= WATCHED_ROUNDS
        else:
            is_over = self._close_stage() and not self._made_in_stage()
        if is_over:
            self._go_on()
        self._publish()

    def recheck(self) -> None:
        """A topology or a rule has changed. That is all there is to go by without stations."""
        self._drop_impossible()
        record, plan = self.log.record, self.plan
        if record.phase is Phase.WAITING:
            if self.log.now > plan.asked_at + _PATIENCE_ROUNDS * record.settings.round_timeout_s:
                for move in (move for move in plan.moves if move.is_asked):
                    self._give_up(move)
            if self._close_stage():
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
        radio, moves = (
            radio_id(ap, link_id),
            self.plan.moves if self.log.record.is_switching else (),
        )
        for move in (move for move in moves if move.radio == radio):
            if move.is_asked and _is_on(now, move.route[1]):
                self._confirm(move)
                return
            move.progress = Progress.DROPPED
        self._failures(radio).moved_itself.extend(self._round, _BACK_OFF_ROUNDS)
        self.gains.origins.pop(radio, None)
        message = f"Link {link_id} has moved by itself from {was} to {now}."
        self.log.add(EventKind.CHANNEL_CHANGED, message, ap)

    def cancel(self) -> None:
        """The switches that have been made stay."""
        for move in self.plan.moves:
            if move.is_open:
                move.progress = Progress.DONE if move.is_undoing else Progress.DROPPED
        self._end(PlanState.CANCELLED, "The operator cancelled it.")
        self._publish()

    def _answers(self, readings: Readings) -> Iterator[tuple[Move, bool]]:
        """Topologies confirm switches, so a round can only show that one is overdue."""
        if (self.plan.waited_rounds or 0) >= _PATIENCE_ROUNDS:
            yield from ((move, False) for move in self.plan.moves if move.is_asked)

    def _verify(self, readings: Readings) -> Iterator[tuple[Move, str]]:
        if self.plan.waited_rounds is None and len(self.plan.watched) >= WATCHED_ROUNDS:
            yield from self._harmful()

    def _harmful(self) -> Iterator[tuple[Move, str]]:
        plan, made = self.plan, self._made_in_stage()
        if not made:
            return
        why = channel_harm.harm(
            plan.before_stage, plan.watched, plan.affected_aps, made
        ) or channel_harm.harm(plan.at_start, plan.watched, plan.affected_aps, ())
        if why:
            plan.state, plan.message = PlanState.ROLLING_BACK, f"It measured worse: {why}."
            self.log.add(EventKind.PLAN_ROLLING_BACK, plan.message)
        for move in made:
            own = None if why else channel_harm.local_harm(plan.before_stage, plan.watched, move)
            if why or own:
                failures = self._failures(move.radio)
                lasting = [entry for entry in failures.barred if entry[1] > self._round]
                failures.barred = [*lasting, (move.target, self._round + _BARRED_ROUNDS)]
                yield move, own or ""
        for move in plan.moves if why else ():
            if move.progress is Progress.PENDING:
                move.progress = Progress.DROPPED
            elif move.progress is Progress.DONE:
                yield move, ""

    def _on_step(self, move: Move, progress: Progress, why: str) -> None:
        kind, there = EventKind.SWITCH_FAILED, move.route[1]
        if progress in (Progress.ASKED, Progress.UNDO_ASKED):
            stations = self.aps[move.ap].stations
            move.clients = [s.id for s in stations if move.link_id in s.unrestricted]
            why = "" if move.is_undoing else f". {move.reason.removesuffix('.')}"
            kind, what = EventKind.SWITCH_ASKED, f"is asked to move to {there}{why}"
        elif progress in (Progress.DONE, Progress.UNDONE):
            self.planning.surveys_since = self._round + 1
            self.gains.note_move(move)
            self.gains.forget_controls(self.plan.affected_aps, self.log.record)
            kind, what = EventKind.SWITCH_MADE, f"is on {there}"
        elif progress is Progress.IGNORED:
            (ignored := self._failures(move.radio).ignored).extend(self._round, _BACK_OFF_ROUNDS)
            what = f"did not move to {there}, and is left alone until round {ignored.until_round}"
        elif progress is Progress.DROPPED:
            what = f"is not moved to {there}: {why}"
        else:
            what = why and f"goes back: {why}"
        if what:
            self.log.add(kind, f"Link {move.link_id}, on {there.band} GHz, {what}.", move.ap)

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
        if not report.switchable:
            return UNSWITCHABLE
        if not report.allows(there, max(here.width_mhz, move.origin.width_mhz)):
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
        if plan.watched and not any(plan.moves[place].is_undoing for place in plan.stage):
            plan.at_start, plan.before_stage = plan.at_start or plan.watched, plan.watched
        plan.watched, plan.stage = [], self._next()
        if not plan.stage:
            self._finish()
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

    def _finish(self) -> None:
        plan = self.plan
        if plan.state is PlanState.ROLLING_BACK:
            self._end(PlanState.ROLLED_BACK, plan.message)
        elif any(move.progress is Progress.DONE for move in plan.moves):
            self._end(PlanState.APPLIED, "Nothing called for a rollback.")
        else:
            self._end(PlanState.FAILED, "No switch has lasted; the events say why.")

    def _end(self, state: PlanState, message: str) -> None:
        plan, counts = self.plan, Counter(move.progress for move in self.plan.moves)
        tally = ", ".join(f"{count} {progress}" for progress, count in counts.items())
        plan.state, plan.ended_round = state, self._round
        plan.message = f"{message} Switches: {tally}."
        plan.at_start, plan.before_stage, plan.watched = [], [], []
        self.planning.is_settled |= state is PlanState.APPLIED
        review = self.planning.next_review
        review.count = 0 if state is PlanState.APPLIED else review.count + 2
        review.extend(self._round, self.log.record.settings.channel_interval_rounds)
        self.gains.advice_due = self._round + _SURVEY_ROUNDS
        self.log.add(_ENDINGS[state], plan.message)

    def _made_in_stage(self) -> list[Move]:
        moves = (self.plan.moves[place] for place in self.plan.stage)
        return [move for move in moves if move.progress is Progress.DONE]

    def _failures(self, radio: str) -> SwitchFailures:
        return self.planning.failures.setdefault(radio, SwitchFailures())


def snapshot(aps: Mapping[str, AccessPoint], readings: Readings) -> Snapshot:
    found = {
        name: {
            s.id: (x.throughput_mbps, x.backlogged)
            for s in ap.stations
            if (x := readings.get(s.id))
        }
        for name, ap in aps.items()
    }
    return {name: own for name, own in found.items() if own}


def _is_on(channel: Channel, other: Channel) -> bool:
    return (channel.primary, channel.width_mhz) == (other.primary, other.width_mhz)
