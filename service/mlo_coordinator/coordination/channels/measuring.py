"""Measuring the latest plan from the stored rounds: when it ends, and again as more come in."""

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.model.demand import IDLE_MBPS
from mlo_coordinator.rollout import channel_gain
from mlo_coordinator.rollout.channel_gain import PlayedRound
from mlo_coordinator.storage.history import Window
from mlo_coordinator.wifi.network import LinkSet, Station

_ROUNDS_BEFORE, _ROUNDS_AFTER, _PERIOD_ROUNDS = 30, 50, 25
_SAMPLES = 10  # So many rounds from each side are enough, since neighbouring ones are alike.


def measure_plan(state: NetworkState) -> None:
    gains, now = state.steering.gains, state.record.round
    if gains.plan_due is None or now < gains.plan_due:
        return
    plan, since = state.planning.plan, state.planning.surveys_since
    gains.plan_due = now + _PERIOD_ROUNDS if now < since + _ROUNDS_AFTER else None
    if plan is None:
        return
    origins = {move.radio: move.origin for move in plan.lasting_moves}
    first, end = plan.rounds_before
    found = origins and channel_gain.measure(
        state.model,
        origins,
        _played(state, range(max(first, end - _ROUNDS_BEFORE), end)),
        _played(state, range(since, now)),
    )
    if not found:
        return
    gains.channel_correction += found.correction - (
        plan.measured.correction if plan.measured else 0
    )
    plan.measured = found


def _played(state: NetworkState, numbers: range) -> list[PlayedRound]:
    """Return some of these rounds. A report is left out if a transfer in it has since moved."""
    history, network = state.rows.history, state.model.network
    stations = network.by_id(network.stations)
    stored = history.rounds(Window(limit=len(numbers), after=numbers.start - 1))
    closed = [one for one in stored if one.round in numbers and one.station_mbps]
    played = []
    for one in closed[:: max(1, round(len(closed) / _SAMPLES))]:
        readings: dict[str, StationReading] = {}
        for ap, report in history.reports(one.round).items():
            own = {x.id: x for x in report.stations if x.id in one.link_ids}
            moved = {s for s in own if not _is_still(stations.get(s), ap, one.link_ids[s])}
            if not any(own[s].backlogged and own[s].throughput_mbps >= IDLE_MBPS for s in moved):
                readings |= {s: reading for s, reading in own.items() if s not in moved}
        if readings:
            applied = {s: one.link_ids[s] for s, reading in readings.items() if reading.applied}
            played.append(PlayedRound(readings, applied))
    return played


def _is_still(station: Station | None, ap: str, link_ids: LinkSet) -> bool:
    return station is not None and station.ap == ap and {*link_ids} <= {*station.unrestricted}
