"""The operator's view of a network's search."""

from datetime import UTC, datetime

from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.coordination.views import (
    Baseline,
    Best,
    Page,
    RoundStation,
    RoundView,
    SeedState,
    SeedView,
    SessionView,
    assignments,
    paged,
)
from mlo_coordinator.storage.records import ClosedRound, Ending, Seed


def status(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.reading(name) as live:
        return view(live)


def reset(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.changing(name) as live:
        live.restart_search()
        return view(live)


def history(coordinator: Coordinator, name: str, after: int | None, limit: int) -> Page[RoundView]:
    with coordinator.reading(name) as live:
        closed = live.rows.rounds(after, limit + 1)
    return paged([_round_view(one) for one in closed], limit, lambda one: one.round)


def view(live: LiveNetwork) -> SessionView:
    record, standing = live.record, live.search.standing()
    predicted = live.search.predicted_mbps(standing.best)
    best_mbps, baseline_mbps, predicted_mbps = (
        sum(mbps) if mbps else None
        for mbps in (standing.best_mbps, standing.baseline_mbps, predicted)
    )
    return SessionView(
        phase=record.phase,
        strategy=record.settings.strategy,
        objective=record.settings.objective,
        round=record.round,
        rounds_measured=live.search.progress.rounds,
        layers=standing.layers,
        converged_layers=standing.converged_layers,
        waiting_for=live.waiting_for,
        best=Best(assignments(live.topology, standing.best), best_mbps, predicted_mbps),
        baseline=Baseline(baseline_mbps),
        gain=best_mbps / baseline_mbps - 1 if best_mbps is not None and baseline_mbps else None,
        seed=_seed_view(live),
    )


def _seed_view(live: LiveNetwork) -> SeedView | None:
    seed = live.rows.seed()
    if seed is None:
        return None
    return SeedView(
        source=seed.source,
        state=_seed_state(seed, holding=live.search.progress.hold is not None),
        round=seed.round,
        fixed_stations=sum(station.held for station in seed.stations),
        auto_release=seed.auto_release,
        model=seed.model,
        prompt_tokens=seed.prompt_tokens,
        completion_tokens=seed.completion_tokens,
        reasoning=seed.reasoning,
        stations=seed.stations,
    )


def _seed_state(seed: Seed, *, holding: bool) -> SeedState:
    if holding:
        return SeedState.HELD
    if seed.released_by_operator:
        return SeedState.RELEASED_BY_OPERATOR
    if any(station.held for station in seed.stations):
        return SeedState.RELEASED_BY_MEASUREMENT
    return SeedState.NOTHING_HELD


def _round_view(closed: ClosedRound) -> RoundView:
    measured = closed.ending is Ending.MEASURED
    return RoundView(
        round=closed.round,
        opened_at=datetime.fromtimestamp(closed.opened_at, UTC),
        closed_at=datetime.fromtimestamp(closed.closed_at, UTC),
        ending=closed.ending,
        throughput_mbps=sum(closed.station_mbps.values()) if measured else None,
        stations=[
            RoundStation(station, link_ids, closed.station_mbps.get(station))
            for station, link_ids in closed.link_ids.items()
        ],
    )
