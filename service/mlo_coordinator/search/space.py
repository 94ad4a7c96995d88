"""The shape of the search tree: one layer per station that has a choice."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from operator import contains

from mlo_coordinator.wifi.network import Allocation, LinkSet, Network

Path = tuple[int, ...]
"""The option taken at each layer, from the root down."""


@dataclass(frozen=True)
class Space:
    network: Network
    held: Mapping[int, LinkSet] = field(default_factory=dict)
    """The stations, by index, whose links a seed has fixed."""

    @cached_property
    def options(self) -> tuple[tuple[LinkSet, ...], ...]:
        """The link sets open to each station."""
        return tuple(
            (self.held[index],) if index in self.held else station.link_sets
            for index, station in enumerate(self.network.stations)
        )

    @cached_property
    def layers(self) -> tuple[int, ...]:
        """The index of each layer's station."""
        return tuple(station for station, sets in enumerate(self.options) if len(sets) > 1)

    @cached_property
    def widths(self) -> tuple[int, ...]:
        return tuple(len(self.options[station]) for station in self.layers)

    def __contains__(self, allocation: Allocation) -> bool:
        """The baseline is outside wherever a station has more links than it may be given."""
        return len(allocation) == len(self.options) and all(map(contains, self.options, allocation))

    def allocation(self, path: Path) -> Allocation:
        """The allocation at a leaf."""
        choices = dict(zip(self.layers, path, strict=True))
        return tuple(sets[choices.get(station, 0)] for station, sets in enumerate(self.options))

    def path(self, allocation: Allocation) -> Path:
        return tuple(self.options[station].index(allocation[station]) for station in self.layers)

    def nearest(self, allocation: Allocation) -> Allocation:
        """The leaf that differs from an allocation in the fewest links."""
        return tuple(
            min(sets, key=lambda ids: len(set(ids) ^ set(wanted)))
            for wanted, sets in zip(allocation, self.options, strict=True)
        )

    def round_robin(self) -> Allocation:
        """One link each, dealt across the bands in turn. Hard to beat where collisions cost."""
        dealt = list(self.network.baseline)
        by_ap = sorted(self.layers, key=lambda index: self.network.stations[index].ap)
        turn = {station: place for place, station in enumerate(by_ap)}
        for index in self.layers:
            links = self.network.stations[index].links
            by_band = sorted(links, key=lambda link: link.channel.band.nominal_hz)
            dealt[index] = (by_band[-1 - turn[index] % len(links)].id,)
        return self.nearest(tuple(dealt))
