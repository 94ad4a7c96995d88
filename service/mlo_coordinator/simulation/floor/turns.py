"""Who gets how much of the air, found by playing some thousands of transmit opportunities.

The turns come in batches, and those of a batch are played side by side. Between batches, each
stream looks at its queue, and asks for as many of the next turns as it needs to clear it.

The random back-offs are drawn once and serve every allocation, so most of the sampling error
cancels between two allocations. In shapes, B counts allocations, S stations, L links and T turns.
"""

from functools import lru_cache
from itertools import permutations

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.simulation.floor import propagation
from mlo_coordinator.simulation.floor.building import LINKS, Neighbours
from mlo_coordinator.simulation.floor.contention import Contention, Surroundings
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.traffic import Carried, Traffic

TURNS_IN_A_BATCH = 256
# For each batch, the order in which the links may claim an EMLSR client. In half of them the AP
# prefers its highest band, and in the others any link may be first.
_HIGHEST_FIRST = tuple(reversed(range(LINKS)))
_ORDERS = [x for order in permutations(_HIGHEST_FIRST) for x in (order, _HIGHEST_FIRST)]
# Until it knows better, a stream expects one turn in so many on its fastest link.
_EXPECTED_WAIT = 3
_MOST_REMEMBERED = 256
_TINY = 1e-12


class Turns:
    """The same arguments always give the same result. More turns make it more exact."""

    def __init__(self, rng: np.random.Generator, turns_in_a_batch: int = TURNS_IN_A_BATCH) -> None:
        self._seed, self._turns = int(rng.integers(2**63)), turns_in_a_batch
        self._surroundings = lru_cache(maxsize=2)(self._surroundings_of)
        self._sending = lru_cache(maxsize=1)(self._sending_of)
        self._draws = lru_cache(maxsize=1)(self._draws_for)
        self._flows = b""
        self._played: dict[tuple[Layout, bytes], Floats] = {}

    def __call__(self, layout: Layout, traffic: Traffic, mapped: Bools) -> Carried:
        """A mapping is played once for as long as the traffic stays the same."""
        if traffic.flows != self._flows or len(self._played) > _MOST_REMEMBERED:
            self._flows, self._played = traffic.flows, {}
        keys = [(layout, x.tobytes()) for x in layout.used(mapped)[:, traffic.demand_mbps > 0]]
        if new := {key: x for key, x in zip(keys, mapped, strict=True) if key not in self._played}:
            results = self._carried(layout, traffic, np.stack(list(new.values())))
            self._played.update(zip(new, results, strict=True))
        return Carried(*np.stack([self._played[key] for key in keys], axis=1))

    def _carried(self, layout: Layout, traffic: Traffic, mapped: Bools) -> Floats:
        """The three arrays of `Carried`, as one of (B, 3, S, L)."""
        active = np.flatnonzero(traffic.demand_mbps > 0)
        used, demand_mbps = layout.used(mapped)[:, active], traffic.demand_mbps[active]
        mbps, airtime, phy_mbps = np.zeros((3, *mapped.shape))
        mbps[:, active], airtime[:, active], phy_mbps[:, active], served_mbps = self._play(
            layout, traffic, used
        )
        quiet_mbps = layout.phy_mbps(traffic.uplink)
        phy_mbps = np.where(airtime > 0, phy_mbps / (airtime + _TINY), quiet_mbps)
        # A thin stream may have had no turn among so few, and is then put down to all its links.
        weights = mbps[:, active] + _TINY * used
        total_mbps = np.minimum(served_mbps, demand_mbps)[..., None]
        mbps[:, active] = total_mbps * weights / weights.sum(axis=2, keepdims=True).clip(_TINY)
        return np.stack([mbps, airtime, phy_mbps], axis=1)

    def _play(
        self, layout: Layout, traffic: Traffic, used: Bools
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """For the active stations, the means over all turns of throughput, airtime and PHY rate.

        Those are (B, S, L). The last result, (B, S), is the throughput that each could keep up.
        """
        active = np.flatnonzero(traffic.demand_mbps > 0)
        demand_mbps, around = traffic.demand_mbps[active], self._surroundings(layout)
        haste, arrivals = self._draws(len(layout.ap))
        on_link = [np.flatnonzero(used[..., link].any(axis=0)) for link in range(LINKS)]
        bands = {
            link: Contention(layout, around, link, active[on], traffic.uplink)
            for link, on in enumerate(on_link)
            if on.size
        }
        switches = layout.emlsr[active] & (used.sum(axis=2) > 1)
        efficiency = layout.efficiency[active] * np.where(
            switches[..., None], layout.constants.emlsr_efficiency, 1
        )
        fastest_mbps = (layout.phy_mbps(traffic.uplink)[active] * efficiency * used).max(axis=2)

        sent, airtime, phy_mbps = np.zeros((3, *used.shape))
        waited = np.zeros(switches.shape)
        for batch, order in enumerate(_ORDERS):
            so_far = sent.sum(axis=2)
            expected_mbps = (so_far + fastest_mbps + _TINY) / (waited + _EXPECTED_WAIT)
            asks = (demand_mbps * (batch + 1) - so_far / self._turns) / expected_mbps
            has_data = arrivals[active, None, batch] < asks.T[..., None].astype(np.float32)
            waited += has_data.sum(axis=2).T
            for link in filter(bands.__contains__, order):
                on = on_link[link]
                sends, rate_mbps, arriving_mbps = bands[link].play(
                    batch, has_data[on] & used.T[link, on, :, None], haste[link, active[on], batch]
                )
                has_data[on] &= ~(sends & switches.T[on, :, None])
                sent[:, on, link] += arriving_mbps.sum(axis=2).T * efficiency[:, on, link]
                airtime[:, on, link] += sends.sum(axis=2).T
                phy_mbps[:, on, link] += rate_mbps.sum(axis=2).T
        # A stream that did not need all of the last turns has kept up.
        served_mbps = np.where(asks < 1, np.inf, sent.sum(axis=2) / np.maximum(waited, 1))
        turns = self._turns * len(_ORDERS)
        return sent / turns, airtime / turns, phy_mbps / turns, served_mbps

    def _surroundings_of(self, layout: Layout) -> Surroundings:
        theirs = propagation.from_neighbours(layout)
        sending = self._sending(layout.building.neighbours)
        shape = (*theirs.senses.shape[:2], len(_ORDERS), self._turns)
        return Surroundings(
            ours=propagation.among_ours(layout),
            is_clear=(theirs.senses @ sending == 0).reshape(shape),
            noise=(1 + theirs.interference @ sending).reshape(shape),
        )

    def _sending_of(self, neighbours: Neighbours) -> Floats:
        """Each neighbour takes its steady share of the turns, whatever our radios do."""
        load = neighbours.load
        is_on = self._evenly(0, *load.shape) < load[..., None, None]
        return is_on.reshape(*load.shape, -1).swapaxes(0, 1).astype(np.float32)

    def _draws_for(self, stations: int) -> tuple[Floats, Floats]:
        """One over each flow's back-off, and a number from 0 to 1 that says when it has data."""
        back_offs = -np.log(self._evenly(1, LINKS, stations))
        return (1 / back_offs).astype(np.float32), self._evenly(2, stations).astype(np.float32)

    def _evenly(self, purpose: int, *shape: int) -> Floats:
        """(*shape, batches, T): random numbers that cover the span from 0 to 1 in each batch."""
        rng, whole = (
            np.random.default_rng([self._seed, purpose]),
            (*shape, len(_ORDERS), self._turns),
        )
        strata = rng.permuted(np.broadcast_to(np.arange(self._turns), whole), axis=-1)
        return np.asarray((strata + rng.uniform(0.001, 0.999, whole)) / self._turns)
