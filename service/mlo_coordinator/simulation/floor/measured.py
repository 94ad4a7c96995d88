"""The ground of a real building, from the signals that were measured in it.

A survey tells each AP's signal in each place. Everything else is estimated from that: the bands
that were not measured, where the APs stand, and how well they hear each other. In shapes, P counts
places, A APs and L links.
"""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from mlo_coordinator.arrays import Floats
from mlo_coordinator.errors import SetupError
from mlo_coordinator.simulation.floor.constants import Constants
from mlo_coordinator.simulation.floor.ground import FREQUENCIES_GHZ, MEETING_REACH_M, Places
from mlo_coordinator.simulation.floor.signal_file import Survey

_UNHEARD_DBM = -110.0
# Nobody works where no AP is stronger than this on 2.4 GHz.
_COVERED_DBM = -75.0
_BAND_DB = -20 * np.log10(FREQUENCIES_GHZ / FREQUENCIES_GHZ[0])
# A signal on 2.4 GHz at one metre, and its fall over a tenfold distance, through walls.
_AT_1_M_DBM, _DECADE_DB = -25.0, 40.0


class Measured:
    """People are only ever in the places that were measured."""

    def __init__(
        self, survey: Survey, aps: int, constants: Constants, rng: np.random.Generator
    ) -> None:
        """It keeps so many of the APs, evenly spread."""
        if aps > survey.aps:
            raise SetupError(f"aps is {aps}, and the file of signals has only {survey.aps}")
        dbm = _on_every_band(survey.dbm)
        nearest = dbm[..., 0].argmax(axis=0)
        between_dbm = (dbm[nearest] + dbm[nearest].swapaxes(0, 1)) / 2
        places_m = survey.places_m
        if places_m is None:
            places_m = _guessed_places_m(dbm[..., 0], between_dbm[..., 0])
        kept = _spread(places_m[nearest], aps, rng)
        is_covered = dbm[:, kept, 0].max(axis=1) >= _COVERED_DBM
        if not is_covered.any():
            raise SetupError(f"no place in the file of signals has an AP at {_COVERED_DBM:g} dBm")
        self.aps_m = places_m[nearest][kept]
        self.between_aps_db = constants.ap_power_dbm - between_dbm[np.ix_(kept, kept)]
        self._places_m = places_m[is_covered]
        self._loss_db = constants.ap_power_dbm - dbm[np.ix_(is_covered, kept)]

    def anywhere(self, count: int, rng: np.random.Generator) -> Places:
        chosen = rng.integers(len(self._places_m), size=count)
        return Places(self._places_m[chosen], self._loss_db[chosen])

    def around(self, middle_m: Floats, count: int, rng: np.random.Generator) -> Places:
        is_near = np.abs(self._places_m - middle_m).max(axis=1) <= MEETING_REACH_M
        chosen = rng.choice(np.flatnonzero(is_near), count)
        return Places(self._places_m[chosen], self._loss_db[chosen])


def _on_every_band(dbm: Floats) -> Floats:
    """A band without a reading follows the AP's nearest band with one, as in free space."""
    on_2_4_dbm, filled_dbm = dbm - _BAND_DB, dbm.copy()
    for link, others in enumerate(((1, 2), (2, 0), (1, 0))):
        for other in others:
            is_missing = np.isnan(filled_dbm[..., link])
            filled_dbm[is_missing, link] = on_2_4_dbm[is_missing, other] + _BAND_DB[link]
    return np.nan_to_num(filled_dbm, nan=_UNHEARD_DBM)


def _guessed_places_m(dbm: Floats, between_dbm: Floats) -> Floats:
    """(P, 2). Multidimensional scaling lays out the APs, and a place is amid those it hears."""
    squares = shortest_path(_distance_m(between_dbm), directed=False) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    spreads, axes = np.linalg.eigh(-centred / 2)
    aps_m = np.zeros((len(squares), 2))
    aps_m[:, : len(spreads)] = (axes * np.sqrt(spreads.clip(0)))[:, ::-1][:, :2]
    weights = _distance_m(dbm) ** -2
    return np.asarray(weights @ aps_m / weights.sum(axis=1, keepdims=True))


def _distance_m(dbm: Floats) -> Floats:
    return np.asarray(10 ** ((_AT_1_M_DBM - dbm) / _DECADE_DB))


def _spread(aps_m: Floats, count: int, rng: np.random.Generator) -> list[int]:
    """The first is any, and each further one is the farthest from all before it."""
    kept, distance_m = [int(rng.integers(len(aps_m)))], np.full(len(aps_m), np.inf)
    while len(kept) < count:
        distance_m = np.minimum(distance_m, np.linalg.norm(aps_m - aps_m[kept[-1]], axis=1))
        distance_m[kept[-1]] = -1
        kept.append(int(distance_m.argmax()))
    return sorted(kept)
