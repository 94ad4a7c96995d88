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
    return layout.constants.ap_power_dbm - layout.building.station_loss_db


def uplink_dbm(layout: Layout) -> Floats:
    """(S, A, L): each client's true signal at each radio."""
    return layout.constants.client_power_dbm - layout.building.station_loss_db


def joinable(layout: Layout) -> Bools:
    """(S, A, L): the client has that band, and the radio can hear it."""
    weakest_dbm = phy.WEAKEST_DBM + layout.constants.sensitivity_offset_db
    return np.asarray((uplink_dbm(layout) >= weakest_dbm) & layout.building.bands[:, None])


def after_moves(layout: Layout, moves: Mapping[int, Radio]) -> Layout:
    """Every multi-link client has all the links that reach it."""
    ap, links = layout.ap.copy(), layout.links.copy()
    for station, radio in moves.items():
        ap[station], links[station] = radio.ap, np.arange(LINKS) == radio.link
    building = replace(layout.building, ap=ap)
    in_reach = quiet_rates_mbps(building, building.own_loss_db) > 0
    return layout.rearranged(building, np.where(building.legacy[:, None], links, in_reach))


class Associations:
    """The clients of one floor, which change its layout as they walk and roam."""

    def __init__(self, layout: Layout, habits: Habits) -> None:
        self.layout, self._habits = layout, habits
        self.roamed: Bools = np.zeros(len(layout.ap), bool)
        """(S,): it has joined another BSS since the last round."""
        self.scanned: Bools = self.roamed
        """(S,): it has looked for one, whether or not it found any."""
        self._settled = layout

    def between_rounds(self, walk: Walk | None, joining: Bools) -> None:
        """People walk, and clients roam by themselves. Those in `joining` choose afresh."""
        self.roamed, self.scanned = np.zeros((2, len(joining)), bool)
        looks = joining
        if walk:
            self.layout = replace(self.layout, building=walk.taken_in(self.layout.building))
            looks = looks | (walk.who & ~self._habits.sticky)
        if self.layout is self._settled and not looks.any():
            return
        layout = self.layout
        heard_dbm = np.where(joinable(layout), downlink_dbm(layout), -np.inf)
        own_dbm = np.where(layout.links, heard_dbm[np.arange(len(looks)), layout.ap], -np.inf)
        self.scanned = looks | (own_dbm.max(axis=1) < self._habits.threshold_dbm)
        scanning = np.flatnonzero(self.scanned).tolist()
        choices = {i: self._choice(i, heard_dbm[i]) for i in scanning}
        moves = {i: radio for i, radio in choices.items() if radio != radio_of(layout, i)}
        if moves or walk:
            self.move(moves)
        self._settled = self.layout

    def move(self, moves: Mapping[int, Radio]) -> None:
        """A client that finds its new signal too weak leaves again after one round."""
        self.layout = after_moves(self.layout, moves)
        self.roamed[list(moves)] = self.scanned[list(moves)] = True

    def _choice(self, station: int, heard_dbm: Floats) -> Radio:
        """The strongest AP and its fastest band. `heard_dbm`, (A, L), has what it could join."""
        layout, habits = self.layout, self._habits
        loss_db = layout.building.station_loss_db[station]
        if not np.isfinite(heard_dbm).any():
            return Radio(int(loss_db[:, 0].argmin()), 0)
        is_good = np.isfinite(heard_dbm)
        if habits.sticky[station]:
            is_good = heard_dbm >= habits.threshold_dbm[station]
        if habits.band_blind[station] or not is_good[:, 1:].any():
            strongest = Radio(*divmod(int(heard_dbm.argmax()), LINKS))
            return radio_for(layout, station, strongest)
        ap = int(np.where(is_good, heard_dbm, -np.inf)[:, 1:].max(axis=1).argmax())
        rates_mbps = quiet_rates_mbps(layout.building, loss_db[ap])[station]
        link = int(np.where(is_good[ap], rates_mbps, -1).argmax())
        return radio_for(layout, station, Radio(ap, link))
