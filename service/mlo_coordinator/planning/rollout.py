"""Applying a plan in stages: ask, wait for the APs to confirm, watch, and go on or go back.

A stage is one band, so that radios which swap channels do so together, and every AP keeps its
other links meanwhile.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.plans import Move, Plan, PlanState, Progress, Snapshot
from mlo_coordinator.domain.radios import Switch
from mlo_coordinator.planning import verification
from mlo_coordinator.planning.config import RolloutConfig
from mlo_coordinator.planning.memory import Planning, Setbacks
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import AccessPoint

_ENDINGS = {
    PlanState.APPLIED: EventKind.PLAN_APPLIED,
    PlanState.ROLLED_BACK: EventKind.PLAN_ROLLED_BACK,
    PlanState.CANCELLED: EventKind.PLAN_CANCELLED,
    PlanState.FAILED: EventKind.PLAN_FAILED,
}


@dataclass(frozen=True)
class Rollout:
    planning: Planning
    plan: Plan
    aps: Mapping[str, AccessPoint]
    obstacle: Callable[[Move], str | None]
    """Why a move may not be asked for now."""
    log: EventLog
    config: RolloutConfig

    @property
    def _round(self) -> int:
        return self.log.record.round

    def switches(self) -> tuple[Switch, ...]:
        asked = (move for move in self.plan.moves if move.is_asked)
        return tuple(replace(Switch.to(m.link_id, m.route[1]), ap=m.ap) for m in asked)

    def begin(self, *, has_rounds: bool) -> None:
        """Without rounds to compare the plan with, the first ones go to measuring."""
        self.drop_impossible()
        if (
            not has_rounds
            or len(self.plan.watched) >= self.config.watched_rounds
            or not self._next()
        ):
            self._go_on()

    def count_round(self, snapshot: Snapshot) -> None:
        plan = self.plan
        if plan.waited_rounds is not None:
            plan.waited_rounds += 1
            if self._close_stage(is_late=plan.waited_rounds >= self.config.patience_rounds):
                self._go_on()
            return
        plan.watched.append(snapshot)
        if len(plan.watched) >= self.config.watched_rounds:
            self._verify()
            self._go_on()

    def go_on_without_rounds(self, round_s: float) -> None:
        """A network without stations has no rounds. Either it had none, or the plan shed them."""
        is_late = self.log.now > self.plan.asked_at + self.config.patience_rounds * round_s
        self._close_stage(is_late=is_late)
        if self.plan.waited_rounds is None:
            self.plan.watched = []
            self._verify()
            self._go_on()

    def confirms(self, radio: str, channel: Channel) -> bool:
        """A radio has changed its channel. Whether that is what it was asked to do."""
        for move in self.plan.moves:
            wanted = move.route[1]
            is_there = (channel.primary, channel.width_mhz) == (wanted.primary, wanted.width_mhz)
            if move.radio == radio and move.is_asked and is_there:
                move.progress = Progress.UNDONE if move.is_undoing else Progress.DONE
                self.planning.surveys_since = self._round + 1
                self._note(EventKind.SWITCH_MADE, move, f"is on {wanted}")
                return True
            if move.radio == radio:
                move.progress = Progress.DROPPED
        return False

    def drop_impossible(self) -> None:
        for move in self.plan.moves:
            if move.is_open and (why := self.obstacle(move)):
                self._note(EventKind.SWITCH_FAILED, move, f"is not moved to {move.route[1]}: {why}")
                move.progress = Progress.DROPPED

    def cancel(self) -> None:
        """The switches that have been made stay."""
        for move in self.plan.moves:
            if move.is_open:
                move.progress = Progress.DONE if move.is_undoing else Progress.DROPPED
        self._end(PlanState.CANCELLED, "The operator cancelled it.")

    def _close_stage(self, *, is_late: bool) -> bool:
        """Once every AP has confirmed or run out of time. Whether there is nothing to watch."""
        unconfirmed = [move for move in self.plan.moves if move.is_asked]
        if unconfirmed and not is_late:
            return False
        for move in unconfirmed:
            ignored = self._setbacks(move).ignored
            ignored.extend(self._round, self.config.back_off_rounds, self.config)
            until = f"and is left alone until round {ignored.until_round}"
            self._note(EventKind.SWITCH_FAILED, move, f"did not move to {move.route[1]}, {until}")
            move.progress = Progress.IGNORED
        self.plan.waited_rounds = None
        return not self._made_in_stage()

    def _verify(self) -> None:
        plan, config, made = self.plan, self.config, self._made_in_stage()
        if not made:
            return
        done = [move for move in plan.moves if move.progress is Progress.DONE]
        why = verification.harm(
            plan.before_stage, plan.watched, plan.affected_aps, made, config
        ) or verification.harm(plan.at_start, plan.watched, plan.affected_aps, (), config)
        if why:
            plan.state, plan.message = PlanState.ROLLING_BACK, f"It measured worse: {why}."
            self.log.add(EventKind.PLAN_ROLLING_BACK, plan.message)
            for move in plan.moves:
                if move.progress is Progress.PENDING:
                    move.progress = Progress.DROPPED
            self._undo(done, culprits=made)
            return
        for move in made:
            if why := verification.local_harm(plan.before_stage, plan.watched, move, config):
                self._note(EventKind.SWITCH_FAILED, move, f"goes back: {why}")
                self._undo([move], culprits=[move])

    def _undo(self, moves: Iterable[Move], culprits: Iterable[Move]) -> None:
        for move in culprits:
            setbacks = self._setbacks(move)
            lasting = [entry for entry in setbacks.barred if entry[1] > self._round]
            setbacks.barred = [*lasting, (move.target, self._round + self.config.barred_rounds)]
        for move in moves:
            move.progress = Progress.UNDO_PENDING

    def _go_on(self) -> None:
        """Ask for the next stage, or end the plan."""
        plan = self.plan
        self.drop_impossible()
        if plan.watched and not any(plan.moves[place].is_undoing for place in plan.stage):
            plan.at_start, plan.before_stage = plan.at_start or plan.watched, plan.watched
        plan.watched, plan.stage = [], self._next()
        if not plan.stage:
            self._finish()
            return
        plan.waited_rounds, plan.asked_at = 0, self.log.now
        for move in (plan.moves[place] for place in plan.stage):
            stations = self.aps[move.ap].stations
            move.clients = [s.id for s in stations if move.link_id in s.unrestricted]
            why = "" if move.is_undoing else f". {move.reason.removesuffix('.')}"
            self._note(EventKind.SWITCH_ASKED, move, f"is asked to move to {move.route[1]}{why}")
            move.progress = Progress.UNDO_ASKED if move.is_undoing else Progress.ASKED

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
        review.extend(self._round, self.log.record.settings.channel_interval_rounds, self.config)
        self.log.add(_ENDINGS[state], plan.message)

    def _made_in_stage(self) -> list[Move]:
        moves = (self.plan.moves[place] for place in self.plan.stage)
        return [move for move in moves if move.progress is Progress.DONE]

    def _setbacks(self, move: Move) -> Setbacks:
        return self.planning.setbacks.setdefault(move.radio, Setbacks())

    def _note(self, kind: EventKind, move: Move, what: str) -> None:
        self.log.add(kind, f"Link {move.link_id}, on {move.target.band} GHz, {what}.", move.ap)
