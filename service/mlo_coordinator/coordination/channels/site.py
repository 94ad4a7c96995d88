"""A network as the planner sees it, and what keeps each radio where it is."""

from dataclasses import replace

from mlo_coordinator.control.channels import options
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.model.surveys import MAX_AGE_ROUNDS
from mlo_coordinator.rollout.channel_memory import SwitchFailures
from mlo_coordinator.rollout.channels import UNSWITCHABLE
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.configuration import radio_id
from mlo_coordinator.wifi.network import AccessPoint, Link


def site_of(state: NetworkState, *, for_auto: bool = False) -> Site:
    """Where no agent may switch, the advice is for an operator to follow by hand."""
    reports, demand = dict(state.rows.channels.all_reports()), state.steering.model.demand
    told = (report for own in reports.values() for report in own.values())
    is_by_hand = not for_auto and not any(r.switchable and r.allowed_channels for r in told)
    radios = []
    for announced in state.scope.announced.aps:
        settled = map(state.announcements[announced.name].settled, announced.stations)
        ap = announced.with_stations(settled)
        for link in ap.links:
            report = reports.get(ap.name, {}).get(link.id, RadioReport())
            report = replace(report, switchable=report.switchable or is_by_hand)
            radios.append(_radio(state, ap, link, report, for_auto=for_auto))
    return Site(
        radios=radios,
        station_loads={station: flow.mean_load for station, flow in demand.stations.items()},
        ap_loads=demand.ap_loads,
        last_estimate=state.rows.channels.last_estimate.value,
        is_settled=state.planning.is_settled,
    )


def _radio(
    state: NetworkState, ap: AccessPoint, link: Link, report: RadioReport, *, for_auto: bool
) -> Radio:
    planning, now, id_ = state.planning, state.record.round, radio_id(ap.name, link.id)
    rules, failures = (
        planning.rules(id_, link.channel.band),
        planning.failures.get(id_, SwitchFailures()),
    )
    since = max(planning.surveys_since, now - MAX_AGE_ROUNDS)
    fresh = {number: mean for number, mean in report.survey.items() if mean.round >= since}
    was_surveyed = not report.survey.keys() <= set(link.channel.parts)
    radio = Radio(
        ap, link.id, link.channel, replace(report, survey=fresh), was_surveyed=was_surveyed
    )
    barred = [channel for channel, until_round in failures.barred if now < until_round]
    choices = [
        choice
        for choice in options.options(link.channel, report, rules)
        if not any(choice.overlaps(x) and not _is_within(choice, link) for x in barred)
    ]
    obstacles = {
        "an operator has pinned it": any(rule.pinned for rule in rules),
        "it reports no allowed_channels": not report.allowed_channels,
        UNSWITCHABLE: not report.switchable,
        "its AP is silent": ap.name in state.attendance.silent(),
        f"it ignored a switch, and is left alone until round {failures.ignored.until_round}": (
            failures.ignored.holds(now)
        ),
        "it has just moved by itself": for_auto and failures.moved_itself.holds(now),
        "no channel is both allowed and within the operator's rules": not choices,
    }
    if obstacle := next((why for why, holds in obstacles.items() if holds), None):
        return replace(radio, obstacle=obstacle)
    must_move = not all(rule.permits(link.channel) for rule in rules)
    return replace(radio, options=choices, must_move=must_move)


def _is_within(choice: Channel, link: Link) -> bool:
    return set(choice.parts) <= set(link.channel.parts)
