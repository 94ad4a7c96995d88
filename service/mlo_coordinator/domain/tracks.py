"""Where a station is, and whether it has moved.

Signals and positions jitter and swing, and every move restarts a search. So the latest readings are
kept apart from the place at which the station is taken to be.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from mlo_coordinator.wifi.network import Position, Station

# Less than these is fading or estimation error. Distances are counted in these tolerances.
_TOLERANCE_DB, _TOLERANCE_M = 10.0, 2.0
_CLEAR_MOVE = 1.5  # A shorter move is no reason to give up a chosen allocation at once.
_DWELL_ROUNDS, _MAX_DWELL_ROUNDS = 30, 240
_REMEMBERED_PLACES = 4


@dataclass(frozen=True)
class Place:
    """What is known of a station's position, and of its signal on each link."""

    position: Position | None
    rssi_dbm: dict[int, float]

    @classmethod
    def of(cls, station: Station) -> Self:
        heard = {link.id: link.rssi_dbm for link in station.links if link.rssi_dbm is not None}
        return cls(station.position, heard)

    def filled_from(self, other: "Place") -> "Place":
        return Place(self.position or other.position, other.rssi_dbm | self.rssi_dbm)

    def distance(self, other: "Place") -> float:
        """An idle link has no signal, and we idle links, so only what both places have counts."""
        here, there = self.position, other.position
        moved_m = here.distance_m(there) if here and there else 0.0
        links = self.rssi_dbm.keys() & other.rssi_dbm.keys()
        moved_db = max((abs(self.rssi_dbm[x] - other.rssi_dbm[x]) for x in links), default=0.0)
        return max(moved_m / _TOLERANCE_M, moved_db / _TOLERANCE_DB)

    def applied_to(self, station: Station) -> Station:
        links = tuple(replace(link, rssi_dbm=self.rssi_dbm.get(link.id)) for link in station.links)
        return replace(station, position=self.position, links=links)


@dataclass(frozen=True)
class Track:
    latest: Place
    settled: Place
    """The first readings since its last move. Slow drift adds up against them."""
    former: tuple[Place, ...] = ()
    crossed_round: int = 0
    """When it last moved, left the tolerance of its settled place, or came back within it."""
    dwell_rounds: int = _DWELL_ROUNDS

    @classmethod
    def of(cls, station: Station) -> Self:
        return cls(Place.of(station), Place.of(station))

    def after(self, seen: Place, now: int, is_chosen: Callable[[], bool]) -> tuple["Track", bool]:
        """Return the track after a new reading, and whether the station has moved.

        A move counts at once, unless it may be a swing: it soon leads back to a former place, or it
        is short and the station's links are already chosen. The station must then stay away for
        `dwell_rounds`, which double with each return that counts, as in route flap damping.
        """
        latest = seen.filled_from(self.latest)
        distance, was_away = latest.distance(self.settled), self.latest.distance(self.settled) > 1
        crossed_round = now if (distance > 1) != was_away else self.crossed_round
        track = replace(self, latest=latest, crossed_round=crossed_round)
        if distance <= 1:
            return replace(track, settled=self.settled.filled_from(latest)), False
        is_return = any(latest.distance(place) <= 1 for place in self.former)
        is_recent = now - self.crossed_round < self.dwell_rounds
        has_dwelt = was_away and not is_recent
        if (is_return and is_recent) or (distance <= _CLEAR_MOVE and not has_dwelt and is_chosen()):
            return track, False
        former = (self.settled, *self.former)[:_REMEMBERED_PLACES]
        dwell_rounds = min(2 * self.dwell_rounds, _MAX_DWELL_ROUNDS) if is_return else _DWELL_ROUNDS
        return Track(seen, seen, former, now, dwell_rounds), True
