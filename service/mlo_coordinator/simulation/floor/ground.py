"""The places where people can be, and what a signal loses on its way from there to each AP.

In shapes, A counts APs and L links.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.simulation.floor import phy
from mlo_coordinator.simulation.floor.constants import USUAL, Constants

FREQUENCIES_GHZ = np.array([2.44, 5.5, 6.2])
MEETING_REACH_M = 2.5
"""How far from the middle of the meeting room people sit."""
_AP_SPACING_M = 12.0


class Places(NamedTuple):
    at_m: Floats
    """(places, 2)."""
    loss_db: Floats
    """(places, A, L)."""


class Ground(Protocol):
    @property
    def aps_m(self) -> Floats:
        """(A, 2)."""

    @property
    def between_aps_db(self) -> Floats:
        """(A, A, L)."""

    def anywhere(self, count: int, rng: np.random.Generator) -> Places: ...

    def around(self, middle_m: Floats, count: int, rng: np.random.Generator) -> Places:
        """Places in a meeting room, whose middle is one that `anywhere` gave."""


class Grid:
    """APs on a square grid, among square rooms with a corner at `corner_m`."""

    def __init__(self, aps: int, corner_m: Floats, constants: Constants) -> None:
        self._corner_m, self._constants = corner_m, constants
        columns = math.ceil(math.sqrt(aps))
        self.aps_m = _AP_SPACING_M * (np.stack(np.divmod(np.arange(aps), columns), axis=1) + 0.5)

    @property
    def between_aps_db(self) -> Floats:
        return loss_db(self.aps_m, self.aps_m, self._corner_m, self._constants)

    def anywhere(self, count: int, rng: np.random.Generator) -> Places:
        return self._shadowed(scattered(self.aps_m, count, _AP_SPACING_M / 2, rng), rng)

    def around(self, middle_m: Floats, count: int, rng: np.random.Generator) -> Places:
        return self._shadowed(scattered(middle_m[None], count, MEETING_REACH_M, rng), rng)

    def _shadowed(self, at_m: Floats, rng: np.random.Generator) -> Places:
        path_db = loss_db(at_m, self.aps_m, self._corner_m, self._constants)
        shadow_db = rng.normal(0, self._constants.shadowing_db, (len(at_m), len(self.aps_m), 1))
        return Places(at_m, path_db + shadow_db)


def scattered(middles_m: Floats, count: int, reach_m: float, rng: np.random.Generator) -> Floats:
    """(count, 2): each is in the square around one of the middles."""
    near_m = middles_m[rng.integers(len(middles_m), size=count)]
    return np.asarray(near_m + rng.uniform(-reach_m, reach_m, (count, 2)))


def loss_db(
    places_m: Floats, others_m: Floats, corner_m: Floats, constants: Constants = USUAL
) -> Floats:
    """(places, others, L), through the walls of a grid of rooms with a corner at `corner_m`."""
    distance_m = np.linalg.norm(places_m[:, None] - others_m, axis=2)
    room_m = constants.room_m
    rooms = (places_m[:, None] - corner_m) // room_m - (others_m - corner_m) // room_m
    walls = np.abs(rooms).sum(axis=2).astype(np.intp)
    return phy.path_loss_db(distance_m[..., None], walls[..., None], FREQUENCIES_GHZ, constants)
