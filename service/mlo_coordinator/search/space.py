"""The shape of the search tree: one layer per station that has a choice."""

from dataclasses import dataclass
from functools import cached_property

from mlo_coordinator.wifi.network import Allocation, LinkSet, Network

Path = tuple[int, ...]
"""The option taken at each layer, from the root down."""


@dataclass(frozen=True)
class Space:
    network: Network

    @cached_property
    def options(self) -> tuple[tuple[LinkSet, ...], ...]:
        """The link sets open to each station."""
        return tuple(station.link_sets for station in self.network.stations)

    @cached_property
    def layers(self) -> tuple[int, ...]:
        """The index of each layer's station."""
        return tuple(station for station, sets in enumerate(self.options) if len(sets) > 1)

    @cached_property
    def widths(self) -> tuple[int, ...]:
        return tuple(len(self.options[station]) for station in self.layers)

    def allocation(self, path: Path) -> Allocation:
        """The allocation at a leaf."""
        choices = dict(zip(self.layers, path, strict=True))
        return tuple(sets[choices.get(station, 0)] for station, sets in enumerate(self.options))
