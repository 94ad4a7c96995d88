"""The ask/tell interface, and what every strategy shares: bookkeeping, fallbacks and seeds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from mlo_coordinator.search import review
from mlo_coordinator.search.memory import Hold, Leaf, Memory, Shortlist, leaf_key
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Allocation, Measurement, Network

# The least noise assumed, as a share of the reward. A few equal readings are not certainty.
NOISE_FLOOR = 0.005
# A change must lead the baseline by this share of ε: a tie is no reason to restrict anybody.
BASELINE_HEAD_START = 0.25


@dataclass(frozen=True)
class Standing:
    """What the search would recommend if it stopped now."""

    best: Allocation
    best_mbps: float | None
    baseline_mbps: float | None
    predicted_mbps: float | None
    """A model's figure for `best`. The other throughputs are measured means."""
    layers: int
    converged_layers: int


class Search(ABC):
    """Alternate `ask` and `tell`.

    An instance holds nothing that is not in `memory`, and randomness is a function of the seed
    and the round, so a search rebuilt between any two calls decides exactly as the first would.
    """

    def __init__(
        self, network: Network, settings: SearchSettings, memory: Memory | None = None
    ) -> None:
        self.network = network
        self.settings = settings
        self.memory = memory or Memory()
        self.progress = self.memory.progress
        self._shape_space()

    @property
    def converged(self) -> bool:
        return self.progress.verdict is not None

    def ask(self) -> Allocation:
        """The allocation to measure. It stays the same until its measurement is told."""
        progress = self.progress
        progress.trial = progress.trial or progress.verdict or self._review_trial() or self._choose()
        return progress.trial

    def tell(self, measurement: Measurement) -> None:
        """Credit a measurement to the allocation that `ask` returned."""
        if self.progress.trial is None:
            raise RuntimeError("tell() needs an ask() before it")
        utility = self._utility([station.total_mbps for station in measurement])
        self._record(self._leaf(self.progress.trial), measurement, utility)
        if not self.converged:
            self._learn(utility)
            self._review_hold()
        self.progress.trial = self.progress.trial_path = None

    def recommendation(self) -> Allocation:
        return self.progress.verdict or self._recommend()

    def standing(self) -> Standing:
        best, baseline = self._leaf(self.recommendation()), self._leaf(self.network.baseline)
        layers = len(self.space.layers)
        return Standing(
            best=best.allocation,
            best_mbps=best.throughput_mbps if best.utility.count else None,
            baseline_mbps=baseline.throughput_mbps if baseline.utility.count else None,
            predicted_mbps=self.progress.shortlist.predicted_mbps,
            layers=layers,
            converged_layers=layers if self.converged else self._converged_layers(),
        )

    def seed(
        self, suggestion: Allocation, held: Collection[int] = (), *, auto_release: bool = True
    ) -> None:
        """Algorithm 2: fix the `held` stations' links as suggested, and try the rest first.

        The open trial is withdrawn and the tree replaced. Measurements and the model are kept.
        """
        if suggestion not in Space(self.network):
            raise ValueError("a seed must give every station one of its legal link sets")
        link_ids = {station: suggestion[station] for station in sorted(held)}
        first_review = self.progress.rounds + review.patience(len(Space(self.network, link_ids).layers))
        self._replace_tree(Hold(link_ids, auto_release, first_review) if held else None)
        self.progress.suggestion = suggestion

    def release(self) -> None:
        """Put held stations back in the tree."""
        if self.progress.hold is not None:
            self._replace_tree(None)

    @abstractmethod
    def _choose(self) -> Allocation: ...

    @abstractmethod
    def _learn(self, utility: float) -> None:
        """Take in the trial's reward. Its leaf already has the measurement."""

    @abstractmethod
    def _recommend(self) -> Allocation: ...

    @abstractmethod
    def _best_in_tree(self) -> Allocation | None:
        """The recommendation, were there no fallbacks."""

    @abstractmethod
    def _converged_layers(self) -> int: ...

    @property
    def _fallbacks(self) -> list[Allocation]:
        """What the tree has to beat. There is nothing while an operator insists on a hold."""
        if self.progress.hold and not self.progress.hold.auto_release:
            return []
        baseline = self.network.baseline
        return list(dict.fromkeys([baseline, self.progress.incumbent or baseline]))

    def _preferred(self, allocation: Allocation, utility: float) -> float:
        """The utility by which candidates are ranked."""
        head_start = BASELINE_HEAD_START * self.settings.epsilon
        return utility * (1 + head_start) if allocation == self.network.baseline else utility

    def _shape_space(self) -> None:
        self.space = Space(self.network, self.progress.hold.link_ids if self.progress.hold else {})
        if not self.space.layers and not self.space.held:
            self.progress.verdict = self.network.baseline

    def _replace_tree(self, hold: Hold | None) -> None:
        progress, best = self.progress, self.recommendation()
        if self._leaf(best).utility.count:
            progress.incumbent = best
        progress.trial = progress.trial_path = progress.verdict = progress.suggestion = None
        progress.settled, progress.shortlist, progress.hold = (), Shortlist(), hold
        progress.planted = progress.rounds
        for key in list(self.memory.nodes):
            del self.memory.nodes[key]
        self._shape_space()

    def _review_trial(self) -> Allocation | None:
        hold = self.progress.hold
        if hold is None or hold.under_review is None:
            return None
        return review.next_trial(self._leaf(hold.under_review), map(self._leaf, self._fallbacks))

    def _review_hold(self) -> None:
        """Release a hold that keeps the search below its fallbacks."""
        hold, progress = self.progress.hold, self.progress
        if hold is None or not hold.auto_release:
            return
        if progress.verdict is not None:
            if any(progress.verdict[station] != ids for station, ids in hold.link_ids.items()):
                self.release()
        elif progress.rounds >= hold.next_review:
            hold.under_review = hold.under_review or self._best_in_tree()
            if hold.under_review is None or self._review_trial() is not None:
                return
            seeded, fallbacks = self._leaf(hold.under_review), map(self._leaf, self._fallbacks)
            if review.falls_short(seeded, fallbacks, self._measured_noise()):
                self.release()
            hold.under_review, hold.next_review = None, 2 * progress.rounds - progress.planted

    def _record(self, leaf: Leaf, measurement: Measurement, utility: float) -> None:
        deviations = leaf.utility.squared_deviations
        leaf.add(measurement, utility)
        self.progress.rounds = leaf.last_round = self.progress.rounds + 1
        self.progress.repeats += leaf.utility.count > 1
        self.progress.squared_deviations += leaf.utility.squared_deviations - deviations
        self.memory.leaves[leaf_key(leaf.allocation)] = leaf

    def _measured_noise(self) -> float:
        """The standard deviation of one allocation's reward from round to round."""
        return math.sqrt(self.progress.squared_deviations / max(1, self.progress.repeats))

    def _utility(self, station_mbps: list[float]) -> float:
        return float(self.settings.objective.utility(np.array(station_mbps)))

    def _leaf(self, allocation: Allocation) -> Leaf:
        return self.memory.leaves.get(leaf_key(allocation)) or Leaf(allocation)

    def _rng(self, stream: int = 0) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, self.progress.rounds, stream])
