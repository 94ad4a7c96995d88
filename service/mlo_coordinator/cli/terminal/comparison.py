"""A comparison of methods as a table, with the sentences that are needed to read it."""

import textwrap

from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.cli.terminal.tables import table, visible
from mlo_coordinator.compare import scores
from mlo_coordinator.compare.play import Comparison
from mlo_coordinator.compare.testbed import Solver

_WIDTH = 100
_BEST = {
    Solver.NONE: "This network is too large to solve, so the best known is only the best "
    "allocation that any method tried. The optimum may be much higher.",
    Solver.ANNEALING: "There are too many allocations to try them all, so the best known is the "
    "best that simulated annealing or any method found. The optimum may be higher.",
    Solver.EXHAUSTIVE: "The optimum is exact: every allocation was evaluated.",
}


def report(comparison: Comparison) -> str:
    testbed, seeds = comparison.testbed, comparison.seeds
    runs = f"{len(seeds)} runs" if len(seeds) > 1 else "1 run"
    layouts = "" if testbed.has_one_layout or len(seeds) == 1 else ", each on its own layout"
    title = f"{visible(testbed.name)}: {runs} of {comparison.rounds:,} rounds{layouts}"
    solvers = {yardstick.solver for yardstick in comparison.yardsticks}
    best = next(text for solver, text in _BEST.items() if solver in solvers)
    interval = "± is half the 95% confidence interval over the runs"
    notes = (
        f"Figures are the simulator's true mean throughput, and shares of the "
        f"{comparison.best_name}; {interval if len(seeds) > 1 else 'one run has no interval'}. "
        f"What is in force includes the trials. {best}"
    )
    return "\n\n".join([title, table(_rows(comparison), "<>>>>>>"), textwrap.fill(notes, _WIDTH)])


def _rows(comparison: Comparison) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [
        ("", "recommended,", "recommended,", "in force,", "in force,", f"keeps {scores.NEAR}", ""),
        ("method", "Mbit/s", "share", "last tenth", "all rounds", "from round", "stopped"),
    ]
    for method in comparison.runs:
        summary = scores.summary(comparison, method)
        shares = (summary.recommended.share, summary.in_force.share, summary.all_rounds.share)
        rows.append(
            (
                method,
                _mbps(summary.recommended.mbps),
                *map(str, shares),
                f"{summary.near_from:,}" if summary.near_from else "-",
                f"{summary.stopped_runs} of {len(comparison.seeds)}"
                if summary.stopped_runs
                else "-",
            )
        )
    for name, score in (
        ("no coordinator", scores.baseline(comparison)),
        (comparison.best_name, scores.score(comparison, scores.best_mbps(comparison))),
    ):
        rows.append((name, _mbps(score.mbps), str(score.share), "", "", "", ""))
    return rows


def _mbps(estimate: Estimate) -> str:
    margin = "" if estimate.margin is None else f" ± {estimate.margin:.1f}"
    return f"{estimate.mean:.1f}{margin}"
