"""The strategies beside their rivals, all from station totals."""

from functools import partial

from mlo_coordinator.bench import plots, rivals
from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.runs import METHODS, Case, Maker, Trace, recommended_at, trace, traces
from mlo_coordinator.bench.session import Bench, Table

_NEAR = 0.98
_COSTLY = {"guided-bai-mcts", "TPE"}
_COSTLY_ROUNDS = 300


def convergence(bench: Bench) -> list[Table]:
    """Convergence curves at 6 and 24 stations."""
    tables, panels = [], []
    for case, rounds, layouts, costly_layouts in (
        (Case("paper", 6), 2000, 100, 30),
        (Case("paper", 24), 2000, 10, 10),
    ):
        results = {
            method: traces(bench, case, method, _COSTLY_ROUNDS, costly_layouts)
            if method in _COSTLY
            else traces(bench, case, method, rounds, layouts)
            for method in METHODS
        }
        rows = [{"Method": method, **_summary(runs)} for method, runs in results.items()]
        tables.append(Table(f"The recommendation as a share of the best known: {case}", rows))
        curves = {method: _curve(runs) for method, runs in results.items()}
        checkpoints = list(results["bai-mcts"][0].recommended)
        panels.append(plots.Panel(f"{case.stations} stations", checkpoints, curves))
    y_label = "recommendation / best known"
    plots.curves(bench.folder / "convergence.png", panels, "round", y_label, log=True)
    return tables


def _curve(runs: list[Trace]) -> list[Estimate]:
    return [Estimate.of(run.recommended[n] for run in runs) for n in runs[0].recommended]


def _summary(runs: list[Trace]) -> dict[str, object]:
    rounds = list(runs[0].recommended)
    in_force = [Estimate.of(run.in_force[n] for run in runs) for n in rounds]

    def first_near(curve: list[Estimate]) -> int | None:
        return next((n for n, one in zip(rounds, curve, strict=True) if one.mean >= _NEAR), None)

    return {
        "Layouts": len(runs),
        **{f"Round {n:,}": recommended_at(runs, n) for n in (40, 300, 2000)},
        "Recommends 0.98 by": first_near(_curve(runs)),
        "In force at the end": in_force[-1],
        "0.98 in force by": first_near(in_force),
    }


def tuning(bench: Bench) -> list[Table]:
    """The rivals' parameters, tried on layouts that no other experiment uses."""
    grid: list[tuple[str, Maker, int]] = [
        *(
            (f"UCT, exploration {c}", partial(rivals.Uct, exploration=c), 2000)
            for c in (0.02, 0.05, 0.1, 0.2, 1.0)
        ),
        *(
            (f"DNG-MCTS, prior deviation {s}", partial(rivals.DngMcts, prior_deviation=s), 2000)
            for s in (0.03, 0.1, 0.2, 0.4)
        ),
        ("TPE, multivariate", partial(rivals.Tpe, multivariate=True), _COSTLY_ROUNDS),
        ("TPE, independent", partial(rivals.Tpe, multivariate=False), _COSTLY_ROUNDS),
        ("TPE, 40 random first", partial(rivals.Tpe, startup_rounds=40), _COSTLY_ROUNDS),
    ]
    rows = []
    for name, make, rounds in grid:
        run = partial(trace, Case("paper", 6), make, bench.rounds(rounds))
        runs = bench.map(name, run, range(bench.layouts or 20))
        final = Estimate.of(one.final for one in runs)
        rows.append({"Method": name, "Round 300": recommended_at(runs, 300), "Final": final})
    return [Table("Tuning at 6 stations", rows)]
