"""Multi-start hill climbing on one model, from known allocations and perturbations of them."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from mlo_coordinator.arrays import Floats, Ints
from mlo_coordinator.search.config import AcquisitionConfig
from mlo_coordinator.search.guided.scoring import Scoring
from mlo_coordinator.search.settings import Objective
from mlo_coordinator.search.space import Space
from mlo_coordinator.search.surrogate.airtime import (
    Activity,
    Airtime,
    Prediction,
    multi_link_efficiency,
)
from mlo_coordinator.search.surrogate.partition import link_mask
from mlo_coordinator.wifi.network import Allocation

_MIN_GAIN = 1e-5


class LocalSearch:
    """A position is an option for each station, numbered through all stations' options.

    Arrays of positions are (climbs, stations), and of gains (climbs, options).
    """

    def __init__(self, space: Space, scoring: Scoring, config: AcquisitionConfig) -> None:
        space, model = space.explored, scoring.model
        self._space, self._model, self._scoring, self._config = space, model, scoring, config
        self._partition = model.airtime.partition
        self._options = [ids for options in space.options for ids in options]
        self._widths = np.array([len(options) for options in space.options])
        self._first: Ints = np.cumsum(self._widths) - self._widths
        self._owner = np.repeat(np.arange(len(self._widths)), self._widths)
        self._count = len(self._widths)
        self._station = np.minimum(self._partition.station, self._count - 1)
        parameters = model.airtime.parameters
        self._parameters = parameters._replace(multi_link=parameters.multi_link[: self._count])
        owners, baseline = self._owner.tolist(), space.network.baseline
        masks = np.array(list(map(link_mask, map(model.in_use.links, owners, self._options))))
        is_restricted = [ids != baseline[s] for s, ids in zip(owners, self._options, strict=True)]
        self._cost = scoring.safeguards.restriction_cost * np.array(is_restricted)
        self._counted = np.ones(self._count)
        self._counted[list(space.network.relays)] = 0
        self._is_sum = (
            model.objective is Objective.THROUGHPUT and not scoring.safeguards.limit.binds
        )
        # (options, links): the transmitters of each option's station, and which it switches on.
        counts = np.bincount(self._partition.station)[: self._count]
        links = np.arange(counts.max())
        self._real = links < counts[self._owner, None]
        self._transmitter = ((np.cumsum(counts) - counts)[self._owner, None] + links) * self._real
        self._switches = self._real * (
            masks[:, None] >> self._partition.link_id[self._transmitter] & 1
        )

    def best(
        self, known: Sequence[Allocation], count: int, rng: np.random.Generator
    ) -> tuple[Allocation, float]:
        """The best of `count` climbs and its score. Further starts perturb the first."""
        starts = [self._position(allocation) for allocation in known] or [self._random(rng)]
        starts += [self._perturbed(starts[0], rng) for _ in range(count - len(starts))]
        positions, utility = self._climb(np.array(starts))
        best = tuple(self._options[option] for option in positions[utility.argmax()])
        return best, float(utility.max())

    def neighbours(self, allocation: Allocation) -> Iterator[Allocation]:
        """The allocations that differ from this in one station, most promising first."""
        _, gains = self._evaluate(self._position(allocation)[None])
        for option in np.argsort(-gains[0], kind="stable"):
            station = self._owner[option]
            if self._options[option] != allocation[station]:
                yield (*allocation[:station], self._options[option], *allocation[station + 1 :])

    def _position(self, allocation: Allocation) -> Ints:
        pairs = zip(self._space.options, allocation, strict=True)
        # A spared station has one option, whatever a seed gave it.
        places = [options.index(ids) if len(options) > 1 else 0 for options, ids in pairs]
        return np.add(self._first, places, dtype=np.intp)

    def _random(self, rng: np.random.Generator) -> Ints:
        return self._first + rng.integers(self._widths)

    def _perturbed(self, position: Ints, rng: np.random.Generator) -> Ints:
        """A change that no series of single gains would make."""
        moves = (self._scatter, self._align_each_ap, self._trade_links, self._empty_a_link)
        return moves[rng.integers(len(moves))](position, rng)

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
        utility, gains = self._evaluate(positions)
        stride = np.full(
            len(positions), max(1, int(self._config.local_step_share * positions.shape[1]))
        )
        for _ in range(self._config.max_local_steps):
            wanted = self._best_options(gains)
            gain = np.take_along_axis(gains, wanted, axis=1)
            moves = ((-gain).argsort(axis=1).argsort(axis=1) < stride[:, None]) & (gain > 0)
            climbing = np.flatnonzero(moves.any(axis=1))
            if not len(climbing):
                break
            tried = np.where(moves, wanted, positions)[climbing]
            new_utility, new_gains = self._evaluate(tried)
            better = new_utility > utility[climbing]
            up, down = climbing[better], climbing[~better]
            positions[up] = tried[better]
            utility[up], gains[up] = new_utility[better], new_gains[better]
            stride[down] = moves[down].sum(axis=1) // 2
        return positions, utility

    def _best_options(self, scores: Floats) -> Ints:
        """From (positions, options), each station's highest."""
        return np.asarray(self._first + scores[:, self._own_options].argmax(axis=-1))

    def _evaluate(self, positions: Ints) -> tuple[Floats, Floats]:
        """Each position's score, and (positions, options): the gain of taking that option."""
        parameters, switches = self._parameters, self._switches[positions]
        present = switches[:, self._real[self._first]]
        active = np.zeros((len(positions), len(self._station)))
        active[:, : present.shape[1]] = present
        marginal = MarginalGains(self._model.airtime, active)
        stations, counts = self._by_station(marginal.links), switches.sum(axis=-1)
        efficiency = self._model.unit_mbps * multi_link_efficiency(parameters, counts)
        utility = self._scoring.limited_utility(stations * efficiency)

        toggles = self._switches != switches[:, self._owner]
        more_links = self._switches.sum(axis=1) - counts[:, self._owner]
        own_factor = np.exp(-parameters.multi_link[self._owner] * more_links)
        if self._is_sum:
            # A sum needs no array of options by stations, which grows as the network's square.
            efficiency = efficiency * self._counted
            to_all = marginal.on_sum(efficiency[:, self._station])
            shifts = np.array([to_all, marginal.on_itself()])[..., self._transmitter]
            total, own = (toggles * shifts).sum(axis=-1)
            own = (stations[:, self._owner] + own) * efficiency[:, self._owner]
            gains = total + own * (own_factor - 1)
        else:
            shifts = marginal.on_stations()[:, self._transmitter, : self._count]
            moved = stations[:, None] + (toggles[:, :, None] @ shifts)[:, :, 0]
            moved = np.maximum(moved, 0) * efficiency[:, None]
            moved[:, np.arange(len(self._owner)), self._owner] *= own_factor
            gains = self._scoring.limited_utility(moved) - utility[:, None]
        costs = self._cost[positions]
        gains -= (self._cost - costs[:, self._owner] + _MIN_GAIN) * utility[:, None]
        return utility * (1 - costs.sum(axis=1)), gains

    def _by_station(self, values: Floats) -> Floats:
        return self._partition.by_station(values)[..., : self._count]

    @cached_property
    def _own_options(self) -> Ints:
        """(stations, most options), padded with the last."""
        options = np.minimum(np.arange(self._widths.max()), self._widths[:, None] - 1)
        return np.asarray(self._first[:, None] + options)


class MarginalGains:
    """What switching any one transmitter on or off would do, for all transmitters at once.

    The effect is exact within a transmitter's block, and taken to first order beyond it.
    """

    def __init__(self, airtime: Airtime, active: Floats) -> None:
        """`active` is (rows, transmitters)."""
        self._airtime, self._partition = airtime, airtime.partition
        partition = airtime.partition
        blocks, places = partition.members.shape
        # Blocks do not affect each other's detail, so variant k toggles place k of every block.
        # The last variant toggles nothing.
        on = np.abs(partition.blocked(active)[:, :, None] - np.eye(places + 1, places))
        per_cell = np.repeat(partition.by_cell(active), places + 1, axis=0)
        activity = Activity.of_blocks(partition, on.reshape(blocks, -1, places), per_cell)
        prediction = Prediction(airtime, activity)
        throughput = prediction.throughput.reshape(on.shape)
        self.links = partition.flat(throughput[:, :, -1]).astype(float)
        """(rows, transmitters): the throughputs before any toggle."""
        # (blocks, rows, the place toggled, the place affected)
        self._change = throughput[:, :, :-1] - throughput[:, :, -1:]
        self._more_contenders = 1 - 2 * active
        self._per_outsider: Floats | None = None
        if len(airtime.parameters.border):
            slope = prediction.log_slope_by_outsiders().reshape(on.shape)[:, :, -1]
            self._per_outsider = self.links * partition.flat(slope)

    def on_itself(self) -> Floats:
        """(rows, transmitters)."""
        return self._partition.flat(np.diagonal(self._change, axis1=2, axis2=3))

    def on_sum(self, weights: Floats) -> Floats:
        """(rows, transmitters): on the sum of all throughputs, each times its weight."""
        partition = self._partition
        shifts = partition.flat((self._change @ partition.blocked(weights)[..., None])[..., 0])
        if self._per_outsider is not None:
            felt = partition.by_cell(self._per_outsider * weights) @ self._airtime.border_contend
            shifts += felt[:, partition.cell] * self._more_contenders
        return shifts

    def on_stations(self) -> Floats:
        """(rows, transmitters, stations)."""
        partition = self._partition
        stations = np.arange(len(partition.network.all_stations))
        owns = (partition.station[partition.members][..., None] == stations) & partition.filled[
            ..., None
        ]
        by_station = self._change @ owns[:, None].astype(float)
        shifts: Floats = by_station[partition.block, :, partition.place].swapaxes(0, 1)
        if self._per_outsider is not None:
            felt = self._airtime.border_contend[:, partition.cell] * self._per_outsider[:, None]
            shifts += (
                partition.by_station(felt)[:, partition.cell] * self._more_contenders[..., None]
            )
        return shifts
