"""A polite controller that knows every true signal, the floor's physics, and who would obey.

It only asks, never sends a client back or to a signal that it would leave, and wants a clear gain
in the sum of log throughputs. It is greedy, so it is a yardstick and not a bound. In shapes,
A counts APs, S stations and L links.
"""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.simulation.floor import phy
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.mix import PhysicsKind
from mlo_coordinator.simulation.floor.radios import bssid_of
from mlo_coordinator.simulation.floor.roaming import (
    Radio,
    after_moves,
    downlink_dbm,
    joinable,
    radio_for,
    radio_of,
)
from mlo_coordinator.simulation.floor.tally import LEAST_MBPS
from mlo_coordinator.simulation.floor.turns import Turns
from mlo_coordinator.simulation.floor.world import Air, Floor

# What a move must add, for a client in a bulk transfer and for one that is only supposed to be.
_LEAST_GAIN, _LEAST_SUPPOSED_GAIN = 0.35, 0.7
_LEAST_KEPT = 0.8
_APS_PER_TRIAL = 4
_ROUNDS_BEFORE_RETRIAL = 20
_TRIAL_TURNS = 64
# In the rough model, a client that is not in a bulk transfer counts as this much of one.
_QUIET_WEIGHT = 0.1
_ON_5_GHZ = 1


class Truth:
    """A rough model picks a few moves in each round, and the true physics judges them."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._air: Air = floor.air
        if floor.mix.physics == PhysicsKind.TURNS:
            # With back-offs of its own, it cannot pick what the floor's would favour.
            self._air = Turns(np.random.default_rng(0), _TRIAL_TURNS)
        self._barred_until = np.zeros(floor.layout.building.station_loss_db.shape)
        self._left: dict[int, set[Radio]] = defaultdict(set)
        self._round = 0

    def after_round(self) -> None:
        floor, layout = self._floor, self._floor.layout
        self._round += 1
        before_db = floor.played_layout.building.station_loss_db
        has_walked = (layout.building.station_loss_db != before_db).any(axis=(1, 2))
        for station in np.flatnonzero(has_walked).tolist():
            self._barred_until[station] = 0
            self._left.pop(station, None)
        promise = np.where(self._is_open(layout), self._rough_gains(layout), -np.inf)
        for _ in range(math.ceil(floor.mix.aps / _APS_PER_TRIAL)):
            station, ap, link = map(int, np.unravel_index(promise.argmax(), promise.shape))
            if promise[station, ap, link] <= 0:
                break
            old, new = radio_of(layout, station), radio_for(layout, station, Radio(ap, link))
            moved = after_moves(layout, {station: new})
            promise[station, ap, link] = 0
            self._barred_until[station, ap, link] = self._round + _ROUNDS_BEFORE_RETRIAL
            if (
                new != old
                and new not in self._left[station]
                and self._helps(layout, moved, station)
            ):
                floor.ask_to_move(floor.ids[station], bssid_of(ap, link))
                self._left[station].add(old)
                layout, promise[station] = moved, 0

    def _is_open(self, layout: Layout) -> Bools:
        habits = self._floor.habits
        is_willing = habits.obeys & ~habits.returns & self._floor.traffic.present
        would_stay = downlink_dbm(layout) >= habits.threshold_dbm[:, None, None]
        is_whole = layout.building.legacy[:, None] | (np.arange(layout.links.shape[1]) == _ON_5_GHZ)
        is_due = self._barred_until <= self._round
        return np.asarray(
            joinable(layout) & would_stay & is_due & (is_willing[:, None] & is_whole)[:, None]
        )

    def _rough_gains(self, layout: Layout) -> Floats:
        """(S, A, L), less half of what is needed. All who contend get the same throughput."""
        building, stations = layout.building, np.arange(len(layout.ap))
        dbm = downlink_dbm(layout) - layout.constants.sensitivity_offset_db
        widths_mhz = layout.radios.width_mhz
        kinds = building.streams[:, None, None], building.highest_mcs[:, None, None]
        mbps = phy.rate_mbps(dbm, widths_mhz, *kinds) * phy.efficiency(widths_mhz, layout.constants)
        slowness = 1 / np.maximum(mbps, 10)
        link = np.where(building.legacy, layout.links.argmax(axis=1), _ON_5_GHZ)
        own, in_bulk = (stations, layout.ap, link), np.isinf(self._floor.traffic.demand_mbps)
        weights = np.zeros(mbps.shape)
        weights[own] = np.where(in_bulk, 1, _QUIET_WEIGHT)

        def of_others(by_station: Floats) -> Floats:
            return np.asarray(
                np.einsum("acl,scl->sal", layout.contends, by_station.sum(axis=0) - by_station)
            )

        rivals, their_slowness = of_others(weights), of_others(weights * slowness).clip(1e-9)
        together = their_slowness + slowness
        worth = np.log(layout.free / together) - rivals * np.log(together / their_slowness)
        needed = np.where(in_bulk, _LEAST_GAIN, _LEAST_SUPPOSED_GAIN)
        return np.asarray(worth - (worth[own] + needed / 2)[:, None, None])

    def _helps(self, layout: Layout, moved: Layout, station: int) -> bool:
        demand_mbps = self._floor.traffic.demand_mbps.copy()
        needed = _LEAST_GAIN if np.isinf(demand_mbps[station]) else _LEAST_SUPPOSED_GAIN
        demand_mbps[station] = np.inf
        traffic = replace(self._floor.traffic, demand_mbps=demand_mbps)
        before, after = (
            np.maximum(self._air(x, traffic, x.links[None]).mbps[0].sum(axis=1), LEAST_MBPS)
            for x in (layout, moved)
        )
        kept = after / before
        return bool(np.log(kept).sum() >= needed and kept[station] >= _LEAST_KEPT)
