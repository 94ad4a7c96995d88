"""Many networks reporting to one worker."""

import asyncio
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mlo_coordinator.bench.load.ratios import WARM_ROUNDS
from mlo_coordinator.bench.load.servers import Caller, Server
from mlo_coordinator.bench.load.sites import Site, open_site, paper_network
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import networks
from mlo_coordinator.schemas.reports import Ready
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.wifi.network import Network, Position

_NETWORKS = 1000
_AT_ONCE = 4
_INTERVAL_S = 5


async def fleet(bench: Bench, coordinator: Coordinator, server: Server) -> Table:
    network, measure = paper_network(bench.first_seed)
    sites = [
        open_site(coordinator, f"site-{n}", _shifted(network, n), measure)
        for n in range(bench.layouts or _NETWORKS)
    ]
    originals = {
        s: open_site(coordinator, f"first-{s}", network, measure, strategy=s) for s in Strategy
    }
    rows = []
    for strategy, original in originals.items():
        original.age(bench.preparation(WARM_ROUNDS))
        rows.append({"Networks": f"{strategy}, searching", **await _play(sites, original, server)})
    stopped = originals[Strategy.GUIDED_BAI_MCTS]
    networks.configure(coordinator, stopped.name, {"round_budget": 1})
    stopped.age(bench.preparation(30))
    rows.append({"Networks": "holding their choice", **await _play(sites, stopped, server)})
    return Table(f"One round in each of {len(sites):,} networks, {_AT_ONCE} at a time", rows)


def _shifted(network: Network, number: int) -> Network:
    """No two are equal, so that no network finds its model in the worker's cache by luck."""
    return Network(tuple(replace(ap, position=Position(number / 1000, 0)) for ap in network.aps))


async def _play(sites: list[Site], original: Site, server: Server) -> dict[str, float]:
    for site in sites:
        site.copy_search(original)
    scripts = iter([(site, site.allocation().round, site.next_reports()) for site in sites])
    reports_s: list[float] = []
    polls_s: list[float] = []

    async def call(due: Iterator[tuple[Site, int, dict[str, bytes]]]) -> None:
        """As the agent does: each AP says twice that it is ready, reports, and polls twice."""
        async with Caller(server) as caller:
            for site, number, reports in due:
                for ap in (*reports, *reports):
                    await caller.send(site.request("POST", ap, "ready", Ready(round=number)))
                reports_s.extend(
                    [(await caller.send(report)).duration_s for report in reports.values()]
                )
                for ap in reports:
                    news = await caller.send(site.request("GET", ap, "allocation"))
                    again = site.request("GET", ap, "allocation", etag=news.etag)
                    polls_s.append((await caller.send(again, 304)).duration_s)

    began, spent_s = time.perf_counter(), server.processor_s()
    await asyncio.gather(*(call(scripts) for _ in range(_AT_ONCE)))
    elapsed_s, busy_s = time.perf_counter() - began, server.processor_s() - spent_s
    return {
        **_percentiles("Report", reports_s),
        **_percentiles("Poll", polls_s),
        "APs at 5 s": _INTERVAL_S * len(reports_s) / elapsed_s,
        "Worker's share of a core": busy_s / elapsed_s,
        "APs at 5 s on a whole core": _INTERVAL_S * len(reports_s) / max(busy_s, 0.01),
        "Peak memory, MB": server.peak_mb(),
    }


def _percentiles(what: str, durations_s: list[float]) -> dict[str, float]:
    return {f"{what} p{p}, ms": 1000 * float(np.percentile(durations_s, p)) for p in (50, 99)}
