"""Who senses and who disturbs whom, among all the radios of a floor and its neighbours.

A sender spreads its power over its channel. A listener defers to what reaches the sensing threshold
in its primary 20 MHz, and to what is 10 dB stronger in the rest of its channel. So a wide sender is
sensed less far than a narrow one, and can disturb a radio that does not defer to it.

In shapes, R counts our radios, which are the APs and then the stations, and N the neighbours.
"""

from dataclasses import dataclass

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.simulation.floor import phy
from mlo_coordinator.simulation.floor.ground import loss_db
from mlo_coordinator.simulation.floor.layout import Channels, Layout, ranges_mhz
from mlo_coordinator.wifi.channels import Channel

_SECONDARY_MARGIN_DB = 10.0


@dataclass(frozen=True, eq=False)
class Coupling:
    """Each array is (links, R listeners, senders)."""

    senses: Bools
    interference: Floats
    """The sender's power within the listener's channel, over the noise there."""


def among_ours(layout: Layout) -> Coupling:
    """The radios of one cell always defer to each other, as RTS and CTS would have them do."""
    building, constants, cell = layout.building, layout.constants, _cells(layout)
    aps = len(layout.channels)
    path_db = loss_db(building.places_m, building.places_m, building.corner_m, constants)
    path_db[:aps, :aps] = constants.ap_power_dbm - building.ap_dbm
    path_db[aps:, :aps] = building.station_loss_db
    path_db[:aps, aps:] = building.station_loss_db.swapaxes(0, 1)
    power_dbm = np.vstack([layout.radios.ap_power_dbm, layout.radios.client_power_dbm[layout.ap]])
    found = _coupling(layout, power_dbm - path_db, layout.channels, cell)
    same_cell = cell[:, None] == cell
    return Coupling(found.senses | same_cell, found.interference * ~same_cell)


def from_neighbours(layout: Layout) -> Coupling:
    building = layout.building
    dbm = building.neighbours_at(building.places_m).swapaxes(0, 1)
    return _coupling(layout, dbm, building.neighbours.channels, np.arange(dbm.shape[1]))


def _cells(layout: Layout) -> Ints:
    """(R,): the AP whose channels each radio is on."""
    return np.concatenate([np.arange(len(layout.channels)), layout.ap])


def _coupling(layout: Layout, dbm: Floats, channels: Channels, network: Ints) -> Coupling:
    """`dbm` is (R, senders, links). Each sender is on the `channels` of its `network`."""
    cell, (low, high) = _cells(layout), (mhz[network] for mhz in ranges_mhz(channels))

    def shared_mhz(listening: Channels) -> Ints:
        own_low, own_high = (mhz[cell, None] for mhz in ranges_mhz(listening))
        return np.asarray(np.maximum(np.minimum(own_high, high) - np.maximum(own_low, low), 0))

    primaries = tuple(tuple(Channel(x.band, x.primary) for x in own) for own in layout.channels)
    in_channel_mhz, in_primary_mhz = shared_mhz(layout.channels), shared_mhz(primaries)
    in_20_mhz_dbm = dbm - phy.spread_db(high - low)
    margin_db = np.where(in_primary_mhz > 0, 0, _SECONDARY_MARGIN_DB)
    is_loud = in_20_mhz_dbm >= layout.constants.carrier_sense_dbm + margin_db
    own_low, own_high = ranges_mhz(layout.channels)
    noise_mw = phy.noise_mw(own_high - own_low, layout.constants)[cell, None]
    interference = 10 ** (in_20_mhz_dbm / 10) * in_channel_mhz / 20 / noise_mw
    return Coupling(
        np.moveaxis(is_loud & (in_channel_mhz > 0), 2, 0),
        np.moveaxis(interference, 2, 0).astype(np.float32, order="C"),
    )
