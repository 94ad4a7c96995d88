"""A network in few words, under aliases. What several stations have in common is said once.

Only numbers and our own words are written. So no id or name leaves the service, and none can be
taken for an instruction.
"""

import heapq
import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from mlo_coordinator.llm.conflicts import Conflicts
from mlo_coordinator.search.memory import Leaf
from mlo_coordinator.search.settings import Objective
from mlo_coordinator.wifi.network import (
    AccessPoint,
    LinkSet,
    MloMode,
    Network,
    Position,
    Station,
    Transmitter,
)

K = TypeVar("K")

_GOALS = {
    Objective.THROUGHPUT: "the sum of the stations' throughputs",
    Objective.PROPORTIONAL_FAIR: "the geometric mean of the stations' throughputs",
    Objective.MAX_MIN: "the throughput of the slowest station",
}


@dataclass(frozen=True)
class Detail:
    """The parts of a description that can give way."""

    tried: int = 5
    """How many measured allocations to show beside the baseline."""
    tried_mbps: bool = True
    positions: bool = True
    conflict_groups: bool = True
    """Without them, each link has only its number of conflicts."""
    baseline: bool = True


def alias(station_index: int) -> str:
    return f"S{station_index + 1}"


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

    def text(self, detail: Detail) -> str:
        sections = (
            self._goal(),
            self._channels(),
            self._station_table(detail),
            self._positions() if detail.positions else (),
            self._rules(),
            self._conflict_groups() if detail.conflict_groups else (),
            self._conflict_sources(),
            self._measurements(detail),
            [f"Answer for {_span(list(self.asked))}."],
        )
        return "\n".join(line for section in sections for line in section)

    def _goal(self) -> Iterator[str]:
        yield f"Goal: maximise {_GOALS[self.objective]}."
        if omitted := len(self.network.stations) - len(self.shown):
            yield f"This is part of a larger network. Its other {omitted} stations are not listed."

    def _channels(self) -> Iterator[str]:
        users = _grouped(
            ((x.channel.range_mhz, x.channel.width_mhz, x.channel.band, x.id), self._ap_alias(ap))
            for ap in self._aps
            for x in ap.links
        )
        for ((low, high), width, band, link_id), aps in sorted(users.items()):
            yield f"{band} GHz, {width} MHz in {low}-{high}: link {link_id} of {aps}"

    def _station_table(self, detail: Detail) -> Iterator[str]:
        counted = not detail.conflict_groups and any(self._conflicts.counts.values())
        rows = _grouped(
            (
                (station.unrestricted, self._row(index, station, counted))
                for index, station in self._stations.items()
            ),
            separator="\n",
        )
        heard = ", dBm" if self._any_rssi else ""
        for link_ids, lines in rows.items():
            columns = f"{heard}{', number of conflicts' * counted}"
            yield f"Station, AP{columns} on links {listed([link_ids])}\n{lines}"

    def _row(self, index: int, station: Station, counted: bool) -> str:
        links = [station.link(link_id) for link_id in station.unrestricted]
        cells = [alias(index), self._ap_alias(self.network.ap(station.ap))]
        if self._any_rssi:
            cells += ["?" if x.rssi_dbm is None else f"{x.rssi_dbm:.0f}" for x in links]
        if counted:
            cells += [str(self._conflicts.counts[index, link.id]) for link in links]
        return " ".join(cells)

    def _positions(self) -> Iterator[str]:
        """From the site's corner. The network's own origin may be a map's, and give it away."""
        places: dict[str, Position | None] = {self._ap_alias(ap): ap.position for ap in self._aps}
        places |= {alias(index): station.position for index, station in self._stations.items()}
        if known := {name: place for name, place in places.items() if place is not None}:
            x_m, y_m = min(at.x_m for at in known.values()), min(at.y_m for at in known.values())
            yield "Positions in metres: " + " ".join(
                f"{name}({at.x_m - x_m:.0f},{at.y_m - y_m:.0f})" for name, at in known.items()
            )

    def _rules(self) -> Iterator[str]:
        stations = self._stations.items()
        sets = _grouped((station.link_sets, alias(index)) for index, station in stations)
        for link_sets, who in sets.items():
            yield f"{'Legal sets' if len(link_sets) > 1 else 'Always'} {listed(link_sets)}: {who}"
        traits = _grouped(
            (trait, alias(i)) for i, station in stations for trait in _traits(station)
        )
        yield from (f"{trait}: {who}" for trait, who in traits.items())

    def _conflict_groups(self) -> Iterator[str]:
        bands = _grouped(
            (
                ("\n".join(" ".join(map(_member, group)) for group in groups), band.value)
                for band, groups in self._conflicts.groups.items()
                if groups
            ),
            separator=" and ",
        )
        for groups, band in bands.items():
            yield f"Conflict groups on {band} GHz\n{groups}"

    def _conflict_sources(self) -> Iterator[str]:
        conflicts = self._conflicts
        if conflicts.estimated:
            yield f"Conflicts are {'partly ' * conflicts.reported}estimated from positions."
        if conflicts.unknown:
            known = conflicts.reported or conflicts.estimated
            who = f" of {_span(sorted(conflicts.unknown))}" if known else ""
            yield f"Conflicts{who} are unknown. Expect them within an AP, and often beyond."
        elif not any(conflicts.counts.values()):
            yield "There are no conflicts."

    def _measurements(self, detail: Detail) -> Iterator[str]:
        """The baseline, the best few allocations, and the worst for contrast."""
        leaves = {leaf.allocation: leaf for leaf in self.measured if leaf.utility.count}
        if (baseline := leaves.pop(self.network.baseline, None)) and detail.baseline:
            is_ruled = any(s.default != s.unrestricted for s in self.network.stations)
            label = "Restricted only by rules" if is_ruled else "Unrestricted"
            yield self._measurement(label, baseline, with_mbps=True)
        tried = heapq.nlargest(detail.tried, leaves.values(), key=_merit)
        if len(tried) > 2:
            tried[-1] = min(reversed(leaves.values()), key=_merit)
        for leaf in tried:
            yield self._measurement("Tried", leaf, detail.tried_mbps)

    def _measurement(self, label: str, leaf: Leaf, with_mbps: bool) -> str:
        users = _grouped(
            (leaf.allocation[i], alias(i) + f"={_mbps(leaf.station_mbps[i])}" * with_mbps)
            for i in self.shown
        )
        links = " ".join(f"{listed([link_ids])} {who}" for link_ids, who in sorted(users.items()))
        return f"{label}, rounds {leaf.utility.count}, goal {_merit(leaf):.1f}: {links}"

    def _ap_alias(self, ap: AccessPoint) -> str:
        return f"A{self._ap_numbers[ap.name]}"

    @cached_property
    def _stations(self) -> dict[int, Station]:
        return {index: self.network.stations[index] for index in self.shown}

    @cached_property
    def _any_rssi(self) -> bool:
        return any(x.rssi_dbm is not None for s in self._stations.values() for x in s.links)

    @cached_property
    def _conflicts(self) -> Conflicts:
        transmitters = self.network.transmitters
        return Conflicts([t for t in transmitters if t.station_index in self._stations])

    @cached_property
    def _aps(self) -> list[AccessPoint]:
        names = {station.ap for station in self._stations.values()}
        return [ap for ap in self.network.aps if ap.name in names]

    @cached_property
    def _ap_numbers(self) -> dict[str, int]:
        return {ap.name: number for number, ap in enumerate(self.network.aps, start=1)}


def _grouped(pairs: Iterable[tuple[K, str]], separator: str = " ") -> dict[K, str]:
    words: dict[K, list[str]] = defaultdict(list)
    for key, word in pairs:
        words[key].append(word)
    return {key: separator.join(own) for key, own in words.items()}


def _span(indices: Sequence[int]) -> str:
    if len(indices) > 2 and indices[-1] - indices[0] == len(indices) - 1:
        return f"{alias(indices[0])} to {alias(indices[-1])}"
    return " ".join(map(alias, indices))


def _traits(station: Station) -> Iterator[str]:
    if station.mlo_mode is MloMode.EMLSR:
        yield "Sends on one link at a time"
    elif station.max_links < len(station.links):
        yield f"Given all its links, it picks {station.max_links}"
    if station.relay:
        yield "A relay, whose throughput does not count towards the goal"


def _member(own: Transmitter) -> str:
    """The band says which link is meant, unless the station has several there."""
    alike = sum(link.channel.band is own.link.channel.band for link in own.station.links)
    return alias(own.station_index) + (f"[{own.link.id}]" if alike > 1 else "")


def _mbps(mbps: float) -> str:
    return f"{mbps:.1f}" if 0 < mbps < 2 else f"{mbps:.0f}"


def _merit(leaf: Leaf) -> float:
    return leaf.utility.mean
