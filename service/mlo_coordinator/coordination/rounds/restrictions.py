"""Why each restricted station of the open round is restricted."""

from enum import StrEnum

from mlo_coordinator.coordination.rounds.allocation import mode_of
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.rounds import Mode


class Cause(StrEnum):
    DEMAND = "demand"
    TRIAL = "trial"
    SEARCH = "search"
    OPERATOR = "operator"


_BY_MODE = {
    Mode.TRIAL: (Cause.TRIAL, "The search is trying these links, to measure what they gain."),
    Mode.CHOSEN: (Cause.SEARCH, "The search measured these links as the best for steady demand."),
}
_PAUSED = Cause.OPERATOR, "The operator paused the search on these links."
_BEST_SO_FAR = Cause.SEARCH, "These are the best links that the search has measured so far."
_DEFERRED = Cause.OPERATOR, "Its links wait to be changed, under max_changes_per_round."


def explained(state: NetworkState) -> dict[str, tuple[Cause, str]]:
    """By station: a cause, and a reason that an operator can read."""
    record, held, found = state.record, state.searches.held(), {}
    planned = state.stored_following.state.restrictions
    for station, assigned in zip(state.scope.constrained.stations, record.assignments, strict=True):
        if not assigned.restricted:
            continue
        restriction, number = planned.get(station.id), record.neighbourhood(station.ap)
        if station.allowed and assigned.link_ids == station.default:
            found[station.id] = Cause.OPERATOR, "The operator's rule leaves it these links."
        elif restriction and restriction.link_ids == assigned.link_ids:
            found[station.id] = Cause.DEMAND, restriction.reason
        elif station.id in held:
            found[station.id] = Cause.OPERATOR, "A seed holds it on these links."
        elif state.roster.paused_on is not None:
            found[station.id] = _PAUSED
        elif state.follows(number):
            found[station.id] = _DEFERRED
        else:
            is_steering = record.mode not in (Mode.SILENT, Mode.IDLE)
            mode = mode_of(state.searches[number]) if is_steering else record.mode
            found[station.id] = _BY_MODE.get(mode, _BEST_SO_FAR)
    return found
