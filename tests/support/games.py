"""Small networks, and searches played against them."""

from dataclasses import replace

import numpy as np

from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.simulation import scenarios
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import (
    AccessPoint,
    Link,
    Network,
    Station,
    StationLink,
    StationThroughput,
)

CHANNELS = (Channel(Band.GHZ_2_4, 1), Channel(Band.GHZ_5, 36), Channel(Band.GHZ_6, 37))


def station(name, ap="ap", links=2, **fields):
    return Station(name, ap, tuple(map(StationLink, range(links), CHANNELS)), **fields)


def network_of(*stations):
    links = tuple(map(Link, range(len(CHANNELS)), CHANNELS))
    names = dict.fromkeys(one.ap for one in stations)
    return Network(
        tuple(AccessPoint(ap, links, tuple(s for s in stations if s.ap == ap)) for ap in names)
    )


class Cell:
    """Three stations on one AP's two links. A link's users share it, and each extra one costs.

    Station a is fast on link 0, b is fast on link 1, and c is slow on link 1 and slower on 0.
    """

    RATES_MBPS = ((100, 30), (30, 60), (20, 50))
    BEST = ((0,), (1,), (1,))
    BAD = ((1,), (0,), (0,))
    network = network_of(station("a"), station("b"), station("c"))

    def __init__(self, scale=1.0, noise=0.01):
        self.scale, self.noise = scale, noise

    def link_mbps(self, allocation, index, link_id):
        users = sum(link_id in ids for ids in allocation)
        return self.RATES_MBPS[index][link_id] / users * 0.9 ** (users - 1)

    def mean_mbps(self, allocation):
        return self.scale * np.array(
            [sum(self.link_mbps(allocation, i, x) for x in ids) for i, ids in enumerate(allocation)]
        )

    def measure(self, allocation, rng):
        mbps = self.mean_mbps(allocation) * rng.normal(1, self.noise, len(allocation))
        return tuple(map(StationThroughput, mbps.tolist()))


class Uncontended(Cell):
    """Nobody is in anybody's way, so all links on is best."""

    def link_mbps(self, allocation, index, link_id):
        return self.RATES_MBPS[index][link_id]


def room(stations, seed=1):
    return scenarios.paper(stations, np.random.default_rng(seed))


def search_of(network, strategy, **settings):
    return open_search(network, SearchSettings(strategy, **settings))


def play(search, world, rounds, reporting="totals", until=lambda search: search.converged):
    """The allocations that were asked for."""
    asked = []
    while len(asked) < rounds and not until(search):
        asked.append(search.ask())
        rng = np.random.default_rng([7, search.progress.rounds])
        search.tell(REPORTING[reporting].measurement(world.measure(asked[-1], rng)))
    return asked


def with_conflicts(network, conflicts):
    """Every link of a station reports the stations that `conflicts(station, link)` names."""
    return network.with_stations(
        lambda s: replace(s, links=tuple(replace(x, conflicts=conflicts(s, x)) for x in s.links))
    )
