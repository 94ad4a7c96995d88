"""The tree of BAI-MCTS: EB-TC at every node, and the stop that settles one layer after another.

Line and equation numbers are the paper's. docs/search.md lists where this departs from its text.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.config import SearchConfig
from mlo_coordinator.search.ebtc import ArmStats
from mlo_coordinator.search.memory import Node, clear, node_key
from mlo_coordinator.search.observations import Observations
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.search.space import Path, Space
from mlo_coordinator.wifi.network import LinkSet

_NEARLY_SETTLED = 0.99


class Contender(NamedTuple):
    link_ids: LinkSet
    rewards: ArmStats


class Standing(NamedTuple):
    """Where one layer stands, given the leaders of the layers above it."""

    station: int
    is_settled: bool
    leader: Contender | None
    challenger: Contender | None
    progress: float
    """About what share of the rounds that it needs to settle the layer has had."""


class Tree:
    """A view of the nodes in a search's memory. It holds nothing of its own."""

    def __init__(
        self,
        space: Space,
        observations: Observations,
        settings: SearchSettings,
        config: SearchConfig,
    ) -> None:
        self._space, self._observations = space, observations
        self._settings, self._config = settings, config
        self._nodes, self._progress = observations.memory.nodes, observations.memory.progress

    @property
    def is_settled(self) -> bool:
        return len(self._progress.settled) == len(self._space.layers)

    @property
    def is_empty(self) -> bool:
        return not self._progress.settled and node_key(()) not in self._nodes

    def next_leaf(self, guide: Path, rng: np.random.Generator) -> Path:
        """The leaf to measure. Where the tree has nothing to go by, it stays near `guide`."""
        return self._roll_out(self._descend(guide, rng), guide, rng)

    def back_propagate(self, path: Path, reward: float) -> None:
        """Lines 24 to 30: credit the nodes that were descended, and the one that was expanded."""
        top = len(self._progress.settled)
        for depth in range(top, len(path)):
            node = self._node(path[:depth])
            if node is None:
                if depth > top and not self._has_room():
                    return
                node = self._add_node(depth, path)
            child = node.children[path[depth]]
            child.add(reward)
            self._nodes[node_key(path[:depth])] = node
            if child.count == 1:
                if depth + 1 < len(path) and self._has_room():
                    self._add_node(depth + 1, path)
                return

    def settle_layers(self) -> None:
        """Lines 26 to 28: fix the top open layer while the stop allows, and drop its rivals."""
        while (option := self._settled_option()) is not None:
            self._progress.settled += (option,)
            prefix = node_key(self._progress.settled)
            for key in list(self._nodes):
                if not (key.startswith(prefix) or prefix.startswith(key)):
                    del self._nodes[key]
            self._progress.race.node_count = None

    def clear(self) -> None:
        self._progress.settled, self._progress.race.node_count = (), None
        clear(self._nodes)

    def greedy_leaf(self) -> tuple[Path, float] | None:
        """Follow the best lower confidence bound as far as the tree has been measured.

        Returns the leaf and the best bound on the way, which a greedy choice should reach.
        """
        path = leaf = self._progress.settled
        assured = 0.0
        while node := self._node(path):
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
        complete = [one for one in (path, leaf) if len(one) == len(self._space.layers)]
        return (complete[0], assured) if complete else None

    def standings(self) -> Iterator[Standing]:
        """Every layer from the top, along the settled choices and then along the leaders."""
        path: Path = ()
        for depth, station in enumerate(self._space.layers):
            node = self._node(path) if len(path) == depth else None
            arms = node.children if node else [ArmStats()] * self._space.widths[depth]
            best, rival, progress = self._contest(depth, arms)
            link_sets = self._space.options[station]
            leader, challenger = (
                None if option is None else Contender(link_sets[option], arms[option])
                for option in (best, rival)
            )
            is_settled = depth < len(self._progress.settled)
            yield Standing(station, is_settled, leader, challenger, progress)
            if best is not None and len(path) == depth:
                path = (*path, best)

    def identifies(self, arms: Sequence[ArmStats], best: int, slack: float, delta: float) -> bool:
        """Whether the GLR test finds that no arm beats `best` by more than `slack`."""
        return _are_repeated(arms) and self._evidence(arms, best, slack, delta) > 1

    def _contest(
        self, depth: int, arms: Sequence[ArmStats]
    ) -> tuple[int | None, int | None, float]:
        """A layer's leader and challenger among the options tried so far, and its progress."""
        settled, progress = self._progress.settled, 1.0
        tried = [option for option, arm in enumerate(arms) if arm.count]
        best = settled[depth] if depth < len(settled) else self._spared_option(depth)
        if best is None:
            best = max(tried, key=lambda option: arms[option].mean, default=None)
            if not self._has_evidence(arms):
                # The evidence grows with the square root of the rounds.
                progress = min(self._layer_evidence(arms) ** 2, _NEARLY_SETTLED)
        if best not in tried or len(tried) < 2:
            return best, None, progress
        among = [arms[option] for option in tried]
        return best, tried[ebtc.challenger(among, tried.index(best), self._slack(arms))], progress

    def _descend(self, guide: Path, rng: np.random.Generator) -> Path:
        """Selection and expansion (lines 5 to 18): down to a new node, or to a leaf."""
        path = self._progress.settled
        while node := self._node(path):
            unvisited = [option for option, child in enumerate(node.children) if not child.count]
            if (spared := self._spared_option(len(path))) is not None:
                path = (*path, spared)
            elif guide[len(path)] in unvisited:
                return (*path, guide[len(path)])
            elif unvisited:
                return (*path, unvisited[rng.integers(len(unvisited))])
            else:
                path = (*path, self._select(path, node))
        return path

    def _select(self, path: Path, node: Node) -> int:
        """Lines 8 to 15. Below the top open layer, a clear leader is followed unchallenged.

        A node's rewards are those of the leaves below it. If every node below it gave half its
        rounds to a challenger, they would say little about the best that the node has to offer.
        """
        arms, best = node.children, ebtc.leader(node.children)
        if len(path) > len(self._progress.settled):
            if self._has_evidence(arms, self._config.tree.clear_lead):
                return best
        elif not _are_repeated(arms) and self._layer_evidence(arms) > 1:
            # The layer waits only for an arm's second round, which EB-TC would be slow to give it.
            return min(range(len(arms)), key=lambda option: arms[option].count)
        rival = ebtc.challenger(arms, best, self._slack(arms))
        tracking = node.tracking.setdefault(f"{best}>{rival}", ebtc.Tracking())
        is_challengers_turn = tracking.challengers_turn(arms[best], arms[rival])
        self._nodes[node_key(path)] = node
        return rival if is_challengers_turn else best

    def _roll_out(self, path: Path, guide: Path, rng: np.random.Generator) -> Path:
        """Simulation (line 19): a few of the remaining layers at random, the others as guided.

        The second pass has a good guide from the start, and draws none at random.
        """
        config, widths = self._config.tree, self._space.widths[len(path) :]
        chance = min(config.redrawn_share, config.max_redrawn_layers / max(1, len(widths)))
        is_redrawn = rng.random(len(widths)) < (0 if self._progress.race.is_second_pass else chance)
        for drawn in np.where(is_redrawn, rng.integers(widths), guide[len(path) :]).tolist():
            spared = self._spared_option(len(path))
            path = (*path, drawn if spared is None else spared)
        return path

    def _settled_option(self) -> int | None:
        """The top open layer's choice, if it can be made. A tie goes to the station's default."""
        if self.is_settled:
            return None
        depth = len(self._progress.settled)
        if (spared := self._spared_option(depth)) is not None:
            return spared
        node = self._node(self._progress.settled)
        if node is None or not self._has_evidence(node.children):
            return None
        best, default = ebtc.leader(node.children), self._default_option(depth)
        margin = self._config.tree.tie_margin * self._settings.epsilon / len(self._space.layers)
        is_tie = node.children[default].mean > (1 - margin) * node.children[best].mean
        return default if is_tie else best

    def _has_evidence(self, arms: Sequence[ArmStats], share: float = 1.0) -> bool:
        """Whether a node has that share of the evidence that it would need to settle."""
        return _are_repeated(arms) and self._layer_evidence(arms) > share

    def _layer_evidence(self, arms: Sequence[ArmStats]) -> float:
        delta = 1 - (1 - self._settings.delta) ** (1 / len(self._space.layers))
        return self._evidence(arms, ebtc.leader(arms), self._slack(arms), delta)

    def _evidence(self, arms: Sequence[ArmStats], best: int, slack: float, delta: float) -> float:
        """The left side of equation 16 over its right side, which is scaled by the noise.

        There is none while an arm is untried, or while every reward is zero.
        """
        if not all(arm.count for arm in arms):
            return 0.0
        # Even a noiseless network has the luck of the rollouts, which the spread includes.
        noise = max(self._observations.noise, self._spread(arms) / 2)
        threshold = noise * ebtc.glr_threshold(sum(arm.count for arm in arms), len(arms), delta)
        statistic = ebtc.glr_statistic(arms[best], arms[ebtc.challenger(arms, best, slack)], slack)
        return statistic / threshold if threshold else 0.0

    def _slack(self, arms: Sequence[ArmStats]) -> float:
        """A layer's part of ε, in the rewards' unit. The best mean stands in for the optimum.

        The second pass looks only for what the first has missed by more than all of ε.
        """
        part = min(1.0, self._config.tree.layer_slack / len(self._space.layers))
        share = self._settings.epsilon * (1.0 if self._progress.race.is_second_pass else part)
        return share * max(arm.mean for arm in arms)

    def _spread(self, arms: Sequence[ArmStats]) -> float:
        """The standard deviation of one arm's rewards."""
        floor = self._config.noise_floor * max(arm.mean for arm in arms)
        return max(ebtc.pooled_deviation(arms) or 0.0, floor)

    def _default_option(self, depth: int) -> int:
        station = self._space.layers[depth]
        return self._space.options[station].index(self._space.network.baseline[station])

    def _spared_option(self, depth: int) -> int | None:
        is_spared = self._space.layers[depth] in self._space.spared
        return self._default_option(depth) if is_spared else None

    def _node(self, path: Path) -> Node | None:
        """A node that was stored when its station had fewer options gains the new ones."""
        if len(path) == len(self._space.layers):
            return None
        if node := self._nodes.get(node_key(path)):
            missing = self._space.widths[len(path)] - len(node.children)
            node.children += [ArmStats() for _ in range(missing)]
        return node

    def _has_room(self) -> bool:
        return self._count_nodes() < self._config.tree.max_nodes

    def _count_nodes(self) -> int:
        race = self._progress.race
        if race.node_count is None:
            race.node_count = len(self._nodes)
        return race.node_count

    def _add_node(self, depth: int, rollout: Path) -> Node:
        self._progress.race.node_count = self._count_nodes() + 1
        node = Node([ArmStats() for _ in range(self._space.widths[depth])], rollout)
        self._nodes[node_key(rollout[:depth])] = node
        return node


def _are_repeated(arms: Sequence[ArmStats]) -> bool:
    """No verdict rests on a single round of any arm."""
    return all(arm.count > 1 for arm in arms)
