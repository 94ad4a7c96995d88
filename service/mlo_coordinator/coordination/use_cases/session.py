"""An operator reads, pauses or resets a network's search."""

from collections.abc import Iterator, Mapping

from mlo_coordinator.coordination.naming import names_in
from mlo_coordinator.coordination.rounds import protocol
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases.tree import tree_view
from mlo_coordinator.domain.events import EventKind, split_detail
from mlo_coordinator.domain.rounds import Mode, assignments_for
from mlo_coordinator.domain.seeds import Seed
from mlo_coordinator.rollout.ledger import Gain
from mlo_coordinator.schemas.replies import (
    Best,
    Gains,
    LateAp,
    Measured,
    RealisedGain,
    RestrictionView,
    SeedView,
    SessionView,
)
from mlo_coordinator.search.objectives import jain_index
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import LinkSet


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
            state.roster.paused_on = state.controllers.lasting_links()
            held = "the search's best allocation" if state.roster.paused_on else "the baseline"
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


def view(state: NetworkState) -> SessionView:
    record, seed, controllers = state.record, state.searches.seed, state.controllers
    best, baseline, gains = _best(state), _measured(state, {}), state.steering.gains
    realised = _gains(gains.realised())
    return SessionView(
        phase=record.phase,
        mode=Mode.SILENT if state.all_are_offline else record.mode,
        strategy=record.settings.strategy,
        objective=record.settings.objective,
        round=record.round,
        rounds_measured=record.rounds_measured,
        layers=len(Space(state.scope.searched).layers) - len(state.searches.held()),
        converged_layers=controllers.converged_layers,
        waiting_for=state.waiting_for,
        silent_aps=sorted(state.attendance.silent() | state.offline_aps),
        refusing_stations=sorted(state.roster.unsteerable & {s.id for s in record.assignments}),
        left_out_stations=sorted(state.scope.left_out),
        best=best,
        baseline=baseline,
        gain=_gain(best.throughput_mbps, baseline.throughput_mbps),
        seed=None if seed is None else _seed_view(seed),
        realised_gain=realised.links,
        following_demand=controllers.is_following,
        restrictions=tuple(_restrictions(state)),
        late_aps=tuple(LateAp(*late) for late in sorted(state.attendance.late().items())),
        realised_gains=realised,
        potential_gains=_gains(gains.potentials()),
        seed_waiting=controllers.why_seed_waits(seed) if seed else None,
        tree=tree_view(state),
    )


def _restrictions(state: NetworkState) -> Iterator[RestrictionView]:
    in_force = state.link_rollout.in_force()
    names = names_in(state, in_force)
    for station, x in in_force.items():
        reason, detail = split_detail(names.within(x.reason, station))
        yield RestrictionView(station, x.ap, x.link_ids, reason, names.get(station), detail)


def _gains(by_lever: Mapping[str, Gain | None]) -> Gains:
    return Gains(**{lever: RealisedGain(*gain) for lever, gain in by_lever.items() if gain})


def _best(state: NetworkState) -> Best:
    links, network = state.controllers.recommend(), state.scope.constrained
    return Best(
        **vars(_measured(state, links)),
        predicted_throughput_mbps=state.controllers.predicted_mbps(links),
        stations=assignments_for(network, network.projected(links)),
    )


def _measured(state: NetworkState, links: Mapping[str, LinkSet]) -> Measured:
    controllers = state.controllers
    if not (mbps := controllers.counted(controllers.measured_mbps(links))):
        return Measured(None, None, None)
    return Measured(sum(mbps), min(mbps), jain_index(mbps))


def _gain(best_mbps: float | None, baseline_mbps: float | None) -> float | None:
    return best_mbps / baseline_mbps - 1 if best_mbps is not None and baseline_mbps else None


def _seed_view(seed: Seed) -> SeedView:
    return SeedView(
        **{name: value for name, value in vars(seed).items() if name != "is_untried"},
        fixed_stations=sum(station.held for station in seed.stations),
    )
