"""The paper's ideal CSMA network: who is on the air together, and their throughput (III-D, 3 to 6).

`conflicts` is the carrier-sensing graph's (n, n) adjacency matrix, and `states` is (count, n) with
true for a transmitter on the air.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.wifi.radio import RateTable

MAX_LISTED_STATES = 5_000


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


@dataclass(frozen=True, eq=False)
class Medium:
    """n saturated transmitters. Methods take `active`, (n,): those that the allocation uses."""

    conflicts: Bools
    """(n, n): the carrier-sensing graph."""
    snr: Floats
    """(n,): mean signal over noise at each one's AP."""
    interference: Floats
    """(n, n): the mean power of j at i's AP, over i's own signal. The diagonal is zero."""
    rate_tables: tuple[RateTable, ...]
    access_intensity: float = 1.0
    collision_probability: float = 0.0
    """The chance that one contender spoils a transmission. The paper's model has none."""

    @property
    def is_exact(self) -> bool:
        """Whether its states are few enough to list, so that no mean has to be sampled."""
        return self._states is not None

    def mean_mbps(self, active: Bools) -> Floats:
        """Each transmitter's expected throughput; exact up to `MAX_LISTED_STATES`."""
        if self._states is None:
            states, probabilities = self._airtime(active, np.random.default_rng(0))
            rates_mbps = self._mean_rates_mbps(states)
        else:
            allowed = _using_only(active, self._states)
            states, rates_mbps = self._states[allowed], self._listed_rates_mbps[allowed]
            probabilities = stationary_probabilities(states, self.access_intensity)
        return np.asarray(probabilities @ rates_mbps * self._delivered(active))

    def sample_mbps(self, active: Bools, rng: np.random.Generator) -> Floats:
        """One measurement: fading is drawn once per feasible state and link."""
        states, probabilities = self._airtime(active, rng)
        state, sender = np.nonzero(states)
        heard = self.interference[sender] * states[state]
        faded = (heard * rng.exponential(size=heard.shape)).sum(axis=1)
        sinr = rng.exponential(size=len(sender)) / (faded + 1 / self.snr[sender])
        rates_mbps = np.zeros(len(sender))
        for table, users in self._table_users.items():
            rates_mbps[users[sender]] = table.rate_mbps(sinr[users[sender]])
        sent_mbps = np.bincount(sender, probabilities[state] * rates_mbps, len(active))
        return sent_mbps * self._delivered(active)

    def _airtime(self, active: Bools, rng: np.random.Generator) -> tuple[Bools, Floats]:
        if self._states is None:
            states = sampled_states(self.conflicts, active, self.access_intensity, rng)
            return states, np.full(len(states), 1 / len(states))
        states = self._states[_using_only(active, self._states)]
        return states, stationary_probabilities(states, self.access_intensity)

    def _delivered(self, active: Bools) -> Floats:
        contenders = self.conflicts[:, active].sum(axis=1)
        return np.asarray((1 - self.collision_probability) ** contenders)

    def _mean_rates_mbps(self, states: Bools) -> Floats:
        rates_mbps = np.zeros(states.shape)
        for sender, table in enumerate(self.rate_tables):
            sending = states[:, sender]
            heard = states[sending] * self.interference[sender]
            rates_mbps[sending, sender] = table.mean_rate_mbps(self.snr[sender], heard)
        return rates_mbps

    @cached_property
    def _states(self) -> Bools | None:
        return feasible_states(self.conflicts, MAX_LISTED_STATES)

    @cached_property
    def _listed_rates_mbps(self) -> Floats:
        assert self._states is not None
        return self._mean_rates_mbps(self._states)

    @cached_property
    def _table_users(self) -> dict[RateTable, Bools]:
        tables = self.rate_tables
        return {table: np.array([table == other for other in tables]) for table in set(tables)}


def _using_only(active: Bools, states: Bools) -> Bools:
    return np.asarray(~states[:, ~active].any(axis=1))
