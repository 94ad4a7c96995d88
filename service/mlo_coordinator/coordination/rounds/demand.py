"""Each round's part in following demand: who has traffic, who steers, and what users got."""

import math
from collections.abc import Mapping
from dataclasses import replace

from mlo_coordinator.coordination.health.inactive_stations import InactiveStations
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.following.gain import Forgone
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.wifi.network import LinkSet

Readings = Mapping[str, StationReading]

# Of the baseline's total, until its noise has been measured.
_ASSUMED_NOISE = 0.1


def track(state: NetworkState, readings: Readings) -> dict[str, StationReading]:
    """Note who has traffic, and so whether the search or the follower steers.

    Under the default strategy, the readings come back with their flags corrected.
    """
    tracker, was_following = state.follower.tracker, state.is_following
    is_steered = any(station.restricted for station in state.record.assignments)
    has_changed = tracker.observe(readings, is_steered=is_steered)
    current = tracker.current()
    backlogged = {station for station, flow in current.items() if flow.backlogged}
    is_solved = state.search.converged and backlogged == {
        s.id for s in state.scope.searched.stations
    }
    if current:
        tracker.judge(has_changed=has_changed, is_solved=is_solved)
    if state.is_following != was_following:
        _hand_over(state)

    inactive = InactiveStations(state.record.health, state.log, state.config.health)
    is_guided = state.record.settings.strategy is Strategy.GUIDED_BAI_MCTS
    for station in readings:
        if station in backlogged:
            inactive.admit(station, at_once=is_guided and not state.is_following)
        elif is_guided and not state.is_following:
            inactive.leave_out_idle(station)
    if not is_guided:
        return dict(readings)
    return {
        id_: replace(reading, backlogged=id_ in backlogged) for id_, reading in readings.items()
    }


def update_follower(state: NetworkState, readings: Readings) -> None:
    """Learn, enter the round in the ledger and, if the follower steers, plan the next."""
    follower, stored = state.follower, state.stored_following.state
    in_force = {
        station.id: station.link_ids
        for station in state.record.assignments
        if station.restricted and (station.id not in readings or readings[station.id].applied)
    }
    forgone = _forgone_by_the_search(state, readings) if in_force else Forgone()
    model, harmed_aps = None, set[str]()
    if state.record.is_switching:
        follower.account(readings, forgone or Forgone())
        stored.restrictions = {}
        return
    if state.is_following or forgone is None:
        model, drifted = follower.learn(readings, in_force)
        for ap in drifted if state.is_following else ():
            state.log.add(EventKind.DRIFT, "Its stations' throughput has changed for good.", ap)
        if model:
            forgone, harmed_aps = follower.compare(model, readings, in_force)
    follower.account(readings, forgone or Forgone())
    if state.is_following:
        is_heard = not state.record.settings.observe_only and state.record.paused_on is None
        barred = state.refusals.backed_off() | state.refusals.among(readings)
        for station, (is_restricted, reason) in follower.steer(model, barred, harmed_aps).items():
            kind = EventKind.STATION_RESTRICTED if is_restricted else EventKind.STATION_UNRESTRICTED
            if is_heard:
                state.log.add(kind, reason, station)
    else:
        stored.restrictions = {}


def followed(state: NetworkState) -> dict[str, LinkSet]:
    """The follower's restrictions, and the held stations of a seed that the operator insists on."""
    search, hold = state.search, state.search.progress.hold
    held = hold.link_ids if hold and not hold.auto_release else {}
    insisted = {search.network.stations[index].id: links for index, links in held.items()}
    planned = state.follower.allocation()
    silent = state.silent_aps.names()
    unheard = {station.id for station in state.scope.announced.stations if station.ap in silent}
    return {s: links for s, links in planned.items() if s not in unheard} | insisted


def _hand_over(state: NetworkState) -> None:
    if state.is_following:
        kind, what = (
            EventKind.DEMAND_MOVING,
            "Demand is moving or light, so the allocation follows it.",
        )
    else:
        kind, what = (
            EventKind.DEMAND_STEADY,
            "The same stations stay busy, so the search takes over.",
        )
    state.log.add(kind, what)


def _forgone_by_the_search(state: NetworkState, readings: Readings) -> Forgone | None:
    """Under steady demand, the search's own unrestricted rounds are like for like."""
    if state.stored_following.state.demand.is_moving:
        return None
    observations, searched = state.search.observations, state.scope.searched.stations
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
    is_known = state.search.progress.repeats > 1
    noise = observations.noise / leaf.utility.mean if is_known else _ASSUMED_NOISE
    return Forgone(
        total - sum(mbps for _, mbps in pairs), total * noise / math.sqrt(leaf.utility.count)
    )
