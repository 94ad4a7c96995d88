"""The ask/tell interface, and what every strategy shares: bookkeeping, fallbacks and seeds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import ClassVar

import numpy as np

from mlo_coordinator.search import review
from mlo_coordinator.search.drift import Watch
from mlo_coordinator.search.memory import Hold, Leaf, Memory, Shortlist, clear, leaf_key
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Allocation, Measurement, Network, StationThroughput

# The least noise assumed, as a share of the reward. A few equal readings are not certainty.
NOISE_FLOOR = 0.005
# A change must lead the baseline by this share of ε: a tie is no reason to restrict anybody.
BASELINE_HEAD_START = 0.25
# And by this share of the swing in demand, since some trial always happens to meet more traffic,
# and by these standard errors, since the baseline's own few rounds may have met less.
_SWING_HEAD_START, _SWING_STANDARD_ERRORS = 0.25, 2.0


class Search(ABC):
    """Alternate `ask` and `tell`.

    An instance holds nothing that is not in `memory`, and randomness is a function of the seed
    and the round, so a search rebuilt between any two calls decides exactly as the first would.
    """

    learns_capacity: ClassVar[bool] = False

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

    @property
    def age(self) -> int:
        """Rounds measured since the tree was planted."""
        return self.progress.rounds - self.progress.planted

    def ask(self) -> Allocation:
        """The allocation to measure. It stays the same until its measurement is told."""
        progress = self.progress
        self._keep_to_budget()
        if progress.verdict is not None:
            progress.trial = progress.verdict
        elif progress.trial is None:
            progress.trial = self._review_trial() or self._choose()
        return progress.trial

    def tell(self, measurement: Measurement, allocation: Allocation | None = None) -> None:
        """Take in a round of the trial, or of another allocation, which leaves the trial open."""
        progress = self.progress
        allocation = allocation or progress.trial
        if allocation is None:
            raise RuntimeError("tell() needs an ask() before it")
        progress.shortlist.delivered += self._utility([one.total_mbps for one in measurement])
        self._take_in(measurement, allocation)

    def observe(self, measurement: Measurement, allocation: Allocation) -> None:
        """Take in a round that the search had no say in. The tree gets no older by it."""
        self.progress.planted += 1
        self._take_in(measurement, allocation)

    def recommendation(self) -> Allocation:
        """What the search would choose if it stopped now."""
        return self.progress.verdict or self._recommend()

    def proposal(self) -> Allocation:
        """The recommendation, or a model's best guess where no trial has beaten the baseline."""
        return self.recommendation()

    def measured_mbps(self, allocation: Allocation) -> list[float] | None:
        """Each station's mean over the rounds that ran exactly this, if any has."""
        return self._leaf(allocation).station_mbps or None

    @property
    def converged_layers(self) -> int:
        identified = self.converged and self.progress.spent is None
        return len(self.space.layers) if identified else self._converged_layers()

    def predicted_mbps(self, allocation: Allocation) -> list[float] | None:
        """Each station's throughput according to a model, if the strategy has one."""
        return None

    def start_from(self, earlier_best: Allocation) -> None:
        """Plant a new tree, which tries the best of an earlier one first and has to beat it."""
        self._plant(self.progress.hold, earlier_best)
        if earlier_best != self.network.baseline and not self.converged:
            self.progress.suggestion = self._improved(self.space.nearest(earlier_best))

    def seed(
        self, suggestion: Allocation, held: Collection[int] = (), *, auto_release: bool = True
    ) -> None:
        """Algorithm 2: fix the `held` stations' links as suggested, and try the rest first.

        The open trial is withdrawn and the tree replaced. Measurements and the model are kept.
        """
        if suggestion not in Space(self.network):
            raise ValueError("a seed must give every station one of its legal link sets")
        link_ids = {station: suggestion[station] for station in sorted(held)}
        self._plant(Hold(link_ids, auto_release) if held else None, self._measured_best())
        self.progress.suggestion = suggestion

    def release(self) -> None:
        """Put held stations back in the tree."""
        if self.progress.hold is not None:
            self._plant(None, self._measured_best())

    @abstractmethod
    def _choose(self) -> Allocation: ...

    @abstractmethod
    def _learn(self, allocation: Allocation, utility: float) -> None:
        """Take in a reward. The allocation's leaf already has the measurement."""

    @abstractmethod
    def _recommend(self) -> Allocation: ...

    @abstractmethod
    def _best_in_tree(self) -> Allocation | None:
        """The recommendation, were there no fallbacks."""

    @abstractmethod
    def _converged_layers(self) -> int: ...

    def _improved(self, start: Allocation) -> Allocation:
        """The best leaf near `start` that can be found without measuring."""
        return start

    @property
    def _fallbacks(self) -> list[Allocation]:
        """What the tree has to beat. There is nothing while an operator insists on a hold."""
        if self.progress.hold and not self.progress.hold.auto_release:
            return []
        baseline = self.network.baseline
        return list(dict.fromkeys([baseline, self.progress.incumbent or baseline]))

    def _preferred(self, allocation: Allocation, utility: float) -> float:
        """The utility by which candidates are ranked."""
        if allocation != self.network.baseline:
            return utility
        rounds = max(1, self._leaf(allocation).utility.count)
        luck = self._swing() * (_SWING_HEAD_START + _SWING_STANDARD_ERRORS / math.sqrt(rounds))
        return utility * (1 + BASELINE_HEAD_START * self.settings.epsilon + luck)

    def _swing(self) -> float:
        mean = self._leaf(self.network.baseline).utility.mean
        return self.progress.demand.swing(self._measured_noise() / mean) if mean else 0.0

    def _take_in(self, measurement: Measurement, allocation: Allocation) -> None:
        progress = self.progress
        leaf, totals = self._leaf(allocation), [station.total_mbps for station in measurement]
        busy = progress.demand.classify(measurement, leaf.station_mbps)
        if all(busy) and self._has_drifted(leaf, totals):
            self._forget()
            return
        utility = self._utility(totals)
        self._record(leaf, measurement, busy, utility)
        if self.converged:
            self._fall_back_if_worse()
        else:
            self._learn(allocation, utility)
            self._review_hold()
        if allocation == progress.trial:
            progress.trial = progress.trial_path = None

    def _shape_space(self) -> None:
        self.space = Space(self.network, self.progress.hold.link_ids if self.progress.hold else {})
        if not self.space.layers and not self.space.held:
            self.progress.verdict = self.network.baseline

    def _measured_best(self) -> Allocation | None:
        best = self.recommendation()
        return best if self._leaf(best).utility.count else self.progress.incumbent

    def _plant(self, hold: Hold | None, incumbent: Allocation | None) -> None:
        progress = self.progress
        progress.trial = progress.trial_path = progress.verdict = progress.suggestion = None
        progress.spent = progress.watch = None
        progress.settled, progress.shortlist = (), Shortlist()
        progress.planted, progress.hold, progress.incumbent = progress.rounds, hold, incumbent
        clear(self.memory.nodes)
        self._shape_space()
        if hold is not None:
            hold.under_review = None
            hold.next_review = progress.rounds + review.patience(len(self.space.layers))

    def _keep_to_budget(self) -> None:
        progress, budget = self.progress, self.settings.round_budget
        if progress.spent is not None and budget > progress.spent:
            progress.planted = progress.rounds - progress.spent
            progress.verdict = progress.trial = progress.spent = None
        if progress.verdict is None and self.age >= budget:
            progress.verdict, progress.spent = self._recommend(), budget
            progress.trial = progress.trial_path = None

    def _has_drifted(self, leaf: Leaf, station_mbps: list[float]) -> bool:
        progress = self.progress
        if leaf.utility.count < 2 or leaf.allocation != self.recommendation():
            return False
        if progress.watch is None or progress.watch.allocation != leaf.allocation:
            rounds = leaf.utility.count if leaf.saturated else 0
            progress.watch = Watch(leaf.allocation, leaf.station_mbps, rounds)
        progress.watch.add(station_mbps)
        return progress.watch.has_drifted()

    def _forget(self) -> None:
        """Nothing says which measurements still hold, so only the best allocation is kept."""
        best = self.recommendation()
        clear(self.memory.leaves)
        clear(self.memory.beliefs)
        self.progress.repeats, self.progress.squared_deviations = 0, 0.0
        self.progress.drifts += 1
        self.start_from(best)

    def _fall_back_if_worse(self) -> None:
        """The verdict goes on being measured, and gives way if the baseline proves better."""
        chosen, baseline = self._leaf(self.recommendation()), self._leaf(self.network.baseline)
        if self._fallbacks and review.has_lost(chosen, baseline, self._measured_noise()):
            self.progress.verdict, self.progress.hold = baseline.allocation, None
            self.progress.trial = None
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

    def _record(
        self, leaf: Leaf, measurement: Measurement, busy: list[bool], utility: float
    ) -> None:
        """The reward is what was delivered. Capacity shows only among those that were busy."""
        progress, deviations = self.progress, leaf.utility.squared_deviations
        progress.rounds += 1
        leaf.saturated &= all(busy)
        self._add(leaf, measurement, utility)
        progress.repeats += leaf.utility.count > 1
        progress.squared_deviations += leaf.utility.squared_deviations - deviations
        if any(busy) and not all(busy) and self.learns_capacity and not self.converged:
            pairs = zip(leaf.allocation, measurement, busy, strict=True)
            kept = [(ids, one) if on else ((), StationThroughput(0.0)) for ids, one, on in pairs]
            contending, readings = zip(*kept, strict=True)
            self._add(self._leaf(contending), readings, utility)

    def _add(self, leaf: Leaf, measurement: Measurement, utility: float) -> None:
        leaf.add(measurement, utility)
        leaf.last_round = self.progress.rounds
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
