"""An operator reads, pauses or resets a network's search."""

from mlo_coordinator.coordination.rounds import protocol
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.rounds import assignments_for
from mlo_coordinator.domain.seeds import Seed
from mlo_coordinator.schemas.replies import Best, Measured, SeedView, SessionView
from mlo_coordinator.search.objectives import jain_index
from mlo_coordinator.wifi.network import Allocation


def status(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.reading(name) as state:
        return view(state)


def reset(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.changing(name) as state:
        state.log.add(EventKind.RESET, "The operator started the search afresh.")
        state.erase_search()
        protocol.supersede(state)
        return view(state)


def pause(coordinator: Coordinator, name: str) -> SessionView:
    """The best allocation is held, since the open trial may be worse than the baseline."""
    with coordinator.changing(name) as state:
        if state.record.paused_on is None:
            state.record.paused_on = state.scope.searched.by_id(state.search.recommendation())
            state.log.add(
                EventKind.PAUSED, "The operator paused the search on its best allocation."
            )
            protocol.supersede(state)
        return view(state)


def resume(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.changing(name) as state:
        if state.record.paused_on is not None:
            state.record.paused_on = None
            state.log.add(EventKind.RESUMED, "The operator resumed the search.")
            protocol.supersede(state)
        return view(state)


def best_allocation(state: NetworkState) -> Allocation:
    """Of the searched stations. With no trials to go by, a prediction is better than nothing."""
    search = state.search
    return search.proposal() if state.record.settings.observe_only else search.recommendation()


def view(state: NetworkState) -> SessionView:
    record, search, seed = state.record, state.search, state.rows.seed()
    best, baseline = _best(state), _measured(search.measured_mbps(state.scope.searched.baseline))
    return SessionView(
        phase=record.phase,
        mode=record.mode,
        strategy=record.settings.strategy,
        objective=record.settings.objective,
        round=record.round,
        rounds_measured=search.progress.rounds,
        layers=len(search.space.layers),
        converged_layers=search.converged_layers,
        waiting_for=state.waiting_for,
        silent_aps=sorted(state.silent_aps.names()),
        refusing_stations=sorted(record.health.unsteerable),
        left_out_stations=sorted(state.scope.left_out),
        best=best,
        baseline=baseline,
        gain=_gain(best.throughput_mbps, baseline.throughput_mbps),
        seed=None if seed is None else _seed_view(seed),
    )


def _best(state: NetworkState) -> Best:
    allocation = best_allocation(state)
    predicted = state.search.predicted_mbps(allocation)
    everyones = state.scope.constrained.projected(state.scope.searched.by_id(allocation))
    return Best(
        **vars(_measured(state.search.measured_mbps(allocation))),
        predicted_throughput_mbps=sum(predicted) if predicted else None,
        stations=assignments_for(state.scope.constrained, everyones),
    )


def _measured(station_mbps: list[float] | None) -> Measured:
    if station_mbps is None:
        return Measured(None, None, None)
    return Measured(sum(station_mbps), min(station_mbps), jain_index(station_mbps))


def _gain(best_mbps: float | None, baseline_mbps: float | None) -> float | None:
    return best_mbps / baseline_mbps - 1 if best_mbps is not None and baseline_mbps else None


def _seed_view(seed: Seed) -> SeedView:
    return SeedView(**vars(seed), fixed_stations=sum(station.held for station in seed.stations))
