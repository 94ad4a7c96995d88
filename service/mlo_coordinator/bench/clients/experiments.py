"""Client steering's tables: every figure is against no coordinator, with the same walks."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

from mlo_coordinator.bench.clients import runs
from mlo_coordinator.bench.clients.cost import cost
from mlo_coordinator.bench.clients.runs import RIVALS, Outcome
from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.floor.experiments import COORDINATOR
from mlo_coordinator.bench.floor.options import FloorBench
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.errors import SetupError
from mlo_coordinator.simulation.floor.mix import MIXES, Mix

GRIDS: dict[str, dict[str, float]] = {
    **{f"{aps}-aps": {"aps": aps, "stations": 6 * aps} for aps in (4, 9, 16)},
    "light": {"bulk_share": 0.05},
    "nobody-obeys": {"obeying_share": 0},
    "no-beacons": {"beacon_share": 0},
    "nobody-walks": {"walking_share": 0},
    "signals-6-db": {"rssi_error_db": 6},
    "half-return": {"returning_share": 0.5},
    "all-prefer-5-ghz": {"band_blind_share": 0},
}
# The share of the measured building's APs that is kept.
MEASURED = {"measured": 1.0, "measured-thinned": 0.6, "measured-sparse": 0.35}
COST = "cost"
CASES = (*GRIDS, *MEASURED, COST)
CONTROLLERS = (COORDINATOR, *RIVALS)
_LAYOUTS, _ROUNDS, _USUAL_CLIENTS = 20, 200, 24


def clients(bench: Bench) -> list[Table]:
    """Client steering through the API, beside usteer, DAWN and one that knows the truth."""
    bench = FloorBench.of(bench)
    signals = bench.mix.get("signals")
    on_grid = replace(bench, mix={name: x for name, x in bench.mix.items() if name != "signals"})
    cases = bench.cases or [case for case in CASES if signals or case not in MEASURED]
    mixes = {case: _mix(case, on_grid, signals) for case in cases if case != COST}
    controllers, seeds = bench.methods(*CONTROLLERS), bench.seeds(_LAYOUTS)
    rounds = bench.rounds(_ROUNDS)
    gains, disturbances, claims = [], [], []
    for case, mix in mixes.items():
        found = bench.map(case, partial(runs.played, mix, controllers, rounds), seeds)
        for controller in controllers:
            outcomes, row = [x[controller] for x in found], {"Case": case, "Controller": controller}
            gains.append(row | _gains(outcomes))
            disturbances.append(row | _disturbance(outcomes, mix.stations, rounds))
            if controller == COORDINATOR:
                claims.append({"Case": case} | _claims(outcomes))
    tables = [
        Table(
            f"Over no coordinator, rounds {rounds // 3 + 1} to {rounds}, on {len(seeds)} layouts",
            gains,
        ),
        Table(f"Disturbance in {rounds} rounds, for {_USUAL_CLIENTS} clients", disturbances),
        Table("The session's realised_gains.clients at the end", claims),
    ]
    if COST in cases and bench.plays(COORDINATOR):
        tables.append(cost(on_grid))
    if not any(table.rows for table in tables):
        raise SetupError(f"only the {COORDINATOR} has a {COST}")
    return [table for table in tables if table.rows]


def _mix(case: str, bench: FloorBench, signals: object) -> Mix:
    if case in GRIDS:
        return bench.applied_to(MIXES["people"].changed(GRIDS[case]))
    if not signals:
        raise SetupError(f"the case {case} needs --signals FILE")
    whole = MIXES["people"].changed({"signals": signals})
    return bench.applied_to(whole.changed({"aps": max(1, round(MEASURED[case] * whole.aps))}))


def _gains(outcomes: Sequence[Outcome]) -> dict[str, object]:
    settled, whole = [o.settled for o in outcomes], [o.whole for o in outcomes]
    return {
        "Total": Estimate.of(score.total for score in settled),
        "Fair": Estimate.of(score.fair for score in settled),
        "Bulk": Estimate.of(score.bulk for score in settled),
        "From round 1: total": f"{fmean(score.total for score in whole):.3f}",
        "From round 1: fair": f"{fmean(score.fair for score in whole):.3f}",
        "Worst layout: total": f"{min(score.total for score in whole):.3f}",
        "Worst layout: fair": f"{min(score.fair for score in whole):.3f}",
    }


def _disturbance(outcomes: Sequence[Outcome], stations: int, rounds: int) -> dict[str, object]:
    done, scale = [o.disturbance for o in outcomes], _USUAL_CLIENTS / stations / rounds
    return {
        "Moves a round": scale * fmean(x.moves.total() for x in done),
        "Requests a round": scale * fmean(x.requests.total() for x in done),
        "Disconnections a round": scale * fmean(x.disconnections for x in done),
        "Beacon requests a round": scale * fmean(x.beacon_requests.total() for x in done),
        "Sent back, in all layouts": sum(x.back_and_forth for x in done),
        "Most requests to one that refuses": max(o.most_refused for o in outcomes),
    }


def _claims(outcomes: Sequence[Outcome]) -> dict[str, object]:
    """A run without an estimate is right only if it gained and lost nothing."""
    made = [(o.recent_gain, o.claimed) for o in outcomes if o.claimed]
    holds = sum(gain.low - 1e-9 <= truth <= gain.high + 1e-9 for truth, gain in made)
    holds += sum(abs(o.recent_gain) < 1e-9 for o in outcomes if not o.claimed)
    return {
        "True gain": fmean(o.recent_gain for o in outcomes),
        "Estimate": fmean(gain.estimate for _, gain in made) if made else None,
        "Interval's width": fmean(gain.high - gain.low for _, gain in made) if made else None,
        "Holds the truth": f"{holds} of {len(outcomes)}",
        "No estimate": len(outcomes) - len(made),
    }
