"""Splitting a network's transmitters into blocks small enough to model in detail.

A cell is the transmitters on one link of one AP. A block is a few cells that share spectrum, and
is the whole of that spectrum wherever it fits. Blocks are padded to one size, so that arrays are
(blocks, ..., places) and one operation serves them all.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np
from networkx.utils import UnionFind
from numpy.typing import NDArray

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.search.surrogate.features import TopologyFeatures
from mlo_coordinator.wifi.network import Allocation, LinkSet, Network
from mlo_coordinator.wifi.sensing import spectrum_groups

# A block costs the cube of its size. Networks that need splitting get smaller ones.
MAX_WHOLE_GROUP = 32
MAX_SPLIT_BLOCK = 16


@dataclass(frozen=True, eq=False)
class Partition:
    network: Network
    cells: list[list[int]]
    """Indices into `network.transmitters`, as are the blocks."""
    blocks: list[list[int]]

    @classmethod
    def of(cls, network: Network, features: TopologyFeatures) -> "Partition":
        groups = spectrum_groups(network)
        whole = max(map(len, groups)) <= MAX_WHOLE_GROUP
        limit = MAX_WHOLE_GROUP if whole else MAX_SPLIT_BLOCK
        cells = [_cells(network, group, limit) for group in groups]
        blocks = [block for own in cells for block in _merged(own, features, limit)]
        return cls(network, [cell for own in cells for cell in own], blocks)

    @cached_property
    def members(self) -> Ints:
        """(blocks, places): the transmitter in each place, or -1."""
        size = max(map(len, self.blocks))
        return np.array([block + [-1] * (size - len(block)) for block in self.blocks])

    @cached_property
    def filled(self) -> Bools:
        return self.members >= 0

    @cached_property
    def block(self) -> Ints:
        """(transmitters,), like `place`, `cell` and `station`: where each one is."""
        return _labels(self.blocks)

    @cached_property
    def place(self) -> Ints:
        place = np.zeros_like(self.block)
        place[self.members[self.filled]] = np.nonzero(self.filled)[1]
        return place

    @cached_property
    def cell(self) -> Ints:
        return _labels(self.cells)

    @cached_property
    def station(self) -> Ints:
        return np.array([transmitter.station_index for transmitter in self.network.transmitters])

    @cached_property
    def link_id(self) -> Ints:
        return np.array([transmitter.link.id for transmitter in self.network.transmitters])

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """The two places of every unordered pair in a block."""
        first, second = np.triu_indices(self.members.shape[1], 1)
        return first, second

    @cached_property
    def pair_incidence(self) -> NDArray[np.float32]:
        """(places, pairs): one where the place is in the pair."""
        identity = np.eye(self.members.shape[1], dtype=np.float32)
        return np.asarray(identity[:, self.pairs[0]] + identity[:, self.pairs[1]])

    @cached_property
    def borders(self) -> tuple[Ints, Ints]:
        """The pairs of cells that share spectrum and no block."""
        first = np.array([cell[0] for cell in self.cells])
        channels = [self.network.transmitters[index].link.channel for index in first]
        sharing = {
            channel: [channel.overlaps(other) for other in channels] for channel in set(channels)
        }
        shared, block = np.array([sharing[channel] for channel in channels]), self.block[first]
        first_cell, second_cell = np.nonzero(np.triu(shared & (block[:, None] != block)))
        return first_cell, second_cell

    def active(self, allocations: Sequence[Allocation]) -> Floats:
        """(allocations, transmitters): one where it is on. Stations left out of one are off."""
        masks = np.zeros((len(allocations), len(self.network.all_stations)), dtype=np.intp)
        for row, allocation in zip(masks, allocations, strict=True):
            row[: len(allocation)] = list(map(link_mask, allocation))
        return np.asarray(masks[:, self.station] >> self.link_id & 1, dtype=float)

    def blocked(self, values: Floats) -> Floats:
        """(rows, transmitters) to (blocks, rows, places), with zeros for padding."""
        return np.ascontiguousarray((values[:, self.members] * self.filled).swapaxes(0, 1))

    def flat(self, values: Floats) -> Floats:
        """(blocks, rows, places) to (rows, transmitters)."""
        return values[self.block, :, self.place].T

    def by_station(self, values: Floats) -> Floats:
        """Sum the last axis from transmitters to stations."""
        return np.add.reduceat(values, self._station_starts, axis=-1)

    def by_cell(self, values: Floats) -> Floats:
        """Sum the last axis from transmitters to cells."""
        order, starts = self._cell_order
        return np.add.reduceat(values[..., order], starts, axis=-1)

    @cached_property
    def _cell_order(self) -> tuple[Ints, Ints]:
        order = np.concatenate(self.cells)
        return order, np.flatnonzero(np.diff(self.cell[order], prepend=-1))

    @cached_property
    def _station_starts(self) -> Ints:
        return np.flatnonzero(np.diff(self.station, prepend=-1))


@lru_cache(maxsize=4096)
def link_mask(link_ids: LinkSet) -> int:
    return sum(1 << link_id for link_id in link_ids)


def _cells(network: Network, group: Sequence[int], limit: int) -> list[list[int]]:
    """A cell past the limit is cut into equal pieces, which then count as cells."""
    by_radio: dict[tuple[str, int], list[int]] = defaultdict(list)
    for index in group:
        sender = network.transmitters[index]
        by_radio[sender.station.ap, sender.link.id].append(index)
    return [
        piece.tolist()
        for cell in by_radio.values()
        for piece in np.array_split(cell, -(-len(cell) // limit))
    ]


def _merged(cells: list[list[int]], features: TopologyFeatures, limit: int) -> list[list[int]]:
    """Join the cells most likely to contend first, while the result stays within the limit."""
    joined = UnionFind(range(len(cells)))
    size = {index: len(cell) for index, cell in enumerate(cells)}
    pairs = combinations(range(len(cells)), 2)
    for a, b in sorted(pairs, key=lambda p: features.cells_apart(cells[p[0]], cells[p[1]])):
        if joined[a] != joined[b] and (total := size[joined[a]] + size[joined[b]]) <= limit:
            joined.union(a, b)
            size[joined[a]] = total
    return sorted(sorted(t for cell in block for t in cells[cell]) for block in joined.to_sets())


def _labels(parts: list[list[int]]) -> Ints:
    labels = np.zeros(sum(map(len, parts)), dtype=np.intp)
    for label, part in enumerate(parts):
        labels[part] = label
    return labels
