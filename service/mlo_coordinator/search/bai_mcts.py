"""BAI-MCTS, Monte Carlo tree search by best-arm identification: the paper's Algorithm 1.

`Tree` is the algorithm itself. This strategy adds what a live network needs: the baseline, the
loss limit, a recommendation at any time, and a second pass that checks the first.
"""

import math

from mlo_coordinator.search.base import Search
from mlo_coordinator.search.loss_limit import Verdict
from mlo_coordinator.search.memory import Leaf
from mlo_coordinator.search.space import Path
from mlo_coordinator.search.tree import Tree
from mlo_coordinator.wifi.network import Allocation


class BaiMcts(Search):
    @property
    def tree(self) -> Tree:
        return Tree(self.space, self.observations, self.settings, self.config)

    def _choose(self) -> Allocation:
        if self.tree.is_settled:
            return min(self._finalists(), key=lambda leaf: leaf.utility.count).allocation
        if self._baseline_is_due():
            return self.network.baseline
        return self._proof_trial() or self._tree_trial()

    def _tree_trial(self) -> Allocation:
        """A leaf that has broken the loss limit is not run again: its mean is its reward."""
        tree, guide, rng = self.tree, self._guide(), self._rng()
        for _ in range(self.config.tree.max_skipped_leaves):
            path = self._waiting_warm_start() or tree.next_leaf(guide, rng)
            trial = self.space.allocation(path)
            if not self.limit.is_breached(trial):
                self.progress.trial_path = path
                return trial
            tree.back_propagate(path, self._mean(trial) * self.limit.discount(trial))
        return self._recommend()

    def _guide(self) -> Path:
        progress = self.progress
        guide = progress.race.best_leaf or progress.warm_start or self.network.baseline
        return self.space.path(guide)

    def _waiting_warm_start(self) -> Path | None:
        warm_start = self.progress.warm_start
        return self.space.path(warm_start) if warm_start and self.tree.is_empty else None

    def _proof_trial(self) -> Allocation | None:
        """A favourite that has to prove safe before it can be recommended."""
        if not self.limit.binds or self.age % self.config.loss_limit.proof_period != 1:
            return None
        to_beat = self._mean(self._recommend())
        promising = [
            leaf
            for leaf in self._favourites()
            if self._mean(leaf) > to_beat
            and self.observations.rounds(leaf) < self.config.loss_limit.max_rounds
            and self.limit.verdict(leaf) is Verdict.UNPROVEN
        ]
        return max(promising, key=self._mean, default=None)

    def _baseline_is_due(self) -> bool:
        """Rounds 0, 1, 4, 9, ...: its error shrinks while its share of the airtime vanishes."""
        if (self.progress.hold and not self.limit.binds) or self._waiting_warm_start():
            return False
        return self.observations.rounds(self.network.baseline) ** 2 <= self.age

    def _learn(self, allocation: Allocation, reward: float) -> None:
        tree, progress = self.tree, self.progress
        if progress.trial_path is not None and allocation == progress.trial:
            tree.back_propagate(progress.trial_path, reward * self.limit.discount(allocation))
        tree.settle_layers()
        self._keep_if_best(allocation)
        self._keep_if_safest(allocation)
        if tree.is_settled and (winner := self._winning_finalist()):
            if progress.race.is_second_pass or len(self.space.explored.layers) < 2:
                progress.final_allocation = winner
            else:
                self._begin_second_pass(winner)

    def _begin_second_pass(self, winner: Allocation) -> None:
        """Settle the layers again in the opposite order, starting from the first pass's choice.

        A child's mean is that of the leaves tried below it, so a top layer can be settled against
        the child that holds the optimum. Now it is settled last, with the other stations known.
        """
        progress = self.progress
        progress.warm_start = self.space.allocation(progress.settled)
        progress.race.candidates, progress.race.is_second_pass = [winner], True
        self.tree.clear()
        self._build_space()

    def _keep_if_best(self, allocation: Allocation) -> None:
        race = self.progress.race
        if allocation != race.best_leaf and allocation in self.space.explored:
            race.best_leaf = max(race.best_leaf or allocation, allocation, key=self._promise)

    def _promise(self, allocation: Allocation) -> float:
        if self.limit.verdict(allocation) is Verdict.UNSAFE:
            return -math.inf
        return self._assured(allocation) * self.limit.discount(allocation)

    def _keep_if_safest(self, allocation: Allocation) -> None:
        """Under a loss limit, remember the best leaf that has proved safe."""
        if self.limit.binds and self.limit.verdict(allocation) is Verdict.SAFE:
            self.progress.race.candidates = [max(self._rivals(allocation), key=self._assured)]

    def _rivals(self, *others: Allocation) -> list[Allocation]:
        """The given allocations and what the tree has to beat, less any that is unsafe."""
        every = dict.fromkeys([*others, *self.safeguards.fallbacks, *self.progress.race.candidates])
        return [x for x in every if self.limit.verdict(x) is not Verdict.UNSAFE]

    def _mean(self, allocation: Allocation) -> float:
        return self.observations.leaf(allocation).utility.mean

    def _assured(self, allocation: Allocation) -> float:
        """A lower confidence bound on a leaf's own mean."""
        error = self.observations.noise / math.sqrt(max(1, self.observations.rounds(allocation)))
        return self._mean(allocation) - self.config.tree.assured_standard_errors * error

    def _converged_layers(self) -> int:
        """All but one is as far as it gets before the second pass has ended."""
        all_but_one = max(0, len(self.space.layers) - 1)
        is_second_pass = self.progress.race.is_second_pass
        return all_but_one if is_second_pass else min(len(self.progress.settled), all_but_one)

    def _finalists(self) -> list[Leaf]:
        chosen = self.space.allocation(self.progress.settled)
        return list(map(self.observations.leaf, self._rivals(chosen)))

    def _winning_finalist(self) -> Allocation | None:
        finalists = self._finalists()
        best = max(finalists, key=lambda leaf: self._score(leaf.allocation, leaf.utility.mean))
        arms, place = [leaf.utility for leaf in finalists], finalists.index(best)
        slack = self.settings.epsilon * best.utility.mean
        won = len(arms) == 1 or self.tree.identifies(arms, place, slack, self.settings.delta)
        is_safe = self.limit.verdict(best.allocation) is Verdict.SAFE
        return best.allocation if won and is_safe else None

    def _recommend(self) -> Allocation:
        value = self._favourites()
        for allocation in self._rivals():
            value[allocation] = max(self._mean(allocation), value.get(allocation, 0.0))
        value = {x: mean for x, mean in value.items() if self.limit.verdict(x) is Verdict.SAFE}
        if not any(value.values()):
            return self._untested_recommendation()
        return max(value, key=lambda x: self._score(x, value[x]))

    def _score(self, allocation: Allocation, utility: float) -> float:
        return self.safeguards.score(allocation, self.safeguards.net(allocation, utility))

    def _best_in_space(self) -> Allocation | None:
        value = self._favourites()
        return max(value, key=value.__getitem__, default=None)

    def _favourites(self) -> dict[Allocation, float]:
        """The tree's greedy leaf and the best single leaf, with what each is sure to be worth."""
        tree, race = self.tree, self.progress.race
        if tree.is_settled:
            chosen = self.space.allocation(self.progress.settled)
            return {chosen: self._mean(chosen)}
        value = {race.best_leaf: self._assured(race.best_leaf)} if race.best_leaf else {}
        if found := tree.greedy_leaf():
            leaf = self.space.allocation(found[0])
            # The first pass's winner is well measured, and yields only to a leaf that is too.
            bound = self._assured(leaf) if race.is_second_pass else found[1]
            value[leaf] = max(bound, value.get(leaf, 0.0))
        return value
