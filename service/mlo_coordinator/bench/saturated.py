"""Whether the service, and not just its search, finds the best links for a saturated network."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.floor.options import FloorBench, chosen
from mlo_coordinator.bench.runs import Case
from mlo_coordinator.bench.served import Served
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.simulation import optimum
from mlo_coordinator.simulation.reporting import REPORTING

CASES = {scenario: Case(scenario, 12) for scenario in ("office", "unequal-rates")}
_ROUNDS, _LAYOUTS = 200, 20
_HOTTEST = 4.0


class Outcome(NamedTuple):
    share: float
    """The last recommendation's true throughput, over that of the best known."""
    hand_overs: int
    """How often the search handed over to the follower, or took over from it."""


def saturated(bench: Bench) -> list[Table]:
    """12 saturated stations through the API, from station totals and with no loss limit."""
    rows, seeds, rounds = [], bench.seeds(_LAYOUTS), bench.rounds(_ROUNDS)
    for name, case in chosen("case", FloorBench.of(bench).cases, CASES).items():
        shares, hand_overs = zip(*bench.map(name, partial(play, case, rounds), seeds), strict=True)
        rows.append(
            {
                "Case": name,
                "Share": Estimate.of(shares),
                "Worst layout": f"{min(shares):.3f}",
                "Worst seed": seeds[shares.index(min(shares))],
                "Hand-overs": sum(hand_overs),
                "Most on a layout": max(hand_overs),
                "Layouts with any": sum(map(bool, hand_overs)),
            }
        )
    title = f"The recommendation at round {rounds}, over the best known, on {len(seeds)} layouts"
    return [Table(title, rows)]


def play(case: Case, rounds: int, seed: int) -> Outcome:
    """The APs go on reporting after the search has converged, since a hand-over may yet come."""
    world, reporting = case.world(seed), REPORTING[case.reporting]
    rng = np.random.default_rng([seed, 1])
    service, is_following = Served(reporting.topology(world.network, rng), seed), [False]
    for _ in range(rounds):
        service.tell(reporting.measurement(world.measure(service.ask(), rng)))
        is_following.append(service.client.session().following_demand)
    hand_overs = sum(before != after for before, after in pairwise(is_following))
    # Where a few fast stations can have bands to themselves, only hotter annealing finds that.
    share, hot = case.judge(seed), optimum.annealed(world, rng, hottest=_HOTTEST)
    found = share(service.recommendation())
    return Outcome(found / max(1.0, share(hot), found), hand_overs)
