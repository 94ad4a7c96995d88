"""Theorem 1's characteristic time, and which configurations the searches select."""

import math
from functools import partial

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench import plots
from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.runs import GUIDED, METHODS, UNGUIDED, Case, Loop, traces
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.search.settings import MAX_ROUND_BUDGET, SearchSettings
from mlo_coordinator.search.space import Space
from mlo_coordinator.simulation import optimum

_CASE = Case("paper", 6)
_LAYOUTS = 20
_NOISE_ROUNDS = 200
_BISECTIONS = 40


def characteristic_time(means: Floats, epsilon: float) -> Floats:
    """T_ε(μ) for Gaussian arms of unit variance, along the last axis (appendix A).

    The appendix divides by the last factor. Multiplying gives the known 8/Δ² for two arms.
    """
    ranked = np.sort(means)
    gaps = (ranked[..., -1:] - ranked[..., :-1] + epsilon) ** 2
    # ψ is not negative where the closest arm's term is one, nor positive where it is 1/arms.
    low = 2 / gaps[..., -1:]
    high = (1 + math.sqrt(gaps.shape[-1])) / gaps[..., -1:]
    for _ in range(_BISECTIONS):
        r = (low + high) / 2
        is_below = ((r * gaps - 1) ** -2.0).sum(axis=-1, keepdims=True) > 1
        low, high = np.where(is_below, r, low), np.where(is_below, high, r)
    return np.asarray(2 * low[..., 0] * (1 + (1 / (low * gaps - 1)).sum(axis=-1)))


def theorem(bench: Bench) -> list[Table]:
    """Theorem 1's bound on the rounds to converge, beside the rounds that bai-mcts took."""
    bounds = bench.map("Theorem 1", _bounds, bench.seeds(_LAYOUTS))
    samples = {name: [bound[name] for bound in bounds] for name in bounds[0]}
    runs = traces(bench, _CASE, UNGUIDED, MAX_ROUND_BUDGET, _LAYOUTS)
    samples[f"Measured, {UNGUIDED}"] = [run.converged_at or math.inf for run in runs]
    rows = [{"Rounds to converge": name, **_spread(values)} for name, values in samples.items()]
    return [Table(f"Σ T·log(1/δ) at 6 stations, over {len(runs)} layouts", rows)]


def _spread(rounds: list[float]) -> dict[str, float | None]:
    spread = {"Least": min(rounds), "Median": np.median(rounds), "Most": max(rounds)}
    return {
        name: float(values) if math.isfinite(values) else None for name, values in spread.items()
    }


def _bounds(seed: int) -> dict[str, float]:
    """A child's mean is the best leaf below it, which is what its rewards tend to."""
    world, settings, rng = _CASE.world(seed), SearchSettings(), np.random.default_rng(seed)
    means = optimum.utilities(world)
    best_mbps, hardest, optimal = means.max(), 0.0, 0.0
    while means.ndim:
        times = characteristic_time(means / best_mbps, settings.epsilon / _CASE.stations)
        means = np.asarray(means.max(axis=-1))
        hardest += float(times.max())
        optimal += float(times.flat[means.argmax()])
    rounds = (world.measure(_CASE.best(seed), rng) for _ in range(_NOISE_ROUNDS))
    variance = np.var(
        [sum(station.total_mbps for station in stations) / best_mbps for stations in rounds]
    )
    confidence = math.log(1 / settings.delta)
    return {
        "Theorem 1, unit variance": hardest * confidence,
        "Theorem 1, a measurement's variance": float(hardest * confidence * variance),
        "The same, on the optimal path only": float(optimal * confidence * variance),
    }


def selections(bench: Bench) -> list[Table]:
    """Each configuration's share of 2,000 rounds."""
    rows, grids, seeds = [], {}, bench.seeds(8)
    spaces = [Space(_CASE.world(seed).network) for seed in seeds]
    best = np.array([space.path(_CASE.best(s)) for space, s in zip(spaces, seeds, strict=True)])
    for method in bench.methods(UNGUIDED, GUIDED):
        shares = np.array(bench.map(method, partial(_shares, method, bench.rounds(2000)), seeds))
        grids[method] = shares[0]
        favourites = shares.argmax(axis=-1)
        worth = [
            _CASE.judge(seed)(space.allocation(tuple(path)))
            for seed, space, path in zip(seeds, spaces, favourites, strict=True)
        ]
        rows.append(
            {
                "Strategy": method,
                "Its share of the rounds": Estimate.of(shares.max(axis=-1).mean(axis=-1)),
                "Stations where it is the optimum's": Estimate.of((favourites == best).mean(-1)),
                "Together, as a share of the optimum": Estimate.of(worth),
            }
        )
    station = spaces[0].network.stations[0]
    names = ["+".join(station.link(x).channel.band for x in ids) for ids in station.link_sets]
    plots.shares(bench.folder / "selections.png", grids, names, best[0].tolist())
    return [Table("Each station's most selected configuration, at 6 stations", rows)]


def _shares(method: str, rounds: int, seed: int) -> Floats:
    world = _CASE.world(seed)
    loop, space = Loop(world, METHODS[method], seed), Space(world.network)
    paths = np.array([space.path(loop.step()) for _ in range(rounds)])
    return np.asarray(np.eye(max(space.widths))[paths].mean(axis=0))
