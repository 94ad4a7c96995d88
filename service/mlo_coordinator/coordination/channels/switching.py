"""The plan under way, driven by rounds and by the topologies that confirm its switches."""

from collections.abc import Mapping
from functools import partial

from mlo_coordinator.coordination.channels.site import obstacle_to
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.plans import Plan, Snapshot
from mlo_coordinator.domain.radios import RadioReport, radio_id
from mlo_coordinator.domain.rounds import Report
from mlo_coordinator.planning import surveys
from mlo_coordinator.planning.memory import Setbacks
from mlo_coordinator.planning.rollout import Rollout
from mlo_coordinator.storage.history import Window
from mlo_coordinator.wifi.network import AccessPoint


def start(state: NetworkState, plan: Plan, by: str) -> None:
    state.channels.planning.plan = plan
    plan.watched = _unrestricted_rounds(state, plan)
    gain = f"a predicted gain of {plan.predicted_gain:.1%}"
    message = f"{by} started a plan for {gain}. Radios to move: {len(plan.moves)}."
    state.log.add(EventKind.PLAN_STARTED, message)
    rollout = _rollout(state)
    rollout.begin(has_rounds=state.record.phase is not Phase.WAITING)
    _publish(state, rollout)


def cancel(state: NetworkState) -> None:
    rollout = _rollout(state)
    rollout.cancel()
    _publish(state, rollout)


def count_round(state: NetworkState) -> None:
    """The open round is about to close, whether it was measured or not."""
    if state.record.is_switching:
        rollout = _rollout(state)
        rollout.count_round(_snapshot(state, state.reports))
        _publish(state, rollout)


def recheck(state: NetworkState) -> None:
    """A topology or a rule has changed."""
    if not state.record.is_switching:
        return
    rollout = _rollout(state)
    rollout.drop_impossible()
    if state.record.phase is Phase.WAITING:
        rollout.go_on_without_rounds(state.record.settings.round_timeout_s)
        if not rollout.plan.is_active:
            # Surveys from now on are told from those before the plan by their round.
            state.record.round += 1
    _publish(state, rollout)


def take_reports(state: NetworkState, ap: str, reports: Mapping[int, RadioReport]) -> None:
    """From a topology. They bear on neither the round nor the search."""
    stored, now, config = state.channels.reports(ap), state.record.round, state.config.planning
    if not (stored or reports):
        return
    since = state.channels.planning.surveys_since
    merged = {
        link: surveys.merged(
            stored.get(link, RadioReport()),
            reports.get(link, RadioReport()),
            now,
            since,
            config.survey,
        )
        for link in sorted(stored.keys() | reports.keys())
    }
    if merged != stored:
        state.channels.save_reports(ap, merged)


def note_channels(state: NetworkState, old: AccessPoint, new: AccessPoint) -> None:
    """A radio that has moved confirms a switch, or has moved by itself, which is accepted."""
    was = {link.id: link.channel for link in old.links}
    moved = [link for link in new.links if was.get(link.id, link.channel) != link.channel]
    if not moved:
        return
    planning, config = state.channels.planning, state.config.planning.rollout
    for link in moved:
        radio = radio_id(new.name, link.id)
        if state.record.is_switching and _rollout(state).confirms(radio, link.channel):
            continue
        setbacks = planning.setbacks.setdefault(radio, Setbacks())
        setbacks.moved_itself.extend(state.record.round, config.back_off_rounds, config)
        message = f"Link {link.id} has moved by itself from {was[link.id]} to {link.channel}."
        state.log.add(EventKind.CHANNEL_CHANGED, message, new.name)
    state.channels.save_planning()


def _rollout(state: NetworkState) -> Rollout:
    planning = state.channels.planning
    assert planning.plan is not None
    aps = {name: announcement.topology for name, announcement in state.announcements.items()}
    obstacle = partial(obstacle_to, state, aps)
    return Rollout(planning, planning.plan, aps, obstacle, state.log, state.config.planning.rollout)


def _publish(state: NetworkState, rollout: Rollout) -> None:
    """The caller saves the record."""
    state.record.is_switching, state.record.switches = rollout.plan.is_active, rollout.switches()
    # Our neighbours' channels change too, so no earlier round is a control for a later one.
    for ap in rollout.plan.affected_aps:
        state.stored_following.state.spells.pop(ap, None)
    state.channels.save_planning()


def _unrestricted_rounds(state: NetworkState, plan: Plan) -> list[Snapshot]:
    """The latest closed rounds, as far back as they ran what the plan's rounds will run."""
    count, history = state.config.planning.rollout.watched_rounds, state.rows.history
    affected = {state.record.neighbourhood(ap) for ap in plan.affected_aps}
    baseline = {s.id: s.default for number in affected for s in state.scope.stations_in(number)}
    found: list[Snapshot] = []
    for closed in history.rounds(Window(limit=count - 1, newest_first=True)):
        is_steered = any(baseline.get(s, links) != links for s, links in closed.link_ids.items())
        if is_steered or not closed.station_mbps:
            break
        found.insert(0, _snapshot(state, history.reports(closed.round)))
    return found


def _snapshot(state: NetworkState, reports: Mapping[str, Report]) -> Snapshot:
    own = state.readings(reports)
    return {
        ap: {s.id: (s.throughput_mbps, s.backlogged) for s in report.stations if own.get(s.id) is s}
        for ap, report in reports.items()
    }
