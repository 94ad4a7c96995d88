"""What goes wrong in the field, as scripts for the paper's room: one situation for each round."""

from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, repeat

import numpy as np

from mlo_coordinator.simulation.scenarios import PAPER_CHANNELS, paper, paper_places, paper_room
from mlo_coordinator.simulation.world import AnalyticWorld
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import Network

CHANGE_ROUND = 100
DRIFT_ROUND = 300
CHURN_EVERY_ROUNDS = 10
OUTAGE_ROUNDS = range(20, 120)
# Busy and idle spells each last this long on average.
SPELL_ROUNDS = 5
UNREPORTED_SHARE = 0.1
_SPARE_CHANNELS = (PAPER_CHANNELS[0], Channel(Band.GHZ_5, 100), PAPER_CHANNELS[2])


@dataclass(frozen=True)
class Situation:
    world: AnalyticWorld
    listed: Network | None = None
    """What the APs announce, where that is not the truth."""
    silent_aps: Set[str] = frozenset()
    refusing: Set[str] = frozenset()
    unreported: Set[str] = frozenset()
    idle: Set[str] = frozenset()
    flags_idleness: bool = True


Script = Iterator[Situation]


def steady(stations: int, rng: np.random.Generator) -> Script:
    return repeat(Situation(paper(stations, rng)))


def join(stations: int, rng: np.random.Generator) -> Script:
    world = paper(stations + 1, rng)
    yield from repeat(Situation(_without(world, _some(world, 1, rng))), CHANGE_ROUND)
    yield from repeat(Situation(world))


def leave(stations: int, rng: np.random.Generator) -> Script:
    world = paper(stations, rng)
    yield from repeat(Situation(world), CHANGE_ROUND)
    yield from repeat(Situation(_without(world, _some(world, 1, rng))))


def ap_removal(stations: int, rng: np.random.Generator) -> Script:
    world = paper(stations, rng)
    yield from repeat(Situation(world), CHANGE_ROUND)
    quietest = min(world.network.aps, key=lambda ap: len(ap.stations))
    remaining = Network(tuple(ap for ap in world.network.aps if ap is not quietest))
    yield from repeat(Situation(replace(world, network=remaining)))


def churn(stations: int, rng: np.random.Generator) -> Script:
    """In turn a station joins, one moves and perhaps roams, one leaves, and an AP retunes."""
    places, channels = paper_places(stations, rng), [PAPER_CHANNELS] * 3
    gone: set[str] = set()
    for turn in count():
        world = _without(paper_room(places, channels), gone)
        yield from repeat(Situation(world), CHURN_EVERY_ROUNDS)
        everyone = paper_room(places).network.stations
        index = int(rng.choice([i for i, station in enumerate(everyone) if station.id not in gone]))
        if turn % 4 == 0:
            places += paper_places(1, rng)
        elif turn % 4 == 1:
            places[index] = paper_places(1, rng)[0]
        elif turn % 4 == 2:
            gone.add(everyone[index].id)
        else:
            ap = int(rng.integers(len(channels)))
            channels[ap] = _SPARE_CHANNELS if channels[ap] == PAPER_CHANNELS else PAPER_CHANNELS


def drift(stations: int, rng: np.random.Generator) -> Script:
    """Every station moves, and no AP says so."""
    world = paper(stations, rng)
    yield from repeat(Situation(world), DRIFT_ROUND)
    yield from repeat(Situation(paper(stations, rng), listed=world.network))


def silent_ap(stations: int, rng: np.random.Generator) -> Script:
    """An AP's agent dies for a while. Its stations keep sending, unrestricted."""
    world = paper(stations, rng)
    silent = {min(station.ap for station in world.network.stations)}
    return (Situation(world, silent_aps=silent if n in OUTAGE_ROUNDS else set()) for n in count())


def idle_spell(stations: int, rng: np.random.Generator) -> Script:
    world = paper(stations, rng)
    everyone = {station.id for station in world.network.stations}
    return (Situation(world, idle=everyone if n in OUTAGE_ROUNDS else set()) for n in count())


def bursts(stations: int, rng: np.random.Generator, *, flagged: bool = True) -> Script:
    """Each station has traffic half the time, independently of the others."""
    world = paper(stations, rng)
    idle = _each_with_chance(world, 1 / 2, rng)
    while True:
        yield Situation(world, idle=idle, flags_idleness=flagged)
        idle = idle ^ _each_with_chance(world, 1 / SPELL_ROUNDS, rng)


def refusals(stations: int, rng: np.random.Generator) -> Script:
    """A third of the clients ignore steering."""
    world = paper(stations, rng)
    return repeat(Situation(world, refusing=_some(world, stations // 3, rng)))


def gaps(stations: int, rng: np.random.Generator) -> Script:
    world = paper(stations, rng)
    while True:
        yield Situation(world, unreported=_each_with_chance(world, UNREPORTED_SHARE, rng))


TROUBLES: dict[str, Callable[[int, np.random.Generator], Script]] = {
    "join": join,
    "leave": leave,
    "ap-removal": ap_removal,
    "churn": churn,
    "drift": drift,
    "silent-ap": silent_ap,
    "idle-spell": idle_spell,
    "bursts": bursts,
    "unflagged-bursts": partial(bursts, flagged=False),
    "refusals": refusals,
    "gaps": gaps,
}


def _without(world: AnalyticWorld, ids: Set[str]) -> AnalyticWorld:
    return replace(world, network=world.network.without(ids))


def _some(world: AnalyticWorld, size: int, rng: np.random.Generator) -> set[str]:
    stations = world.network.stations
    return {stations[index].id for index in rng.choice(len(stations), size, replace=False)}


def _each_with_chance(world: AnalyticWorld, chance: float, rng: np.random.Generator) -> set[str]:
    return {station.id for station in world.network.stations if rng.random() < chance}
