"""BAI-MCTS, Monte Carlo tree search by best-arm identification: the paper's Algorithm 1.

docs/search.md lists where it departs from the text.
"""

import math
from collections.abc import Sequence

import numpy as np

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.ebtc import ArmStats
from mlo_coordinator.search.memory import Leaf, Node, node_key
from mlo_coordinator.search.space import Path
from mlo_coordinator.wifi.network import Allocation


class BaiMcts(Search):
    def _choose(self) -> Allocation:
        if self._tree_is_settled():
            return min(self._finalists(), key=lambda leaf: leaf.utility.count).allocation
        if self._baseline_is_due():
            return self.network.baseline
        rng = self._rng()
        self.progress.trial_path = self._roll_out(self._descend(rng), rng)
        return self.space.allocation(self.progress.trial_path)

    def _baseline_is_due(self) -> bool:
        """Rounds 0, 1, 4, 9, ...: its error shrinks while its share of the airtime vanishes."""
        seed_is_waiting = self.progress.warm_start and node_key(()) not in self.memory.nodes
        if self.progress.hold or (seed_is_waiting and not self.progress.settled):
            return False
        return self.observations.leaf(self.network.baseline).utility.count ** 2 <= self.age

    def _descend(self, rng: np.random.Generator) -> Path:
        """Selection and expansion (lines 5 to 18): down to a new node, or to a leaf."""
        path = self.progress.settled
        while node := self.memory.nodes.get(node_key(path)):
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

    def _select(self, node: Node, rng: np.random.Generator) -> int:
        best = ebtc.leader(node.children)
        rival = ebtc.challenger(node.children, best, self._layer_slack(node))
        tracking = node.tracking.setdefault(f"{best}>{rival}", ebtc.Tracking())
        return (
            rival if tracking.challengers_turn(node.children[best], node.children[rival]) else best
        )

    def _roll_out(self, path: Path, rng: np.random.Generator) -> Path:
        """Simulation (line 19): the remaining layers at random, or as a seed suggests."""
        rest = self._suggested()[len(path) :]
        return path + (rest or tuple(map(int, rng.integers(self.space.widths[len(path) :]))))

    def _suggested(self) -> Path:
        return self.space.path(self.progress.warm_start) if self.progress.warm_start else ()

    def _learn(self, allocation: Allocation, reward: float) -> None:
        if self.progress.trial_path is not None and allocation == self.progress.trial:
            self._back_propagate(self.progress.trial_path, reward)
            self._settle_layers()
        if self._tree_is_settled():
            self.progress.final_allocation = self._winning_finalist()

    def _back_propagate(self, path: Path, reward: float) -> None:
        """Lines 24 to 30: credit the nodes that were descended, and the one that was expanded."""
        for depth in range(len(self.progress.settled), len(path)):
            key = node_key(path[:depth])
            node = self.memory.nodes.get(key) or self._new_node(depth, path)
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
        while (node := nodes.get(node_key(self.progress.settled))) and self._stops(node):
            self.progress.settled += (ebtc.leader(node.children),)
            prefix = node_key(self.progress.settled)
            for abandoned in [key for key in nodes if not key.startswith(prefix)]:
                del nodes[abandoned]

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
        return len(self.progress.settled)

    def _finalists(self) -> list[Leaf]:
        chosen = self.space.allocation(self.progress.settled)
        return [
            self.observations.leaf(allocation)
            for allocation in dict.fromkeys([chosen, *self.safeguards.fallbacks])
        ]

    def _winning_finalist(self) -> Allocation | None:
        finalists = self._finalists()
        best = max(
            finalists, key=lambda leaf: self.safeguards.score(leaf.allocation, leaf.utility.mean)
        )
        arms, place = [leaf.utility for leaf in finalists], finalists.index(best)
        slack = self.settings.epsilon * best.utility.mean
        won = len(arms) == 1 or self._identified(arms, place, slack, self.settings.delta)
        return best.allocation if won else None

    def _recommend(self) -> Allocation:
        value = {
            allocation: self.observations.leaf(allocation).utility.mean
            for allocation in self.safeguards.fallbacks
        }
        if found := self._greedy_leaf():
            value[found[0]] = max(found[1], value.get(found[0], 0.0))
        if self.progress.warm_start and not any(value.values()):
            return self.progress.warm_start
        return max(value, key=lambda x: self.safeguards.score(x, value[x]))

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
