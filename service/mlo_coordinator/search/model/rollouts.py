"""Rollouts in the model: leave a known leaf by a random branch, and climb from there."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from mlo_coordinator.arrays import Floats, Ints
from mlo_coordinator.search.model.airtime import Airtime, Prediction, Usage, multi_link_efficiency
from mlo_coordinator.search.model.layout import link_mask
from mlo_coordinator.search.model.toggling import Toggling
from mlo_coordinator.search.objectives import Objective
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Allocation

_MAX_STEPS = 14
# A step moves up to this share of the stations, so the steps do not grow with the network.
_STRIDE = 0.25
_LEAST_GAIN = 1e-5


class Climber:
    """A position is an option for each station, numbered through all stations' options."""

    def __init__(
        self, space: Space, airtime: Airtime, objective: Objective, demand: Floats
    ) -> None:
        """`demand` is the share of the time that each station has traffic."""
        self._space, self._airtime, self._objective = space, airtime, objective
        self._layout = airtime.layout
        self._options = [ids for options in space.options for ids in options]
        self._widths = np.array([len(options) for options in space.options])
        self._first: Ints = np.cumsum(self._widths) - self._widths
        self._owner = np.repeat(np.arange(len(self._widths)), self._widths)
        self._count = len(self._widths)
        # Departed stations' transmitters come last, and are never on.
        self._demand = np.append(demand, 0)[np.minimum(self._layout.station, self._count)]
        self._station = np.minimum(self._layout.station, self._count - 1)
        self._traits = airtime.traits._replace(multi_link=airtime.traits.multi_link[: self._count])
        masks = np.array(list(map(link_mask, self._options)))
        # (options, links): the transmitters of each option's station, and which it switches on.
        counts = np.bincount(self._layout.station)[: self._count]
        links = np.arange(counts.max())
        self._real = links < counts[self._owner, None]
        self._transmitter = ((np.cumsum(counts) - counts)[self._owner, None] + links) * self._real
        self._switches = self._real * (
            masks[:, None] >> self._layout.link_id[self._transmitter] & 1
        )

    def throughput(self, allocations: Sequence[Allocation]) -> Floats:
        """(allocations, stations)."""
        layout = self._layout
        active = layout.active(allocations)
        usage = Usage.of(layout, active * self._demand)
        links = layout.flat(Prediction(self._airtime, usage).throughput)
        efficiency = multi_link_efficiency(self._traits, self._by_station(active))
        return self._by_station(links) * efficiency

    def best(
        self, known: Sequence[Allocation], count: int, rng: np.random.Generator
    ) -> tuple[Allocation, float]:
        """The best of `count` climbs, from the known leaves and from branches off the first."""
        starts = [self._position(one) for one in known] or [self._random(rng)]
        starts += [self._branch(starts[0], rng) for _ in range(count - len(starts))]
        positions, utility = self._climb(np.array(starts))
        return tuple(self._options[o] for o in positions[utility.argmax()]), float(utility.max())

    def neighbours(self, leaf: Allocation) -> Iterator[Allocation]:
        """The leaves that differ from this in one station, most promising first."""
        _, gains = self._look_around(self._position(leaf)[None])
        for option in np.argsort(-gains[0], kind="stable"):
            station = self._owner[option]
            if self._options[option] != leaf[station]:
                yield (*leaf[:station], self._options[option], *leaf[station + 1 :])

    def _position(self, allocation: Allocation) -> Ints:
        pairs = zip(self._space.options, allocation, strict=True)
        return np.add(self._first, [options.index(ids) for options, ids in pairs], dtype=np.intp)

    def _random(self, rng: np.random.Generator) -> Ints:
        return self._first + rng.integers(self._widths)

    def _branch(self, position: Ints, rng: np.random.Generator) -> Ints:
        """A change that no series of single gains would make."""
        branches = (self._scatter, self._align_each_ap, self._trade_links, self._empty_a_link)
        return branches[rng.integers(len(branches))](position, rng)

    def _scatter(self, position: Ints, rng: np.random.Generator) -> Ints:
        moved = rng.random(len(position)) < rng.uniform(0.15, 0.6)
        return np.where(moved, self._random(rng), position)

    def _align_each_ap(self, position: Ints, rng: np.random.Generator) -> Ints:
        network = self._space.network
        draw = {ap.name: rng.random() for ap in network.aps}
        return np.asarray(
            self._first + self._widths * [draw[s.ap] for s in network.stations], np.intp
        )

    def _trade_links(self, position: Ints, rng: np.random.Generator) -> Ints:
        wanted = self._switches[position]
        return self._closest(wanted[:, rng.permutation(wanted.shape[1])], rng)

    def _empty_a_link(self, position: Ints, rng: np.random.Generator) -> Ints:
        wanted = self._switches[position]
        wanted[:, rng.integers(wanted.shape[1])] = 0
        return self._closest(wanted, rng, avoiding=self._switches[position] - wanted)

    def _closest(self, wanted: Ints, rng: np.random.Generator, avoiding: Ints | int = 0) -> Ints:
        """The options nearest to (stations, links) of switches, with ties broken at random."""
        weight = np.broadcast_to(1 + 2 * avoiding, wanted.shape)[self._owner]
        distance = (weight * (self._switches != wanted[self._owner])).sum(axis=1)
        return np.asarray(self._best_options((rng.random(len(distance)) / 2 - distance)[None])[0])

    def _climb(self, positions: Ints) -> tuple[Ints, Floats]:
        """Move the stations that gain most, several at once, and fewer after an overshoot."""
        utility, gains = self._look_around(positions)
        stride = np.full(len(positions), max(1, int(_STRIDE * positions.shape[1])))
        for _ in range(_MAX_STEPS):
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
            positions[up] = tried[better]
            utility[up], gains[up] = new_utility[better], new_gains[better]
            stride[down] = moves[down].sum(axis=1) // 2
        return positions, utility

    def _best_options(self, scores: Floats) -> Ints:
        """From (positions, options), each station's highest."""
        return np.asarray(self._first + scores[:, self._own_options].argmax(axis=-1))

    def _look_around(self, positions: Ints) -> tuple[Floats, Floats]:
        """Each position's utility, and (positions, options): the gain of taking that option."""
        traits, switches = self._traits, self._switches[positions]
        present = switches[:, self._real[self._first]]
        active = np.zeros((len(positions), len(self._demand)))
        active[:, : present.shape[1]] = present
        toggling = Toggling(self._airtime, active, self._demand)
        stations, counts = self._by_station(toggling.links), switches.sum(axis=-1)
        efficiency = multi_link_efficiency(traits, counts)
        utility = self._objective.utility(stations * efficiency)

        toggles = self._switches != switches[:, self._owner]
        more_links = self._switches.sum(axis=1) - counts[:, self._owner]
        own_factor = np.exp(-traits.multi_link[self._owner] * more_links)
        if self._objective is Objective.THROUGHPUT:
            # A sum needs no array of options by stations, which grows as the network's square.
            to_all = toggling.on_sum(efficiency[:, self._station])
            shifts = np.array([to_all, toggling.on_itself()])[..., self._transmitter]
            total, own = (toggles * shifts).sum(axis=-1)
            own = (stations[:, self._owner] + own) * efficiency[:, self._owner]
            gains = total + own * (own_factor - 1)
        else:
            shifts = toggling.on_stations()[:, self._transmitter, : self._count]
            moved = stations[:, None] + (toggles[:, :, None] @ shifts)[:, :, 0]
            moved = np.maximum(moved, 0) * efficiency[:, None]
            moved[:, np.arange(len(self._owner)), self._owner] *= own_factor
            gains = self._objective.utility(moved) - utility[:, None]
        return utility, gains - _LEAST_GAIN * utility[:, None]

    def _by_station(self, values: Floats) -> Floats:
        return self._layout.by_station(values)[..., : self._count]

    @cached_property
    def _own_options(self) -> Ints:
        """(stations, most options), padded with the last."""
        options = np.minimum(np.arange(self._widths.max()), self._widths[:, None] - 1)
        return np.asarray(self._first[:, None] + options)
