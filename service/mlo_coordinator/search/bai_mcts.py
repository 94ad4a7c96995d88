"""BAI-MCTS, Monte Carlo tree search by best-arm identification: the paper's Algorithm 1.

docs/search.md lists where it departs from the text.
"""

import math
from collections.abc import Sequence

import numpy as np

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.ebtc import ArmStats
from mlo_coordinator.search.loss_limit import Verdict
from mlo_coordinator.search.memory import Leaf, Node, clear, node_key
from mlo_coordinator.search.space import Path
from mlo_coordinator.wifi.network import Allocation


class BaiMcts(Search):
    def _choose(self) -> Allocation:
        if self._tree_is_settled():
            return min(self._finalists(), key=lambda leaf: leaf.utility.count).allocation
        if self._baseline_is_due():
            return self.network.baseline
        return self._proof_trial() or self._tree_trial()

    def _tree_trial(self) -> Allocation:
        """A leaf that has broken the loss limit is not run again: its mean is its reward."""
        rng = self._rng()
        for _ in range(self.config.tree.max_skipped_leaves):
            path = self._roll_out(self._descend(rng), rng)
            trial = self.space.allocation(path)
            if not self.limit.is_breached(trial):
                self.progress.trial_path = path
                return trial
            mean = self.observations.leaf(trial).utility.mean
            self._back_propagate(path, mean * self.limit.discount(trial))
        return self._recommend()

    def _proof_trial(self) -> Allocation | None:
        """The tree's favourite, if it has to prove safe before it can be recommended."""
        if not self.limit.binds or self.age % self.config.loss_limit.proof_period != 1:
            return None
        favourite = self._best_in_space()
        if favourite is None or self.limit.verdict(favourite) is not Verdict.UNPROVEN:
            return None
        is_better = self._mean(favourite) > self._mean(self._recommend())
        is_open = self.observations.rounds(favourite) < self.config.loss_limit.max_rounds
        return favourite if is_better and is_open else None

    def _baseline_is_due(self) -> bool:
        """Rounds 0, 1, 4, 9, ...: its error shrinks while its share of the airtime vanishes."""
        seed_is_waiting = self.progress.warm_start and node_key(()) not in self.memory.nodes
        if (self.progress.hold and not self.limit.binds) or (
            seed_is_waiting and not self.progress.settled
        ):
            return False
        return self.observations.leaf(self.network.baseline).utility.count ** 2 <= self.age

    def _descend(self, rng: np.random.Generator) -> Path:
        """Selection and expansion (lines 5 to 18): down to a new node, or to a leaf."""
        path = self.progress.settled
        while node := self._node(path):
            if (spared := self._spared_option(len(path))) is not None:
                path = (*path, spared)
                continue
            unvisited = [option for option, child in enumerate(node.children) if not child.count]
            if unvisited:
                suggested = self._suggested()[len(path) : len(path) + 1]
                if suggested and suggested[0] in unvisited:
                    return path + suggested
                return (*path, unvisited[rng.integers(len(unvisited))])
            option = self._select(node, rng)
            self.memory.nodes[node_key(path)] = node
            path = (*path, option)
        return path

    def _node(self, path: Path) -> Node | None:
        """A node that was stored when its station had fewer options gains the new ones."""
        if node := self.memory.nodes.get(node_key(path)):
            missing = self.space.widths[len(path)] - len(node.children)
            node.children += [ArmStats() for _ in range(missing)]
        return node

    def _default_option(self, depth: int) -> int:
        station = self.space.layers[depth]
        return self.space.options[station].index(self.network.baseline[station])

    def _spared_option(self, depth: int) -> int | None:
        is_spared = self.space.layers[depth] in self.space.spared
        return self._default_option(depth) if is_spared else None

    def _select(self, node: Node, rng: np.random.Generator) -> int:
        best = ebtc.leader(node.children)
        rival = ebtc.challenger(node.children, best, self._layer_slack(node))
        tracking = node.tracking.setdefault(f"{best}>{rival}", ebtc.Tracking())
        return (
            rival if tracking.challengers_turn(node.children[best], node.children[rival]) else best
        )

    def _roll_out(self, path: Path, rng: np.random.Generator) -> Path:
        """Simulation (line 19): the remaining layers at random, or as a seed suggests."""
        if rest := self._suggested()[len(path) :]:
            return path + rest
        for drawn in rng.integers(self.space.widths[len(path) :]).tolist():
            spared = self._spared_option(len(path))
            path = (*path, drawn if spared is None else spared)
        return path

    def _suggested(self) -> Path:
        return self.space.path(self.progress.warm_start) if self.progress.warm_start else ()

    def _learn(self, allocation: Allocation, reward: float) -> None:
        if self.progress.trial_path is not None and allocation == self.progress.trial:
            self._back_propagate(self.progress.trial_path, reward * self.limit.discount(allocation))
        self._settle_layers()
        self._keep_if_safest(allocation)
        if self._tree_is_settled() and (winner := self._winning_finalist()):
            if self.progress.race.is_second_pass or len(self.space.explored.layers) < 2:
                self.progress.final_allocation = winner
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
        progress.settled = ()
        clear(self.memory.nodes)
        self._build_space()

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

    def _back_propagate(self, path: Path, reward: float) -> None:
        """Lines 24 to 30: credit the nodes that were descended, and the one that was expanded."""
        for depth in range(len(self.progress.settled), len(path)):
            key = node_key(path[:depth])
            node = self._node(path[:depth]) or self._new_node(depth, path)
            child = node.children[path[depth]]
            child.add(reward)
            self.memory.nodes[key] = node
            if child.count == 1:
                if depth + 1 < len(path):
                    self.memory.nodes[node_key(path[: depth + 1])] = self._new_node(depth + 1, path)
                return

    def _new_node(self, depth: int, rollout: Path) -> Node:
        return Node([ArmStats() for _ in range(self.space.widths[depth])], rollout)

    def _settle_layers(self) -> None:
        """Lines 26 to 28: fix the top open layer while the GLR rule allows."""
        nodes = self.memory.nodes
        while (option := self._settled_option()) is not None:
            self.progress.settled += (option,)
            prefix = node_key(self.progress.settled)
            for abandoned in [key for key in nodes if not key.startswith(prefix)]:
                del nodes[abandoned]

    def _settled_option(self) -> int | None:
        """The top open layer's choice, if it can be made. A tie goes to the station's default."""
        depth = len(self.progress.settled)
        if self._tree_is_settled():
            return None
        if (spared := self._spared_option(depth)) is not None:
            return spared
        if not ((node := self._node(self.progress.settled)) and self._stops(node)):
            return None
        best, default = ebtc.leader(node.children), self._default_option(depth)
        lead = node.children[best].mean - node.children[default].mean
        return default if lead < self.config.tree.tie_margin * self._layer_slack(node) else best

    def _stops(self, node: Node) -> bool:
        delta = 1 - (1 - self.settings.delta) ** (1 / len(self.space.layers))
        best = ebtc.leader(node.children)
        return self._identified(node.children, best, self._layer_slack(node), delta)

    def _layer_slack(self, node: Node) -> float:
        """ε/N in the rewards' unit. The best mean stands in for the unknown optimum."""
        scale = max(child.mean for child in node.children)
        return scale * self.settings.epsilon / len(self.space.layers)

    def _identified(self, arms: Sequence[ArmStats], best: int, slack: float, delta: float) -> bool:
        """Equation 16, scaled by the noise. Rewards that are all zero identify nothing."""
        if any(arm.count < 2 for arm in arms):
            return False
        # Even a noiseless network has the luck of the rollouts, which the spread includes.
        noise = max(self.observations.noise, self._spread(arms) / 2)
        evidence = ebtc.glr_statistic(arms[best], arms[ebtc.challenger(arms, best, slack)], slack)
        samples = sum(arm.count for arm in arms)
        return evidence > noise * ebtc.glr_threshold(samples, len(arms), delta)

    def _tree_is_settled(self) -> bool:
        return len(self.progress.settled) == len(self.space.layers)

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
        won = len(arms) == 1 or self._identified(arms, place, slack, self.settings.delta)
        is_safe = self.limit.verdict(best.allocation) is Verdict.SAFE
        return best.allocation if won and is_safe else None

    def _recommend(self) -> Allocation:
        value = {allocation: self._mean(allocation) for allocation in self._rivals()}
        if found := self._greedy_leaf():
            leaf, bound = found
            # The first pass's winner is well measured, and yields only to a leaf that is too.
            bound = self._assured(leaf) if self.progress.race.is_second_pass else bound
            value[leaf] = max(bound, value.get(leaf, 0.0))
        value = {x: mean for x, mean in value.items() if self.limit.verdict(x) is Verdict.SAFE}
        if not any(value.values()):
            return self._untested_recommendation()
        return max(value, key=lambda x: self._score(x, value[x]))

    def _score(self, allocation: Allocation, utility: float) -> float:
        return self.safeguards.score(allocation, self.safeguards.net(allocation, utility))

    def _best_in_space(self) -> Allocation | None:
        found = self._greedy_leaf()
        return found[0] if found else None

    def _greedy_leaf(self) -> tuple[Allocation, float] | None:
        """Follow the best lower confidence bound as far as the tree has been measured.

        Returns the leaf and the best bound on the way, which a greedy choice should reach.
        """
        path = leaf = self.progress.settled
        if self._tree_is_settled():
            chosen = self.observations.leaf(self.space.allocation(path))
            return chosen.allocation, chosen.utility.mean
        assured = 0.0
        while node := self.memory.nodes.get(node_key(path)):
            leaf, spread = node.rollout, self._spread(node.children)
            bounds = {
                option: child.mean - spread / math.sqrt(child.count)
                for option, child in enumerate(node.children)
                if child.count
            }
            if not bounds:
                break
            path = (*path, max(bounds, key=bounds.__getitem__))
            assured = max(assured, bounds[path[-1]])
        complete = [choices for choices in (path, leaf) if len(choices) == len(self.space.layers)]
        return (self.space.allocation(complete[0]), assured) if complete else None

    def _spread(self, arms: Sequence[ArmStats]) -> float:
        """The standard deviation of one arm's rewards."""
        floor = self.config.noise_floor * max(arm.mean for arm in arms)
        return max(ebtc.pooled_deviation(arms) or 0.0, floor)
