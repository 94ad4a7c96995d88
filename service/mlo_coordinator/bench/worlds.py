"""The benchmark's own variations on the simulated scenarios."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from mlo_coordinator.simulation import optimum, scenarios
from mlo_coordinator.simulation.world import AnalyticWorld, Physics
from mlo_coordinator.wifi import radio
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import Station

_ORDINARY_THRESHOLDS_DB = (8, 15, 22)
_UNEQUAL_RATES_MBPS = (5.0, 15.0, 40.0, 80.0, 150.0, 250.0)
_UNEQUAL_THRESHOLDS_DB = (12, 18, 24, 30, 36)
_UNEQUAL_SNR_DB, _LINK_SPREAD_DB = (8.0, 46.0), 3.0


def already_best(stations: int, rng: np.random.Generator) -> AnalyticWorld:
    """The paper's room with ordinary SINR thresholds, drawn until all links on is the optimum."""
    while True:
        world = scenarios.paper(stations, rng)
        world = replace(world, physics=replace(world.physics, rate_table=_ordinary_rate_table))
        if optimum.best_known(world, rng) == world.network.baseline:
            return world


def unequal_rates(stations: int, rng: np.random.Generator) -> AnalyticWorld:
    """The paper's room with collisions, where some stations are fifty times as fast as others.

    Each station has a signal of its own, from one that reaches the lowest rate to one that clears
    the highest, and a few dB more or less on each link.
    """

    def weakened(station: Station) -> Station:
        snr_db = rng.uniform(*_UNEQUAL_SNR_DB) + rng.normal(0, _LINK_SPREAD_DB, len(station.links))
        signals = zip(station.links, (radio.NOISE_DBM + snr_db).tolist(), strict=True)
        return replace(station, links=tuple(replace(x, rssi_dbm=dbm) for x, dbm in signals))

    room = scenarios.paper(stations, rng).network.with_stations(weakened)
    table = radio.RateTable(_UNEQUAL_RATES_MBPS, tuple(map(radio.linear, _UNEQUAL_THRESHOLDS_DB)))
    physics = Physics(
        received_dbm=lambda sender, _: sender.link.rssi_dbm or radio.NOISE_DBM,
        rate_table=lambda _: table,
        access_intensity=rng.uniform(1, 10),
        collision_probability=rng.uniform(0.03, 0.1),
    )
    return AnalyticWorld(room, physics)


WORLDS = {**scenarios.SCENARIOS, "already best": already_best, "unequal-rates": unequal_rates}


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
