"""What an AP's use of the air costs the APs that hear it, to first order.

Each radio pays a toll for every contender that it puts on its channel: what one more would take
from its neighbours' backlogged stations. A stream loses nothing, since it takes what it needs.
"""

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.model.active_stations import ActiveStations
from mlo_coordinator.model.airtime import Solution


def neighbour_gain(active: ActiveStations, solution: Solution, worth: Floats) -> Floats:
    """(variants, APs): what its neighbours gain if an AP leaves the first variant for another.

    `worth` is (stations,): that of a Mbit/s.
    """
    at_stake = active.by_ap(solution.mbps[0].T * active.backlogged * worth).T
    losses = (solution.sensitivity * at_stake[..., None])[active.has_neighbour]
    tolls = np.bincount(active.neighbours[active.has_neighbour], losses, minlength=at_stake.size)
    freed = solution.contenders[0] - solution.contenders
    return np.asarray((freed * tolls.reshape(at_stake.shape)).sum(axis=-1))
