"""A network's searches, one for each neighbourhood, with an event for each milestone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from mlo_coordinator.coordination.topology.changes import bears_on_search
from mlo_coordinator.coordination.topology.scope import Scope
from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.seeds import SeedState
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.churn import carry_over
from mlo_coordinator.search.config import SearchConfig
from mlo_coordinator.search.memory import Leaf, leaf_key
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.storage.networks import NetworkRows
from mlo_coordinator.storage.retention import Pruner
from mlo_coordinator.storage.searches import StoredMemory, erase_searches
from mlo_coordinator.storage.transaction import Transaction
from mlo_coordinator.wifi.network import Allocation

_LATEST_LEAVES = 200
_RELEASES = {
    SeedState.RELEASED_BY_OPERATOR: "The operator released the seed's stations.",
    SeedState.RELEASED_BY_MEASUREMENT: "The seeded search measured worse than what came before.",
    SeedState.RELEASED_BY_CHANGE: "No held station can still use the links that it was given.",
}


@dataclass
class _Open:
    """A search, and where it stood when its milestones were last logged."""

    search: Search
    memory: StoredMemory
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
        optional = (progress.incumbent, progress.warm_start, reviewed)
        return {leaf_key(allocation) for allocation in (*needed, *optional) if allocation}


class Searches:
    """Each is loaded when it is first needed, on the stations that the scope then gives it."""

    def __init__(
        self,
        transaction: Transaction,
        rows: NetworkRows,
        log: EventLog,
        scope: Callable[[], Scope],
        config: SearchConfig,
    ) -> None:
        self._transaction, self._rows, self._log = transaction, rows, log
        self._scope, self._config = scope, config
        self._open: dict[int, _Open] = {}
        self._erased: set[int | None] = set()

    def __getitem__(self, neighbourhood: int) -> Search:
        return self._opened(neighbourhood).search

    def __iter__(self) -> Iterator[Search]:
        return map(self.__getitem__, self._scope().neighbourhoods)

    def held(self) -> dict[str, Search]:
        """By station that a seed holds: its search."""
        searches = self if self._rows.seed else ()
        return {s.network.stations[index].id: s for s in searches for index in s.space.held}

    def follow(self, new: Scope) -> set[int]:
        """Carry over the searches whose stations differ in the new scope. Returns those."""
        old, changed = self._scope(), set()
        for number in sorted(old.may_differ(new)):
            if bears_on_search(old.searched_in(number), searched := new.searched_in(number)):
                opened = self._opened(number)
                self.log_milestones()
                opened.search = carry_over(opened.search, searched)
                self.log_milestones(SeedState.RELEASED_BY_CHANGE)
                changed.add(number)
        return changed

    def erase(self, neighbourhood: int | None = None) -> None:
        """Forget one's search, or else all of them."""
        erase_searches(self._transaction, self._owner(neighbourhood))
        self._open = {n: x for n, x in self._open.items() if neighbourhood not in (n, None)}
        self._erased.add(neighbourhood)

    def log_milestones(self, release: SeedState = SeedState.RELEASED_BY_MEASUREMENT) -> None:
        """What they have done since the last call. `release` is why a hold has ended."""
        has_released = False
        for number, opened in self._open.items():
            for kind, message in opened.milestones():
                self._log.add(kind, message, self._scope().named_after(number))
            has_released |= opened.was_holding and opened.search.progress.hold is None
            opened.skip_milestones()
        if has_released and (seed := self._rows.seed) and not self.held():
            self._rows.save_seed(replace(seed, state=release))
            self._log.add(EventKind.SEED_RELEASED, _RELEASES[release])

    def skip_milestones(self) -> None:
        """What they have done up to now needs no event."""
        for opened in self._open.values():
            opened.skip_milestones()

    def prune(self, neighbourhood: int, pruner: Pruner) -> None:
        opened = self._opened(neighbourhood)
        pruner.leaves(opened.memory.owner, opened.search.progress.rounds, opened.needed_leaves)

    def save(self) -> None:
        for opened in self._open.values():
            opened.memory.flush()

    def measured_leaves(self) -> list[Leaf]:
        """The baseline, the recommendation and the latest trials, if there is just one search."""
        first, *others = self._scope().neighbourhoods
        if others:
            return []
        opened = self._opened(first)
        network, memory = opened.search.network, opened.memory
        keys = map(leaf_key, (network.baseline, opened.search.recommendation()))
        leaves = [
            *filter(None, map(memory.leaves.get, keys)),
            *memory.latest_leaves(_LATEST_LEAVES),
        ]
        count = len(network.stations)
        return [leaf for leaf in leaves if len(leaf.allocation) == count and all(leaf.allocation)]

    def _opened(self, number: int) -> _Open:
        if number not in self._open:
            is_erased = not self._erased.isdisjoint((number, None))
            memory = StoredMemory(self._transaction, self._owner(number), is_erased=is_erased)
            network, settings = self._scope().searched_in(number), self._log.record.settings
            self._open[number] = _Open(open_search(network, settings, memory, self._config), memory)
            self._open[number].skip_milestones()
        return self._open[number]

    def _owner(self, neighbourhood: int | None) -> dict[str, int]:
        owner = {"network_id": self._log.record.id}
        return owner if neighbourhood is None else owner | {"neighbourhood": neighbourhood}
