"""What an AP's use of the air costs the APs that hear it, to first order.

Each radio pays a toll for every contender that it puts on its channel: what one more would take
from its neighbours' backlogged stations. A stream loses nothing, since it takes what it needs.
"""

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.following.airtime import Solution
from mlo_coordinator.following.cells import Cells


def spared(cells: Cells, solution: Solution, worth: Floats) -> Floats:
    """(variants, APs): what its neighbours gain if an AP leaves the first variant for another.

    `worth` is (stations,): that of a Mbit/s.
    """
    at_stake = cells.by_ap(solution.mbps[0].T * cells.backlogged * worth).T
    losses = (solution.sensitivity * at_stake[..., None])[cells.has_neighbour]
    tolls = np.bincount(cells.neighbours[cells.has_neighbour], losses, minlength=at_stake.size)
    freed = solution.contenders[0] - solution.contenders
    return np.asarray((freed * tolls.reshape(at_stake.shape)).sum(axis=-1))
