"""The ideal CSMA network: which transmitters are on the air together, how often (III-D).

`conflicts` is the carrier-sensing graph's (n, n) adjacency matrix, and `states` is (count, n) with
true for a transmitter on the air.
"""

import numpy as np

from mlo_coordinator.arrays import Bools, Floats


def feasible_states(conflicts: Bools, limit: int) -> Bools | None:
    """Every independent set, the empty one first; None if there are more than `limit`."""
    states = np.zeros((1, len(conflicts)), dtype=bool)
    for transmitter, neighbours in enumerate(conflicts):
        joined = states[~states[:, neighbours].any(axis=1)]
        joined[:, transmitter] = True
        states = np.concatenate([states, joined])
        if len(states) > limit:
            return None
    return states


def stationary_probabilities(states: Bools, access_intensity: float) -> Floats:
    """Equation 5: a state's weight is the product of its transmitters' access intensities."""
    weights = access_intensity ** states.sum(axis=1).astype(float)
    return np.asarray(weights / weights.sum())


def sampled_states(
    conflicts: Bools,
    active: Bools,
    access_intensity: float,
    rng: np.random.Generator,
    count: int = 512,
    sweeps: int = 30,
) -> Bools:
    """States drawn from the stationary distribution by Gibbs sampling, for graphs past listing."""
    on_air = np.zeros((len(conflicts), count), dtype=bool)
    attempt = access_intensity / (1 + access_intensity)
    for _ in range(sweeps):
        for transmitter in rng.permutation(np.flatnonzero(active)):
            idle = ~on_air[conflicts[transmitter]].any(axis=0)
            on_air[transmitter] = idle & (rng.random(count) < attempt)
    return on_air.T
