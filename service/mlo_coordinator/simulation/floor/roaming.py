"""Which BSS each client is on, and how it picks another. Its choice involves no chance.

In shapes, A counts APs, S stations and L links.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.simulation.floor import phy
from mlo_coordinator.simulation.floor.building import LINKS
from mlo_coordinator.simulation.floor.habits import Habits
from mlo_coordinator.simulation.floor.layout import Layout, quiet_rates_mbps
from mlo_coordinator.simulation.floor.walks import Walk


class Radio(NamedTuple):
    """One BSS. A multi-link client moves whole, and counts as being on its AP's link 0."""

    ap: int
    link: int


def radio_of(layout: Layout, station: int) -> Radio:
    return radio_for(
        layout, station, Radio(layout.ap[station], int(layout.links[station].argmax()))
    )


def radio_for(layout: Layout, station: int, radio: Radio) -> Radio:
    """Where the client counts as being once it has joined that BSS."""
    return Radio(int(radio.ap), int(radio.link) if layout.building.legacy[station] else 0)


def downlink_dbm(layout: Layout) -> Floats:
    """(S, A, L): each radio's true signal at each client."""
    return layout.radios.ap_power_dbm - layout.building.station_loss_db


def uplink_dbm(layout: Layout) -> Floats:
    """(S, A, L): each client's true signal at each radio."""
    return layout.radios.client_power_dbm - layout.building.station_loss_db


def supported(layout: Layout) -> Bools:
    """(S, A, L): the radio exists, and the client has its band and its channel."""
    return layout.radios.supported[layout.building.gap] & layout.building.bands[:, None]


def joinable(layout: Layout) -> Bools:
    """(S, A, L): the client supports the radio, which can hear it."""
    weakest_dbm = phy.WEAKEST_DBM + layout.constants.sensitivity_offset_db
    return np.asarray((uplink_dbm(layout) >= weakest_dbm) & supported(layout))


def after_moves(layout: Layout, moves: Mapping[int, Radio]) -> Layout:
    """Every multi-link client has all the links that reach it, or else its AP's lowest band."""
    ap, links = layout.ap.copy(), layout.links.copy()
    for station, radio in moves.items():
        ap[station], links[station] = radio.ap, np.arange(LINKS) == radio.link
    building = replace(layout.building, ap=ap)
    powers_dbm = layout.radios.ap_power_dbm[ap], layout.radios.client_power_dbm[ap]
    own_db, has_radio = building.own_loss_db, building.has_radio[ap]
    in_reach = has_radio & (quiet_rates_mbps(building, *(x - own_db for x in powers_dbm)) > 0)
    in_reach[np.arange(len(ap)), has_radio.argmax(axis=1)] |= ~in_reach.any(axis=1)
    return layout.rearranged(building, np.where(building.legacy[:, None], links, in_reach))


class _Wait(NamedTuple):
    channel: int
    rounds: int


class Associations:
    """The clients of one floor, which change its layout as they walk and roam."""

    def __init__(self, layout: Layout, habits: Habits) -> None:
        self.layout, self._habits = layout, habits
        self.roamed: Bools = np.zeros(len(layout.ap), bool)
        """(S,): it has joined another BSS since the last round."""
        self.scanned: Bools = self.roamed.copy()
        """(S,): it has looked for one, whether or not it found any."""
        self._settled: Layout | None = None
        self._waits: dict[tuple[int, int], _Wait] = {}
        """By station and link."""

    def retune(self, layout: Layout, outage_rounds: int) -> None:
        """Some clients miss a switch, and wait on the old channel. Their AP may go back to it."""
        old, missing = self.layout, self._habits.misses_switches[:, None]
        for station, link in np.argwhere(old.links & missing).tolist():
            ap, own = old.ap[station], (station, link)
            wait = self._waits.pop(own, _Wait(old.channels[ap][link].primary, outage_rounds))
            if wait.channel != layout.channels[ap][link].primary:
                self._waits[own] = wait
        self.layout = after_moves(layout, {})
        self._mark_lost()

    def between_rounds(self, walk: Walk | None, joining: Bools) -> None:
        """People walk, and clients roam by themselves. Those in `joining` choose afresh."""
        self.roamed, self.scanned = np.zeros((2, len(joining)), bool)
        looks = joining
        self._wait(walk)
        if walk:
            self.layout = replace(self.layout, building=walk.taken_in(self.layout.building))
            looks = looks | (walk.who & ~self._habits.sticky)
        if self.layout is self._settled and not looks.any():
            return
        layout = self.layout
        heard_dbm = np.where(joinable(layout), downlink_dbm(layout), -np.inf)
        own_dbm = np.where(layout.links, heard_dbm[np.arange(len(looks)), layout.ap], -np.inf)
        is_poor = own_dbm.max(axis=1) < self._habits.threshold_dbm
        self.scanned = (looks | is_poor) & ~layout.lost.any(axis=1)
        scanning = np.flatnonzero(self.scanned).tolist()
        choices = {i: self._choice(i, heard_dbm[i]) for i in scanning}
        moves = {i: radio for i, radio in choices.items() if radio != radio_of(layout, i)}
        if moves or walk:
            self.move(moves)
        self._settled = self.layout

    def move(self, moves: Mapping[int, Radio]) -> None:
        """A client that finds its new signal too weak leaves again after one round."""
        self.layout = after_moves(self.layout, moves)
        self._waits = {own: wait for own, wait in self._waits.items() if own[0] not in moves}
        self._mark_lost()
        self.roamed[list(moves)] = self.scanned[list(moves)] = True

    def _wait(self, walk: Walk | None) -> None:
        """A walk ends a wait early."""
        self._waits = {
            (station, link): wait._replace(rounds=wait.rounds - 1)
            for (station, link), wait in self._waits.items()
            if wait.rounds > 1 and not (walk and walk.who[station])
        }
        self._mark_lost()

    def _mark_lost(self) -> None:
        lost = np.zeros_like(self.layout.lost)
        for own in self._waits:
            lost[own] = True
        if not np.array_equal(lost, self.layout.lost):
            self.layout = replace(self.layout, lost=lost)

    def _choice(self, station: int, heard_dbm: Floats) -> Radio:
        """The strongest AP and its fastest band. `heard_dbm`, (A, L), has what it could join."""
        layout, habits = self.layout, self._habits
        loss_db = layout.building.station_loss_db[station]
        if not np.isfinite(heard_dbm).any():
            if not (on_2_4 := supported(layout)[station, :, 0]).any():
                return radio_of(layout, station)
            return Radio(int(np.where(on_2_4, loss_db[:, 0], np.inf).argmin()), 0)
        is_good = np.isfinite(heard_dbm)
        if habits.sticky[station]:
            is_good = heard_dbm >= habits.threshold_dbm[station]
        if habits.band_blind[station] or not is_good[:, 1:].any():
            strongest = Radio(*divmod(int(heard_dbm.argmax()), LINKS))
            return radio_for(layout, station, strongest)
        ap = int(np.where(is_good, heard_dbm, -np.inf)[:, 1:].max(axis=1).argmax())
        uplink = layout.radios.client_power_dbm[ap] - loss_db[ap]
        rates_mbps = quiet_rates_mbps(layout.building, heard_dbm[ap], uplink)[station]
        link = int(np.where(is_good[ap], rates_mbps, -1).argmax())
        return radio_for(layout, station, Radio(ap, link))
