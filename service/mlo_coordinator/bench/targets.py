"""How close the default strategy comes to the optimum, how soon, and at what cost on the way."""

from itertools import product

from mlo_coordinator.bench import plots
from mlo_coordinator.bench.estimates import Curve, Estimate, median_round
from mlo_coordinator.bench.runs import (
    EARLY_ROUNDS,
    GUIDED,
    UNGUIDED,
    Case,
    Trace,
    final,
    recommended,
    traces,
)
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.search.settings import MAX_ROUND_BUDGET, SearchSettings

# (case, rounds, layouts)
_CASES = (
    (Case("paper", 6, "conflicts"), 40, 30),
    (Case("paper", 24, "conflicts"), 100, 10),
    (Case("paper", 6, "wrong-conflicts"), 100, 30),
    (Case("paper", 24, "per-link"), 300, 10),
    (Case("paper", 6, "totals"), 200, 40),
    (Case("paper", 24, "totals"), 300, 10),
    (Case("office", 12, "totals"), 200, 20),
)
_ROOM_TO_GAIN = 0.95


def targets(bench: Bench) -> list[Table]:
    """The default strategy, through the API, in every scenario."""
    shares, costs = [], []
    panels: dict[str, dict[str, Curve]] = {}
    for method, (case, usual_rounds, layouts) in product(bench.methods(GUIDED), _CASES):
        rounds = bench.rounds(usual_rounds)
        runs = traces(bench, case, method, max(rounds, EARLY_ROUNDS), layouts)
        curve, title = recommended(runs), f"{case.scenario}, {case.stations} stations"
        panels.setdefault(title, {})[f"{method}, {case.reporting}"] = curve
        shares.append(
            {
                "Method": method,
                "Case": str(case),
                "Layouts": len(runs),
                "Round 10": curve.get(10),
                "Round 40": curve.get(40),
                "Last round": rounds,
                "By then": curve.get(rounds),
            }
        )
        costs.append({"Method": method, "Case": str(case), **_cost(runs)})
    drawn = [plots.Panel(title, curves) for title, curves in panels.items()]
    plots.convergence(bench.folder / "targets.png", drawn, "recommendation / best known")
    return [
        Table("The recommendation, as a share of the best known", shares),
        Table(f"What users got during the first {EARLY_ROUNDS} rounds", costs),
    ]


def _cost(runs: list[Trace]) -> dict[str, object]:
    improvable = [run for run in runs if run.baseline <= _ROOM_TO_GAIN]
    ahead = sum(run.early_mean > run.baseline for run in improvable)
    return {
        "Baseline": Estimate.of(run.baseline for run in runs),
        "While searching": Estimate.of(run.early_mean for run in runs),
        "Ahead, where 5% could be gained": f"{ahead} of {len(improvable)}",
        "Worst layout's difference": min(run.early_mean - run.baseline for run in runs),
    }


def stopping(bench: Bench) -> list[Table]:
    """When each strategy converges at six stations, and how often on the wrong allocation."""
    rows, settings = [], SearchSettings()
    for method, case, rounds, layouts in (
        (GUIDED, Case("paper", 6, "conflicts"), 2000, 30),
        (GUIDED, Case("paper", 6), 2000, 40),
        (GUIDED, Case("already best", 6), 2000, 10),
        (UNGUIDED, Case("paper", 6), MAX_ROUND_BUDGET, 60),
    ):
        if not bench.plays(method):
            continue
        runs = traces(bench, case, method, rounds, layouts)
        stopped = [run for run in runs if run.converged_at]
        wrong = sum(run.final < 1 - settings.epsilon for run in stopped)
        rows.append(
            {
                "Strategy": method,
                "Case": str(case),
                "Converged": f"{len(stopped)} of {len(runs)} by {bench.rounds(rounds):,}",
                "Median round": median_round(run.converged_at for run in runs),
                "More than ε short": f"{wrong} of {len(stopped)}",
                "On the baseline": sum(run.final == run.baseline for run in stopped),
                "Final share": final(runs),
                f"First {EARLY_ROUNDS} rounds": Estimate.of(run.early_mean for run in runs),
            }
        )
    return [Table(f"Stopping, with ε = {settings.epsilon} and δ = {settings.delta}", rows)]
