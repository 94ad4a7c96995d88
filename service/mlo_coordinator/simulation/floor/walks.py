"""Who walks where. It is the same with any controller, and with none."""

from dataclasses import dataclass, replace

import numpy as np

from mlo_coordinator.arrays import Bools
from mlo_coordinator.simulation.floor.building import Building
from mlo_coordinator.simulation.floor.ground import Ground, Places
from mlo_coordinator.simulation.floor.mix import Mix


@dataclass(frozen=True, eq=False)
class Walk:
    """Some people go to new places, between one round and the next."""

    who: Bools
    """(stations,)."""
    to: Places

    def taken_in(self, building: Building) -> Building:
        """Their clients are still on their old APs."""
        places_m, loss_db = building.places_m.copy(), building.station_loss_db.copy()
        places_m[len(building.ap_dbm) :][self.who], loss_db[self.who] = self.to
        return replace(building, places_m=places_m, station_loss_db=loss_db)


class Walks:
    def __init__(self, ground: Ground, walkers: Bools, mix: Mix, rng: np.random.Generator) -> None:
        self._ground, self._walkers, self._mix, self._rng = ground, walkers, mix, rng
        (self.meeting_room_m,) = ground.anywhere(1, rng).at_m

    def within(self, rounds: float) -> Walk | None:
        """The walks of the next so many rounds, if there are any, with one at most for a person."""
        rng = self._rng
        who = self._walkers & (rng.random(len(self._walkers)) < rounds / self._mix.walk_rounds)
        if not (count := int(who.sum())):
            return None
        to, meets = self._ground.anywhere(count, rng), rng.random(count) < self._mix.meeting_share
        seats = self._ground.around(self.meeting_room_m, int(meets.sum()), rng)
        to.at_m[meets], to.loss_db[meets] = seats
        return Walk(who, to)
