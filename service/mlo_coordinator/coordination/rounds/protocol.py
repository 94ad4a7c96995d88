"""The life of a round. `advance` is its usual course, and the others end it early."""

from collections import Counter
from collections.abc import Iterable

from mlo_coordinator.coordination.channels import switching
from mlo_coordinator.coordination.rounds import (
    allocation,
    demand,
    regrouping,
    restrictions,
    scoring,
)
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.topology.scope import Scope
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.rounds import ClosedRound, Ending, Mode, Report
from mlo_coordinator.errors import ConflictError
from mlo_coordinator.schemas.replies import Outcome
from mlo_coordinator.wifi.network import Allocation, Network


def advance(state: NetworkState, report: Report | None, *, is_overdue: bool = False) -> Outcome:
    """Take an AP's report. The last one that a round waits for closes it and opens the next."""
    # Accept.
    outcome = _accept(state, report) if report else Outcome.RECORDED
    if outcome is not Outcome.RECORDED:
        return outcome
    if not is_overdue and (waiting := state.waiting_for):
        if state.attendance.cut_off(waiting):
            state.save()
        return outcome

    # Score: who had traffic, and in which neighbourhoods did the round measure what it asked for?
    regrouping.review(state)
    readings = demand.track(state, scoring.readings(state))
    state.rescope()
    verdicts = scoring.verdicts(state, readings)
    ending = scoring.ending(state, readings, verdicts)
    closed = scoring.summary(state, Ending.TIMED_OUT if is_overdue else ending)

    # Update the searches and the follower, then who takes part, and a channel plan under way.
    if ending is Ending.MEASURED:
        scoring.tell_searches(state, readings, verdicts)
    demand.update_follower(state, readings)
    scoring.update_health(state, readings, ending, verdicts)
    if is_overdue:
        state.attendance.count_missed(state.waiting_for)
    state.rescope()
    switching.count_round(state)

    # Choose the next allocation, and open its round.
    _close(state, closed)
    _open(state, *allocation.choose(state))
    return Outcome.ADVANCED


def time_out(state: NetworkState) -> None:
    """End the overdue round, and count it against the APs that it was waiting for."""
    regrouping.review(state)
    if state.attendance.holds_up_others(state.waiting_for):
        advance(state, None, is_overdue=True)
        return
    state.attendance.count_reported(state.reporters)
    state.attendance.count_missed(state.waiting_for)
    state.rescope()
    switching.count_round(state)
    supersede(state, Ending.TIMED_OUT)


def hear_from(state: NetworkState, ap: str, *, has_reported: bool = False) -> None:
    if state.attendance.may_return(ap, has_reported=has_reported):
        before = state.scope
        state.attendance.readmit(ap)
        follow_change(state, before)


def admit(state: NetworkState, stations: Iterable[str]) -> None:
    """Search these stations, though they have shown no backlog."""
    regrouping.review(state)
    for station in stations:
        state.inactive_stations.admit(station, at_once=True)
    state.rescope()


def follow_change(state: NetworkState, before: Scope, announced: Network | None = None) -> None:
    """Announcements, rules or health have changed since the scope was `before`.

    The round goes on, unless that bears on it in every neighbourhood.
    """
    restarted, record, scope = state.rescope(announced), state.record, state.scope
    assignments, reset = allocation.amended(record.assignments, before, scope)
    disturbed = restarted.intersection(state.searching) | set(map(record.neighbourhood, reset))
    for number in disturbed:
        state.roster.neighbourhood(number).is_disturbed = True
    is_void = all(state.roster.neighbourhood(n).is_disturbed for n in scope.neighbourhoods)
    if is_void or record.phase is Phase.WAITING or not assignments:
        supersede(state)
        return
    record.assignments = assignments
    state.searches.save()
    state.save()
    if state.reporters:
        # The last AP that the round was waiting for may have just lost its last station.
        advance(state, None)


def supersede(state: NetworkState, ending: Ending = Ending.SUPERSEDED) -> None:
    """Replace the open round, because what it should run has changed."""
    if state.record.phase is Phase.WAITING and not state.scope.announced.stations:
        state.searches.save()
        state.save()
    else:
        _close(state, scoring.summary(state, ending))
        _open(state, *allocation.choose(state))


def require_begun(state: NetworkState, round_number: int) -> None:
    if round_number > (open_round := state.record.round):
        raise ConflictError(f"round {round_number} does not exist yet; it is {open_round}", "round")


def save_following(state: NetworkState) -> None:
    causes = Counter(cause.value for cause, _ in restrictions.explained(state).values())
    state.stored_following.flush(state.follower.realised_gain(), causes)


def _accept(state: NetworkState, report: Report) -> Outcome:
    """Store the report if it is the AP's first of the open round."""
    require_begun(state, report.round)
    record, history = state.record, state.rows.history
    is_open = report.round == record.round and record.phase is not Phase.WAITING
    may_be_stored = not is_open or report.ap in state.reporters
    if may_be_stored and (stored := history.report(report.round, report.ap)):
        if not report.repeats(stored):
            raise ConflictError(f"this AP reported other numbers for round {report.round}", "round")
        return Outcome.DUPLICATE
    if is_open:
        state.add_report(report)
    opened_at = record.opened_at if is_open else history.opened_at(report.round)
    if opened_at is not None and state.attendance.time_report(
        report.ap, state.now - opened_at, is_stale=not is_open
    ):
        state.save()
    hear_from(state, report.ap, has_reported=True)
    return Outcome.RECORDED if is_open else Outcome.STALE


def _close(state: NetworkState, closed: ClosedRound) -> None:
    if state.record.phase is not Phase.WAITING:
        state.rows.history.add_round(closed)
        state.endings.append(closed.ending)
    state.record.round += 1
    state.record.rounds_measured += closed.ending is Ending.MEASURED
    state.clear_reports()


def _open(state: NetworkState, mode: Mode, links: Allocation) -> None:
    record, roster = state.record, state.roster
    assignments, changed_aps = allocation.assigned(record.assignments, state.scope, links)
    for number in map(record.neighbourhood, changed_aps):
        roster.neighbourhood(number).incomplete_since = None
    for neighbourhood in roster.neighbourhoods.values():
        neighbourhood.is_disturbed = False
    record.assignments, record.mode, record.phase = assignments, mode, _phase(state)
    record.opened_at, record.ready, record.cut_off_s = state.now, [], None
    state.searches.log_milestones()
    state.searches.save()
    save_following(state)
    state.pruner.rounds(record.round)
    state.save()


def _phase(state: NetworkState) -> Phase:
    if not state.scope.announced.stations:
        return Phase.WAITING
    if state.roster.paused_on is not None:
        return Phase.PAUSED
    if state.record.is_switching or state.is_following:
        return Phase.SEARCHING
    searches = [state.searches[number] for number in state.searching]
    is_over = all(s.converged for s in searches) and any(s.network.stations for s in searches)
    return Phase.CONVERGED if is_over else Phase.SEARCHING
