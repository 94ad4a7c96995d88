"""An operator reads, pauses or resets a network's search."""

from collections.abc import Mapping

from mlo_coordinator.coordination.rounds import demand, protocol, restrictions
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.rounds import assignments_for
from mlo_coordinator.domain.seeds import Seed
from mlo_coordinator.schemas.replies import (
    Best,
    Measured,
    RealisedGain,
    RestrictionView,
    SeedView,
    SessionView,
)
from mlo_coordinator.search.objectives import jain_index
from mlo_coordinator.wifi.network import LinkSet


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
            best = state.scope.searched.by_id(state.search.recommendation())
            # The follower's restrictions would outlast the demand that they are for.
            state.record.paused_on = {} if state.is_following else best
            held = "the baseline" if state.is_following else "the search's best allocation"
            state.log.add(EventKind.PAUSED, f"The operator paused steering on {held}.")
            protocol.supersede(state)
        return view(state)


def resume(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.changing(name) as state:
        if state.record.paused_on is not None:
            state.record.paused_on = None
            state.log.add(EventKind.RESUMED, "The operator resumed steering.")
            protocol.supersede(state)
        return view(state)


def best_links(state: NetworkState) -> dict[str, LinkSet]:
    """By station. With no trials to go by, a prediction is better than nothing."""
    if state.is_following:
        return demand.followed(state) if state.record.paused_on is None else state.record.paused_on
    search = state.search
    best = search.proposal() if state.record.settings.observe_only else search.recommendation()
    return search.network.by_id(best)


def measured_mbps(state: NetworkState, links: Mapping[str, LinkSet]) -> dict[str, float]:
    """The searched stations' means under these links. They hold only while demand is steady."""
    searched = state.scope.searched
    mbps = None if state.is_following else state.search.measured_mbps(searched.projected(links))
    return searched.by_id(mbps) if mbps else {}


def view(state: NetworkState) -> SessionView:
    record, search, seed = state.record, state.search, state.rows.seed()
    best, baseline, gain = _best(state), _measured(state, {}), state.follower.realised_gain()
    explained = restrictions.explained(state)
    return SessionView(
        phase=record.phase,
        mode=record.mode,
        strategy=record.settings.strategy,
        objective=record.settings.objective,
        round=record.round,
        rounds_measured=state.rounds_measured,
        layers=len(search.space.layers),
        converged_layers=0 if state.is_following else search.converged_layers,
        waiting_for=state.waiting_for,
        silent_aps=sorted(state.silent_aps.names()),
        refusing_stations=sorted(record.health.unsteerable & {s.id for s in record.assignments}),
        left_out_stations=sorted(state.scope.left_out),
        best=best,
        baseline=baseline,
        gain=_gain(best.throughput_mbps, baseline.throughput_mbps),
        seed=None if seed is None else _seed_view(seed),
        realised_gain=RealisedGain(*gain) if gain else None,
        following_demand=state.is_following,
        restrictions=tuple(
            RestrictionView(s.id, s.ap, s.link_ids, explained[s.id][1])
            for s in record.assignments
            if s.restricted
        ),
    )


def _best(state: NetworkState) -> Best:
    links, searched, network = best_links(state), state.scope.searched, state.scope.constrained
    predicted_mbps = state.stored_following.state.predicted_mbps
    if not state.is_following:
        each = state.search.predicted_mbps(searched.projected(links))
        predicted_mbps = sum(_without_relays(state, searched.by_id(each))) if each else None
    return Best(
        **vars(_measured(state, links)),
        predicted_throughput_mbps=predicted_mbps,
        stations=assignments_for(network, network.projected(links)),
    )


def _measured(state: NetworkState, links: Mapping[str, LinkSet]) -> Measured:
    if not (station_mbps := _without_relays(state, measured_mbps(state, links))):
        return Measured(None, None, None)
    return Measured(sum(station_mbps), min(station_mbps), jain_index(station_mbps))


def _without_relays(state: NetworkState, mbps: Mapping[str, float]) -> list[float]:
    return [mbps[s.id] for s in state.scope.searched.stations if s.id in mbps and not s.relay]


def _gain(best_mbps: float | None, baseline_mbps: float | None) -> float | None:
    return best_mbps / baseline_mbps - 1 if best_mbps is not None and baseline_mbps else None


def _seed_view(seed: Seed) -> SeedView:
    return SeedView(**vars(seed), fixed_stations=sum(station.held for station in seed.stations))
