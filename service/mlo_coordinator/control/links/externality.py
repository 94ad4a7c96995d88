"""What a change at one AP gives or costs the APs around it.

A radio that puts fewer contenders on its channel leaves more airtime to the neighbours that hear
it, and less interference to those that do not. All of that goes to their backlogged stations,
since a stream takes only what it needs.
"""

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.model.active_stations import ActiveStations
from mlo_coordinator.model.airtime import Solution, share_of_each


def neighbour_gain(active: ActiveStations, solution: Solution, worth: Floats) -> Floats:
    """Return what its neighbours gain if an AP alone leaves the first variant for another.

    `worth` has the value of a Mbit/s for each station. The result is (variants, APs).
    """
    air, (ap, link, slot) = solution.air, np.nonzero(active.has_neighbour)
    gains = np.zeros((len(active.aps), air.own.shape[-1]))
    senders = active.neighbours[ap, link, slot]
    own, held = (x.reshape(-1, x.shape[-1])[senders] for x in (air.own, air.held))
    met = air.contenders[ap, link, :1] + air.hearing[ap, link, slot, :1] * (own - own[:, :1])
    share = share_of_each(met, air.slack[0], air.collision[0])

    def by_radio(values: Floats) -> Floats:
        return active.by_ap(values.T * active.backlogged).T[ap, link, None]

    value = solution.mbps[0] * worth[:, None]
    at_stake = by_radio(value) * air.held[ap, link, :1] / (by_radio(air.airtime[..., 0]) + 0.02)
    rise_db = air.rise_db[ap, link, slot, :1] * (held - held[:, :1])
    gained = at_stake * (share / share[:, :1] - 1) - by_radio(value * active.loss_per_db) * rise_db
    np.add.at(gains, senders // active.neighbours.shape[1], gained)
    return gains.T
