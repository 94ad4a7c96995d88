"""A network as the planner sees it, and what keeps each radio where it is."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime

from mlo_coordinator.control.channels import options, safety
from mlo_coordinator.control.clients.targets import targets
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.network import ClientSteering
from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.model.surveys import MAX_AGE_ROUNDS
from mlo_coordinator.rollout.channel_memory import Barred, Moment, SwitchFailures
from mlo_coordinator.rollout.channels import UNSWITCHABLE
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.configuration import Association
from mlo_coordinator.wifi.regulation import optional_group


def site_of(state: NetworkState, *, for_auto: bool = False) -> Site:
    """Where no agent may switch, the advice is for an operator to follow by hand."""
    radios, demand = reporting_radios(state), state.steering.model.demand
    is_by_hand = not any(r.report.switchable and r.report.allowed_channels for r in radios)
    fixed, silent = safety.backhaul(radios), state.attendance.silent()
    for radio in radios:
        if radio.ap.name in silent:
            fixed.setdefault(radio.id, "its AP is silent")
        elif not (radio.report.switchable or is_by_hand):
            fixed.setdefault(radio.id, UNSWITCHABLE)
    clients = (x for told in state.announcements.values() for x in told.details.clients.values())
    has_classes = any(client.operating_classes for client in clients)
    guards = (replace(precautions(state, radio), expects_classes=has_classes) for radio in radios)
    return Site(
        radios=[
            _with_options(state, radio, guard, fixed.get(radio.id), for_auto=for_auto)
            for radio, guard in zip(radios, guards, strict=True)
        ],
        station_loads={station: flow.mean_load for station, flow in demand.stations.items()},
        ap_loads=demand.ap_loads,
        last_estimate=state.rows.channels.last_estimate.value,
        is_settled=state.planning.is_settled,
        is_by_hand=is_by_hand,
        alternatives=_alternatives(state),
    )


def reporting_radios(state: NetworkState) -> list[Radio]:
    """Return the radios with their recent readings, and with nowhere to go."""
    reports, radios = dict(state.rows.channels.all_reports()), []
    since = max(state.planning.surveys_since, state.record.round - MAX_AGE_ROUNDS)
    for announced in state.scope.announced.aps:
        announcement = state.announcements[announced.name]
        ap = announced.with_stations(map(announcement.settled, announced.stations))
        for link in ap.links:
            report = reports.get(ap.name, {}).get(link.id, RadioReport())
            fresh = {n: mean for n, mean in report.survey.items() if mean.round >= since}
            radio = Radio(
                ap,
                link.id,
                link.channel,
                replace(report, survey=fresh),
                was_surveyed=not report.survey.keys() <= set(link.channel.parts),
                bssids=[bss.bssid for bss in announcement.details.bsss.get(link.id, ())],
            )
            radios.append(radio)
    return radios


def precautions(state: NetworkState, radio: Radio) -> safety.Precautions:
    """They go by the clients' latest signals, which may be weaker than the settled ones."""
    announcement = state.announcements[radio.ap.name]
    latest = radio.ap.with_stations(map(announcement.latest, radio.ap.stations))
    rules = state.planning.rules(radio.id, radio.channel.band)
    return safety.Precautions(replace(radio, ap=latest), announcement.details.clients, rules)


def _with_options(
    state: NetworkState,
    radio: Radio,
    guard: safety.Precautions,
    fixed: str | None,
    *,
    for_auto: bool,
) -> Radio:
    """An operator's rule outranks every hold and precaution."""
    planning, now = state.planning, Moment(state.record.round, state.now)
    rules = planning.rules(radio.id, radio.channel.band)
    failures = planning.failures.get(radio.id, SwitchFailures())
    must_move = not planning.permits(radio.id, radio.channel)
    if any(rule.pinned for rule in rules):
        return replace(radio, obstacle="an operator has pinned it")
    if not (fixed or radio.report.allowed_channels):
        fixed = "it reports no allowed_channels"
    if obstacle := fixed or (not must_move and _hold(failures, now, for_auto=for_auto)):
        return replace(radio, obstacle=obstacle)

    legal = options.options(radio.channel, radio.report, rules)
    later = options.after_radar_check(radio.channel, radio.report, rules)
    barred = failures.still_barred(now)
    objections = {choice: why for choice in (*legal, *later) if (why := guard.objection(choice))}
    safe = [choice for choice in legal if choice not in objections]
    choices = [choice for choice in safe if not _is_barred(choice, radio.channel, barred)]
    if must_move:
        choices = choices or safe or legal
    return replace(
        radio,
        options=choices,
        obstacle=None if legal else "no channel is both allowed and within the operator's rules",
        must_move=must_move and bool(choices),
        after_radar_check=[choice for choice in later if choice not in objections],
        objections={choice: why for choice, why in objections.items() if choice in legal},
        is_one_way=safety.is_one_way(radio),
    )


def _hold(failures: SwitchFailures, now: Moment, *, for_auto: bool) -> str | None:
    if until := failures.ignored.ends_at(now):
        when = f"{datetime.fromtimestamp(until, UTC):%Y-%m-%d %H:%M} UTC"
        return f"it ignored a switch, and is left alone until {when}"
    return (
        "it has just moved by itself" if for_auto and failures.moved_itself.ends_at(now) else None
    )


def _is_barred(choice: Channel, present: Channel, barred: Sequence[Barred]) -> bool:
    if set(choice.parts) <= set(present.parts):
        return False
    return any(
        choice.overlaps(entry.channel)
        or (entry.has_lost_clients and choice.primary in optional_group(entry.channel))
        for entry in barred
    )


def _alternatives(state: NetworkState) -> Mapping[str, Sequence[Association]]:
    """Return where each client could be moved, if the coordinator moves clients."""
    if not (state.record.settings.client_steering is ClientSteering.AUTO and state.steers_clients):
        return {}
    signals, directory = state.clients.signals, state.directory
    return {
        station.id: [target.association for target in targets(station, signals, directory)]
        for station in state.scope.announced.stations
        if station.id in signals.clients and directory.client(station).bss_transition
    }
