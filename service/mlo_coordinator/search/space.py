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
    is_reversed: bool = False
    """Whether the last station is the top layer."""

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
        layers = tuple(station for station, sets in enumerate(self.options) if len(sets) > 1)
        return layers[::-1] if self.is_reversed else layers

    @cached_property
    def spared(self) -> dict[int, LinkSet]:
        """The stations in nobody's way, with the default that they keep while others are searched.

        Where all are so, the search is free to find a client that does better on fewer links.
        """
        network = self.network
        if network.isolated.issuperset(self.layers):
            return {}
        return {s: network.baseline[s] for s in self.layers if s in network.isolated}

    @cached_property
    def explored(self) -> "Space":
        """The part in which trials are sought: the spared stations have no choice."""
        return Space(self.network, {**self.held, **self.spared}) if self.spared else self

    @cached_property
    def widths(self) -> tuple[int, ...]:
        return tuple(len(self.options[station]) for station in self.layers)

    def __contains__(self, allocation: Allocation) -> bool:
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
        by_ap = sorted(
            sorted(self.explored.layers), key=lambda index: self.network.stations[index].ap
        )
        turn = {station: place for place, station in enumerate(by_ap)}
        for index in by_ap:
            links = self.network.stations[index].links
            by_band = sorted(links, key=lambda link: link.channel.band.nominal_hz)
            dealt[index] = (by_band[-1 - turn[index] % len(links)].id,)
        return self.nearest(tuple(dealt))
