"""One band's transmit opportunities: who wins each, and at what rate it then sends.

Every turn is equally long. Real contenders send aggregates equally often however long those last,
so here a flow's chance of a turn grows with the length of its aggregate, and an AP divides its
chance among the stations that it has data for. A slow station therefore costs everybody.

In shapes, F counts flows, X their senders, B allocations and T turns.
"""

from dataclasses import dataclass

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.simulation.floor import phy
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.propagation import Coupling

# Below the sensitivity of MCS 0, ever more frames are lost, and so many dB below it all of them.
_FADING_OUT_DB = 4
_LEVELS_DBM = np.arange(phy.WEAKEST_DBM - _FADING_OUT_DB, phy.STRONGEST_NEEDED_DBM + 1)
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What a layout's radios meet, whatever they send themselves."""

    ours: Coupling
    is_clear: Bools
    """(links, radios, batches, T): no neighbour that the radio senses is sending."""
    noise: Floats
    """(links, radios, batches, T): the noise and the neighbours' power, over the noise alone."""


class Contention:
    """The flows of some stations on one link."""

    def __init__(
        self, layout: Layout, around: Surroundings, link: int, stations: Ints, uplink: Bools
    ) -> None:
        self._constants, flows = layout.constants, (stations[:, None], link)
        ap, client = layout.ap[stations], len(layout.channels) + stations
        senders, self._sender = np.unique(
            np.where(uplink[stations], client, ap), return_inverse=True
        )
        receivers = np.where(uplink[stations], ap, client)

        owns = np.arange(len(senders))[:, None] == self._sender
        senses = around.ours.senses[link][np.ix_(senders, senders)]
        self._owns, self._flows = owns.astype(np.float32), _listed(owns)
        self._senses, self._sensed = senses.astype(np.float32), _listed(senses)
        self._is_clear = around.is_clear[link, senders]
        self._noise = around.noise[link, receivers]
        self._interference = around.ours.interference[link][np.ix_(receivers, senders)]

        quiet_mbps = np.maximum(layout.phy_mbps(uplink)[flows], _TINY)
        turn_s = phy.aggregate_s(quiet_mbps, layout.constants) / layout.efficiency[flows]
        self._turn_s = turn_s.astype(np.float32)
        self._quiet_level, self._rates_mbps = _rate_tables(layout, link, stations, uplink[stations])
        self._first_rate = len(_LEVELS_DBM) * np.arange(len(stations))[:, None, None]

    def play(self, batch: int, has_data: Bools, haste: Floats) -> tuple[Bools, Floats, Floats]:
        """Play a batch of turns. `haste`, (F, T), is one over each flow's random back-off.

        Returns whether each flow sends, its PHY rate, and that rate less what collisions cost.
        Like `has_data`, these are (F, B, T).
        """
        waiting = has_data.astype(np.float32)
        queue = np.maximum(_times(self._owns, waiting), 1)
        claim = waiting * (haste * self._turn_s)[:, None]
        best = claim[self._flows].max(axis=1)
        contends = (best > 0) & self._is_clear[:, None, batch]
        on_air = self._winners(contends, best / queue)
        sends = on_air[self._sender] & (claim == best[self._sender])

        noise = _times(self._interference, on_air) + self._noise[:, None, batch]
        level = (self._quiet_level - 10 * np.log10(noise)).clip(0, len(_LEVELS_DBM) - 1)
        phy_mbps = self._rates_mbps.take(level.astype(np.intp) + self._first_rate) * sends
        rivals = _times(self._senses, contends) - contends
        survives = np.exp(rivals * np.float32(np.log1p(-self._constants.collision_cost)))
        return sends, phy_mbps, phy_mbps * survives[self._sender]

    def _winners(self, contends: Bools, haste: Floats) -> Bools:
        """In back-off order, each contender sends unless it senses one that has already begun.

        Each pass settles at least the next contender in that order, and most settle many.
        """
        is_earlier = haste[self._sensed] > haste[:, None]
        on_air = contends
        while True:
            then = contends & ~(is_earlier & on_air[self._sensed]).any(axis=1)
            if np.array_equal(then, on_air):
                return on_air
            on_air = then


def _rate_tables(layout: Layout, link: int, stations: Ints, uplink: Bools) -> tuple[Floats, Floats]:
    """Each flow's signal, in dB above the lowest level, and its PHY rate at every level."""
    building, constants = layout.building, layout.constants
    radios, radio = layout.radios, (layout.ap[stations], link)
    power_dbm = np.where(uplink, radios.client_power_dbm[radio], radios.ap_power_dbm[radio])
    dbm = power_dbm - building.own_loss_db[stations, link] - constants.sensitivity_offset_db
    width_mhz = phy.held_width_mhz(dbm, radios.width_mhz[radio])[:, None]
    width_db = 3 * np.log2(width_mhz / 20)
    rates_mbps = phy.rate_mbps(
        np.maximum(_LEVELS_DBM, phy.WEAKEST_DBM) + width_db,
        width_mhz,
        building.streams[stations, None],
        building.highest_mcs[stations, None],
    )
    arriving = np.minimum(np.arange(len(_LEVELS_DBM)) / _FADING_OUT_DB, 1)
    level = dbm[:, None] - width_db - _LEVELS_DBM[0]
    return level[..., None].astype(np.float32), (rates_mbps * arriving).astype(np.float32)


def _listed(table: Bools) -> Ints:
    """The true columns of each row. A row with fewer than the others repeats its first."""
    counts = table.sum(axis=1, keepdims=True)
    columns = np.argsort(~table, axis=1, kind="stable")[:, : counts.max()]
    return np.where(np.arange(counts.max()) < counts, columns, columns[:, :1])


def _times(matrix: Floats, by_turn: Floats | Bools) -> Floats:
    """The product of a matrix with an array whose later axes are (B, T)."""
    flat = by_turn.reshape(len(by_turn), -1).astype(np.float32, copy=False)
    return np.asarray(matrix @ flat).reshape(len(matrix), *by_turn.shape[1:])
