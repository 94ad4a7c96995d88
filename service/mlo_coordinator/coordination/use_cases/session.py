"""An operator reads, pauses or resets a network's search."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from mlo_coordinator.coordination.rounds import demand, protocol, restrictions
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.rounds import assignments_for
from mlo_coordinator.domain.seeds import Seed
from mlo_coordinator.schemas.replies import (
    Best,
    LateAp,
    Measured,
    RealisedGain,
    RestrictionView,
    SeedView,
    SessionView,
)
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.objectives import jain_index
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import LinkSet

T = TypeVar("T")


def status(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.reading(name) as state:
        return view(state)


def reset(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.changing(name) as state:
        state.log.add(EventKind.RESET, "The operator started the search afresh.")
        state.forget()
        protocol.supersede(state)
        return view(state)


def pause(coordinator: Coordinator, name: str) -> SessionView:
    """The best allocation is held, since the open trial may be worse than the baseline."""
    with coordinator.changing(name) as state:
        if state.roster.paused_on is None:
            # The follower's restrictions would outlast the demand that they are for.
            state.roster.paused_on = _of_searches(state, Search.recommendation)
            held = "the baseline" if state.is_following else "the search's best allocation"
            state.log.add(EventKind.PAUSED, f"The operator paused steering on {held}.")
            protocol.supersede(state)
        return view(state)


def resume(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.changing(name) as state:
        if state.roster.paused_on is not None:
            state.roster.paused_on = None
            state.log.add(EventKind.RESUMED, "The operator resumed steering.")
            protocol.supersede(state)
        return view(state)


def best_links(state: NetworkState) -> dict[str, LinkSet]:
    """By station. With no trials to go by, a prediction is better than nothing."""
    if state.roster.paused_on is not None and state.is_following:
        return state.roster.paused_on
    is_observing = state.record.settings.observe_only
    best = _of_searches(state, lambda s: s.proposal() if is_observing else s.recommendation())
    return demand.followed(state) | best


def measured_mbps(state: NetworkState, links: Mapping[str, LinkSet]) -> dict[str, float]:
    """The means under these links of the stations whose searches have measured them."""
    return _of_searches(state, lambda search: search.measured_mbps(search.network.projected(links)))


def view(state: NetworkState) -> SessionView:
    record, seed = state.record, state.rows.seed
    best, baseline, gain = _best(state), _measured(state, {}), state.follower.realised_gain()
    explained = restrictions.explained(state)
    return SessionView(
        phase=record.phase,
        mode=record.mode,
        strategy=record.settings.strategy,
        objective=record.settings.objective,
        round=record.round,
        rounds_measured=record.rounds_measured,
        layers=len(Space(state.scope.searched).layers) - len(state.searches.held()),
        converged_layers=sum(search.converged_layers for search in _steady(state)),
        waiting_for=state.waiting_for,
        silent_aps=sorted(state.attendance.silent()),
        refusing_stations=sorted(state.roster.unsteerable & {s.id for s in record.assignments}),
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
        late_aps=tuple(LateAp(*late) for late in sorted(state.attendance.late().items())),
    )


def _steady(state: NetworkState) -> list[Search]:
    """What a search has measured holds only while demand is steady."""
    return [state.searches[n] for n in state.scope.neighbourhoods if not state.follows(n)]


def _of_searches(
    state: NetworkState, values: Callable[[Search], Sequence[T] | None]
) -> dict[str, T]:
    """By station."""
    found: dict[str, T] = {}
    for search in _steady(state):
        if own := values(search):
            found |= search.network.by_id(own)
    return found


def _best(state: NetworkState) -> Best:
    links, network = best_links(state), state.scope.constrained
    predicted_mbps = state.stored_following.state.predicted_mbps
    if not state.is_following:
        each = _of_searches(state, lambda s: s.predicted_mbps(s.network.projected(links)))
        predicted_mbps = sum(counted) if (counted := _counted(state, each)) else None
    return Best(
        **vars(_measured(state, links)),
        predicted_throughput_mbps=predicted_mbps,
        stations=assignments_for(network, network.projected(links)),
    )


def _measured(state: NetworkState, links: Mapping[str, LinkSet]) -> Measured:
    if state.is_following or not (mbps := _counted(state, measured_mbps(state, links))):
        return Measured(None, None, None)
    return Measured(sum(mbps), min(mbps), jain_index(mbps))


def _counted(state: NetworkState, mbps: Mapping[str, float]) -> list[float]:
    """Without the relays', and none unless every search has its figures."""
    stations = [s for search in _steady(state) for s in search.network.stations if not s.relay]
    return [mbps[s.id] for s in stations] if all(s.id in mbps for s in stations) else []


def _gain(best_mbps: float | None, baseline_mbps: float | None) -> float | None:
    return best_mbps / baseline_mbps - 1 if best_mbps is not None and baseline_mbps else None


def _seed_view(seed: Seed) -> SeedView:
    return SeedView(**vars(seed), fixed_stations=sum(station.held for station in seed.stations))
