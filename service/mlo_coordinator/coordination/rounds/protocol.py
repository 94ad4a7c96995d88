"""The life of a round. `advance` is its usual course, and the others end it early."""

import numpy as np

from mlo_coordinator.control.controller import MeasuredRound
from mlo_coordinator.coordination import clients
from mlo_coordinator.coordination.rounds import assignments, regrouping, scoring
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.changes import Cause, Progress
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.rounds import ClosedRound, Ending, Readings, Report
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.errors import ConflictError
from mlo_coordinator.schemas.replies import Outcome
from mlo_coordinator.wifi.network import Network


def advance(state: NetworkState, report: Report) -> Outcome:
    """Take an AP's report. The last one that a round waits for closes it and opens the next."""
    if (outcome := _accept(state, report)) is not Outcome.RECORDED:
        return outcome
    return Outcome.ADVANCED if _close_if_complete(state) else outcome


def _measure(state: NetworkState, *, is_overdue: bool = False) -> None:
    # Score: who had traffic, and in which neighbourhoods did the round measure what it asked for?
    readings = state.readings(state.reports)
    declined = clients.track_signals(state, readings)
    regrouping.review(state)
    changed = state.model.tracker.observe(readings, *state.link_rollout.exposed())
    filled = state.controllers.select(changed, scoring.earlier_readings(state) | readings)
    state.rescope()
    verdicts = scoring.verdicts(state, filled)
    ending = scoring.ending(state, verdicts)
    if ending is Ending.MEASURED and state.controllers.count_idleness(filled, verdicts):
        ending = Ending.IDLE
    closed = scoring.summary(state, Ending.TIMED_OUT if is_overdue else ending)

    # Observe: the model learns, the changes in force are verified, and the controllers are told.
    clients.verify_moves(state, readings, declined)
    _learn(state, readings)
    state.link_rollout.count_round(readings)
    measured = MeasuredRound(readings, filled, verdicts, ending)
    drifted_aps = state.controllers.observe(measured, state.reporters)
    state.steering.gains.forget_controls(drifted_aps, state.record)
    scoring.note_gaps(state, verdicts)
    state.attendance.count_reported(state.reporters)
    state.record.health.is_stalled = False
    if is_overdue:
        state.attendance.count_missed(state.waiting_for)
    state.rescope()

    # Propose the next round's changes, and ask for them.
    _replace(state, closed)


def _learn(state: NetworkState, readings: Readings) -> None:
    """Update the shared model, and enter the round in the ledger of gains."""
    record, gains, rollout = state.record, state.gains, state.link_rollout
    links, followed = record.applied_links(readings), rollout.standing(Cause.DEMAND)
    planned = {
        station: (x.link_ids, x.progress is Progress.PENDING) for station, x in followed.items()
    }
    state.model.learn(readings, links, notable={**gains.uncontrolled(links), **planned})
    advice = {s: x.link_ids for s, x in rollout.memory.restrictions.items() if x.is_advice}
    gains.count_round(readings, advice if state.only_advises else None)


def time_out(state: NetworkState) -> None:
    """End the overdue round, and count it against the APs that it was waiting for."""
    regrouping.review(state)
    if state.attendance.holds_up_others(state.waiting_for):
        _measure(state, is_overdue=True)
        return
    state.attendance.count_reported(state.reporters)
    state.attendance.count_missed(state.waiting_for, by_the_clock=state.is_deserted)
    state.record.health.is_stalled = True
    state.rescope()
    if state.record.is_switching:
        state.channel_rollout().count_round(state.readings(state.reports))
    supersede(state, Ending.TIMED_OUT)


def hear_from(state: NetworkState, ap: str) -> None:
    if _readmit(state, ap, has_reported=False) and state.reporters:
        _close_if_complete(state)


def follow_change(state: NetworkState, before: Scope, announced: Network | None = None) -> None:
    """Announcements or rules have changed since the scope was `before`."""
    _amend(state, before, announced)
    if state.reporters:
        # The last AP that the round was waiting for may have just lost its last station.
        _close_if_complete(state)


def supersede(state: NetworkState, ending: Ending = Ending.SUPERSEDED) -> None:
    """Replace the open round, because what it should run has changed."""
    if state.record.phase is not Phase.WAITING or state.scope.announced.stations:
        _replace(state, scoring.summary(state, ending))


def require_begun(state: NetworkState, round_number: int) -> None:
    if round_number > (open_round := state.record.round):
        raise ConflictError(f"round {round_number} does not exist yet; it is {open_round}", "round")


def _accept(state: NetworkState, report: Report) -> Outcome:
    """Store the report if it is the AP's first of the open round."""
    require_begun(state, report.round)
    record, history = state.record, state.rows.history
    is_open = report.round == record.round and record.phase is not Phase.WAITING
    if not (report.stations or any(x.ap == report.ap for x in record.assignments)):
        # No round waits for an AP without stations, and it may yet gain one in this round.
        return Outcome.RECORDED if is_open else Outcome.STALE
    may_be_stored = not is_open or report.ap in state.reporters
    if may_be_stored and (stored := history.report(report.round, report.ap)):
        if not report.repeats(stored):
            raise ConflictError(f"this AP reported other numbers for round {report.round}", "round")
        return Outcome.DUPLICATE
    if is_open:
        if not (record.rounds_measured or state.reporters):
            state.controllers.begin()
            state.rescope()
        state.add_report(report)
    if (opened_at := record.opened_at if is_open else history.opened_at(report.round)) is not None:
        state.attendance.time_report(report.ap, state.now - opened_at, is_stale=not is_open)
    _readmit(state, report.ap, has_reported=True)
    return Outcome.RECORDED if is_open else Outcome.STALE


def _close_if_complete(state: NetworkState) -> bool:
    if waiting := state.waiting_for:
        state.attendance.cut_off(waiting)
    else:
        _measure(state)
    return not waiting


def _readmit(state: NetworkState, ap: str, *, has_reported: bool) -> bool:
    if may_return := state.attendance.may_return(ap, has_reported=has_reported):
        before = state.scope
        state.attendance.readmit(ap)
        _amend(state, before)
    return may_return


def _amend(state: NetworkState, before: Scope, announced: Network | None = None) -> None:
    """The round goes on under the new scope, unless that bears on it in every neighbourhood."""
    restarted, record, scope = state.rescope(announced), state.record, state.scope
    amended, reset_aps = assignments.amended(record.assignments, before, scope)
    disturbed = state.controllers.disturbed_by(restarted, before)
    for number in disturbed.union(map(record.neighbourhood, reset_aps)):
        state.roster.neighbourhood(number).is_disturbed = True
    is_void = all(state.roster.neighbourhood(n).is_disturbed for n in scope.neighbourhoods)
    if is_void or record.phase is Phase.WAITING or not amended:
        supersede(state)
    else:
        record.assignments = amended
        if restarted:
            record.phase = state.controllers.phase


def _replace(state: NetworkState, closed: ClosedRound) -> None:
    """Close the open round, and open the next with what the controllers propose."""
    record, roster, undelivered = state.record, state.roster, clients.undelivered(state)
    if record.phase is not Phase.WAITING:
        state.rows.history.add_round(closed)
        state.endings.append(closed.ending)
    record.round += 1
    record.rounds_measured += closed.ending is Ending.MEASURED
    state.clear_reports()
    state.rows.pruner.rounds(record.round, len(record.assignments))

    controllers, rollout = state.controllers, state.link_rollout
    proposal = controllers.propose()
    rng = np.random.default_rng([record.settings.seed, record.round, 1])
    held_back = state.steering.gains.calibration.draw(proposal.restrictions, state.model, rng)
    record.requests = clients.requests(state, proposal, undelivered)
    links = rollout.ask(proposal, held_back)
    record.assignments, changed_aps = assignments.assigned(record.assignments, state.scope, links)
    for number in map(record.neighbourhood, changed_aps):
        roster.neighbourhood(number).incomplete_since = None
    for neighbourhood in roster.neighbourhoods.values():
        neighbourhood.is_disturbed = False
    record.mode, record.phase = proposal.mode or record.mode, controllers.phase
    record.opened_at, record.ready, record.cut_off_s = state.now, [], None
    state.searches.log_milestones()
    state.steering.summarise(rollout.causes())
