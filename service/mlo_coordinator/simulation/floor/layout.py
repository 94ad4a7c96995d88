"""What stays the same on a floor: its APs, their channels, the neighbours and the clients.

Every AP has the links 0, 1 and 2, on 2.4, 5 and 6 GHz. In shapes, A counts APs, S stations and
L links.
"""

import math
from dataclasses import dataclass

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.simulation.floor import phy
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.wifi.channels import Band, Channel

# For each link, the channels that an AP picks from. None overlaps another.
CHANNELS = (
    tuple(Channel(Band.GHZ_2_4, primary) for primary in (1, 6, 11)),
    tuple(Channel(Band.GHZ_5, primary, 80) for primary in (36, 52, 100, 149)),
    tuple(Channel(Band.GHZ_6, primary, 160) for primary in (5, 37, 69)),
)
LINKS = len(CHANNELS)
WIDTHS_MHZ = np.array([choices[0].width_mhz for choices in CHANNELS])
FREQUENCIES_GHZ = np.array([2.44, 5.5, 6.2])

_AP_SPACING_M = 12.0
_ROOM_M = 8.0
_SHADOWING_DB = 4.0
_NEIGHBOURS_PER_AP = 3
# A neighbour is on another storey, above or beside ours.
_NEIGHBOUR_REACH_M, _STOREY_DB = 12.0, 13.0
_NEIGHBOUR_LOAD_BY_LINK = np.array([1.0, 0.6, 0.2])
# How busy one of our own APs looks to another that is choosing its channel.
_OWN_AP_LOAD = 0.3
# Legacy clients with 2.4 GHz alone, with 5 GHz too, and with 6 GHz too.
_LEGACY_GENERATIONS = (0.2, 0.65, 0.15)
_LEGACY_ONE_STREAM_SHARE = 0.25
_LEGACY_HIGHEST_MCS, _HIGHEST_MCS = 11, 13


@dataclass(frozen=True, eq=False)
class Layout:
    places_m: Floats
    """(A + S, 2): the APs, then the stations."""
    corner_m: Floats
    """(2,): a corner of one room."""
    channels: tuple[tuple[Channel, ...], ...]
    """By AP, then by link."""
    contends: Bools
    """(A, A, L): the two APs share that link's channel and hear each other. Each does itself."""
    free: Floats
    """(A, L): the share of the time that the neighbours leave."""
    ap: Ints
    """(S,): each station's AP."""
    links: Bools
    """(S, L): the links that it has set up."""
    emlsr: Bools
    """(S,): it has one radio for several links. The other multi-link clients are two-link STR."""
    refuses: Bools
    """(S,): it ignores any mapping."""
    rssi_dbm: Floats
    """(S, L): its true signal at its AP."""
    downlink_phy_mbps: Floats
    """(S, L)"""
    uplink_phy_mbps: Floats
    """(S, L)"""


def draw_layout(mix: Mix, rng: np.random.Generator) -> Layout:
    """Stations are uniform over the floor, and join the AP that they hear best."""
    columns = math.ceil(math.sqrt(mix.aps))
    ap_at = _AP_SPACING_M * (np.stack(np.divmod(np.arange(mix.aps), columns), axis=1) + 0.5)
    corner = rng.uniform(0, _ROOM_M, 2)

    def scattered(count: int, beyond_m: float) -> Floats:
        reach_m = _AP_SPACING_M / 2 + beyond_m
        near = ap_at[rng.integers(mix.aps, size=count)]
        return np.asarray(near + rng.uniform(-reach_m, reach_m, (count, 2)))

    neighbour_at = scattered(math.ceil(_NEIGHBOURS_PER_AP * mix.aps), _NEIGHBOUR_REACH_M)
    neighbour_db = loss_db(neighbour_at, ap_at, corner) + _STOREY_DB
    hears_neighbour = phy.AP_POWER_DBM - neighbour_db >= phy.CARRIER_SENSE_DBM
    hears_ap = phy.AP_POWER_DBM - loss_db(ap_at, ap_at, corner) >= phy.CARRIER_SENSE_DBM
    chosen, free = _boot(hears_ap, hears_neighbour, mix.neighbour_load, rng)

    station_at = scattered(mix.stations, 0)
    to_every_ap_db = loss_db(station_at, ap_at, corner)
    to_every_ap_db += rng.normal(0, _SHADOWING_DB, (mix.stations, mix.aps, 1))
    ap = to_every_ap_db[:, :, 0].argmin(axis=1)
    # Whoever is on the network is in range of it, on 2.4 GHz at least.
    own_db = to_every_ap_db[np.arange(mix.stations), ap]
    own_db[:, 0] = np.minimum(own_db[:, 0], phy.CLIENT_POWER_DBM - phy.CARRIER_SENSE_DBM)

    legacy = _some(np.ones(mix.stations, bool), mix.legacy_share, rng)
    streams = np.where(legacy & (rng.random(mix.stations) < _LEGACY_ONE_STREAM_SHARE), 1, 2)
    highest_mcs = np.where(legacy, _LEGACY_HIGHEST_MCS, _HIGHEST_MCS)
    downlink, uplink = (
        np.column_stack(
            [
                phy.rate_mbps(power_dbm - own_db[:, link], int(width), streams, highest_mcs)
                for link, width in enumerate(WIDTHS_MHZ)
            ]
        )
        for power_dbm in (phy.AP_POWER_DBM, phy.CLIENT_POWER_DBM)
    )
    newest = rng.choice(LINKS, mix.stations, p=_LEGACY_GENERATIONS)
    fastest = (downlink * (uplink > 0) * (np.arange(LINKS) <= newest[:, None])).argmax(axis=1)
    return Layout(
        places_m=np.vstack([ap_at, station_at]),
        corner_m=corner,
        channels=tuple(tuple(CHANNELS[link][c] for link, c in enumerate(own)) for own in chosen),
        contends=hears_ap & (chosen[:, None] == chosen),
        free=free,
        ap=ap,
        links=np.where(legacy[:, None], np.arange(LINKS) == fastest[:, None], uplink > 0),
        emlsr=_some(~legacy, mix.emlsr_share, rng),
        refuses=_some(~legacy, mix.refusing_share, rng),
        rssi_dbm=phy.CLIENT_POWER_DBM - own_db,
        downlink_phy_mbps=downlink,
        uplink_phy_mbps=uplink,
    )


def loss_db(places_m: Floats, others_m: Floats, corner_m: Floats) -> Floats:
    """(places, others, L), through the walls of a grid of rooms with a corner at `corner_m`."""
    distance_m = np.linalg.norm(places_m[:, None] - others_m, axis=2)
    rooms = (places_m[:, None] - corner_m) // _ROOM_M - (others_m - corner_m) // _ROOM_M
    walls = np.abs(rooms).sum(axis=2).astype(np.intp)
    return phy.path_loss_db(distance_m[..., None], walls[..., None], FREQUENCIES_GHZ)


def _boot(
    hears_ap: Bools, hears_neighbour: Bools, mean_load: float, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """The APs start in turn, and each takes the channels that are quietest at that moment.

    Returns each link's place in `CHANNELS` and the airtime that neighbours leave it, both (A, L).
    """
    neighbours, aps, _ = hears_neighbour.shape
    load = rng.uniform(0, 2 * mean_load, (neighbours, 1)) * _NEIGHBOUR_LOAD_BY_LINK
    chosen, free = np.full((aps, LINKS), -1), np.ones((aps, LINKS))
    for link, choices in enumerate(CHANNELS):
        places = np.arange(len(choices))[:, None]
        theirs = rng.integers(len(choices), size=neighbours) == places
        for ap in range(aps):
            left = (1 - theirs * hears_neighbour[:, ap, link] * load[:, link]).prod(axis=1)
            ours = ((chosen[:, link] == places) & hears_ap[ap, :, link]).sum(axis=1)
            chosen[ap, link] = (left - _OWN_AP_LOAD * ours).argmax()
            free[ap, link] = left[chosen[ap, link]]
    return chosen, free


def _some(among: Bools, share: float, rng: np.random.Generator) -> Bools:
    """That share of them, to the nearest whole station."""
    ranks = np.where(among, rng.random(len(among)), np.inf).argsort().argsort()
    return np.asarray(ranks < round(share * among.sum()))
