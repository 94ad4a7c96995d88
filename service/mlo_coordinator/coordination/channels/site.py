"""A network as the planner sees it, and what keeps each radio where it is."""

from collections.abc import Mapping
from dataclasses import replace

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.plans import Move
from mlo_coordinator.domain.radios import RadioReport, radio_id
from mlo_coordinator.planning import options
from mlo_coordinator.planning.memory import Setbacks
from mlo_coordinator.planning.site import Radio, Site
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import AccessPoint, Link

_UNSWITCHABLE = "its agent may not switch channels; start it with --switch-channels"


def site_of(state: NetworkState, *, for_auto: bool = False) -> Site:
    """Where no agent may switch, the advice is for an operator to follow by hand."""
    reports, demand = dict(state.channels.all_reports()), state.stored_following.state.demand
    told = (report for own in reports.values() for report in own.values())
    is_by_hand = not for_auto and not any(r.switchable and r.allowed_channels for r in told)
    radios = []
    for ap in state.scope.announced.aps:
        for link in ap.links:
            report = reports.get(ap.name, {}).get(link.id, RadioReport())
            report = replace(report, switchable=report.switchable or is_by_hand)
            radios.append(_radio(state, ap, link, report, for_auto=for_auto))
    return Site(
        radios=radios,
        station_habits={station: flow.habit for station, flow in demand.stations.items()},
        ap_habits=demand.ap_habits,
        findings=state.channels.findings(),
        is_settled=state.channels.planning.is_settled,
    )


def obstacle_to(state: NetworkState, aps: Mapping[str, AccessPoint], move: Move) -> str | None:
    """Why a planned switch may not be asked for now."""
    (here, there), ap = move.route, aps.get(move.ap)
    present = next((x.channel for x in ap.links if x.id == move.link_id), None) if ap else None
    if present is None or (present.primary, present.width_mhz) != (here.primary, here.width_mhz):
        return "it is no longer where the plan found it"
    report = state.channels.reports(move.ap).get(move.link_id, RadioReport())
    rules = state.channels.planning.rules(move.radio, there.band)
    if not report.switchable:
        return _UNSWITCHABLE
    if not options.is_allowed(there, report, max(here.width_mhz, move.origin.width_mhz)):
        return "the radio does not allow that channel now"
    is_forbidden = any(rule.pinned or not rule.permits(there) for rule in rules)
    return "an operator's rule forbids it" if is_forbidden else None


def _radio(
    state: NetworkState, ap: AccessPoint, link: Link, report: RadioReport, *, for_auto: bool
) -> Radio:
    planning, now, id_ = state.channels.planning, state.record.round, radio_id(ap.name, link.id)
    rules, setbacks = planning.rules(id_, link.channel.band), planning.setbacks.get(id_, Setbacks())
    since = max(planning.surveys_since, now - state.config.planning.survey.max_age_rounds)
    fresh = {number: mean for number, mean in report.survey.items() if mean.round >= since}
    was_surveyed = not report.survey.keys() <= set(link.channel.parts)
    radio = Radio(
        ap, link.id, link.channel, replace(report, survey=fresh), was_surveyed=was_surveyed
    )
    barred = [channel for channel, until_round in setbacks.barred if now < until_round]
    choices = [
        choice
        for choice in options.options(link.channel, report, rules)
        if not any(choice.overlaps(x) and not _is_within(choice, link) for x in barred)
    ]
    obstacles = {
        "an operator has pinned it": any(rule.pinned for rule in rules),
        "it reports no allowed_channels": not report.allowed_channels,
        _UNSWITCHABLE: not report.switchable,
        "its AP is silent": ap.name in state.attendance.silent(),
        f"it ignored a switch, and is left alone until round {setbacks.ignored.until_round}": (
            now < setbacks.ignored.until_round
        ),
        "it has just moved by itself": for_auto and now < setbacks.moved_itself.until_round,
        "no channel is both allowed and within the operator's rules": not choices,
    }
    if obstacle := next((why for why, holds in obstacles.items() if holds), None):
        return replace(radio, obstacle=obstacle)
    must_move = not all(rule.permits(link.channel) for rule in rules)
    return replace(radio, options=choices, must_move=must_move)


def _is_within(choice: Channel, link: Link) -> bool:
    return set(choice.parts) <= set(link.channel.parts)
