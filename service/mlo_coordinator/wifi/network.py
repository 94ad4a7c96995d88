"""Access points, their stations, the link sets a station may use, and what a round measures."""

import math
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import astuple, dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import combinations
from typing import TypeVar

from pydantic_core import to_json

from mlo_coordinator.wifi.channels import Band, Channel

T = TypeVar("T")

# The subsets of more links would not fit the byte that a tree's path has for a layer.
_MAX_FREELY_COMBINED_LINKS = 7

LinkSet = tuple[int, ...]
"""Link ids in ascending order. The set of all a station's links means "unrestricted"."""

Allocation = tuple[LinkSet, ...]
"""One link set per station, in the order of `Network.stations`."""


class MloMode(StrEnum):
    """How a multi-link client uses its links."""

    STR = "str"
    NSTR = "nstr"
    EMLSR = "emlsr"


@dataclass(frozen=True)
class Position:
    x_m: float
    y_m: float

    def distance_m(self, other: "Position") -> float:
        return math.hypot(self.x_m - other.x_m, self.y_m - other.y_m)


@dataclass(frozen=True)
class Link:
    """One radio of an AP. The id is local to the AP and says nothing about the band."""

    id: int
    channel: Channel


@dataclass(frozen=True)
class StationLink:
    """A link that a station has set up. None means that a hint is unknown."""

    id: int
    channel: Channel
    rssi_dbm: float | None = None
    conflicts: tuple[str, ...] | None = None

    @cached_property
    def rivals(self) -> frozenset[str]:
        """The conflicts, for looking one up."""
        return frozenset(self.conflicts or ())


@dataclass(frozen=True)
class Station:
    id: str
    ap: str
    links: tuple[StationLink, ...]
    max_links: int = 3
    steerable: bool = True
    position: Position | None = None
    allowed: tuple[LinkSet, ...] | None = None
    """The link sets that an operator's rule leaves it, if there is a rule."""
    mlo_mode: MloMode | None = None
    relay: bool = False
    """It carries other stations' traffic, as a mesh backhaul does."""

    @cached_property
    def unrestricted(self) -> LinkSet:
        return tuple(sorted(link.id for link in self.links))

    @cached_property
    def tunings(self) -> tuple[tuple[int, Band, int], ...]:
        """Each link's id, band and primary channel, by id."""
        return tuple(sorted((x.id, x.channel.band, x.channel.primary) for x in self.links))

    @cached_property
    def default(self) -> LinkSet:
        """Its links when it is left alone: all of them, or as many as a rule permits."""
        if self.allowed is None or not self.steerable:
            return self.unrestricted
        return max(self.allowed, key=lambda ids: (len(ids), ids))

    @cached_property
    def link_sets(self) -> tuple[LinkSet, ...]:
        """What the search may give it, which always includes its default.

        Stored trees hold indices into this, so a new kind of option goes at the end.
        """
        if not self.steerable:
            return (self.unrestricted,)
        return self.allowed or tuple(dict.fromkeys((*self.legal_sets, self.unrestricted)))

    @cached_property
    def legal_sets(self) -> tuple[LinkSet, ...]:
        """The paper's L(n, m): from one to `max_links` links, no two in the same band.

        An EMLSR client uses one link at a time, so it may be given any of them.
        """
        if self.mlo_mode is not MloMode.EMLSR:
            return self._across_bands(self.max_links)
        if len(self.links) > _MAX_FREELY_COMBINED_LINKS:
            return self._across_bands(len(self.links))
        subsets = (
            ids
            for size in range(len(self.links))
            for ids in combinations(self.unrestricted, size + 1)
        )
        return tuple(dict.fromkeys((*self._across_bands(self.max_links), *subsets)))

    def _across_bands(self, most_links: int) -> tuple[LinkSet, ...]:
        band = {link.id: link.channel.band for link in self.links}
        return tuple(
            ids
            for size in range(1, min(most_links, len(set(band.values()))) + 1)
            for ids in combinations(self.unrestricted, size)
            if len({band[link_id] for link_id in ids}) == size
        )

    @cached_property
    def identity(self) -> str:
        """What has to stay the same for earlier measurements to be about this station."""
        return self.placement + to_json([astuple(link.channel) for link in self.links]).decode()

    @cached_property
    def placement(self) -> str:
        """The part of its identity that outlasts a channel switch."""
        links = [(link.id, link.channel.band, link.rssi_dbm) for link in self.links]
        picks_its_own = not self.steerable and self.unrestricted not in self._across_bands(
            self.max_links
        )
        place = self.position and astuple(self.position)
        return to_json([self.id, self.ap, links, place, picks_its_own]).decode()

    def link(self, link_id: int) -> StationLink:
        return next(link for link in self.links if link.id == link_id)


@dataclass(frozen=True)
class AccessPoint:
    name: str
    links: tuple[Link, ...]
    stations: tuple[Station, ...]
    position: Position | None = None

    def with_stations(self, stations: Iterable[Station]) -> "AccessPoint":
        """Itself, if they are the same, which keeps later comparisons quick."""
        own = tuple(stations)
        return self if own == self.stations else replace(self, stations=own)


@dataclass(frozen=True)
class Transmitter:
    """One station on one of its links: a vertex of the carrier-sensing graph."""

    station_index: int
    station: Station
    link: StationLink


@dataclass(frozen=True)
class Network:
    aps: tuple[AccessPoint, ...]
    departed: tuple[Station, ...] = ()
    """Stations that have left. Only a model of earlier measurements needs them."""

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        """Every station, by id, so that the order of announcements makes no difference."""
        return tuple(sorted((s for ap in self.aps for s in ap.stations), key=lambda s: s.id))

    @cached_property
    def all_stations(self) -> tuple[Station, ...]:
        """The present ones, and then the departed."""
        return self.stations + self.departed

    @cached_property
    def transmitters(self) -> tuple[Transmitter, ...]:
        return tuple(
            Transmitter(index, station, link)
            for index, station in enumerate(self.all_stations)
            for link in station.links
        )

    @cached_property
    def baseline(self) -> Allocation:
        """What the network does with no coordinator."""
        return tuple(station.default for station in self.stations)

    @cached_property
    def relays(self) -> tuple[int, ...]:
        """The indices of the stations whose bytes are other stations'."""
        return tuple(index for index, station in enumerate(self.stations) if station.relay)

    @cached_property
    def isolated(self) -> frozenset[int]:
        """The indices of the stations that share spectrum with no other."""
        users: dict[tuple[int, int], set[int]] = defaultdict(set)
        for index, station in enumerate(self.stations):
            for link in station.links:
                users[link.channel.range_mhz].add(index)
        sharing: set[int] = set()
        for (low, high), own in users.items():
            overlapping = (users[x] for x in users if x[0] < high and low < x[1])
            if len(own) > 1 or any(others != own for others in overlapping):
                sharing |= own
        return frozenset(range(len(self.stations))) - sharing

    def ap(self, name: str) -> AccessPoint:
        return next(ap for ap in self.aps if ap.name == name)

    def by_id(self, values: Iterable[T]) -> dict[str, T]:
        """Values in the order of the stations, keyed by station."""
        return dict(zip((station.id for station in self.stations), values, strict=True))

    def projected(self, given: Mapping[str, LinkSet]) -> Allocation:
        """The given links wherever they are open to a station, and its default elsewhere."""
        return tuple(
            given[station.id] if given.get(station.id) in station.link_sets else station.default
            for station in self.stations
        )

    def without(self, ids: Container[str]) -> "Network":
        return Network(
            tuple(ap.with_stations(s for s in ap.stations if s.id not in ids) for ap in self.aps)
        )

    def with_stations(self, change: Callable[[Station], Station]) -> "Network":
        return Network(tuple(ap.with_stations(map(change, ap.stations)) for ap in self.aps))


@dataclass(frozen=True)
class StationThroughput:
    total_mbps: float
    link_mbps: Mapping[int, float] | None = None
    """By link id; None where the driver has no per-link counters."""
    backlogged: bool = True

    def split(self, link_ids: LinkSet) -> list[float] | None:
        """The throughput on each of these links, unless the counters do not add up to the total."""
        if self.link_mbps is None:
            return None
        parts = [self.link_mbps.get(link_id, 0.0) for link_id in link_ids]
        return parts if math.isclose(sum(parts), self.total_mbps, rel_tol=0.1) else None


Measurement = tuple[StationThroughput, ...]
"""One round's numbers, in the order of `Network.stations`."""
