"""Speeds and sizes as ratios. The two sides of each take turns, so a busy machine slows both."""

import asyncio
import time
import tracemalloc
from dataclasses import replace
from statistics import fmean, median

import optuna

from mlo_coordinator.bench.load.servers import Caller, Server, empty_server, request
from mlo_coordinator.bench.load.sites import STATIONS, Site, noise, open_site, paper_network
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.schemas.topology import Topology
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.search.surrogate.prior import structure_of
from mlo_coordinator.wifi.network import Network

# Enough to fill the guided search's memory, after which its rounds cost the most.
WARM_ROUNDS = 160
_TIMED_ROUNDS = 40
# TPE samples at random until it has ten trials.
_UNTIMED_TRIALS = 10
_LINK_SETS = list(range(7))
_POLL_TURNS, _POLL_CONNECTIONS, _POLLS_PER_CONNECTION = 20, 8, 30
_YOUNG, _OLD, _AGED_ROUNDS = 2000, 20_000, 150
COPIES = (5, 42)
_ROUNDS, _CHANGES = 9, 3


async def against_optuna(bench: Bench, coordinator: Coordinator, server: Server) -> Table:
    network, measure = paper_network(bench.first_seed)
    sites = [
        open_site(coordinator, strategy, network, measure, strategy=strategy)
        for strategy in Strategy
    ]
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    url = coordinator.database.url.render_as_string(hide_password=False)
    study = optuna.create_study(storage=url, sampler=optuna.samplers.TPESampler(seed=0))
    rows = []
    for age in map(bench.preparation, (_UNTIMED_TRIALS, WARM_ROUNDS)):
        # Both sides slow down as they learn, so they are compared at the same age.
        played = len(study.trials)
        for site in sites:
            site.age(age - played)
        for _ in range(age - played):
            _ask_and_tell(study)
        first = len(study.trials) + 1
        async with Caller(server) as caller:
            turns = [
                [_ask_and_tell(study), *[await site.round_s(caller) for site in sites]]
                for _ in range(bench.rounds(_TIMED_ROUNDS))
            ]
        trials_s, *rounds_s = zip(*turns, strict=True)
        rows += [
            {
                "Strategy": site.name,
                "Rounds": f"{first} to {len(study.trials)}",
                "Phase": site.allocation().phase,
                "Round, ms": 1000 * median(own_s),
                "Optuna, ms": 1000 * median(trials_s),
                "Ratio": median(own_s) / median(trials_s),
                # Only some rounds fit the model, and a median can miss them.
                "Ratio of means": fmean(own_s) / fmean(trials_s),
            }
            for site, own_s in zip(sites, rounds_s, strict=True)
        ]
    return Table("Three durable reports over HTTP, beside one ask and tell (medians)", rows)


async def against_an_empty_route(bench: Bench, coordinator: Coordinator, server: Server) -> Table:
    site = open_site(coordinator, "polled", *paper_network(bench.first_seed))
    ap = site.network.aps[0].name
    async with Caller(server) as caller:
        etag = (await caller.send(site.request("GET", ap, "allocation"))).etag
    poll, nothing = site.request("GET", ap, "allocation", etag=etag), request("GET", "/", "none")
    with empty_server() as empty:
        turns = [
            (await _rate(server, poll, 304), await _rate(empty, nothing, 204))
            for _ in range(bench.rounds(_POLL_TURNS))
        ]
    polls_per_s, empty_per_s = map(median, zip(*turns, strict=True))
    row = {
        "Polls a second": polls_per_s,
        "Empty route": empty_per_s,
        "Ratio": polls_per_s / empty_per_s,
    }
    return Table("An unchanged poll with an AP's token, beside an empty async route", [row])


async def against_its_youth(bench: Bench, coordinator: Coordinator, server: Server) -> Table:
    """The paper's tree grows all the while. The guided search has long since stopped."""
    network, _ = paper_network(bench.first_seed)
    ages = (bench.preparation(_YOUNG), bench.preparation(_OLD))
    rows = []
    for strategy in Strategy:
        settings: dict[str, object] = {"strategy": strategy}
        if strategy is Strategy.GUIDED_BAI_MCTS:
            settings["round_budget"] = _TIMED_ROUNDS
        sites = [
            open_site(coordinator, f"{strategy}-{label}", network, noise(0), **settings)
            for label in ("young", "old")
        ]
        for site, rounds in zip(sites, ages, strict=True):
            site.age(rounds)
        async with Caller(server) as caller:
            turns = [
                [await site.round_s(caller) / len(network.aps) for site in sites]
                for _ in range(bench.rounds(_AGED_ROUNDS))
            ]
        young_s, old_s = map(median, zip(*turns, strict=True))
        rows.append(
            {
                "Strategy": strategy,
                "Searching": sites[1].allocation().phase is Phase.SEARCHING,
                "Rounds": f"{ages[0]:,} and {ages[1]:,}",
                "Young, ms": 1000 * young_s,
                "Old, ms": 1000 * old_s,
                "Ratio": old_s / young_s,
            }
        )
    return Table("A report in an old network, beside one in a young network (medians)", rows)


def _ask_and_tell(study: optuna.Study) -> float:
    began = time.perf_counter()
    trial = study.ask()
    study.tell(trial, sum(trial.suggest_categorical(str(n), _LINK_SETS) for n in range(STATIONS)))
    return time.perf_counter() - began


async def _rate(server: Server, encoded: bytes, status: int) -> float:
    async def repeat() -> None:
        async with Caller(server) as caller:
            for _ in range(_POLLS_PER_CONNECTION):
                await caller.send(encoded, status)

    began = time.perf_counter()
    await asyncio.gather(*(repeat() for _ in range(_POLL_CONNECTIONS)))
    return _POLL_CONNECTIONS * _POLLS_PER_CONNECTION / (time.perf_counter() - began)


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
                    replace(station, id=f"{n}-{station.id}", ap=f"{n}-{ap.name}")
                    for station in ap.stations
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
    structure_of.cache_clear()
    tracemalloc.start()
    try:
        site.age(1)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
