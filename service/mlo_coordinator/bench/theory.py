"""Theorem 1's characteristic time, and which configurations the searches select."""

import math
from functools import partial

import numpy as np
from scipy.optimize import brentq

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench import plots
from mlo_coordinator.bench.runs import METHODS, Case, Loop
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.search.space import Space
from mlo_coordinator.simulation import optimum

_CASE = Case("paper", 6)
_NOISE_ROUNDS = 200


def characteristic_time(means: Floats, epsilon: float) -> float:
    """T_ε(μ) for Gaussian arms of unit variance (appendix A).

    The appendix divides by the last factor. Multiplying gives the known 8/Δ² for two arms.
    """
    gaps = np.delete(means.max() - means + epsilon, means.argmax()) ** 2
    low = 1 / gaps.min()
    r = brentq(
        lambda r: np.sum((r * gaps - 1) ** -2.0) - 1, 1.5 * low, (2 + math.sqrt(len(gaps))) * low
    )
    return float(2 * r * (1 + np.sum(1 / (r * gaps - 1))))


def theorem(bench: Bench) -> list[Table]:
    """Theorem 1's bound on the rounds to converge, for the layouts of `stopping`."""
    bounds = np.array(bench.map("Theorem 1", _bounds, bench.seeds(30)))
    rows = [
        {"Variance": name, **dict(zip(("Least", "Median", "Most"), spread.tolist(), strict=True))}
        for name, spread in zip(
            ("One, as printed", "That of a measurement"),
            np.percentile(bounds, (0, 50, 100), axis=0).T,
            strict=True,
        )
    ]
    return [Table("Σ T·log(1/δ) along the optimal path, in rounds", rows)]


def _bounds(seed: int) -> tuple[float, float]:
    """A child's mean is the best leaf below it, which is what its rewards tend to."""
    world, settings, rng = _CASE.world(seed), SearchSettings(), np.random.default_rng(seed)
    values = optimum.utilities(world)
    best_mbps, total = values.max(), 0.0
    while values.ndim:
        means = values.reshape(len(values), -1).max(axis=1)
        total += characteristic_time(means / best_mbps, settings.epsilon / _CASE.stations)
        values = values[means.argmax()]
    rounds = (world.measure(_CASE.best(seed), rng) for _ in range(_NOISE_ROUNDS))
    variance = np.var([sum(one.total_mbps for one in stations) / best_mbps for stations in rounds])
    total *= math.log(1 / settings.delta)
    return total, float(total * variance)


def selections(bench: Bench) -> list[Table]:
    """Each configuration's share of 2,000 rounds."""
    rows, grids, seeds = [], {}, bench.seeds(10)
    spaces = [Space(_CASE.world(seed).network) for seed in seeds]
    best = np.array([space.path(_CASE.best(s)) for space, s in zip(spaces, seeds, strict=True)])
    for method in ("bai-mcts", "guided-bai-mcts"):
        shares = np.array(bench.map(method, partial(_shares, method, bench.rounds(2000)), seeds))
        grids[method] = shares[0]
        rows.append(
            {
                "Strategy": method,
                "Most selected configuration's share": float(shares.max(axis=-1).mean()),
                "Stations where it is the optimum's": float((shares.argmax(-1) == best).mean()),
            }
        )
    station = spaces[0].network.stations[0]
    names = ["+".join(station.link(x).channel.band for x in ids) for ids in station.link_sets]
    plots.shares(bench.folder / "selections.png", grids, names, best[0].tolist())
    return [Table("Selections at 6 stations", rows)]


def _shares(method: str, rounds: int, seed: int) -> Floats:
    world = _CASE.world(seed)
    loop, space = Loop(world, METHODS[method], seed), Space(world.network)
    paths = np.array([space.path(loop.step()) for _ in range(rounds)])
    return np.asarray(np.eye(max(space.widths))[paths].mean(axis=0))
