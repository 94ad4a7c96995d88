"""Clients that ignore steering. Each is asked again after a pause, and then not for a long time."""

from collections.abc import Mapping

from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.storage.conditions import Refusal
from mlo_coordinator.storage.events import EventKind
from mlo_coordinator.storage.records import StationReading

_CHANCES = 3
# Doubled by each later refusal.
_UNSTEERABLE_ROUNDS, _MAX_DOUBLINGS = 200, 6


def refusing(live: LiveNetwork, readings: Mapping[str, StationReading]) -> set[str]:
    """A station that was left unrestricted has nothing to refuse."""
    asked = (one.id for one in live.record.assignments if one.restricted and one.id in readings)
    return {station for station in asked if not readings[station].applied}


def note(live: LiveNetwork, readings: Mapping[str, StationReading]) -> None:
    record, refused = live.record, refusing(live, readings)
    refusals = record.conditions.refusals
    for station in record.assignments:
        if station.id in refused:
            _back_off(live, station.id, refusals.setdefault(station.id, Refusal()))
        elif station.restricted and station.id in readings:
            refusals.pop(station.id, None)
        elif (
            (one := refusals.get(station.id))
            and one.unsteerable
            and record.round >= one.until_round
        ):
            one.unsteerable = False
            live.log(EventKind.STATION_STEERABLE, "It is given another chance.", station.id)


def _back_off(live: LiveNetwork, station: str, refusal: Refusal) -> None:
    refusal.count += 1
    refusal.unsteerable = refusal.count >= _CHANCES
    kind, rounds = EventKind.STATION_REFUSED, refusal.count
    if refusal.unsteerable:
        kind = EventKind.STATION_UNSTEERABLE
        rounds = _UNSTEERABLE_ROUNDS * 2 ** min(refusal.count - _CHANCES, _MAX_DOUBLINGS)
    refusal.until_round = live.record.round + rounds
    message = (
        f"It did not apply its links, and is left alone until round {refusal.until_round + 1}."
    )
    live.log(kind, message, station)
