"""A building with its APs on some channels: who contends with whom, and at what rates.

In shapes, A counts APs, S stations and L links.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypedDict

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.simulation.floor import phy
from mlo_coordinator.simulation.floor.building import (
    CHANNELS,
    LINKS,
    REPEATER_LINK,
    Building,
    draw_building,
)
from mlo_coordinator.simulation.floor.constants import USUAL, Constants
from mlo_coordinator.simulation.floor.limits import GAPS, european_dbm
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
    ap_power_dbm: Floats
    """(A, L)."""
    client_power_dbm: Floats
    """(A, L): that of a client on that radio."""
    between_dbm: Floats
    """(A, A, L): the second AP's signal at the first."""
    supported: Bools
    """(gaps, A, L): the radio exists, and a client with that gap has its channel."""
    parted: Bools
    """(A,): it is a repeater that is not on its parent's channel."""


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
    works: Bools
    """(S, L): traffic would get through on that link of its AP."""
    lost: Bools
    """(S, L): it has missed a switch, and is waiting on the old channel."""
    efficiency: Floats
    """(S, L): throughput over PHY rate."""
    downlink_phy_mbps: Floats
    """(S, L)"""
    uplink_phy_mbps: Floats
    """(S, L)"""

    @property
    def served(self) -> Bools:
        """(S,): the others are cut off."""
        return np.asarray((self.links & self.works & ~self.lost).any(axis=1))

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
        return same_clients and self.channels == other.channels and not self.lost.any()

    def used(self, mapped: Bools) -> Bools:
        """What the clients make of their mappings, (..., S, L).

        One that refuses keeps all its links. An STR client that is left three uses the two fastest.
        """
        allowed = self.links & self.works & ~self.lost & (mapped | self.refuses[:, None])
        slowest = self.downlink_phy_mbps.argmin(axis=1)[:, None] == np.arange(allowed.shape[-1])
        lacks_a_radio = (allowed.sum(axis=-1) > 2) & ~self.emlsr
        return np.asarray(allowed & ~(lacks_a_radio[..., None] & slowest))

    def phy_mbps(self, uplink: Bools) -> Floats:
        """(S, L): each station's PHY rates in the direction of its flow."""
        return np.where(uplink[:, None], self.uplink_phy_mbps, self.downlink_phy_mbps)


def draw_layout(mix: Mix, rng: np.random.Generator, constants: Constants = USUAL) -> Layout:
    building = draw_building(mix, rng, constants)
    powers_dbm = constants.ap_power_dbm, constants.client_power_dbm
    rates_mbps = quiet_rates_mbps(building, *(dbm - building.own_loss_db for dbm in powers_dbm))
    fastest = np.arange(LINKS) == rates_mbps.argmax(axis=1)[:, None]
    links = np.where(building.legacy[:, None], fastest, rates_mbps > 0)
    channels = factory_channels(building) if mix.factory_channels else boot_channels(building)
    return _tuned(building, channels, links, mix)


def factory_channels(building: Building) -> Channels:
    return (tuple(choices[0] for choices in CHANNELS),) * len(building.ap_dbm)


def boot_channels(building: Building) -> Channels:
    """The APs start in turn, and each takes the channels that are quietest at that moment."""
    hears = (building.ap_dbm >= building.constants.carrier_sense_dbm) & building.has_radio
    hears_neighbours = building.neighbour_dbm >= building.constants.carrier_sense_dbm
    chosen: list[tuple[Channel, ...]] = []

    def quietest(ap: int, link: int) -> Channel:
        heard = [own[link] for other, own in enumerate(chosen) if hears[ap, other, link]]
        busy = partial(building.neighbours.busy, hears_neighbours[:, ap, link], link)
        return min(CHANNELS[link], key=lambda c: busy(c) + _OWN_AP_LOAD * heard.count(c))

    for ap in range(len(hears)):
        own = tuple(quietest(ap, link) for link in range(LINKS))
        chosen.append(chosen[building.parents[ap]] if ap in building.parents else own)
    return tuple(chosen)


def ranges_mhz(channels: Channels) -> tuple[Ints, Ints]:
    """The lowest and the highest frequency of each channel, both (networks, L)."""
    ranges = np.array([[channel.range_mhz for channel in own] for own in channels])
    return ranges[..., 0], ranges[..., 1]


def quiet_rates_mbps(building: Building, downlink_dbm: Floats, uplink_dbm: Floats) -> Floats:
    """(S, L): the downlink rate at the usual widths, or 0 where a link cannot be set up."""
    width_mhz = np.array([own[0].width_mhz for own in CHANNELS])
    downlink, uplink = (
        _rates_mbps(building, dbm - building.constants.sensitivity_offset_db, width_mhz)
        for dbm in (downlink_dbm, uplink_dbm)
    )
    return np.asarray(downlink * (uplink > 0) * building.bands)


def _rates_mbps(building: Building, dbm: Floats, width_mhz: Ints) -> Floats:
    return phy.rate_mbps(dbm, width_mhz, building.streams[:, None], building.highest_mcs[:, None])


def _tuned(building: Building, channels: Channels, links: Bools, mix: Mix) -> Layout:
    constants, (low, high) = building.constants, ranges_mhz(channels)
    shared_mhz = np.maximum(np.minimum(high[:, None], high) - np.maximum(low[:, None], low), 0)
    limit_dbm = np.full(low.shape, np.inf)
    if mix.european_power:
        limit_dbm = np.array([[european_dbm(channel) for channel in own] for own in channels])
    ap_power_dbm = np.minimum(constants.ap_power_dbm, limit_dbm)
    between_dbm = building.ap_dbm + (ap_power_dbm - constants.ap_power_dbm)
    hears = between_dbm >= _least_sensed_dbm(channels, constants, mix.physics)
    theirs_dbm = _least_sensed_dbm(building.neighbours.channels, constants, mix.physics)
    hears_neighbours = building.neighbour_dbm >= theirs_dbm[:, None]
    busy = [
        [building.neighbours.busy(hears_neighbours[:, ap, n], n, on) for n, on in enumerate(own)]
        for ap, own in enumerate(channels)
    ]
    # Where every turn is played, so are the hidden senders, and rates are those of a quiet moment.
    hidden_activity = mix.hidden_activity if mix.physics == PhysicsKind.FLUID else 0
    allowed = [[[gap.allows(channel) for channel in own] for own in channels] for gap in GAPS]
    primaries = [own[REPEATER_LINK].primary for own in channels]
    radios = Radios(
        width_mhz=high - low,
        leaking=hidden_activity * ~hears * shared_mhz / (high - low) * building.has_radio,
        ap_power_dbm=ap_power_dbm,
        client_power_dbm=np.minimum(constants.client_power_dbm, limit_dbm),
        between_dbm=between_dbm,
        supported=np.array(allowed) & building.has_radio,
        parted=np.array(
            [x != primaries[building.parents.get(n, n)] for n, x in enumerate(primaries)]
        ),
    )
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
        lost=np.zeros_like(links),
        **_link_rates(building, radios),
    )


class _LinkRates(TypedDict):
    works: Bools
    efficiency: Floats
    downlink_phy_mbps: Floats
    uplink_phy_mbps: Floats


def _link_rates(building: Building, radios: Radios) -> _LinkRates:
    constants, ap, own_loss_db = building.constants, building.ap, building.own_loss_db
    width_mhz, leaking = radios.width_mhz[ap], radios.leaking
    at_station_mw = leaking[ap] * 10 ** ((radios.ap_power_dbm - building.station_loss_db) / 10)
    at_ap_mw = (leaking * 10 ** (radios.between_dbm / 10))[ap]

    def rates_mbps(power_dbm: Floats, interference_mw: Floats) -> Floats:
        dbm: Floats = power_dbm[ap] - own_loss_db - constants.sensitivity_offset_db
        held_mhz = phy.held_width_mhz(dbm, width_mhz)
        dbm = phy.interfered_dbm(dbm, interference_mw.sum(axis=1), held_mhz, constants)
        return _rates_mbps(building, dbm, held_mhz)

    uplink_mbps = rates_mbps(radios.client_power_dbm, at_ap_mw)
    # What a repeater carries crosses its channel twice.
    hops = 1 + np.isin(ap, list(building.parents))[:, None]
    return _LinkRates(
        works=(uplink_mbps > 0) & radios.supported[building.gap, ap] & ~radios.parted[ap, None],
        efficiency=phy.efficiency(width_mhz, constants) / hops,
        downlink_phy_mbps=rates_mbps(radios.ap_power_dbm, at_station_mw),
        uplink_phy_mbps=uplink_mbps,
    )


def _least_sensed_dbm(channels: Channels, constants: Constants, physics: PhysicsKind) -> Floats:
    """(networks, L): the weakest signal at which a sender on each of these channels is sensed."""
    low, high = ranges_mhz(channels)
    return constants.carrier_sense_dbm + phy.spread_db(high - low) * (physics == PhysicsKind.TURNS)
