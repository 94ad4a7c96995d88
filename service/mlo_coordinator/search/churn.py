"""Carrying a search over to a changed network.

What was measured before a station joined is still true of the network with that station silent,
and what was measured before one left is true of the network with it present. So the model keeps
departed stations beside the present ones, and every old leaf remains evidence. A station that has
roamed, moved or changed its links is one that left and another that joined.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from mlo_coordinator.search.base import Search
from mlo_coordinator.search.memory import Leaf, clear, leaf_key
from mlo_coordinator.search.surrogate.model import Surrogate
from mlo_coordinator.search.surrogate.partition import MAX_WHOLE_GROUP
from mlo_coordinator.wifi.network import LinkSet, Network, Station

T = TypeVar("T")

_MIN_DEPARTED = 4


def carry_over(search: Search, network: Network) -> Search:
    """The same search on `network`. The old instance is spent."""
    memory, progress, old = search.memory, search.progress, search.network
    ids = [station.id for station in old.stations]
    best = search.recommendation()
    given = {} if best == old.baseline else old.by_id(best)
    places = _places(ids, [station.id for station in network.stations])
    if (demand := progress.demand).rounds:
        demand.busy_share = _picked(demand.busy_share, places, 1.0)
        demand.busy_mbps = _picked(demand.busy_mbps, places, 0.0)
        demand.quiet_rounds = _picked(demand.quiet_rounds, places, 0)
    if hold := progress.hold:
        hold.link_ids = _still_legal({ids[i]: x for i, x in hold.link_ids.items()}, network)
        progress.hold = hold if hold.link_ids else None
    _carry_observations(search, network)

    successor = type(search)(network, search.settings, memory, search.config)
    successor.start_from(network.projected(given))
    return successor


def _carry_observations(search: Search, new: Network) -> None:
    """Without a model, a leaf says nothing about any other network."""
    memory, progress, config = search.memory, search.progress, search.config.surrogate
    surrogate = Surrogate(search.network, search.observations, config)
    if not surrogate.is_ready:
        clear(memory.leaves)
        return
    posterior, leaves = surrogate.posterior(), list(memory.leaves.values())
    old = replace(search.network, departed=progress.departed)
    progress.departed = _departed(old, new, leaves)
    new = replace(new, departed=progress.departed)
    ids, in_use = {station.id for station in new.all_stations}, progress.race.links_in_use
    progress.race.links_in_use = {name: used for name, used in in_use.items() if name in ids}
    clear(memory.leaves)
    if not new.all_stations:
        clear(memory.posteriors)
        progress.unit_mbps = None
        return
    places = _places(*([s.identity for s in network.all_stations] for network in (old, new)))
    observations = replace(search.observations, relays=new.relays)
    for leaf in leaves:
        if set(places) >= {index for index, ids in enumerate(leaf.allocation) if ids}:
            moved = _moved(leaf, places, len(new.stations))
            if old.relays or new.relays:
                moved.utility.mean = observations.utility(moved.station_mbps)
            memory.leaves[leaf_key(moved.allocation)] = moved
    Surrogate(new, observations, config).adopt(posterior)


def _departed(old: Network, new: Network, leaves: Sequence[Leaf]) -> tuple[Station, ...]:
    """All who have just left, and earlier ones that leaves mention while the model has room."""
    present = {station.identity for station in new.stations}
    mentioned = {index for leaf in leaves for index, ids in enumerate(leaf.allocation) if ids}
    gone = [i for i in sorted(mentioned) if old.all_stations[i].identity not in present]
    count = len(present)
    room = count // 4 if count > MAX_WHOLE_GROUP else min(count, MAX_WHOLE_GROUP - count)
    just_left = sum(index < len(old.stations) for index in gone)
    return tuple(old.all_stations[index] for index in gone[: max(just_left, room, _MIN_DEPARTED)])


def _moved(leaf: Leaf, places: list[int | None], present: int) -> Leaf:
    """A leaf that involves no departed station ends with the present ones, as new leaves do."""
    allocation = _picked(leaf.allocation, places, ())
    length = max([present, *(index + 1 for index, ids in enumerate(allocation) if ids)])
    deviations = _picked(leaf.utility.station_deviations, places[:length], 0.0)
    return replace(
        leaf,
        utility=replace(leaf.utility, station_deviations=deviations),
        allocation=tuple(allocation[:length]),
        station_mbps=_picked(leaf.station_mbps, places[:length], 0.0),
        link_mbps=_picked(leaf.link_mbps, places[:length], None),
    )


def _still_legal(given: Mapping[str, LinkSet], network: Network) -> dict[int, LinkSet]:
    stations = enumerate(network.stations)
    return {
        index: given[station.id]
        for index, station in stations
        if given.get(station.id) in station.link_sets
    }


def _places(old: Sequence[object], new: Sequence[object]) -> list[int | None]:
    """Where each of the new was among the old."""
    index = {name: place for place, name in enumerate(old)}
    return [index.get(name) for name in new]


def _picked(values: Sequence[T], places: Sequence[int | None], missing: T) -> list[T]:
    return [missing if at is None or at >= len(values) else values[at] for at in places]
