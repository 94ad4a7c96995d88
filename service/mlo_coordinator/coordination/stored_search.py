"""A network's search in its rows, with an event for each milestone that it passes."""

from dataclasses import replace

from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.seeds import SeedState
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.churn import carry_over
from mlo_coordinator.search.memory import Leaf, leaf_key
from mlo_coordinator.storage.networks import NetworkRows
from mlo_coordinator.storage.searches import StoredMemory
from mlo_coordinator.wifi.network import Network

_LATEST_LEAVES = 200
_RELEASES = {
    SeedState.RELEASED_BY_OPERATOR: "The operator released the seed's stations.",
    SeedState.RELEASED_BY_MEASUREMENT: "The seeded search measured worse than what came before.",
    SeedState.RELEASED_BY_CHANGE: "No held station can still use the links that it was given.",
}


class StoredSearch:
    def __init__(
        self, search: Search, memory: StoredMemory, rows: NetworkRows, log: EventLog
    ) -> None:
        self.search, self._memory, self._rows, self._log = search, memory, rows, log
        self.skip_milestones()

    def follow(self, searched: Network) -> None:
        """Carry the search over to a network with other stations."""
        self.log_milestones()
        self.search = carry_over(self.search, searched)
        self.log_milestones(SeedState.RELEASED_BY_CHANGE)

    def log_milestones(self, release: SeedState = SeedState.RELEASED_BY_MEASUREMENT) -> None:
        """What the search has done since the last call. `release` is why a hold has ended."""
        search, progress, log = self.search, self.search.progress, self._log.add
        if progress.drifts > self._drifts:
            log(EventKind.DRIFT, "Throughput has changed for good, so the search starts again.")
        if progress.final_allocation not in (None, self._final) and search.space.layers:
            is_baseline = progress.final_allocation == search.network.baseline
            choice = "the baseline" if is_baseline else "the best allocation"
            if self._final is not None and is_baseline:
                log(EventKind.FELL_BACK, "The chosen allocation measured worse than the baseline.")
            elif (rounds := progress.spent_budget) is not None:
                log(EventKind.BUDGET_SPENT, f"After {rounds} rounds, {choice} is held.")
            else:
                log(EventKind.CONVERGED, f"Converged on {choice} after {search.age} rounds.")
        if self._was_holding and progress.hold is None and (seed := self._rows.seed()):
            self._rows.save_seed(replace(seed, state=release))
            log(EventKind.SEED_RELEASED, _RELEASES[release])
        self.skip_milestones()

    def skip_milestones(self) -> None:
        """What the search has done up to now needs no event."""
        progress = self.search.progress
        self._final, self._drifts = progress.final_allocation, progress.drifts
        self._was_holding = progress.hold is not None

    def save(self) -> None:
        self._memory.flush()

    def measured_leaves(self) -> list[Leaf]:
        """The baseline, the recommendation and the latest trials. One may be listed twice."""
        network = self.search.network
        keys = map(leaf_key, (network.baseline, self.search.recommendation()))
        landmarks = filter(None, map(self._memory.leaves.get, keys))
        leaves = [*landmarks, *self._memory.latest_leaves(_LATEST_LEAVES)]
        count = len(network.stations)
        return [leaf for leaf in leaves if len(leaf.allocation) == count and all(leaf.allocation)]

    def needed_leaves(self) -> set[str]:
        """The keys of those that the search may yet compare, however long ago it measured them."""
        search, progress = self.search, self.search.progress
        needed = [search.network.baseline, search.recommendation(), *progress.race.candidates]
        reviewed = progress.hold and progress.hold.under_review
        optional = (progress.incumbent, progress.warm_start, reviewed)
        return {leaf_key(allocation) for allocation in (*needed, *optional) if allocation}
