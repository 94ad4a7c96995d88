"""What the clients do when they are asked to move."""

from collections import defaultdict

import numpy as np

from mlo_coordinator.simulation.floor.habits import Habits
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.roaming import (
    Associations,
    Radio,
    joinable,
    radio_for,
    radio_of,
)
from mlo_coordinator.simulation.floor.tally import Disturbance
from mlo_coordinator.simulation.floor.walks import Walk

# The status codes of a BSS transition response.
ACCEPTED, REJECTED, NO_SUITABLE_CANDIDATE = 0, 1, 7
_MEAN_ROUNDS_BEFORE_RETURNING = 10


class Transitions:
    """A client answers in the round in which it is asked, and moves at the end of that round."""

    def __init__(self, habits: Habits, disturbance: Disturbance, rng: np.random.Generator) -> None:
        self._habits, self._disturbance, self._rng = habits, disturbance, rng
        self.answers: dict[int, int] = {}
        """This round's status codes, by station."""
        self._accepted: dict[int, Radio] = {}
        self._homes: dict[int, Radio] = {}
        self._moved_from: dict[int, set[Radio]] = defaultdict(set)

    def ask(self, layout: Layout, station: int, radio: Radio | None) -> int | None:
        """The client's answer, if it gives one. `radio` is None for a BSS that does not exist."""
        self._disturbance.requests[station] += 1
        if not (self._habits.advertises_transition[station] and layout.served[station]):
            return None
        if not self._habits.obeys[station]:
            self.answers[station] = REJECTED
        elif radio is None or not joinable(layout)[station, *radio]:
            self.answers[station] = NO_SUITABLE_CANDIDATE
        else:
            self.answers[station] = ACCEPTED
            self._accepted[station] = radio_for(layout, station, radio)
        return self.answers[station]

    def carry_out(self, clients: Associations, walk: Walk | None, round_: int) -> None:
        """One that has just walked or roamed has forgotten both the request and its old BSS."""
        for station in np.flatnonzero(walk.who).tolist() if walk else ():
            for by_station in (self._accepted, self._homes, self._moved_from):
                by_station.pop(station, None)
        for station in np.flatnonzero(clients.roamed).tolist():
            self._accepted.pop(station, None)
            self._homes.pop(station, None)

        moves = {
            station: self._homes.pop(station)
            for station in list(self._homes)
            if station not in self._accepted
            and self._rng.random() < 1 / _MEAN_ROUNDS_BEFORE_RETURNING
        }
        for station, radio in self._accepted.items():
            if radio != (old := radio_of(clients.layout, station)):
                moves[station] = radio
                self._note(station, old, radio, round_)
        self.answers, self._accepted = {}, {}
        if moves:
            clients.move(moves)

    def _note(self, station: int, old: Radio, new: Radio, round_: int) -> None:
        self._disturbance.moves[round_] += 1
        self._disturbance.back_and_forth += new in self._moved_from[station]
        self._moved_from[station].add(old)
        if self._habits.returns[station]:
            self._homes.setdefault(station, old)
            if self._homes[station] == new:
                del self._homes[station]
