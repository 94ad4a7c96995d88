"""Algorithm 2, line 7: giving the search a seed, and taking it back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from mlo_coordinator.coordination import scope, session
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.coordination.views import SessionView
from mlo_coordinator.errors import InvalidInputError, NotFoundError
from mlo_coordinator.search.space import Space
from mlo_coordinator.storage.events import EventKind
from mlo_coordinator.storage.records import Seed, SeedSource, SeedState, SeedStation
from mlo_coordinator.wifi.network import Allocation, LinkSet, Network

_LAYERS_LEFT_BY_DEFAULT = 8


@dataclass(frozen=True)
class Terms:
    """How firmly a seed binds the search."""

    fixed_stations: int | None = None
    auto_release: bool = True

    def held_count(self, network: Network) -> int:
        """The paper's L. By default as many as leave a tree that converges soon."""
        if self.fixed_stations is None:
            return max(0, len(Space(network).layers) - _LAYERS_LEFT_BY_DEFAULT)
        if self.fixed_stations > (count := len(network.stations)):
            raise InvalidInputError(f"the network has only {count} stations", "fixed_stations")
        return self.fixed_stations


def seed_manually(
    coordinator: Coordinator, name: str, stations: Sequence[SeedStation], terms: Terms
) -> SessionView:
    with coordinator.changing(name) as live:
        _check_legal(live, stations)
        live.rows.save_seed(plant(live, SeedSource.MANUAL, stations, terms))
        return session.view(live)


def release(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.changing(name) as live:
        if live.rows.seed() is None:
            raise NotFoundError("this network's search has no seed")
        if live.search.progress.hold is not None:
            live.release_seed()
            live.supersede()
        return session.view(live)


def plant(
    live: LiveNetwork, source: SeedSource, stations: Sequence[SeedStation], terms: Terms
) -> Seed:
    """Seed the search and open its first round. Returns the seed, for the caller to store."""
    network = live.searched
    index = {station.id: place for place, station in enumerate(network.stations)}
    ranked = sorted(stations, key=lambda station: -station.confidence)
    layers = set(Space(network).layers)
    held = [index[s.id] for s in ranked if index[s.id] in layers][: terms.held_count(network)]
    suggestion = _completed(live, {index[s.id]: s.link_ids for s in stations})
    live.search.seed(suggestion, held, auto_release=terms.auto_release)
    live.mark_milestones()
    giver = "An LLM" if source is SeedSource.LLM else "The operator"
    live.log(
        EventKind.SEEDED, f"{giver} seeded {len(stations)} stations, of which {len(held)} are held."
    )
    live.supersede()
    state = SeedState.HELD if held else SeedState.NOTHING_HELD
    marked = tuple(replace(station, held=index[station.id] in held) for station in ranked)
    return Seed(source, state, live.record.round, terms.auto_release, marked)


def _completed(live: LiveNetwork, named: Mapping[int, LinkSet]) -> Allocation:
    """Other stations follow the recommendation, or round-robin where that is no legal set."""
    stations, best = live.searched.stations, live.search.recommendation()
    legal = {index: ids for index, ids in enumerate(best) if ids in stations[index].link_sets}
    return Space(live.searched, {**legal, **named}).round_robin()


def _check_legal(live: LiveNetwork, stations: Sequence[SeedStation]) -> None:
    link_sets = {station.id: station.link_sets for station in live.searched.stations}
    absent = scope.left_out(live.governed, live.record)
    for index, station in enumerate(stations):
        if station.id not in link_sets:
            message = f"no AP of this network has announced {station.id!r}"
            if station.id in absent:
                message = f"{station.id!r} is left out of the search: {absent[station.id]}"
            raise InvalidInputError(message, f"stations[{index}].id")
        if station.link_ids not in link_sets[station.id]:
            message = f"must be one of {[list(ids) for ids in link_sets[station.id]]}"
            raise InvalidInputError(message, f"stations[{index}].link_ids")
