"""The coordinator on networks that change, fail and disobey, and under an operator's limits."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.live_runs import running
from mlo_coordinator.bench.runs import Case, Loop
from mlo_coordinator.bench.served import Served, open_strategy
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.search.objectives import jain_index
from mlo_coordinator.search.settings import Objective, Strategy
from mlo_coordinator.simulation import troubles
from mlo_coordinator.simulation.reporting import REPORTING

Figures = dict[str, float]
_RECOVERY_ROUNDS, _DRIFT_RECOVERY_ROUNDS = 20, 200
_WATCHED_ROUNDS = 5000
_LAYOUTS = 10


def churn(bench: Bench) -> list[Table]:
    """Joins, leaves, a removed AP and constant change, at 12 stations."""
    cases = [(t, r) for t in ("join", "leave") for r in ("per-link", "totals")]
    after, rounds = bench.rounds(_RECOVERY_ROUNDS), bench.rounds(200)
    once = {
        f"{t}, {r}": partial(_one_change, t, r, after)
        for t, r in [*cases, ("ap-removal", "totals")]
    }
    constant = {
        f"churn, {r}": partial(_troubled, "churn", 12, r, rounds) for r in ("conflicts", "totals")
    }
    units = "recommended / best known, and delivered / baseline"
    return [
        _table(bench, f"One change at round {troubles.CHANGE_ROUND}: {units}", once),
        _table(bench, f"A change every 10 rounds, for {rounds} rounds", constant),
    ]


def drift(bench: Bench) -> list[Table]:
    """Every station moves unannounced; and false alarms where none does."""
    alarms = bench.map("false alarms", partial(_watched, bench), bench.seeds(2 * _LAYOUTS))
    drifted = partial(_drifted, bench.rounds(_DRIFT_RECOVERY_ROUNDS))
    totals = {name: round(sum(arm[name] for arm in alarms)) for name in alarms[0]}
    return [
        _table(bench, "Drift at 6 stations: share of the optimum", {"per-link": drifted}, 20),
        Table("A steady network after convergence, from station totals", [totals]),
    ]


def faults(bench: Bench) -> list[Table]:
    """A silent AP, idle and bursty traffic, refusals and gaps in reports, at 6 stations."""
    names = ("silent-ap", "idle-spell", "bursts", "unflagged-bursts", "refusals", "gaps")
    rounds = bench.rounds(250)
    cases = {name: partial(_troubled, name, 6, "totals", rounds) for name in names}
    return [_table(bench, f"After {rounds} rounds, from station totals", cases)]


def controls(bench: Bench) -> list[Table]:
    """What a cap on changes, a round budget and observing cost, at 6 stations."""
    limits: list[dict[str, object]] = [
        {},
        {"max_changes_per_round": 1},
        {"round_budget": 20},
        {"observe_only": True},
    ]
    rounds = bench.rounds(100)
    cases = {
        ", ".join(f"{k} {v}" for k, v in limit.items()) or "no limit": partial(
            _limited, limit, rounds
        )
        for limit in limits
    }
    return [_table(bench, f"After {rounds} rounds, with conflicts and per-link reports", cases)]


def objectives(bench: Bench) -> list[Table]:
    """Each objective under each strategy, against its own exhaustive optimum at 6 stations."""
    cases = {
        f"{objective}, {strategy} at round {bench.rounds(rounds):,}": partial(
            _fairness, objective, strategy, bench.rounds(rounds)
        )
        for objective in Objective
        for strategy, rounds in ((Strategy.GUIDED_BAI_MCTS, 200), (Strategy.BAI_MCTS, 2000))
        if bench.plays(strategy)
    }
    return [_table(bench, "From station totals", cases, 20)]


def _table(
    bench: Bench, title: str, cases: Mapping[str, Callable[[int], Figures]], layouts: int = _LAYOUTS
) -> Table:
    seeds = bench.seeds(layouts)
    rows = [{"Case": name, **_summary(bench.map(name, run, seeds))} for name, run in cases.items()]
    return Table(f"{title} ({len(seeds)} layouts)", rows)


def _summary(runs: Sequence[Figures]) -> dict[str, object]:
    """Every figure's mean, and the worst layout of the last."""
    means = {name: Estimate.of(run[name] for run in runs) for name in runs[0]}
    return {**means, "Its worst layout": min(list(run.values())[-1] for run in runs)}


def _one_change(trouble: str, reporting: str, after: int, seed: int) -> Figures:
    with running(trouble, 12, reporting, seed) as run:
        run.until(troubles.CHANGE_ROUND)
        before, delivered_before = run.share(), run.delivered(_RECOVERY_ROUNDS)
        run.until(troubles.CHANGE_ROUND + after)
        return {
            "Recommended before": before,
            f"{after} rounds later": run.share(),
            "Delivered before": delivered_before,
            "Delivered after": run.delivered(after),
        }


def _troubled(trouble: str, stations: int, reporting: str, rounds: int, seed: int) -> Figures:
    with running(trouble, stations, reporting, seed) as run:
        run.until(rounds)
        recent_rounds = 100 if "bursts" in trouble else 1
        return {
            "Delivered / baseline": run.delivered(),
            "Recommendation / baseline": run.gain(recent_rounds),
        }


def _drifted(after: int, seed: int) -> Figures:
    with running("drift", 6, "per-link", seed) as run:
        shares = {}
        for name, rounds in (
            ("Before", 0),
            ("Just after", 1),
            (f"{after} rounds later", after),
        ):
            run.until(troubles.DRIFT_ROUND + rounds)
            shares[name] = run.share()
    return shares


def _limited(settings: dict[str, object], rounds: int, seed: int) -> Figures:
    with running(None, 6, "conflicts", seed, **settings) as run:
        run.until(rounds)
        return {
            "Most changes in a round": max(run.changes(), default=0),
            "Delivered / baseline": run.delivered(),
            "Share of the optimum": run.share(),
        }


def _watched(bench: Bench, seed: int) -> Figures:
    """A false alarm is a search that starts again after it has converged."""
    world, rng = Case("paper", 6).world(seed), np.random.default_rng([seed, 2])
    service = Served(REPORTING["totals"].topology(world.network, rng), seed)
    watched, alarms, reconfigurations, had_converged = 0, 0, 0, False
    for _ in range(bench.rounds(_WATCHED_ROUNDS)):
        allocation, was_converged = service.ask(), service.converged
        had_converged |= was_converged
        service.tell(REPORTING["totals"].measurement(world.measure(allocation, rng)))
        watched += had_converged
        alarms += was_converged and not service.converged
        reconfigurations += had_converged and service.ask() != allocation
    return {
        "Rounds watched": watched,
        "False alarms": alarms,
        "Reconfigurations": reconfigurations,
    }


def _fairness(objective: Objective, strategy: Strategy, rounds: int, seed: int) -> Figures:
    case = Case("paper", 6, objective=objective)
    world, share = case.world(seed), case.judge(seed)
    loop = Loop(world, partial(open_strategy, strategy, objective=objective), seed)
    best = loop.recommendation_after(rounds)
    mbps = world.mean_mbps(best).tolist()
    return {
        "Worst station, Mbit/s": min(mbps),
        "Jain's index": jain_index(mbps) or 0.0,
        "Baseline's share": share(world.network.baseline),
        "Share of the optimum": share(best),
    }
