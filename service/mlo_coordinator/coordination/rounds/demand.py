"""Each round's part in following demand: who has traffic, who steers, and what users got."""

import math
from collections.abc import Container, Mapping
from dataclasses import replace

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.rounds import Readings, StationReading
from mlo_coordinator.following.gain import Forgone
from mlo_coordinator.following.pace import PaceJudge
from mlo_coordinator.following.traffic import Traffic
from mlo_coordinator.wifi.network import LinkSet

# Of the baseline's total, until its noise has been measured.
_ASSUMED_NOISE = 0.1
_HAND_OVERS = {
    True: (EventKind.DEMAND_MOVING, "Demand is moving or light, so the allocation follows it."),
    False: (EventKind.DEMAND_STEADY, "The same stations stay busy, so the search takes over."),
}


def track(state: NetworkState, readings: Readings) -> dict[str, StationReading]:
    """Note who has traffic, and so whether the search or the follower steers each neighbourhood.

    Under the default strategy, the readings come back with their flags corrected.
    """
    tracker, inactive, record = state.follower.tracker, state.inactive_stations, state.record
    is_steered = any(station.restricted for station in record.assignments)
    changed = tracker.observe(readings, is_steered=is_steered)
    current = tracker.current()
    backlogged = {station for station, flow in current.items() if flow.backlogged}
    judge = PaceJudge.of(
        [neighbourhood.pace for neighbourhood in state.roster.neighbourhoods.values()],
        [
            current[s.id]
            for s in tracker.network.stations
            if s.id in current and len(s.link_sets) > 1
        ],
        tracker.config,
    )
    for number in state.scope.neighbourhoods:
        ids = [station.id for station in state.scope.stations_in(number)]
        if flows := {station: current[station] for station in ids if station in current}:
            _decide_who_steers(state, number, judge, flows, has_changed=not changed.isdisjoint(ids))
        is_searched = state.is_guided and not state.follows(number)
        for station in filter(readings.__contains__, ids):
            if station in backlogged:
                inactive.admit(station, at_once=is_searched)
            elif is_searched:
                inactive.leave_out_idle(station)
    if not state.is_guided:
        return dict(readings)
    return {
        id_: x if x.backlogged == (id_ in backlogged) else replace(x, backlogged=not x.backlogged)
        for id_, x in readings.items()
    }


def update_follower(state: NetworkState, readings: Readings) -> None:
    """Learn, enter the round in the ledger and, where the follower steers, plan the next."""
    follower, scope = state.follower, state.scope
    in_force = {
        station.id: station.link_ids
        for station in state.record.assignments
        if station.restricted and (station.id not in readings or readings[station.id].applied)
    }
    forgone, compared = Forgone(), set[str]()
    for number in state.searching:
        ids = scope.ids_in(number)
        is_free = ids.isdisjoint(in_force)
        if own := Forgone() if is_free else _forgone_by_the_search(state, number, readings):
            forgone, compared = forgone.plus(own), compared | ids
    compared |= scope.ids_in(*state.switching)
    resting = scope.ids_in(*state.searching, *state.switching)
    follower.release(resting)
    if len(compared) < len(scope.constrained.stations):
        forgone = forgone.plus(_follow(state, readings, in_force, compared, resting))
    follower.account(readings, forgone)


def _follow(
    state: NetworkState,
    readings: Readings,
    in_force: Mapping[str, LinkSet],
    compared: Container[str],
    resting: set[str],
) -> Forgone:
    """Returns what the stations have forgone that are not `compared` already."""
    follower, lull = state.follower, state.stored_following.state.lull
    others = {id_: reading for id_, reading in readings.items() if id_ not in compared}
    delivered_mbps, refused = (
        sum(x.throughput_mbps for x in others.values()),
        state.refusals.among(readings),
    )
    if follower.can_rest(in_force) and not refused:
        return lull.forgone(delivered_mbps)
    model, drifted = follower.learn(readings, in_force)
    for ap in (ap for ap in drifted if state.follows(state.record.neighbourhood(ap))):
        state.log.add(EventKind.DRIFT, "Its stations' throughput has changed for good.", ap)
    forgone, harmed_aps = follower.compare(model, others, in_force) if model else (Forgone(), set())
    lull.note(forgone, delivered_mbps)
    steers = len(resting) < len(state.scope.constrained.stations)
    barred = resting | refused | state.refusals.backed_off()
    changes = follower.steer(model if steers else None, barred, harmed_aps)
    if not state.record.settings.observe_only and state.roster.paused_on is None:
        for station, (is_restricted, reason) in changes.items():
            kind = EventKind.STATION_RESTRICTED if is_restricted else EventKind.STATION_UNRESTRICTED
            state.log.add(kind, reason, station)
    return forgone


def followed(state: NetworkState) -> dict[str, LinkSet]:
    """Where the follower steers: its restrictions, and a seed's that the operator insists on."""
    silent, planned = state.attendance.silent(), state.follower.allocation()
    found: dict[str, LinkSet] = {}
    for number in filter(state.follows, state.scope.neighbourhoods):
        heard = (s.id for s in state.scope.stations_in(number) if s.ap not in silent)
        found |= {station: planned[station] for station in heard if station in planned}
        if state.rows.seed and not state.rows.seed.auto_release:
            search = state.searches[number]
            found |= {search.network.stations[i].id: x for i, x in search.space.held.items()}
    return found


def _decide_who_steers(
    state: NetworkState,
    number: int,
    judge: PaceJudge,
    flows: Mapping[str, Traffic],
    *,
    has_changed: bool,
) -> None:
    searched = state.scope.ids_in(number) - state.scope.left_out.keys()
    is_alike = searched == {station for station, flow in flows.items() if flow.backlogged}
    is_solved = is_alike and state.searches[number].converged
    pace, was_following = state.roster.neighbourhood(number).pace, state.follows(number)
    judge.count_round(pace, [*flows.values()], has_changed=has_changed, is_solved=is_solved)
    if state.follows(number) != was_following:
        state.log.add(*_HAND_OVERS[state.follows(number)], state.scope.named_after(number))


def _forgone_by_the_search(state: NetworkState, number: int, readings: Readings) -> Forgone | None:
    """Under steady demand, the search's own unrestricted rounds are like for like."""
    if state.roster.neighbourhood(number).pace.is_moving:
        return None
    search = state.searches[number]
    observations, searched = search.observations, search.network.stations
    leaf = observations.leaf(tuple(station.unrestricted for station in searched))
    if not (leaf.saturated and leaf.utility.mean > 0):
        return None
    means = zip(searched, leaf.station_mbps, strict=True)
    pairs = [
        (mean, readings[s.id].throughput_mbps)
        for s, mean in means
        if s.id in readings and not s.relay
    ]
    total = sum(mean for mean, _ in pairs)
    is_known = search.progress.repeats > 1
    noise = observations.noise / leaf.utility.mean if is_known else _ASSUMED_NOISE
    return Forgone(
        total - sum(mbps for _, mbps in pairs), total * noise / math.sqrt(leaf.utility.count)
    )
