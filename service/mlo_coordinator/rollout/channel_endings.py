"""How a channel plan ended, in words for an operator."""

from collections import Counter
from collections.abc import Sequence

from mlo_coordinator.domain.changes import PlanState, SwitchOutcome
from mlo_coordinator.rollout.channel_memory import Plan

_MOST_NAMES = 10
_OUTCOMES = {
    SwitchOutcome.MOVED: "moved",
    SwitchOutcome.MOVED_BACK: "moved back",
    SwitchOutcome.STUCK: "could not move back",
    SwitchOutcome.UNCONFIRMED: "did not answer",
    SwitchOutcome.MOVED_ELSEWHERE: "went to another channel",
    SwitchOutcome.NOT_MOVED: "did not move",
}


def verdict(plan: Plan) -> tuple[PlanState, str]:
    """Return the state and the message of a plan that has nothing left to ask for."""
    outcomes = {move.outcome for move in plan.moves}
    is_back = SwitchOutcome.MOVED_BACK in outcomes
    if plan.state is PlanState.ROLLING_BACK:
        if outcomes & {SwitchOutcome.STUCK, SwitchOutcome.UNCONFIRMED}:
            return PlanState.FAILED, f"{plan.message} The rollback could not be completed."
        return PlanState.ROLLED_BACK if is_back else PlanState.FAILED, plan.message
    if SwitchOutcome.MOVED in outcomes:
        return PlanState.APPLIED, ""
    if SwitchOutcome.STUCK in outcomes:
        return PlanState.FAILED, "A switch did harm, and could not be undone."
    if is_back:
        return PlanState.ROLLED_BACK, "Every switch did harm at its own AP."
    return PlanState.FAILED, "No switch was confirmed in time."


def account(plan: Plan) -> str:
    """Return the plan's message, with what became of its radios and clients once it has ended."""
    if plan.is_active or plan.ended_at is None:
        return plan.message
    counts = Counter(move.outcome for move in plan.moves)
    tally = [
        f"{counts[outcome]} {'radio' if counts[outcome] == 1 else 'radios'} {words}"
        for outcome, words in _OUTCOMES.items()
        if counts[outcome]
    ]
    sentences = [plan.message, f"{listed(tally)}."]
    if lost := plan.lost_clients:
        sentences.append(f"These clients did not come back after a switch: {listed(lost)}.")
    return " ".join(filter(None, sentences))


def listed(names: Sequence[str], most: int = _MOST_NAMES) -> str:
    shown = [*names[:most], f"{len(names) - most} more"] if len(names) > most else names
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
