"""The life of a round. `advance` is its usual course, and the others end it early."""

from collections import Counter
from collections.abc import Iterable

from mlo_coordinator.coordination.channels import switching
from mlo_coordinator.coordination.health.inactive_stations import InactiveStations
from mlo_coordinator.coordination.rounds import allocation, demand, restrictions, scoring
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.topology.changes import bears_on_search
from mlo_coordinator.coordination.topology.scope import Scope
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.rounds import ClosedRound, Ending, Mode, Report, assignments_for
from mlo_coordinator.errors import ConflictError
from mlo_coordinator.schemas.replies import Outcome
from mlo_coordinator.wifi.network import Allocation, Network


def advance(state: NetworkState, report: Report | None) -> Outcome:
    """Take an AP's report. The last one that a round waits for closes it and opens the next."""
    # Accept.
    outcome = _accept(state, report) if report else Outcome.RECORDED
    if outcome is not Outcome.RECORDED or state.waiting_for:
        return outcome

    # Score: who had traffic, and did the round measure the allocation that it asked for?
    readings = demand.track(state, scoring.readings(state))
    _rescope(state, state.scope.announced)
    ending = scoring.ending(state, readings)
    closed = scoring.summary(state, ending)

    # Update the search or the follower, then who takes part, and a channel plan under way.
    if ending is Ending.MEASURED:
        scoring.tell_search(state, readings)
    demand.update_follower(state, readings)
    scoring.update_health(state, readings, ending)
    _rescope(state, state.scope.announced)
    switching.count_round(state)

    # Choose the next allocation, and open its round.
    _close(state, closed)
    _open(state, *allocation.choose(state))
    return Outcome.ADVANCED


def time_out(state: NetworkState) -> None:
    """Drop the overdue round, and count it against the APs that it was waiting for."""
    announced = state.scope.announced
    state.silent_aps.count_round(state.reporters, late=state.waiting_for)
    _rescope(state, announced)
    switching.count_round(state)
    supersede(state, Ending.TIMED_OUT)


def hear_from(state: NetworkState, ap: str) -> None:
    """Any call from a silent AP brings it back."""
    if ap in state.silent_aps.names():
        before = state.scope
        state.silent_aps.readmit(ap)
        follow_change(state, before)


def admit(state: NetworkState, stations: Iterable[str]) -> None:
    """Search these stations, though they have shown no backlog."""
    announced = state.scope.announced
    inactive = InactiveStations(state.record.health, state.log, state.config.health)
    for station in stations:
        inactive.admit(station, at_once=True)
    _rescope(state, announced)


def follow_change(state: NetworkState, before: Scope, announced: Network | None = None) -> None:
    """Announcements, rules or health have changed. The round ends only if that bears on it."""
    restarts_search = _rescope(state, announced or before.announced)
    record, network = state.record, state.scope.constrained
    links = allocation.amended(record.assignments, before.constrained, network)
    is_first = record.phase is Phase.WAITING or not network.stations
    if is_first or links is None or (restarts_search and not state.search_rests):
        supersede(state)
        return
    record.assignments = assignments_for(network, links)
    if restarts_search:
        state.stored_search.save()
    _save_following(state)
    state.save()
    if state.reporters:
        # The last AP that the round was waiting for may have just lost its last station.
        advance(state, None)


def supersede(state: NetworkState, ending: Ending = Ending.SUPERSEDED) -> None:
    """Replace the open round, because what it should run has changed."""
    if state.record.phase is Phase.WAITING and not state.scope.announced.stations:
        state.save()
    else:
        _close(state, scoring.summary(state, ending))
        _open(state, *allocation.choose(state))


def require_begun(state: NetworkState, round_number: int) -> None:
    if round_number > (open_round := state.record.round):
        raise ConflictError(f"round {round_number} does not exist yet; it is {open_round}", "round")


def _accept(state: NetworkState, report: Report) -> Outcome:
    """Store the report if it is the AP's first of the open round."""
    require_begun(state, report.round)
    is_open = report.round == state.record.round and state.record.phase is not Phase.WAITING
    may_be_stored = not is_open or report.ap in state.reporters
    if may_be_stored and (stored := state.rows.history.report(report.round, report.ap)):
        if not report.repeats(stored):
            raise ConflictError(f"this AP reported other numbers for round {report.round}", "round")
        return Outcome.DUPLICATE
    if is_open:
        state.add_report(report)
    hear_from(state, report.ap)
    return Outcome.RECORDED if is_open else Outcome.STALE


def _rescope(state: NetworkState, announced: Network) -> bool:
    """Work out the scope anew. True if the search had to be carried over to it."""
    stored = state.stored_search
    state.scope = state.current_scope(announced)
    has_changed = bears_on_search(stored.search.network, state.scope.searched)
    if has_changed:
        stored.follow(state.scope.searched)
    return has_changed


def _close(state: NetworkState, closed: ClosedRound) -> None:
    if state.record.phase is not Phase.WAITING:
        state.rows.history.add_round(closed)
        state.endings.append(closed.ending)
    state.record.round += 1
    state.reports, state.reporters = {}, set()


def _open(state: NetworkState, mode: Mode, links: Allocation) -> None:
    record, stored = state.record, state.stored_search
    assignments = assignments_for(state.scope.constrained, links)
    if assignments != record.assignments:
        record.health.incomplete_since = None
    record.assignments, record.mode, record.phase = assignments, mode, _phase(state)
    record.opened_at, record.ready = state.now, []
    stored.log_milestones()
    stored.save()
    _save_following(state)
    state.pruner.rounds(record.round)
    if state.endings[-1:] == [Ending.MEASURED]:
        state.pruner.leaves(state.search.progress.rounds, stored.needed_leaves)
    state.save()


def _save_following(state: NetworkState) -> None:
    causes = Counter(cause.value for cause, _ in restrictions.explained(state).values())
    state.stored_following.flush(state.follower.realised_gain(), causes)


def _phase(state: NetworkState) -> Phase:
    if not state.scope.announced.stations:
        return Phase.WAITING
    if state.record.paused_on is not None:
        return Phase.PAUSED
    is_over = state.search.converged and state.scope.searched.stations and not state.search_rests
    return Phase.CONVERGED if is_over else Phase.SEARCHING
