"""The floor's tables: every figure is against no coordinator under the same traffic."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.floor import runs
from mlo_coordinator.bench.floor.options import FloorBench, chosen
from mlo_coordinator.bench.floor.pins import Pins
from mlo_coordinator.bench.floor.rivals import RIVALS
from mlo_coordinator.bench.floor.runs import Case, Outcome
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.errors import SetupError
from mlo_coordinator.simulation.floor.mix import MIXES, Mix
from mlo_coordinator.simulation.floor.world import Detail

COORDINATOR, OTHER = "coordinator", "other"
CASES = {
    "ordinary": Case(),
    "basic-reports": Case(detail=Detail.BASIC),
    "rush": Case(MIXES["rush"]),
    "bad-pins": Case(pins=Pins()),
    "five-pins": Case(pins=Pins(stations=5, after_rounds=20)),
}
SWEEPS = {
    "legacy-65": Case(Mix(legacy_share=0.65)),
    "legacy-95": Case(Mix(legacy_share=0.95)),
    "emlsr-50": Case(Mix(emlsr_share=0.5)),
    "emlsr-80": Case(Mix(emlsr_share=0.8)),
    "downlink-50": Case(Mix(downlink_share=0.5)),
    "downlink-100": Case(Mix(downlink_share=1)),
    "noise-30": Case(Mix(noise=0.3)),
    "short-spells": Case(Mix(spell_rounds=6)),
    "light": Case(Mix(bulk_share=0.05)),
    "busy-neighbours": Case(Mix(neighbour_load=0.4)),
    "refusing-50": Case(Mix(refusing_share=0.5)),
    "churn": Case(Mix(absent_share=0.2)),
}
SITES = {
    f"{aps}-aps": Case(Mix(aps=aps, stations=6 * aps, absent_share=0.2)) for aps in (4, 16, 100)
}
_ROUNDS = 300
_CLEAR_LOSS = 0.08

_Controller = Callable[[Case, int, int], Outcome]


def floor(bench: Bench) -> list[Table]:
    """The coordinator, through its API, beside its rivals on ordinary floors."""
    return _tables(FloorBench.of(bench), CASES, 20, ())


def sweeps(bench: Bench) -> list[Table]:
    """The floor with other clients, traffic and noise, one parameter at a time."""
    return _tables(FloorBench.of(bench), SWEEPS, 5, (COORDINATOR, OTHER, "true-model"))


def sites(bench: Bench) -> list[Table]:
    """Floors of 4, 16 and 100 APs, with churn."""
    return _tables(FloorBench.of(bench), SITES, 5, (COORDINATOR, OTHER))


def _tables(
    bench: FloorBench, cases: Mapping[str, Case], layouts: int, usual: tuple[str, ...]
) -> list[Table]:
    known = _controllers(bench)
    asked = bench.controllers or tuple(name for name in usual if name in known)
    controllers = chosen("controller", asked, known)
    seeds, rounds = bench.seeds(layouts), bench.rounds(_ROUNDS)
    gains, claims = [], []
    for name, case in chosen("case", bench.cases, cases).items():
        varied = replace(case, mix=bench.applied_to(case.mix))
        for controller, play in controllers.items():
            if not _applies(controller, case):
                continue
            outcomes = bench.map(f"{name}, {controller}", partial(play, varied, rounds), seeds)
            gains.append({"Case": name, "Controller": controller, **_gains(outcomes, seeds)})
            if controller == COORDINATOR:
                claims.append({"Case": name, **_claims(outcomes)})
    if not gains:
        raise SetupError(f"{', '.join(controllers)} cannot play {', '.join(bench.cases)}")
    title = f"Over no coordinator, rounds {rounds // 3 + 1} to {rounds}, on {len(seeds)} layouts"
    tables = [Table(title, gains), Table("The session's realised_gain at the end", claims)]
    return [table for table in tables if table.rows]


def _controllers(bench: FloorBench) -> dict[str, _Controller]:
    known: dict[str, _Controller] = {COORDINATOR: runs.by_coordinator}
    if bench.other_url:
        known[OTHER] = partial(runs.by_other, bench.other_url)
    return known | {name: partial(runs.by_rival, rival) for name, rival in RIVALS.items()}


def _applies(controller: str, case: Case) -> bool:
    """The in-process rivals read no reports, and pins are there to test `realised_gain`."""
    if case.pins:
        return controller == COORDINATOR
    return case.detail is Detail.FULL or controller not in RIVALS


def _gains(outcomes: Sequence[Outcome], seeds: Sequence[int]) -> dict[str, object]:
    settled, whole = [o.settled for o in outcomes], [o.whole for o in outcomes]
    worst = [min(score.total, score.fair) for score in whole]
    return {
        "Total": Estimate.of(score.total for score in settled),
        "Fair": Estimate.of(score.fair for score in settled),
        "Changes a round": fmean(score.changes for score in settled),
        "Lost over 20%": f"{fmean(score.over_limit for score in settled):.1%}",
        "From round 1: total": f"{fmean(score.total for score in whole):.3f}",
        "From round 1: fair": f"{fmean(score.fair for score in whole):.3f}",
        "Worst layout: total": f"{min(score.total for score in whole):.3f}",
        "Worst layout: fair": f"{min(score.fair for score in whole):.3f}",
        "Worst seed": seeds[worst.index(min(worst))],
    }


def _claims(outcomes: Sequence[Outcome]) -> dict[str, object]:
    """A run that ends without an estimate counts as one whose interval misses."""
    made = [(o.recent_gain, *o.claimed) for o in outcomes if o.claimed]
    holds = sum(low - 1e-9 <= truth <= high + 1e-9 for truth, low, _, high in made)
    hurt = [o for o in outcomes if o.recent_gain <= -_CLEAR_LOSS]
    called_harm = sum(o.claimed is not None and o.claimed[2] < 0 for o in hurt)
    return {
        "True gain": fmean(o.recent_gain for o in outcomes),
        "Estimate": fmean(estimate for _, _, estimate, _ in made) if made else None,
        "Interval's width": fmean(high - low for _, low, _, high in made) if made else None,
        "Holds the truth": f"{holds} of {len(outcomes)}",
        "Wholly above 0": sum(low > 0 for _, low, _, _ in made),
        "Wholly below 0": sum(high < 0 for *_, high in made),
        f"Of those that lost {_CLEAR_LOSS:.0%} or more": f"{called_harm} of {len(hurt)}",
        "No estimate": len(outcomes) - len(made),
    }
