"""Every route on networks at the stated limits, beside a small network that keeps reporting."""

import asyncio
import time
from collections.abc import Iterator
from dataclasses import replace

from mlo_coordinator import limits
from mlo_coordinator.bench.load.servers import OPERATOR_TOKEN, Caller, Server, request
from mlo_coordinator.bench.load.sites import Site, noise, open_site, paper_network
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.schemas.topology import Topology
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.wifi.network import AccessPoint, Network, Station, StationLink

STATIONS = limits.MAX_STATIONS
SHAPES = ((240, Strategy.GUIDED_BAI_MCTS), (240, Strategy.BAI_MCTS), (4, Strategy.GUIDED_BAI_MCTS))
_READS = (
    *("allocation", "aps", "stations", "events", "channel-plan", "neighbours"),
    *("session", "session/rounds", "session/series", "session/seed/prompt"),
)
_ROUNDS, _PAUSE_S = 3, 0.1


async def at_the_limits(bench: Bench, coordinator: Coordinator, server: Server) -> Table:
    tile, measure = paper_network(bench.first_seed)
    small, rows = open_site(coordinator, "beside-the-limits", tile, measure), []
    for aps, strategy in SHAPES:
        network = _crowded(tile.aps[0], aps)
        site = open_site(coordinator, f"{strategy}-{aps}", network, noise(0), strategy=strategy)
        site.age(bench.preparation(_ROUNDS))
        calls = asyncio.create_task(_slowest_by_route(site, server))
        small_s = await _reports_until(calls, small, server)
        took_s = calls.result()
        other = max(took_s.keys() - {"reports", "topology"}, key=took_s.__getitem__)
        rows.append(
            {
                "Strategy": strategy,
                "APs": aps,
                "Closing report, s": took_s["reports"],
                "A station leaves, s": took_s["topology"],
                "Slowest other route": other,
                "Its time, s": took_s[other],
                "Small network's slowest report, s": max(small_s),
                "Its reports": len(small_s),
            }
        )
    return Table(f"{STATIONS:,} stations with as many conflicts as are allowed", rows)


def _crowded(model: AccessPoint, aps: int) -> Network:
    """All on the same channels. Each station conflicts with those that come after it."""
    ids = [f"station-{n}" for n in range(STATIONS)]
    conflicts = min(limits.MAX_CONFLICTS // STATIONS // len(model.links), STATIONS - 1)

    def station(n: int, ap: str) -> Station:
        rivals = tuple((ids + ids)[n + 1 : n + 1 + conflicts])
        return Station(
            ids[n], ap, tuple(StationLink(x.id, x.channel, -55, rivals) for x in model.links)
        )

    each = STATIONS // aps
    members = {f"ap{n}": range(n * each, (n + 1) * each) for n in range(aps)}
    return Network(
        tuple(
            AccessPoint(name, model.links, tuple(station(n, name) for n in own))
            for name, own in members.items()
        )
    )


def _calls(site: Site) -> Iterator[tuple[str, bytes]]:
    def operator(method: str, route: str, body: object = None) -> tuple[str, bytes]:
        return f"{method} {route}", request(
            method, f"/v1/networks/{site.name}/{route}", OPERATOR_TOKEN, body
        )

    ap, station = site.network.aps[0], site.network.stations[-1].id
    yield from (("reports", report) for report in site.next_reports().values())
    yield from (operator("GET", f"{route}?limit=1000") for route in _READS)
    without_one = Topology.of(replace(ap, stations=ap.stations[1:]))
    yield "topology", site.request("POST", ap.name, "topology", without_one)
    yield operator("PUT", f"stations/{station}/rule", {"excluded": True})
    yield from (operator("POST", f"session/{command}") for command in ("pause", "resume", "reset"))


async def _slowest_by_route(site: Site, server: Server) -> dict[str, float]:
    took_s: dict[str, float] = {}
    for route, encoded in list(_calls(site)):
        async with Caller(server) as caller:
            began = time.perf_counter()
            await caller.send(encoded)
        took_s[route] = max(took_s.get(route, 0), time.perf_counter() - began)
    return took_s


async def _reports_until(
    done: asyncio.Task[dict[str, float]], site: Site, server: Server
) -> list[float]:
    took_s: list[float] = []
    async with Caller(server) as caller:
        while not took_s or not done.done():
            took_s += [(await caller.send(x)).duration_s for x in site.next_reports().values()]
            await asyncio.sleep(_PAUSE_S)
    await done
    return took_s
