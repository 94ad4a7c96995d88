"""How close the guided search comes to the optimum, how soon, and at what cost on the way."""

from mlo_coordinator.bench import plots
from mlo_coordinator.bench.estimates import Estimate, median_round
from mlo_coordinator.bench.runs import EARLY_ROUNDS, Case, Trace, recommended_at, traces
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.search.settings import SearchSettings

# (case, target share, by round, layouts)
TARGETS = (
    (Case("paper", 6, "conflicts"), 0.98, 40, 50),
    (Case("paper", 24, "conflicts"), 0.97, 100, 20),
    (Case("paper", 6, "wrong-conflicts"), 0.97, 100, 50),
    (Case("paper", 24, "per-link"), 0.94, 300, 20),
    (Case("paper", 6, "totals"), 0.97, 200, 50),
    (Case("paper", 24, "totals"), 0.92, 300, 20),
    (Case("office", 12, "totals"), 0.95, 200, 30),
)
_ROOM_TO_GAIN = 0.95


def targets(bench: Bench) -> list[Table]:
    """The guided search in every scenario."""
    shares, costs, panels = [], [], []
    for case, target, deadline, layouts in TARGETS:
        runs = traces(bench, case, "guided-bai-mcts", max(deadline, EARLY_ROUNDS), layouts)
        curve = {n: Estimate.of(run.recommended[n] for run in runs) for n in runs[0].recommended}
        shares.append(
            {
                "Case": str(case),
                "Layouts": len(runs),
                "Target": f"{target} by {deadline}",
                "Reached by then": recommended_at(runs, deadline),
                "Target first met": next((n for n in curve if curve[n].mean >= target), None),
                "Round 10": recommended_at(runs, 10),
                "Round 40": recommended_at(runs, 40),
            }
        )
        costs.append({"Case": str(case), **_cost(runs)})
        panels.append(curve)
    rounds = sorted(set().union(*panels))
    lines = {str(t[0]): list(curve.values()) for t, curve in zip(TARGETS, panels, strict=True)}
    panel = plots.Panel("guided-bai-mcts", rounds, lines)
    plots.curves(bench.folder / "targets.png", [panel], "round", "share of the best", log=True)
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
    rows = []
    for method, reporting, rounds, layouts in (
        ("guided-bai-mcts", "conflicts", 1000, 50),
        ("guided-bai-mcts", "totals", 1000, 100),
        ("bai-mcts", "totals", 30_000, 30),
    ):
        runs = traces(bench, Case("paper", 6, reporting), method, rounds, layouts)
        stopped = [run for run in runs if run.converged_at]
        wrong = sum(run.final < 1 - SearchSettings().epsilon for run in stopped)
        rows.append(
            {
                "Strategy": method,
                "APs report": reporting,
                "Converged": f"{len(stopped)} of {len(runs)} by {bench.rounds(rounds):,}",
                "Median round": median_round(run.converged_at for run in runs),
                "More than ε short": f"{wrong} of {len(stopped)}",
                "Final share": Estimate.of(run.final for run in runs),
            }
        )
    return [Table("Stopping, with ε = 0.02 and δ = 0.1", rows)]
