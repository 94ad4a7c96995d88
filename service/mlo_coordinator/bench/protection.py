"""What `max_station_loss` costs, and how well the searches keep to it."""

from functools import partial
from typing import NamedTuple

import numpy as np

from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.runs import Case, Loop
from mlo_coordinator.bench.served import open_strategy
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.search.settings import Strategy

_LIMIT = 0.2
# (strategy, case, max_station_loss, rounds, layouts)
_ROWS = (
    (Strategy.GUIDED_BAI_MCTS, Case("paper", 12), _LIMIT, 200, 20),
    (Strategy.GUIDED_BAI_MCTS, Case("paper", 12), 1.0, 200, 20),
    (Strategy.GUIDED_BAI_MCTS, Case("office", 12), _LIMIT, 200, 10),
    (Strategy.BAI_MCTS, Case("paper", 6), _LIMIT, 2000, 10),
)


class _Outcome(NamedTuple):
    """True means over the baseline's: of the last recommendation, and of the rounds played."""

    total: float
    worst_station: float
    played_total: float
    played_worst_station: float
    rounds_beyond_limit: float


def protection(bench: Bench) -> list[Table]:
    """The gain, and what the worst-hit station keeps, with and without a loss limit."""
    rows = [_row(bench, *row) for row in _ROWS if bench.plays(row[0])]
    return [Table("Throughput over the baseline's, under a limit on each station's loss", rows)]


def _row(
    bench: Bench, strategy: Strategy, case: Case, loss: float, rounds: int, layouts: int
) -> dict[str, object]:
    run = partial(_outcome, strategy, case, loss, bench.rounds(rounds))
    runs = bench.map(f"{strategy}: {case}, limit {loss}", run, bench.seeds(layouts))
    worst = [run.worst_station for run in runs]
    return {
        "Strategy": strategy.value,
        "Case": str(case),
        "Limit": loss,
        "Round": bench.rounds(rounds),
        "Total": Estimate.of(run.total for run in runs),
        "Worst-hit station": Estimate.of(worst),
        "In the worst layout": min(worst),
        f"Layouts below {1 - _LIMIT}": f"{sum(x < 1 - _LIMIT for x in worst)} of {len(runs)}",
        "Total while searching": Estimate.of(run.played_total for run in runs),
        "Worst-hit while searching": Estimate.of(run.played_worst_station for run in runs),
        f"Rounds below {1 - _LIMIT}": Estimate.of(run.rounds_beyond_limit for run in runs),
    }


def _outcome(strategy: Strategy, case: Case, loss: float, rounds: int, seed: int) -> _Outcome:
    make = partial(open_strategy, strategy, max_station_loss=loss)
    world = case.world(seed)
    loop, baseline = (
        Loop(world, make, seed, case.reporting),
        world.mean_mbps(world.network.baseline),
    )
    played = np.array([world.mean_mbps(loop.step()) for _ in range(rounds)])
    last = world.mean_mbps(loop.method.recommendation())
    return _Outcome(
        total=float(last.sum() / baseline.sum()),
        worst_station=float((last / baseline).min()),
        played_total=float(played.mean(axis=0).sum() / baseline.sum()),
        played_worst_station=float((played.mean(axis=0) / baseline).min()),
        rounds_beyond_limit=float(((played / baseline).min(axis=1) < 1 - _LIMIT).mean()),
    )
