"""A network in words, under aliases.

Only numbers and our own words are written. So no id or name leaves the service, and none can be
taken for an instruction.
"""

import heapq
import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from mlo_coordinator.search.memory import Leaf
from mlo_coordinator.search.settings import Objective
from mlo_coordinator.wifi.network import (
    AccessPoint,
    Link,
    LinkSet,
    MloMode,
    Network,
    Position,
    Station,
    Transmitter,
)
from mlo_coordinator.wifi.sensing import reported_conflict, sensing_margin_db

_BEST_LEAVES = 4
_GOALS = {
    Objective.THROUGHPUT: "the sum of the stations' throughputs",
    Objective.PROPORTIONAL_FAIR: "the geometric mean of the stations' throughputs",
    Objective.MAX_MIN: "the throughput of the slowest station",
}


def alias(station_index: int) -> str:
    return f"S{station_index + 1}"


def _traits(station: Station) -> Iterator[str]:
    if station.mlo_mode is MloMode.EMLSR:
        yield "; sends on one link at a time"
    elif station.max_links < len(station.links):
        yield f"; given all its links, it picks {station.max_links}"
    if station.relay:
        yield "; a relay, whose throughput does not count towards the goal"


def has_choice(station: Station) -> bool:
    return len(station.link_sets) > 1


def listed(link_sets: Iterable[LinkSet]) -> str:
    return " ".join(json.dumps(link_ids, separators=(",", ":")) for link_ids in link_sets)


@dataclass(frozen=True)
class Description:
    network: Network
    shown: Sequence[int]
    """The indices of the stations to describe, ascending."""
    objective: Objective = Objective.THROUGHPUT
    measured: Collection[Leaf] = ()

    @property
    def asked(self) -> dict[int, Station]:
        return {index: station for index, station in self._stations.items() if has_choice(station)}

    @cached_property
    def text(self) -> str:
        sections = (self._goal(), self._access_points(), self._station_list(), self._measurements())
        question = f"Answer for these stations: {' '.join(map(alias, self.asked))}"
        return "\n\n".join([*map("\n".join, sections), question])

    def _goal(self) -> Iterator[str]:
        yield f"Goal: maximise {_GOALS[self.objective]}."
        if omitted := len(self.network.stations) - len(self.shown):
            yield f"This is part of a larger network. Its other {omitted} stations are not listed."

    def _access_points(self) -> Iterator[str]:
        yield "Access points"
        for ap in self._aps:
            yield f"{self._ap_aliases[ap.name]}, {self._place(ap.position)}"
            yield from map(_link, ap.links)

    def _station_list(self) -> Iterator[str]:
        yield "Stations"
        for index, station in self._stations.items():
            kind = "legal sets" if has_choice(station) else "always uses"
            yield (
                f"{alias(index)} on {self._ap_aliases[station.ap]}, "
                f"{self._place(station.position)}, {kind} {listed(station.link_sets)}"
                f"{''.join(_traits(station))}"
            )
            for link in station.links:
                signal = "RSSI unknown" if link.rssi_dbm is None else f"{link.rssi_dbm:.0f} dBm"
                conflicts = self._conflicts(Transmitter(index, station, link))
                yield f"  link {link.id}: {signal}; {conflicts}"

    def _conflicts(self, speaker: Transmitter) -> str:
        reported, likely, unknown = set(), set(), set()
        for other in self._transmitters:
            if other.station is speaker.station or not speaker.link.channel.overlaps(
                other.link.channel
            ):
                continue
            if (conflict := reported_conflict(speaker, other)) is not None:
                if conflict:
                    reported.add(other.station_index)
            elif (margin_db := sensing_margin_db(speaker, other)) is None:
                unknown.add(other.station_index)
            elif margin_db >= 0:
                likely.add(other.station_index)
        kinds = {"conflicts": reported, "likely conflicts": likely, "possible conflicts": unknown}
        parts = [f"{k} {' '.join(map(alias, sorted(who)))}" for k, who in kinds.items() if who]
        return "; ".join(parts) or "no conflicts"

    def _measurements(self) -> Iterator[str]:
        """The baseline, the best few allocations, and the worst for contrast."""
        leaves = {leaf.allocation: leaf for leaf in self.measured if leaf.utility.count}
        yield "Measurements (links, then Mbit/s)" if leaves else "Nothing has been measured yet."
        if baseline := leaves.pop(self.network.baseline, None):
            yield self._measurement("Nobody restricted", baseline)
        for leaf in heapq.nlargest(_BEST_LEAVES, leaves.values(), key=_merit):
            yield self._measurement("Tried", leaf)
        if len(leaves) > _BEST_LEAVES:
            yield self._measurement("Tried", min(leaves.values(), key=_merit))

    def _measurement(self, label: str, leaf: Leaf) -> str:
        stations = ", ".join(
            f"{alias(index)} {listed([leaf.allocation[index]])} {leaf.station_mbps[index]:.1f}"
            for index in self.shown
        )
        return f"{label} (rounds {leaf.utility.count}, goal {_merit(leaf):.1f}): {stations}"

    def _place(self, position: Position | None) -> str:
        if position is None:
            return "position unknown"
        x_m, y_m = position.x_m - self._corner.x_m, position.y_m - self._corner.y_m
        return f"at ({x_m:.1f}, {y_m:.1f})"

    @cached_property
    def _corner(self) -> Position:
        """Our origin. The network's own may be a map's, which would say where the site is."""
        places = [ap.position for ap in self._aps] + [s.position for s in self._stations.values()]
        known = [place for place in places if place is not None]
        return Position(min(place.x_m for place in known), min(place.y_m for place in known))

    @cached_property
    def _stations(self) -> dict[int, Station]:
        return {index: self.network.stations[index] for index in self.shown}

    @cached_property
    def _transmitters(self) -> list[Transmitter]:
        return [
            transmitter
            for transmitter in self.network.transmitters
            if transmitter.station_index in self._stations
        ]

    @cached_property
    def _aps(self) -> list[AccessPoint]:
        names = {station.ap for station in self._stations.values()}
        return [ap for ap in self.network.aps if ap.name in names]

    @cached_property
    def _ap_aliases(self) -> dict[str, str]:
        return {ap.name: f"A{number}" for number, ap in enumerate(self.network.aps, start=1)}


def _link(link: Link) -> str:
    channel, (low_mhz, high_mhz) = link.channel, link.channel.range_mhz
    return (
        f"  link {link.id}: {channel.band} GHz, channel {channel.primary}, "
        f"{channel.width_mhz} MHz wide, within {low_mhz}-{high_mhz} MHz"
    )


def _merit(leaf: Leaf) -> float:
    return leaf.utility.mean
