"""Our own radios' part in each other's surveys.

In shapes, R counts a band's radios, P its 20 MHz channels and E the pairs that may hear each other.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, logit

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.model.interference import Path
from mlo_coordinator.model.radio_load import RadioLoad
from mlo_coordinator.model.site import Radio
from mlo_coordinator.wifi.channels import Channel, primaries

# In log-odds. A quiet survey all but proves that a sender is unheard; a busy one may be others'.
_MOST_AGAINST, _MOST_FOR = -5.0, 2.0
SATURATED, _TELLING_AIRTIME = 0.9, 0.2
# Our part of a survey is wrong by this share, until more than so many readings show otherwise.
_USUAL_ERROR, _USUAL_READINGS = 0.35, 8


class OwnAirtime:
    def __init__(
        self,
        radios: Sequence[Radio],
        paths: Mapping[tuple[int, int], Path],
        loads: Mapping[str, RadioLoad],
    ) -> None:
        self._paths, self._error = paths, _USUAL_ERROR
        self._airtime = np.array([_airtime(radio, loads[radio.id]) for radio in radios])
        self._on_air = self._airtime[:, None] * [covered(radio.channel) for radio in radios]
        """(R, P)."""
        self._primary = np.array(
            [primaries(r.channel.band).index(r.channel.primary) for r in radios]
        )
        self._pairs = np.array(list(paths), np.intp).reshape(-1, 2).T
        """(2, E)."""
        ends = self._pairs.size
        entries = np.ones(ends), (self._pairs.ravel(), np.arange(ends))
        self._listeners = csr_array(entries, shape=(len(radios), ends))
        """(R, 2E): sums over the paths that end at each radio."""
        self._chance = np.array([path.chance for path in paths.values()])
        self._prior_odds = logit(self._chance)

    def in_surveys(self) -> tuple[Floats, Floats]:
        """(R, P): the mean and the variance."""

        senders = self._pairs[::-1].ravel()

        def heard(weights: Floats, values: Floats) -> Floats:
            return np.asarray(self._listeners @ (np.tile(weights, 2)[:, None] * values[senders]))

        mean = heard(self._chance, self._on_air)
        doubt = heard(self._chance * (1 - self._chance), self._on_air**2)
        return mean, doubt + (self._error * mean) ** 2

    def learn(self, measured: Floats, unexplained: Floats, variance: Floats) -> None:
        """Whether a sender's airtime is in a listener's survey: a likelihood ratio. All (R, P)."""
        listener, sender = self._pairs, self._pairs[::-1]
        where, airtime, chance = (
            (listener, self._primary[sender]),
            self._airtime[sender],
            self._chance,
        )
        without_it = unexplained[where] + chance * airtime
        others = variance[where] - chance * (1 - chance) * airtime**2
        evidence = (without_it - airtime / 2) * airtime / others
        evidence = np.where(measured[where] < SATURATED, evidence.clip(_MOST_AGAINST, _MOST_FOR), 0)
        # Halfway, because all the senders on one channel move at once.
        self._chance = (chance + expit(self._prior_odds + evidence.sum(axis=0))) / 2

    def calibrate(self, measured: Floats, is_ours_alone: Bools) -> None:
        """Where a scan shows no outsider, a survey shows how well utilisations add up."""
        mean, _ = self.in_surveys()
        is_telling = is_ours_alone & (mean > _TELLING_AIRTIME) & (measured < SATURATED)
        errors = (measured[is_telling] / mean[is_telling] - 1) ** 2
        usual = _USUAL_READINGS * _USUAL_ERROR**2
        self._error = float(np.sqrt((errors.sum() + usual) / (len(errors) + _USUAL_READINGS)))

    def paths(self) -> dict[tuple[int, int], Path]:
        paths = zip(self._paths.items(), self._chance.tolist(), strict=True)
        return {pair: Path(chance, path.dbm) for (pair, path), chance in paths}


def _airtime(radio: Radio, load: RadioLoad) -> float:
    return radio.report.utilisation.share if radio.report.utilisation else load.activity / 2


@lru_cache(maxsize=1024)
def covered(channel: Channel) -> Floats:
    """(P,): one where it overlaps that 20 MHz channel."""
    parts = (Channel(channel.band, number) for number in primaries(channel.band))
    return np.array([float(channel.overlaps(part)) for part in parts])
