"""What topologies and past rounds give a channel plan."""

from collections.abc import Mapping

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.changes import Snapshot
from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.model.surveys import merged
from mlo_coordinator.rollout.channel_memory import Plan
from mlo_coordinator.rollout.channels import WATCHED_ROUNDS, snapshot
from mlo_coordinator.storage.history import Window
from mlo_coordinator.wifi.configuration import radio_id
from mlo_coordinator.wifi.network import AccessPoint


def recheck(state: NetworkState) -> None:
    """A topology or a rule has changed, which may bear on the plan under way."""
    if state.record.is_switching:
        state.channel_rollout().recheck()


def take_topology(
    state: NetworkState, old: AccessPoint | None, new: AccessPoint, told: Mapping[int, RadioReport]
) -> None:
    """Store what a topology says of its radios. That bears on neither the round nor the search."""
    was = {link.id: link.channel for link in old.links} if old else {}
    stored, reports = state.rows.channels.reports(new.name), {}
    for link in new.links:
        radio, before = radio_id(new.name, link.id), was.get(link.id, link.channel)
        if before.band is not link.channel.band:
            _forget_radio(state, radio)
        earlier = stored.get(link.id) if before.band is link.channel.band else None
        if earlier or link.id in told:
            earlier, latest = earlier or RadioReport(), told.get(link.id, RadioReport())
            planning = state.planning
            reports[link.id] = merged(earlier, latest, state.record.round, planning.surveys_since)
            if _freedom(earlier) != _freedom(latest):
                planning.may_break_rule |= not planning.permits(radio, link.channel)
    if reports != stored:
        state.rows.channels.save_reports(new.name, reports)
    for link in new.links:
        if was.get(link.id, link.channel) != link.channel:
            state.channel_rollout().note_channel(new.name, link.id, was[link.id], link.channel)


def _freedom(report: RadioReport) -> tuple[object, ...]:
    """When this changes, a radio that is outside its rule may have become able to obey it."""
    return report.allowed_channels, report.switchable, report.uplink_bssid


def _forget_radio(state: NetworkState, radio: str) -> None:
    """Its link id now stands for another band, where the same numbers are other channels."""
    state.planning.failures.pop(radio, None)
    state.rows.channels.last_estimate.value.obss_load.pop(radio, None)


def rounds_before(state: NetworkState, plan: Plan) -> list[Snapshot]:
    """Return the latest closed rounds, as far back as they ran what the plan's rounds will run."""
    history, aps = state.rows.history, {ap.name: ap for ap in state.scope.announced.aps}
    affected = {state.record.neighbourhood(ap) for ap in plan.affected_aps}
    baseline = {s.id: s.default for number in affected for s in state.scope.stations_in(number)}
    found: list[Snapshot] = []
    for closed in history.rounds(Window(limit=WATCHED_ROUNDS - 1, newest_first=True)):
        is_steered = any(baseline.get(s, links) != links for s, links in closed.link_ids.items())
        if is_steered or not closed.station_mbps:
            break
        found.insert(0, snapshot(aps, state.readings(history.reports(closed.round))))
    return found
