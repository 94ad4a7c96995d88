"""A building with its APs on some channels: who contends with whom, and at what rates.

In shapes, A counts APs, S stations and L links.
"""

from dataclasses import dataclass, replace

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.simulation.floor import phy
from mlo_coordinator.simulation.floor.building import CHANNELS, LINKS, Building, draw_building
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.wifi.channels import Channel

Channels = tuple[tuple[Channel, ...], ...]
"""By AP, then by link."""

# How busy one of our own APs looks to another that is choosing its channel.
_OWN_AP_LOAD = 0.3


@dataclass(frozen=True, eq=False)
class Layout:
    building: Building
    channels: Channels
    contends: Bools
    """(A, A, L): the two APs share spectrum on that link and hear each other. Each does itself."""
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
        tuned = _tuned(building or self.building, channels, mix.hidden_activity)
        return replace(tuned, links=self.links)


def draw_layout(mix: Mix, rng: np.random.Generator) -> Layout:
    building = draw_building(mix, rng)
    layout = _tuned(building, boot_channels(building), 0)
    channels = factory_channels(building) if mix.factory_channels else layout.channels
    return layout.retuned(channels, mix)


def factory_channels(building: Building) -> Channels:
    return (tuple(choices[0] for choices in CHANNELS),) * len(building.ap_dbm)


def boot_channels(building: Building) -> Channels:
    """The APs start in turn, and each takes the channels that are quietest at that moment."""
    hears = building.ap_dbm >= phy.CARRIER_SENSE_DBM
    chosen: list[tuple[Channel, ...]] = []

    def quietest(ap: int, link: int) -> Channel:
        heard = [own[link] for other, own in enumerate(chosen) if hears[ap, other, link]]
        busy = building.neighbours.busy
        return min(CHANNELS[link], key=lambda c: busy(ap, link, c) + _OWN_AP_LOAD * heard.count(c))

    for ap in range(len(hears)):
        chosen.append(tuple(quietest(ap, link) for link in range(LINKS)))
    return tuple(chosen)


def _tuned(building: Building, channels: Channels, hidden_activity: float) -> Layout:
    ranges_mhz = np.array([[channel.range_mhz for channel in own] for own in channels])
    low, high = ranges_mhz[..., 0], ranges_mhz[..., 1]
    shared_mhz = np.maximum(np.minimum(high[:, None], high) - np.maximum(low[:, None], low), 0)
    hears = building.ap_dbm >= phy.CARRIER_SENSE_DBM
    width_mhz, ap = (high - low)[building.ap], building.ap

    # The part of each unheard AP's power that falls into this AP's channel, on average.
    leaking = hidden_activity * ~hears * shared_mhz / (high - low)
    at_station_mw = leaking[ap] * 10 ** ((phy.AP_POWER_DBM - building.station_loss_db) / 10)
    at_ap_mw = (leaking * 10 ** (building.ap_dbm / 10))[ap]
    downlink, uplink = (
        phy.rate_mbps(
            phy.interfered_dbm(power_dbm - building.own_loss_db, mw.sum(axis=1), width_mhz),
            width_mhz,
            building.streams[:, None],
            building.highest_mcs[:, None],
        )
        for power_dbm, mw in ((phy.AP_POWER_DBM, at_station_mw), (phy.CLIENT_POWER_DBM, at_ap_mw))
    )
    has_band = np.arange(LINKS) <= building.newest_link[:, None]
    fastest = np.arange(LINKS) == (downlink * (uplink > 0) * has_band).argmax(axis=1)[:, None]
    busy = [
        [building.neighbours.busy(ap, link, channel) for link, channel in enumerate(own)]
        for ap, own in enumerate(channels)
    ]
    return Layout(
        building=building,
        channels=channels,
        contends=hears & (shared_mhz > 0),
        free=1 - np.array(busy),
        ap=ap,
        emlsr=building.emlsr,
        refuses=building.refuses,
        links=np.where(building.legacy[:, None], fastest, uplink > 0),
        efficiency=phy.efficiency(width_mhz),
        downlink_phy_mbps=downlink,
        uplink_phy_mbps=uplink,
    )
