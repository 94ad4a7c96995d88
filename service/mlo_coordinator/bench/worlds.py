"""The benchmark's own variations on the simulated scenarios."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from mlo_coordinator.simulation import optimum, scenarios
from mlo_coordinator.simulation.world import AnalyticWorld
from mlo_coordinator.wifi import radio
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import Station

_ORDINARY_THRESHOLDS_DB = (8, 15, 22)


def already_best(stations: int, rng: np.random.Generator) -> AnalyticWorld:
    """The paper's room with ordinary SINR thresholds, drawn until all links on is the optimum."""
    while True:
        world = scenarios.paper(stations, rng)
        world = replace(world, physics=replace(world.physics, rate_table=_ordinary_rate_table))
        if optimum.best_known(world, rng) == world.network.baseline:
            return world


WORLDS = {**scenarios.SCENARIOS, "already best": already_best}


def restricted(
    world: AnalyticWorld, link_ids: Collection[int], width_mhz: int, max_links: int
) -> AnalyticWorld:
    """The same layout, with only these links, at this width, and so many of them at once."""

    def restrict(station: Station) -> Station:
        links = tuple(
            replace(link, channel=Channel(link.channel.band, link.channel.primary, width_mhz))
            for link in station.links
            if link.id in link_ids
        )
        return replace(station, links=links, max_links=max_links)

    return scenarios.from_topology(world.network.with_stations(restrict))


def _ordinary_rate_table(channel: Channel) -> radio.RateTable:
    thresholds = tuple(map(radio.linear, _ORDINARY_THRESHOLDS_DB))
    return replace(radio.paper_rate_table(channel.band), thresholds=thresholds)
