"""A floor apart from its channels: its walls, its APs, the neighbours and the clients.

An AP has the links 0, 1 and 2, on 2.4, 5 and 6 GHz, and a repeater link 1 alone. In shapes,
A counts APs, N neighbours, S stations and L links.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.simulation.floor import phy
from mlo_coordinator.simulation.floor.constants import USUAL, Constants
from mlo_coordinator.simulation.floor.ground import Grid, Ground, loss_db, scattered
from mlo_coordinator.simulation.floor.limits import GAPS
from mlo_coordinator.simulation.floor.measured import Measured
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.signal_file import read_survey
from mlo_coordinator.wifi.channels import Band, Channel

# For each link, the channels that an AP picks from. None overlaps another.
CHANNELS = (
    tuple(Channel(Band.GHZ_2_4, primary) for primary in (1, 6, 11)),
    tuple(Channel(Band.GHZ_5, primary, 80) for primary in (36, 52, 100, 149)),
    tuple(Channel(Band.GHZ_6, primary, 160) for primary in (5, 37, 69)),
)
LINKS = len(CHANNELS)
REPEATER_LINK = 1

_NEIGHBOURS_PER_AP = 3
# A neighbour is on another storey, above or beside ours.
_NEIGHBOUR_REACH_M = 18.0
_NEIGHBOUR_LOAD_BY_LINK = np.array([1.0, 0.6, 0.2])
# Legacy clients with 2.4 GHz alone, with 5 GHz too, and with 6 GHz too.
_LEGACY_GENERATIONS = (0.2, 0.65, 0.15)
_LEGACY_ONE_STREAM_SHARE = 0.25
_LEGACY_HIGHEST_MCS, _HIGHEST_MCS = 11, 13
_ROUNDING_DB = 1e-9


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Other people's networks, each with a steady load."""

    places_m: Floats
    """(N, 2)."""
    shielding_db: Floats
    """(N,): what its signal loses on the way to our storey."""
    channels: tuple[tuple[Channel, ...], ...]
    """By neighbour, then by link."""
    load: Floats
    """(N, L): its airtime."""

    def busy(self, sensed: Bools, link: int, channel: Channel) -> float:
        """The share of the time that those in `sensed`, (N,), are on any part of that channel."""
        on = [n for n in np.flatnonzero(sensed) if self.channels[n][link].overlaps(channel)]
        return float(1 - (1 - self.load[on, link]).prod())


@dataclass(frozen=True, eq=False)
class Building:
    constants: Constants
    ground: Ground
    places_m: Floats
    """(A + S, 2): the APs, then the stations."""
    corner_m: Floats
    """(2,): a corner of one room."""
    ap_dbm: Floats
    """(A, A, L): each AP's signal at each other."""
    neighbours: Neighbours
    station_loss_db: Floats
    """(S, A, L)."""
    ap: Ints
    """(S,): each station's AP."""
    legacy: Bools
    newest_link: Ints
    """(S,): the highest band that it has, if it is a legacy client."""
    streams: Ints
    emlsr: Bools
    """(S,): it has one radio for several links. The other multi-link clients are two-link STR."""
    refuses: Bools
    """(S,): it ignores any mapping."""
    gap: Ints
    """(S,): the channels that it lacks, as an index into `GAPS`."""
    parents: Mapping[int, int]
    """By repeater: the AP that it reaches the network through."""

    @property
    def has_radio(self) -> Bools:
        """(A, L)."""
        has = np.ones((len(self.ap_dbm), LINKS), bool)
        has[list(self.parents)] = np.arange(LINKS) == REPEATER_LINK
        return has

    @property
    def highest_mcs(self) -> Ints:
        return np.where(self.legacy, _LEGACY_HIGHEST_MCS, _HIGHEST_MCS)

    @property
    def bands(self) -> Bools:
        """(S, L): the bands that each client has."""
        return ~self.legacy[:, None] | (np.arange(LINKS) <= self.newest_link[:, None])

    @property
    def own_loss_db(self) -> Floats:
        """(S, L): to its AP. Whoever is on the network is in range of it, on 2.4 GHz at least."""
        own_db = self.station_loss_db[np.arange(len(self.ap)), self.ap]
        weakest_dbm = phy.WEAKEST_DBM + self.constants.sensitivity_offset_db + _ROUNDING_DB
        own_db[:, 0] = np.minimum(own_db[:, 0], self.constants.client_power_dbm - weakest_dbm)
        return np.asarray(own_db)

    @cached_property
    def neighbour_dbm(self) -> Floats:
        """(N, A, L): each neighbour's signal at each of our APs."""
        return self.neighbours_at(self.places_m[: len(self.ap_dbm)])

    def neighbours_at(self, places_m: Floats) -> Floats:
        """(N, places, L): each neighbour's signal in those places, in dBm."""
        theirs, constants = self.neighbours, self.constants
        path_db = loss_db(theirs.places_m, places_m, self.corner_m, constants)
        return constants.ap_power_dbm - (path_db + theirs.shielding_db[:, None, None])


def draw_building(mix: Mix, rng: np.random.Generator, constants: Constants = USUAL) -> Building:
    """Stations are uniform over the floor, and join the AP that they hear best."""
    corner = rng.uniform(0, constants.room_m, 2)
    ground: Ground = Grid(mix.aps, corner, constants)
    if mix.signals:
        ground = Measured(read_survey(mix.signals), mix.aps, constants, rng)
    ap_at = ground.aps_m

    count = math.ceil(_NEIGHBOURS_PER_AP * mix.aps)
    neighbour_at = scattered(ap_at, count, _NEIGHBOUR_REACH_M, rng)
    storeys_db = np.full(len(neighbour_at), constants.storey_db)
    load = rng.uniform(0, 2 * mix.neighbour_load, (len(neighbour_at), 1)) * _NEIGHBOUR_LOAD_BY_LINK
    theirs = [[own[n] for n in rng.integers(len(own), size=len(load))] for own in CHANNELS]

    station_at, to_every_ap_db = ground.anywhere(mix.stations, rng)
    legacy = some(np.ones(mix.stations, bool), mix.legacy_share, rng)
    building = Building(
        constants=constants,
        ground=ground,
        places_m=np.vstack([ap_at, station_at]),
        corner_m=corner,
        ap_dbm=constants.ap_power_dbm - ground.between_aps_db,
        neighbours=Neighbours(neighbour_at, storeys_db, tuple(zip(*theirs, strict=True)), load),
        station_loss_db=to_every_ap_db,
        ap=to_every_ap_db[:, :, 0].argmin(axis=1),
        legacy=legacy,
        streams=np.where(legacy & (rng.random(mix.stations) < _LEGACY_ONE_STREAM_SHARE), 1, 2),
        newest_link=rng.choice(LINKS, mix.stations, p=_LEGACY_GENERATIONS),
        emlsr=some(~legacy, mix.emlsr_share, rng),
        refuses=some(~legacy, mix.refusing_share, rng),
        gap=np.zeros(mix.stations, np.intp),
        parents=_parents(ground.between_aps_db, mix.repeaters),
    )
    lacking = some(legacy & (building.newest_link > 0), mix.lacking_share, rng)
    return replace(building, gap=lacking * rng.integers(1, len(GAPS), mix.stations))


def _parents(between_aps_db: Floats, repeaters: int) -> dict[int, int]:
    """The last APs are the repeaters, and each joins the wired AP that it hears best."""
    aps, wired = len(between_aps_db), len(between_aps_db) - repeaters
    return {ap: int(between_aps_db[ap, :wired, REPEATER_LINK].argmin()) for ap in range(wired, aps)}


def some(among: Bools, share: float, rng: np.random.Generator) -> Bools:
    """That share of them, to the nearest whole station."""
    ranks = np.where(among, rng.random(len(among)), np.inf).argsort().argsort()
    return np.asarray(ranks < round(share * among.sum()))
