"""BAI-MCTS, the paper's Algorithm 1. docs/search.md lists where it departs from the text."""

import math
from collections.abc import Sequence

import numpy as np

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.base import BASELINE_HEAD_START, NOISE_FLOOR, Search
from mlo_coordinator.search.ebtc import Tally
from mlo_coordinator.search.memory import Leaf, Node, node_key
from mlo_coordinator.search.space import Path
from mlo_coordinator.wifi.network import Allocation, Measurement


class BaiMcts(Search):
    def _choose(self, rng: np.random.Generator) -> Allocation:
        baseline = self._leaf(self.network.baseline)
        if self._tree_is_settled():
            finalists = [baseline, self._leaf(self.space.allocation(self.progress.settled))]
            return min(finalists, key=lambda leaf: leaf.utility.count).allocation
        # Rounds 0, 1, 4, 9, ...: the baseline's error shrinks while its share of airtime vanishes.
        if baseline.utility.count**2 <= self.progress.rounds:
            return baseline.allocation
        self.progress.trial_path = self._roll_out(self._descend(rng), rng)
        return self.space.allocation(self.progress.trial_path)

    def _descend(self, rng: np.random.Generator) -> Path:
        """Selection and expansion (lines 5 to 18): down to a new node, or to a leaf."""
        path = self.progress.settled
        while node := self.memory.nodes.get(node_key(path)):
            unvisited = [option for option, child in enumerate(node.children) if not child.count]
            if unvisited:
                return (*path, unvisited[rng.integers(len(unvisited))])
            option = self._select(node, rng)
            self.memory.nodes[node_key(path)] = node
            path = (*path, option)
        return path

    def _select(self, node: Node, rng: np.random.Generator) -> int:
        return ebtc.select(node.children, node.duels, self._layer_slack(node))

    def _roll_out(self, path: Path, rng: np.random.Generator) -> Path:
        """Simulation (line 19): the remaining layers at random."""
        return path + tuple(int(rng.integers(width)) for width in self.space.widths[len(path) :])

    def _learn(self, leaf: Leaf, measurement: Measurement, utility: float) -> None:
        if self.progress.trial_path is not None:
            self._back_propagate(self.progress.trial_path, utility)
            self._settle_layers()
        if self._tree_is_settled():
            self.progress.verdict = self._winner_against_baseline()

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
        return Node([Tally() for _ in range(self.space.widths[depth])], rollout)

    def _settle_layers(self) -> None:
        """Lines 26 to 28: fix the top open layer while the GLR rule allows."""
        while (node := self.memory.nodes.get(node_key(self.progress.settled))) and self._stops(
            node
        ):
            self.progress.settled += (ebtc.leader(node.children),)
            prefix = node_key(self.progress.settled)
            for key in [key for key in self.memory.nodes if not key.startswith(prefix)]:
                del self.memory.nodes[key]

    def _stops(self, node: Node) -> bool:
        # One reward from a child is one random rollout, which says little about its subtree.
        if any(child.count < 2 for child in node.children):
            return False
        delta = 1 - (1 - self.settings.delta) ** (1 / len(self.space.layers))
        return self._identified(
            node.children, ebtc.leader(node.children), self._layer_slack(node), delta
        )

    def _layer_slack(self, node: Node) -> float:
        """ε/N in the rewards' unit. The best mean stands in for the unknown optimum."""
        scale = max(child.mean for child in node.children)
        return scale * self.settings.epsilon / len(self.space.layers)

    def _tree_is_settled(self) -> bool:
        return len(self.progress.settled) == len(self.space.layers)

    def _winner_against_baseline(self) -> Allocation | None:
        finalists = [self.network.baseline, self.space.allocation(self.progress.settled)]
        if finalists[0] == finalists[1]:
            return finalists[0]
        arms = [self._leaf(allocation).utility for allocation in finalists]
        if any(arm.count < 2 for arm in arms):
            return None
        best = int(self._beats_baseline(arms[1].mean))
        slack = self.settings.epsilon * arms[best].mean
        return finalists[best] if self._identified(arms, best, slack, self.settings.delta) else None

    def _recommend(self) -> Allocation:
        """Follow the best lower confidence bound as far as the tree has been measured."""
        path = leaf = self.progress.settled
        assured = (
            self._leaf(self.space.allocation(path)).utility.mean if self._tree_is_settled() else 0.0
        )
        while node := self.memory.nodes.get(node_key(path)):
            leaf = node.rollout
            spread = _spread(node.children)
            bounds = {
                option: child.mean - spread / math.sqrt(child.count)
                for option, child in enumerate(node.children)
                if child.count
            }
            if not bounds:
                break
            path = (*path, max(bounds, key=bounds.__getitem__))
            assured = max(assured, bounds[path[-1]])
        if len(path) == len(self.space.layers):
            leaf = path
        better = len(leaf) == len(self.space.layers) and self._beats_baseline(assured)
        return self.space.allocation(leaf) if better else self.network.baseline

    def _beats_baseline(self, utility: float) -> bool:
        baseline = self._leaf(self.network.baseline).utility.mean
        return utility > baseline * (1 + BASELINE_HEAD_START * self.settings.epsilon)

    def _identified(self, arms: Sequence[Tally], best: int, slack: float, delta: float) -> bool:
        """Equation 16, scaled by the noise. Rewards that are all zero identify nothing."""
        # Even a noiseless network has the luck of the rollouts, which the spread includes.
        noise = max(self._measured_noise(), _spread(arms) / 2)
        evidence = ebtc.separation(arms[best], arms[ebtc.challenger(arms, best, slack)], slack)
        samples = sum(arm.count for arm in arms)
        return evidence > noise * ebtc.glr_threshold(samples, len(arms), delta)


def _spread(arms: Sequence[Tally]) -> float:
    """How much the rewards of one arm vary."""
    return max(ebtc.pooled_deviation(arms) or 0.0, NOISE_FLOOR * max(arm.mean for arm in arms))
