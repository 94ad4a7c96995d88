"""Other ways to choose an allocation. Each sees only a round's total throughput.

The defaults are the best of `mlo-coordinator bench tuning`, for small networks and for large.
"""

import math
from abc import ABC, abstractmethod
from collections import defaultdict

import numpy as np

from mlo_coordinator.search.ebtc import ArmStats
from mlo_coordinator.search.space import Path, Space
from mlo_coordinator.wifi.network import Allocation, Measurement, Network

_MOST_LAYERS_OF_SMALL = 12


class Fixed:
    converged = True

    def __init__(self, allocation: Allocation) -> None:
        self._allocation = allocation

    def ask(self) -> Allocation:
        return self._allocation

    def tell(self, measurement: Measurement) -> None:
        """There is nothing to learn."""

    def recommendation(self) -> Allocation:
        return self._allocation


class RandomSearch:
    """Recommends the allocation with the best mean seen."""

    def __init__(self, network: Network, seed: int) -> None:
        self._space = Space(network)
        self._rng = np.random.default_rng([seed, 2])
        self._seen: dict[Path, ArmStats] = defaultdict(ArmStats)
        self._trial: Path = ()

    def ask(self) -> Allocation:
        self._trial = self._choose()
        return self._space.allocation(self._trial)

    def tell(self, measurement: Measurement) -> None:
        stations = zip(self._space.network.stations, measurement, strict=True)
        reward = sum(got.total_mbps for station, got in stations if not station.relay)
        self._seen[self._trial].add(reward)
        self._learn(reward)

    def recommendation(self) -> Allocation:
        return self._space.allocation(self._best())

    def _choose(self) -> Path:
        return self._completed(())

    def _learn(self, reward: float) -> None:
        """There is nothing to learn beyond what has been seen."""

    def _best(self) -> Path:
        return max(self._seen, key=lambda path: self._seen[path].mean)

    def _completed(self, path: Path) -> Path:
        return path + tuple(map(int, self._rng.integers(self._space.widths[len(path) :])))


class Tpe(RandomSearch):
    """Optuna's tree-structured Parzen estimator, with one categorical parameter a station."""

    def __init__(
        self, network: Network, seed: int, multivariate: bool = True, startup_rounds: int = 40
    ) -> None:
        import optuna  # Only this rival needs it, and a plain install lacks it.

        super().__init__(network, seed)
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        sampler = optuna.samplers.TPESampler(
            seed=seed % 2**32, multivariate=multivariate, n_startup_trials=startup_rounds
        )
        self._study = optuna.create_study(direction="maximize", sampler=sampler)

    def _choose(self) -> Path:
        self._open = trial = self._study.ask()
        layers = enumerate(self._space.widths)
        return tuple(int(trial.suggest_categorical(str(n), range(width))) for n, width in layers)

    def _learn(self, reward: float) -> None:
        self._study.tell(self._open, reward)


class _TreeSearch(RandomSearch, ABC):
    """MCTS on BAI-MCTS's tree. Rewards are shares of the first one, so any scale behaves alike."""

    def __init__(self, network: Network, seed: int) -> None:
        super().__init__(network, seed)
        self._nodes: dict[Path, list[ArmStats]] = {}
        self._descent: Path = ()
        self._unit = 0.0
        self._is_large = len(self._space.layers) > _MOST_LAYERS_OF_SMALL

    @abstractmethod
    def _score(self, child: ArmStats, visits: int) -> float: ...

    def _choose(self) -> Path:
        path: Path = ()
        for width in self._space.widths:
            children = self._nodes.setdefault(path, [ArmStats() for _ in range(width)])
            if unvisited := [option for option in range(width) if not children[option].count]:
                path += (unvisited[self._rng.integers(len(unvisited))],)
                break
            visits = sum(child.count for child in children)
            path += (int(np.argmax([self._score(child, visits) for child in children])),)
        self._descent = path
        return self._completed(path)

    def _learn(self, reward: float) -> None:
        self._unit = self._unit or reward
        for depth, option in enumerate(self._descent):
            self._nodes[self._descent[:depth]][option].add(reward / (self._unit or 1))

    def _best(self) -> Path:
        """The most visited child as far as the tree goes, then the best leaf seen below that."""
        path: Path = ()
        while (children := self._nodes.get(path)) and any(arm.count > 1 for arm in children):
            ranks = [(child.count, child.mean) for child in children]
            path += (ranks.index(max(ranks)),)
        below = (leaf for leaf in self._seen if leaf[: len(path)] == path)
        return max(below, key=lambda leaf: self._seen[leaf].mean)


class Uct(_TreeSearch):
    def __init__(self, network: Network, seed: int, exploration: float | None = None) -> None:
        super().__init__(network, seed)
        self._exploration = exploration or (0.01 if self._is_large else 0.05)

    def _score(self, child: ArmStats, visits: int) -> float:
        return child.mean + self._exploration * math.sqrt(2 * math.log(visits) / child.count)


class DngMcts(_TreeSearch):
    """Thompson sampling from a normal-gamma posterior (Bai, Wu and Chen, NeurIPS 2013).

    This tree's transitions are certain, so the method's Dirichlet part has nothing to do.
    """

    def __init__(self, network: Network, seed: int, prior_deviation: float | None = None) -> None:
        super().__init__(network, seed)
        self._prior_rate = (prior_deviation or (0.01 if self._is_large else 0.06)) ** 2

    def _score(self, child: ArmStats, visits: int) -> float:
        shape, rate = 1 + child.count / 2, self._prior_rate + child.squared_deviations / 2
        precision = self._rng.gamma(shape, 1 / rate)
        return self._rng.normal(child.mean, 1 / math.sqrt(child.count * precision))
