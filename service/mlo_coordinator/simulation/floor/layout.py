"""A building with its APs on some channels: who contends with whom, and at what rates.

In shapes, A counts APs, S stations and L links.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypedDict

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.simulation.floor import phy
from mlo_coordinator.simulation.floor.building import CHANNELS, LINKS, Building, draw_building
from mlo_coordinator.simulation.floor.constants import USUAL, Constants
from mlo_coordinator.simulation.floor.mix import Mix, PhysicsKind
from mlo_coordinator.wifi.channels import Channel

Channels = tuple[tuple[Channel, ...], ...]
"""By AP, then by link."""

# How busy one of our own APs looks to another that is choosing its channel.
_OWN_AP_LOAD = 0.3


class Radios(NamedTuple):
    """What the rates of the clients depend on, of the APs' channels."""

    width_mhz: Ints
    """(A, L)."""
    leaking: Floats
    """(A, A, L): the mean part of an unheard AP's power that falls into the first AP's channel."""


@dataclass(frozen=True, eq=False)
class Layout:
    building: Building
    constants: Constants
    channels: Channels
    radios: Radios
    senses_aps: Bools
    """(A, A, L): the first AP would defer to the second, if they shared a channel."""
    senses_neighbours: Bools
    """(N, A, L): the AP would defer to the neighbour, if they shared a channel."""
    contends: Bools
    """(A, A, L): the first AP senses the second on spectrum that they share. Each does itself."""
    free: Floats
    """(A, L): the share of the time that the neighbours leave."""
    ap: Ints
    """(S,), like `emlsr` and `refuses`: as in the building."""
    emlsr: Bools
    refuses: Bools
    links: Bools
    """(S, L): the links that it has set up."""
    efficiency: Floats
    """(S, L): throughput over PHY rate."""
    downlink_phy_mbps: Floats
    """(S, L)"""
    uplink_phy_mbps: Floats
    """(S, L)"""

    def retuned(self, channels: Channels, mix: Mix, building: Building | None = None) -> "Layout":
        """The clients keep their links."""
        return _tuned(building or self.building, channels, self.links, mix)

    def rearranged(self, building: Building, links: Bools) -> "Layout":
        """The same radios, after clients have walked or roamed."""
        rates = _link_rates(building, self.radios)
        return replace(self, building=building, ap=building.ap, links=links, **rates)

    def is_like(self, other: "Layout") -> bool:
        """Whether its radios and associations are those of another layout with the same people."""
        same_clients = np.array_equal(self.ap, other.ap) and np.array_equal(self.links, other.links)
        return same_clients and self.channels == other.channels

    def used(self, mapped: Bools) -> Bools:
        """What the clients make of their mappings, (..., S, L).

        One that refuses keeps all its links. An STR client that is left three uses the two fastest.
        """
        allowed = self.links & (mapped | self.refuses[:, None])
        slowest = self.downlink_phy_mbps.argmin(axis=1)[:, None] == np.arange(allowed.shape[-1])
        lacks_a_radio = (allowed.sum(axis=-1) > 2) & ~self.emlsr
        return np.asarray(allowed & ~(lacks_a_radio[..., None] & slowest))

    def phy_mbps(self, uplink: Bools) -> Floats:
        """(S, L): each station's PHY rates in the direction of its flow."""
        return np.where(uplink[:, None], self.uplink_phy_mbps, self.downlink_phy_mbps)


def draw_layout(mix: Mix, rng: np.random.Generator, constants: Constants = USUAL) -> Layout:
    building = draw_building(mix, rng, constants)
    rates_mbps = quiet_rates_mbps(building, building.own_loss_db)
    fastest = np.arange(LINKS) == rates_mbps.argmax(axis=1)[:, None]
    links = np.where(building.legacy[:, None], fastest, rates_mbps > 0)
    channels = factory_channels(building) if mix.factory_channels else boot_channels(building)
    return _tuned(building, channels, links, mix)


def factory_channels(building: Building) -> Channels:
    return (tuple(choices[0] for choices in CHANNELS),) * len(building.ap_dbm)


def boot_channels(building: Building) -> Channels:
    """The APs start in turn, and each takes the channels that are quietest at that moment."""
    hears = building.ap_dbm >= building.constants.carrier_sense_dbm
    hears_neighbours = building.neighbour_dbm >= building.constants.carrier_sense_dbm
    chosen: list[tuple[Channel, ...]] = []

    def quietest(ap: int, link: int) -> Channel:
        heard = [own[link] for other, own in enumerate(chosen) if hears[ap, other, link]]
        busy = partial(building.neighbours.busy, hears_neighbours[:, ap, link], link)
        return min(CHANNELS[link], key=lambda c: busy(c) + _OWN_AP_LOAD * heard.count(c))

    for ap in range(len(hears)):
        chosen.append(tuple(quietest(ap, link) for link in range(LINKS)))
    return tuple(chosen)


def ranges_mhz(channels: Channels) -> tuple[Ints, Ints]:
    """The lowest and the highest frequency of each channel, both (networks, L)."""
    ranges = np.array([[channel.range_mhz for channel in own] for own in channels])
    return ranges[..., 0], ranges[..., 1]


def quiet_rates_mbps(building: Building, loss_db: Floats) -> Floats:
    """(S, L): the downlink rate at the usual widths, or 0 where a link cannot be set up."""
    constants, width_mhz = building.constants, np.array([own[0].width_mhz for own in CHANNELS])
    downlink, uplink = (
        _rates_mbps(building, power_dbm - loss_db - constants.sensitivity_offset_db, width_mhz)
        for power_dbm in (constants.ap_power_dbm, constants.client_power_dbm)
    )
    return np.asarray(downlink * (uplink > 0) * building.bands)


def _rates_mbps(building: Building, dbm: Floats, width_mhz: Ints) -> Floats:
    return phy.rate_mbps(dbm, width_mhz, building.streams[:, None], building.highest_mcs[:, None])


def _tuned(building: Building, channels: Channels, links: Bools, mix: Mix) -> Layout:
    constants, (low, high) = building.constants, ranges_mhz(channels)
    shared_mhz = np.maximum(np.minimum(high[:, None], high) - np.maximum(low[:, None], low), 0)
    hears = building.ap_dbm >= _least_sensed_dbm(channels, constants, mix.physics)
    theirs_dbm = _least_sensed_dbm(building.neighbours.channels, constants, mix.physics)
    hears_neighbours = building.neighbour_dbm >= theirs_dbm[:, None]
    busy = [
        [building.neighbours.busy(hears_neighbours[:, ap, n], n, on) for n, on in enumerate(own)]
        for ap, own in enumerate(channels)
    ]
    # Where every turn is played, so are the hidden senders, and rates are those of a quiet moment.
    hidden_activity = mix.hidden_activity if mix.physics == PhysicsKind.FLUID else 0
    radios = Radios(high - low, leaking=hidden_activity * ~hears * shared_mhz / (high - low))
    return Layout(
        building=building,
        constants=constants,
        channels=channels,
        radios=radios,
        senses_aps=hears,
        senses_neighbours=hears_neighbours,
        contends=hears & (shared_mhz > 0),
        free=1 - np.array(busy),
        ap=building.ap,
        emlsr=building.emlsr,
        refuses=building.refuses,
        links=links,
        **_link_rates(building, radios),
    )


class _LinkRates(TypedDict):
    efficiency: Floats
    downlink_phy_mbps: Floats
    uplink_phy_mbps: Floats


def _link_rates(building: Building, radios: Radios) -> _LinkRates:
    constants, ap, own_loss_db = building.constants, building.ap, building.own_loss_db
    width_mhz, leaking = radios.width_mhz[ap], radios.leaking
    at_station_mw = leaking[ap] * 10 ** ((constants.ap_power_dbm - building.station_loss_db) / 10)
    at_ap_mw = (leaking * 10 ** (building.ap_dbm / 10))[ap]

    def rates_mbps(power_dbm: float, interference_mw: Floats) -> Floats:
        dbm = power_dbm - own_loss_db - constants.sensitivity_offset_db
        held_mhz = phy.held_width_mhz(dbm, width_mhz)
        dbm = phy.interfered_dbm(dbm, interference_mw.sum(axis=1), held_mhz, constants)
        return _rates_mbps(building, dbm, held_mhz)

    return _LinkRates(
        efficiency=phy.efficiency(width_mhz, constants),
        downlink_phy_mbps=rates_mbps(constants.ap_power_dbm, at_station_mw),
        uplink_phy_mbps=rates_mbps(constants.client_power_dbm, at_ap_mw),
    )


def _least_sensed_dbm(channels: Channels, constants: Constants, physics: PhysicsKind) -> Floats:
    """(networks, L): the weakest signal at which a sender on each of these channels is sensed."""
    low, high = ranges_mhz(channels)
    return constants.carrier_sense_dbm + phy.spread_db(high - low) * (physics == PhysicsKind.TURNS)
