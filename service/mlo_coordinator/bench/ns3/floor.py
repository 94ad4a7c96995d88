"""A small floor in ns-3: the simulated floor's places, walls and traffic under ns-3's 802.11be.

ns-3's time goes with the packets, so the channels are narrow and there is one spatial stream.
Multi-link clients have three radios, a legacy client is one that is mapped to a single link for
good, and there are no neighbours.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.bench.ns3 import program
from mlo_coordinator.bench.ns3.scene import Delivery, Flow, Scene, description, parse
from mlo_coordinator.schemas.reports import StationReading
from mlo_coordinator.simulation.floor.building import LINKS
from mlo_coordinator.simulation.floor.ground import loss_db
from mlo_coordinator.simulation.floor.layout import Channels, Layout
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.traffic import Traffic, spells
from mlo_coordinator.simulation.floor.world import Floor
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import Link, LinkSet, MloMode, Network, Station

WIDTHS_MHZ = (20, 40, 40)
# A round holds few of a stream's packets, so a satisfied one may measure well short of its demand.
_SATISFIED_SHARE = 0.75


@dataclass(frozen=True)
class Setup:
    mix: Mix
    warm_up_s: float
    measure_s: float


@dataclass(frozen=True, eq=False)
class Played:
    traffic: Traffic
    mapped: Bools
    mbps: Floats


class Ns3Floor:
    def __init__(self, setup: Setup, seed: int, executable: Path) -> None:
        self._setup, self._executable = setup, executable
        self._floor = Floor(setup.mix, seed)
        self.layout = self._floor.layout
        self._scene = scene_of(self.layout)
        self.network = _announced(self._floor.network, self._scene)
        self._spells = spells(setup.mix, np.random.default_rng([seed, 1]))
        self._run_numbers = np.random.default_rng([seed, 2])
        self.played: list[Played] = []

    def play(self, links: Mapping[str, LinkSet]) -> dict[str, StationReading]:
        traffic, mapped = next(self._spells), self._floor.mapped(links)
        delivered = self._run(traffic, mapped)
        self.played.append(Played(traffic, mapped, self._by_station(delivered)))
        return {
            id_: reading(id_, delivered.get(i), traffic.demand_mbps[i], traffic.uplink[i])
            for i, id_ in enumerate(self._floor.ids)
        }

    def mean_mbps(self, traffic: Traffic, mapped: Bools, runs: int) -> Floats:
        """Each station's mean over fresh runs, which no coordinator hears of."""
        mbps = [self._by_station(self._run(traffic, mapped)) for _ in range(runs)]
        return np.asarray(np.mean(mbps, axis=0))

    def _run(self, traffic: Traffic, mapped: Bools) -> dict[int, Delivery]:
        flows = [
            Flow(i, tuple(np.flatnonzero(mapped[i]).tolist()), bool(traffic.uplink[i]), demand)
            for i, demand in enumerate(traffic.demand_mbps.tolist())
            if demand
        ]
        run_number, setup = self._run_numbers.integers(1, 2**31), self._setup
        command = [self._executable, run_number, setup.warm_up_s, setup.measure_s]
        output = program.run(list(map(str, command)), description(self._scene, flows))
        return dict(zip((flow.station for flow in flows), parse(output, flows), strict=True))

    def _by_station(self, delivered: Mapping[int, Delivery]) -> Floats:
        mbps = np.zeros(len(self.layout.ap))
        mbps[list(delivered)] = [delivery.mbps for delivery in delivered.values()]
        return mbps


def narrowed(channels: Channels) -> Channels:
    return tuple(
        tuple(Channel(x.band, x.primary, width) for x, width in zip(own, WIDTHS_MHZ, strict=True))
        for own in channels
    )


def scene_of(layout: Layout, *, shadowed: bool = False) -> Scene:
    """A station has shadowing on the way to its own AP, and to the others too if `shadowed`."""
    aps, channels = len(layout.channels), narrowed(layout.channels)
    building = layout.building
    between_db = loss_db(building.places_m, building.places_m, building.corner_m, layout.constants)
    if shadowed:
        between_db[aps:, :aps] = building.station_loss_db
        between_db[:aps, aps:] = building.station_loss_db.swapaxes(0, 1)
    stations = aps + np.arange(len(layout.ap))
    between_db[stations, layout.ap] = between_db[layout.ap, stations] = building.own_loss_db
    powers_dbm = layout.constants.ap_power_dbm, layout.constants.client_power_dbm
    return Scene(channels, *powers_dbm, layout.ap.tolist(), building.places_m, between_db)


def _announced(network: Network, scene: Scene) -> Network:
    """The floor's topology, with this scene's channels and ns-3's clients."""

    def client(station: Station, channels: list[Channel]) -> Station:
        links = tuple(replace(link, channel=channels[link.id]) for link in station.links)
        if len(links) == 1:
            return replace(station, links=links)
        return replace(station, links=links, max_links=LINKS, mlo_mode=MloMode.STR)

    return Network(
        tuple(
            replace(
                ap,
                links=tuple(Link(*link) for link in enumerate(channels)),
                stations=tuple(client(station, list(channels)) for station in ap.stations),
            )
            for ap, channels in zip(network.aps, scene.channels, strict=True)
        )
    )


def reading(id_: str, got: Delivery | None, demand_mbps: float, uplink: bool) -> StationReading:
    if got is None:
        return StationReading(id=id_, throughput_mbps=0, backlogged=False, uplink_mbps=0)
    return StationReading(
        id=id_,
        throughput_mbps=got.mbps,
        backlogged=bool(got.mbps < _SATISFIED_SHARE * demand_mbps),
        uplink_mbps=got.mbps if uplink else 0,
        tx_rate_mbps=None if uplink else got.phy_mbps,
        rx_rate_mbps=got.phy_mbps if uplink else None,
    )
