"""How a network's cost grows with its size."""

import tracemalloc
from dataclasses import replace
from statistics import median

from mlo_coordinator.api.topology_body import Topology
from mlo_coordinator.bench.load_service import Caller, Server
from mlo_coordinator.bench.load_sites import Site, noise, open_site, paper_network
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.search.model.learning import model_of
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.wifi.network import Network

COPIES = (5, 42)
_ROUNDS, _CHANGES = 9, 3


async def against_a_smaller_network(
    bench: Bench, coordinator: Coordinator, server: Server
) -> Table:
    tile, _ = paper_network(bench.first_seed)
    rows = []
    for strategy in Strategy:
        sites = [
            open_site(coordinator, f"{strategy}-x{n}", _tiled(tile, n), noise(0), strategy=strategy)
            for n in COPIES
        ]
        async with Caller(server) as caller:
            rounds_s = [
                [await site.round_s(caller) for site in sites] for _ in range(bench.rounds(_ROUNDS))
            ]
            changes_s = [
                [await _change_s(site, caller, n) for site in sites] for n in range(_CHANGES)
            ]
        for index, site in enumerate(sites):
            rows.append(
                {
                    "Strategy": strategy,
                    "APs": len(site.network.aps),
                    "Stations": len(site.network.stations),
                    "Round, ms": 1000 * median(turn[index] for turn in rounds_s),
                    "A station leaves, ms": 1000 * median(turn[index] for turn in changes_s),
                    "A round's peak allocation, MB": _peak_mb(site),
                }
            )
    return Table("The first rounds of a small network and a large one (medians)", rows)


def _tiled(tile: Network, copies: int) -> Network:
    return Network(
        tuple(
            replace(
                ap,
                name=f"{n}-{ap.name}",
                stations=tuple(
                    replace(one, id=f"{n}-{one.id}", ap=f"{n}-{ap.name}") for one in ap.stations
                ),
            )
            for n in range(copies)
            for ap in tile.aps
        )
    )


async def _change_s(site: Site, caller: Caller, index: int) -> float:
    ap = site.network.aps[index]
    body = Topology.of(replace(ap, stations=ap.stations[1:]))
    return (await caller.send(site.request("POST", ap.name, "topology", body))).duration_s


def _peak_mb(site: Site) -> float:
    """In this process, and with the model built anew."""
    model_of.cache_clear()
    tracemalloc.start()
    try:
        site.age(1)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
