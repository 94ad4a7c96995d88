"""The paper's tree search on its own: what it has in force, what it finds, and how it grows."""

from mlo_coordinator.adapters import adapter
from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.runs import UNGUIDED, Case, Loop, final, in_force, searcher, traces
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.search.memory import Memory, Node
from mlo_coordinator.search.settings import Strategy

_SMALL, _DENSE = Case("paper", 6), (Case("paper", 12), Case("paper", 24))
_LAYOUTS, _ROUNDS, _GROWTH_ROUNDS = 30, 2000, 16_000


def tree(bench: Bench) -> list[Table]:
    """The paper's tree search at 6 stations, beside random trials at 12 and 24, and its size."""
    return [_in_force(bench), _beside_random(bench), _growth(bench)]


def _in_force(bench: Bench) -> Table:
    runs = traces(bench, _SMALL, UNGUIDED, _ROUNDS, _LAYOUTS)
    curve = in_force(runs)
    row = {f"Round {n:,}": curve.get(n) for n in (300, 1000, bench.rounds(_ROUNDS))}
    return Table(f"The share of the optimum in force: {_SMALL}, {len(runs)} layouts", [row])


def _beside_random(bench: Bench) -> Table:
    rows = []
    for case in _DENSE:
        ours, random = (traces(bench, case, m, _ROUNDS, _LAYOUTS) for m in (UNGUIDED, "random"))
        leads = [one.final - other.final for one, other in zip(ours, random, strict=True)]
        rows.append(
            {
                "Stations": case.stations,
                UNGUIDED: final(ours),
                "Best of as many random trials": final(random),
                "Lead": Estimate.of(leads),
                "Layouts ahead": f"{sum(lead > 0 for lead in leads)} of {len(leads)}",
            }
        )
    title = f"The recommendation at round {bench.rounds(_ROUNDS):,}, as a share of the best known"
    return Table(title, rows)


def _growth(bench: Bench) -> Table:
    case, seed, last = _DENSE[-1], bench.first_seed, bench.rounds(_GROWTH_ROUNDS)
    world = case.world(seed)
    search = searcher(world.network, seed, Strategy.BAI_MCTS)
    loop, rows = Loop(world, lambda *_: search, seed), []
    for number in range(1, last + 1):
        loop.step()
        if number in (last // 16, last // 4, last // 2, last):
            rows.append({"Round": number, **_size(search.memory)})
    return Table(f"The tree as it grows: {case}, one layout", rows)


def _size(memory: Memory) -> dict[str, float]:
    json_bytes = sum(len(adapter(Node).dump_json(node)) for node in memory.nodes.values())
    return {
        "Settled layers": len(memory.progress.settled),
        "Nodes": len(memory.nodes),
        "As JSON, kB": json_bytes / 1000,
    }
