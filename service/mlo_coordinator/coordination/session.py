"""The operator's view of a network's search."""

from mlo_coordinator.coordination import scope
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.coordination.views import Best, Measured, SeedView, SessionView, assignments
from mlo_coordinator.search.objectives import jain_index
from mlo_coordinator.storage.events import EventKind
from mlo_coordinator.storage.records import Seed
from mlo_coordinator.wifi.network import Allocation


def status(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.reading(name) as live:
        return view(live)


def reset(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.changing(name) as live:
        live.log(EventKind.RESET, "The operator started the search afresh.")
        live.restart_search()
        return view(live)


def best_allocation(live: LiveNetwork) -> Allocation:
    """Of the searched stations. With no trials to go by, a prediction is better than nothing."""
    search = live.search
    return search.proposal() if live.record.settings.observe_only else search.recommendation()


def view(live: LiveNetwork) -> SessionView:
    record, search, seed = live.record, live.search, live.rows.seed()
    best, baseline = _best(live), _measured(search.measured_mbps(live.searched.baseline))
    return SessionView(
        phase=record.phase,
        mode=record.mode,
        strategy=record.settings.strategy,
        objective=record.settings.objective,
        round=record.round,
        rounds_measured=search.progress.rounds,
        layers=len(search.space.layers),
        converged_layers=search.converged_layers,
        waiting_for=live.waiting_for,
        silent_aps=sorted(scope.silent_aps(record)),
        refusing_stations=sorted(k for k, v in record.conditions.refusals.items() if v.unsteerable),
        left_out_stations=sorted(scope.left_out(live.governed, record)),
        best=best,
        baseline=baseline,
        gain=_gain(best.throughput_mbps, baseline.throughput_mbps),
        seed=None if seed is None else _seed_view(seed),
    )


def _best(live: LiveNetwork) -> Best:
    allocation = best_allocation(live)
    predicted = live.search.predicted_mbps(allocation)
    everyones = live.governed.projected(live.searched.by_id(allocation))
    return Best(
        **vars(_measured(live.search.measured_mbps(allocation))),
        predicted_throughput_mbps=sum(predicted) if predicted else None,
        stations=assignments(live.governed, everyones),
    )


def _measured(station_mbps: list[float] | None) -> Measured:
    if station_mbps is None:
        return Measured(None, None, None)
    return Measured(sum(station_mbps), min(station_mbps), jain_index(station_mbps))


def _gain(best_mbps: float | None, baseline_mbps: float | None) -> float | None:
    return best_mbps / baseline_mbps - 1 if best_mbps is not None and baseline_mbps else None


def _seed_view(seed: Seed) -> SeedView:
    return SeedView(**vars(seed), fixed_stations=sum(station.held for station in seed.stations))
