"""Rollouts in the model: leave a known leaf by a random branch, and climb from there."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mlo_coordinator.arrays import Floats, Ints
from mlo_coordinator.search.model.airtime import Airtime, Prediction, Usage, multi_link_efficiency
from mlo_coordinator.search.objectives import Objective
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Allocation

import os, json
K = dict(steps=14, kinds=[0,1,2,3], stride=.25)
K.update(json.loads(os.environ.get("KR", "{}")))


class Climber:
    """A position is an option for each station, numbered through all stations' options."""

    def __init__(self, space: Space, airtime: Airtime, objective: Objective) -> None:
        self._space, self._airtime, self._objective = space, airtime, objective
        self._layout = airtime.layout
        self._options = [ids for options in space.options for ids in options]
        self._widths = np.array([len(options) for options in space.options])
        self._first = np.cumsum(self._widths) - self._widths
        self._owner = np.repeat(np.arange(len(self._widths)), self._widths)
        link_ids = np.array([one.link.id for one in space.network.transmitters])
        masks = np.array([sum(1 << link_id for link_id in ids) for ids in self._options])
        # (options, links): the transmitters of each option's station, and which it switches on.
        counts = np.bincount(self._layout.station)
        links = np.arange(counts.max())
        self._real = links < counts[self._owner, None]
        self._transmitter = ((np.cumsum(counts) - counts)[self._owner, None] + links) * self._real
        self._switches = self._real * (masks[:, None] >> link_ids[self._transmitter] & 1)

    def throughput(self, allocations: Sequence[Allocation]) -> Floats:
        """(allocations, stations)."""
        layout = self._layout
        active = np.array([layout.active(one) for one in allocations], dtype=float)
        links = layout.flat(Prediction(self._airtime, Usage.of(layout, active)).throughput)
        efficiency = multi_link_efficiency(self._airtime.traits, layout.by_station(active))
        return layout.by_station(links) * efficiency

    def best(self, known: Sequence[Allocation], count: int, rng: np.random.Generator) -> tuple[Allocation, float]:
        """The best of `count` climbs, from the known leaves and from branches off the first."""
        starts = [self._position(one) for one in known] or [self._random(rng)]
        starts += [self._branch(starts[0], rng) for _ in range(count - len(starts))]
        positions, utility = self._climb(np.array(starts))
        return tuple(self._options[o] for o in positions[utility.argmax()]), float(utility.max())

    def _position(self, allocation: Allocation) -> Ints:
        pairs = zip(self._space.options, allocation, strict=True)
        return self._first + [options.index(ids) for options, ids in pairs]

    def _random(self, rng: np.random.Generator) -> Ints:
        return self._first + rng.integers(self._widths)

    def _branch(self, position: Ints, rng: np.random.Generator) -> Ints:
        """Changes that no series of single gains would make."""
        stations = self._space.network.stations
        kind = rng.choice(K["kinds"])
        if kind == 0:
            return np.where(rng.random(len(position)) < rng.uniform(0.15, 0.6), self._random(rng), position)
        if kind == 1:
            # Each AP's stations take one option together.
            draw = {ap.name: rng.random() for ap in self._space.network.aps}
            return self._first + (self._widths * [draw[s.ap] for s in stations]).astype(np.intp)
        if kind == 2:
            # Links trade their stations.
            order = rng.permutation(self._switches.shape[1])
            wanted = self._switches[position][:, order][self._owner]
            return self._best_options(-np.abs(self._switches - wanted).sum(axis=1)[None].astype(float))[0]
        # One link is emptied.
        wanted = self._switches[position].copy()
        wanted[:, rng.integers(wanted.shape[1])] = -1
        return self._best_options((rng.random(len(self._owner)) / 2 - np.abs(self._switches - wanted[self._owner]).sum(axis=1))[None])[0]

    def _climb(self, positions: Ints) -> tuple[Ints, Floats]:
        """Move the stations that gain most, several at once, and fewer after an overshoot."""
        utility, gains = self._look_around(positions)
        stride = np.full(len(positions), max(1, int(K["stride"] * positions.shape[1])))
        for _ in range(K["steps"]):
            wanted = self._best_options(gains)
            gain = np.take_along_axis(gains, wanted, axis=1)
            moves = ((-gain).argsort(axis=1).argsort(axis=1) < stride[:, None]) & (gain > 0)
            climbing = np.flatnonzero(moves.any(axis=1))
            if not len(climbing):
                break
            tried = np.where(moves, wanted, positions)[climbing]
            new_utility, new_gains = self._look_around(tried)
            better = new_utility > utility[climbing]
            up, down = climbing[better], climbing[~better]
            positions[up], utility[up], gains[up] = tried[better], new_utility[better], new_gains[better]
            stride[down] = moves[down].sum(axis=1) // 2
        return positions, utility

    def _best_options(self, scores: Floats) -> Ints:
        """From (positions, options), each station's highest."""
        return self._first + scores[:, self._own_options].argmax(axis=-1)

    def _look_around(self, positions: Ints) -> tuple[Floats, Floats]:
        """Each position's utility, and (positions, options): the gain of taking that option."""
        layout, traits = self._layout, self._airtime.traits
        switches = self._switches[positions]
        active = switches[:, self._real[self._first]].astype(float)
        links, shifts = self._shifts(active)
        stations, counts = layout.by_station(links), switches.sum(axis=-1)
        efficiency = multi_link_efficiency(traits, counts)
        utility = self._objective.utility(stations * efficiency)

        toggles = (self._switches != switches[:, self._owner]).astype(float)
        moved = stations[:, None] + (toggles[:, :, None] @ shifts[:, self._transmitter])[:, :, 0]
        moved = np.maximum(moved, 0) * efficiency[:, None]
        more_links = self._switches.sum(axis=1) - counts[:, self._owner]
        own = slice(None), np.arange(len(self._owner)), self._owner
        moved[own] *= np.exp(-traits.multi_link[self._owner] * more_links)
        return utility, self._objective.utility(moved) - utility[:, None] * (1 + 1e-5)

    def _shifts(self, active: Floats) -> tuple[Floats, Floats]:
        """Link throughputs, and (positions, transmitters, stations): what toggling one does.

        Blocks do not affect each other's detail, so row k toggles place k of every block at once.
        """
        layout, airtime = self._layout, self._airtime
        blocks, places = layout.members.shape
        flips = np.eye(places + 1, places)
        on = np.abs(layout.blocked(active)[:, :, None] - flips) * layout.filled[:, None, None]
        per_cell = np.repeat(active @ layout.cell_incidence, places + 1, axis=0)
        prediction = Prediction(airtime, Usage.of_blocks(layout, on.reshape(blocks, -1, places), per_cell))
        throughput = prediction.throughput.reshape(on.shape)
        links = layout.flat(throughput[:, :, -1])
        change = (throughput[:, :, :-1] - throughput[:, :, -1:]).reshape(blocks, -1, places)
        by_station = (change @ self._station_incidence).reshape(blocks, len(active), places, -1)
        shifts = by_station[layout.block, :, layout.place].swapaxes(0, 1)
        if len(airtime.traits.border):
            slope = layout.flat(prediction.log_slope_by_outsiders().reshape(on.shape)[:, :, -1])
            felt = airtime.border_contend[:, layout.cell] * (links * slope)[:, None]
            shifts += layout.by_station(felt)[:, layout.cell] * (1 - 2 * active)[..., None]
        return links, shifts

    @cached_property
    def _own_options(self) -> Ints:
        """(stations, most options), padded with the last."""
        return self._first[:, None] + np.minimum(np.arange(self._widths.max()), self._widths[:, None] - 1)

    @cached_property
    def _station_incidence(self) -> Floats:
        """(blocks, places, stations)."""
        layout = self._layout
        return np.eye(len(self._widths))[layout.station[layout.members]] * layout.filled[..., None]
