"""A comparison's means over its runs, with their intervals."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench.estimates import Estimate, median_round, staying_from
from mlo_coordinator.compare.play import Comparison, checkpoints

NEAR = 0.98
"""The paper measures convergence by when this share of the optimum is in force."""


@dataclass(frozen=True)
class Score:
    mbps: Estimate
    share: Estimate
    """Of each run's own optimum, or best known."""


@dataclass(frozen=True)
class Summary:
    recommended: Score
    in_force: Score
    """In the last tenth of the rounds."""
    all_rounds: Score
    near_from: int | None
    """The checkpoint from which the mean share in force stays at `NEAR` or above.

    There is none unless the last tenth is that high too, so a lucky last round does not count.
    """
    stopped_runs: int
    median_stop: float | None


def best_mbps(comparison: Comparison) -> Floats:
    return np.array([yardstick.best_mbps for yardstick in comparison.yardsticks])


def score(comparison: Comparison, mbps: Floats) -> Score:
    """From a throughput for each run."""
    return Score(Estimate.of(mbps), Estimate.of(mbps / best_mbps(comparison)))


def baseline(comparison: Comparison) -> Score:
    return score(comparison, np.array([x.baseline_mbps for x in comparison.yardsticks]))


def in_force_by_round(comparison: Comparison, method: str) -> Floats:
    """(rounds, runs)"""
    return np.array([run.in_force_mbps for run in comparison.runs[method]]).T


def in_force_by_checkpoint(comparison: Comparison, method: str) -> dict[int, Floats]:
    """Each run's mean since the checkpoint before, because single trials vary widely."""
    mbps, ends = in_force_by_round(comparison, method), checkpoints(comparison.rounds)
    return {end: mbps[start:end].mean(axis=0) for start, end in pairwise([0, *ends])}


def recommended_by_checkpoint(comparison: Comparison, method: str) -> dict[int, Floats]:
    mbps = np.array([run.recommended_mbps for run in comparison.runs[method]]).T
    return dict(zip(checkpoints(comparison.rounds), mbps, strict=True))


def last_tenth(mbps_by_round: Floats) -> Floats:
    return np.asarray(mbps_by_round[len(mbps_by_round) * 9 // 10 :].mean(axis=0))


def summary(comparison: Comparison, method: str) -> Summary:
    in_force = in_force_by_round(comparison, method)
    curve = in_force_by_checkpoint(comparison, method)
    shares = {number: score(comparison, mbps).share for number, mbps in curve.items()}
    at_the_end = score(comparison, last_tenth(in_force))
    stops = [run.stopped_at for run in comparison.runs[method]]
    return Summary(
        recommended=score(
            comparison, recommended_by_checkpoint(comparison, method)[comparison.rounds]
        ),
        in_force=at_the_end,
        all_rounds=score(comparison, in_force.mean(axis=0)),
        near_from=staying_from(shares, NEAR) if at_the_end.share.mean >= NEAR else None,
        stopped_runs=len(stops) - stops.count(None),
        median_stop=median_round(stops),
    )
