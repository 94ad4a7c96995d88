"""A network's searches, one for each neighbourhood, with an event for each milestone."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from typing import Protocol

from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.domain.seeds import Seed, SeedState
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.churn import carry_over
from mlo_coordinator.search.memory import Leaf, Memory, leaf_key
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.wifi.network import Allocation, LinkSet, Network, Station

_LATEST_LEAVES = 200
_RELEASES = {
    SeedState.RELEASED_BY_OPERATOR: "The operator released the seed's stations.",
    SeedState.RELEASED_BY_MEASUREMENT: "The seeded search measured worse than what came before.",
    SeedState.RELEASED_BY_CHANGE: "No held station can still use the links that it was given.",
}


class SearchStore(Protocol):
    """Where a network's searches and its seed are kept."""

    @property
    def seed(self) -> Seed | None: ...

    def save_seed(self, seed: Seed | None) -> None: ...

    def memory(self, neighbourhood: int) -> Memory: ...

    def erase(self, neighbourhood: int | None) -> None: ...

    def prune(self, neighbourhood: int, needed_keys: Callable[[], Collection[str]]) -> None: ...

    def latest_leaves(self, neighbourhood: int, limit: int) -> list[Leaf]: ...


@dataclass
class _Open:
    """A search, and where it stood when its milestones were last logged."""

    search: Search
    final: Allocation | None = None
    drifts: int = 0
    was_holding: bool = False

    def skip_milestones(self) -> None:
        progress = self.search.progress
        self.final, self.drifts = progress.final_allocation, progress.drifts
        self.was_holding = progress.hold is not None

    def milestones(self) -> Iterator[tuple[EventKind, str]]:
        search, progress = self.search, self.search.progress
        if progress.drifts > self.drifts:
            yield EventKind.DRIFT, "Throughput has changed for good, so the search starts again."
        if progress.final_allocation not in (None, self.final) and search.space.layers:
            is_baseline = progress.final_allocation == search.network.baseline
            choice = "the baseline" if is_baseline else "the best allocation"
            if self.final is not None and is_baseline:
                yield EventKind.FELL_BACK, "The chosen allocation measured worse than the baseline."
            elif (rounds := progress.spent_budget) is not None:
                yield EventKind.BUDGET_SPENT, f"After {rounds} rounds, {choice} is held."
            else:
                yield EventKind.CONVERGED, f"Converged on {choice} after {search.age} rounds."

    def needed_leaves(self) -> set[str]:
        """The keys of those that the search may yet compare, however long ago it measured them."""
        search, progress = self.search, self.search.progress
        needed = [search.network.baseline, search.recommendation(), *progress.race.candidates]
        reviewed = progress.hold and progress.hold.under_review
        optional = (progress.incumbent, progress.warm_start, progress.race.best_leaf, reviewed)
        return {leaf_key(allocation) for allocation in (*needed, *optional) if allocation}


class Searches:
    """Each is loaded when it is first needed, on the stations that the scope then gives it."""

    def __init__(self, store: SearchStore, log: EventLog, scope: Callable[[], Scope]) -> None:
        self._store, self._log, self._scope = store, log, scope
        self._open: dict[int, _Open] = {}

    @property
    def seed(self) -> Seed | None:
        return self._store.seed

    @seed.setter
    def seed(self, seed: Seed | None) -> None:
        self._store.save_seed(seed)

    def __getitem__(self, neighbourhood: int) -> Search:
        return self._opened(neighbourhood).search

    def __iter__(self) -> Iterator[Search]:
        return map(self.__getitem__, self._scope().neighbourhoods)

    def held(self) -> dict[str, Search]:
        """By station that a seed holds: its search."""
        searches = self if self.seed else ()
        return {s.network.stations[index].id: s for s in searches for index in s.space.held}

    def follow(self, new: Scope) -> set[int]:
        """Carry over the searches whose stations differ in the new scope. Returns those."""
        old, changed = self._scope(), set()
        for number in sorted(old.may_differ(new)):
            if _bears_on_search(old.searched_in(number), searched := new.searched_in(number)):
                opened = self._opened(number)
                self.log_milestones()
                opened.search = carry_over(opened.search, searched)
                self._keep_untried_seed(opened.search)
                self.log_milestones(SeedState.RELEASED_BY_CHANGE)
                changed.add(number)
        return changed

    def note_trial(self, neighbourhood: int) -> None:
        """Its search has run a round of its own choosing."""
        if self._untried_links(self[neighbourhood]) and self.seed:
            self.seed = replace(self.seed, is_untried=False)

    def erase(self, neighbourhood: int | None = None) -> None:
        """Forget one's search, or else all of them."""
        self._store.erase(neighbourhood)
        self._open = {n: x for n, x in self._open.items() if neighbourhood not in (n, None)}

    def log_milestones(self, release: SeedState = SeedState.RELEASED_BY_MEASUREMENT) -> None:
        """What they have done since the last call. `release` is why a hold has ended."""
        has_released = False
        for number, opened in self._open.items():
            for kind, message in opened.milestones():
                self._log.add(kind, message, self._scope().named_after(number))
            has_released |= opened.was_holding and opened.search.progress.hold is None
            opened.skip_milestones()
        if has_released and (seed := self.seed) and not self.held():
            self.seed = replace(seed, state=release)
            self._log.add(EventKind.SEED_RELEASED, _RELEASES[release])

    def skip_milestones(self) -> None:
        """What they have done up to now needs no event."""
        for opened in self._open.values():
            opened.skip_milestones()

    def prune(self, neighbourhood: int) -> None:
        self._store.prune(neighbourhood, self._opened(neighbourhood).needed_leaves)

    def measured_leaves(self) -> list[Leaf]:
        """The baseline, the recommendation and the latest trials, if there is just one search."""
        first, *others = self._scope().neighbourhoods
        if others:
            return []
        opened = self._opened(first)
        network, memory = opened.search.network, opened.search.memory
        keys = map(leaf_key, (network.baseline, opened.search.recommendation()))
        leaves = [
            *filter(None, map(memory.leaves.get, keys)),
            *self._store.latest_leaves(first, _LATEST_LEAVES),
        ]
        count = len(network.stations)
        return [leaf for leaf in leaves if len(leaf.allocation) == count and all(leaf.allocation)]

    def _untried_links(self, search: Search) -> dict[str, LinkSet]:
        if not (self.seed and self.seed.is_untried):
            return {}
        ids = {station.id for station in search.network.stations}
        return {s.id: s.link_ids for s in self.seed.stations if s.id in ids}

    def _keep_untried_seed(self, search: Search) -> None:
        """A seed that waits is still tried first, whoever has come and gone meanwhile."""
        if named := self._untried_links(search):
            network = search.network
            start = network.by_id(search.progress.warm_start or network.baseline)
            search.progress.warm_start = network.projected(start | named)

    def _opened(self, number: int) -> _Open:
        if number not in self._open:
            network, settings = self._scope().searched_in(number), self._log.record.settings
            self._open[number] = _Open(open_search(network, settings, self._store.memory(number)))
            self._open[number].skip_milestones()
        return self._open[number]


def _bears_on_search(old: Network, new: Network) -> bool:
    """Whether two searched networks differ, in more than conflicts with stations outside them."""
    if old.stations == new.stations:
        return False
    ids = {station.id for station in new.stations}

    def within(station: Station) -> Station:
        links = (
            replace(x, conflicts=tuple(filter(ids.__contains__, x.conflicts))) if x.conflicts else x
            for x in station.links
        )
        return replace(station, links=tuple(links))

    pairs = zip(old.stations, new.stations, strict=False)
    return len(old.stations) != len(ids) or any(a != b and within(a) != within(b) for a, b in pairs)
