"""The airtime model in one round: learning from its reports, and predicting other allocations."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from zlib import crc32

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.following import airtime
from mlo_coordinator.following.cells import Cells
from mlo_coordinator.following.config import LearningConfig
from mlo_coordinator.following.kalman import (
    ApFilter,
    ApPosterior,
    FormPosterior,
    Readings,
    antithetic,
    update_form,
)
from mlo_coordinator.following.prior import FORM_DEVIATION, Layout

_STEP = 0.02  # Of the finite differences.
_LEAST_MBPS = 0.05
# A link's counter is read beside this share of the station's total, so that an unused one counts.
_LINK_FLOOR = 0.15


@dataclass
class Situation:
    """An AP's links and backlogs in its latest rounds."""

    digest: int = 0
    repeats: int = 0
    log_mbps: dict[str, float] = field(default_factory=dict)
    """Each backlogged station's last reading, which the next shows the noise of."""
    surprises: int = 0
    """Rounds in a row in which the model was far out."""


@dataclass
class Learning:
    """What has been learned about the network as a whole."""

    form: FormPosterior = field(default_factory=FormPosterior)
    noise_variance: float = 0.0
    noise_readings: int = 0
    situations: dict[str, Situation] = field(default_factory=dict)


class AirtimeModel:
    def __init__(
        self,
        cells: Cells,
        learning: Learning,
        posteriors: Mapping[str, ApPosterior],
        config: LearningConfig,
    ) -> None:
        self.cells, self._learning, self._config = cells, learning, config
        self._layout = Layout(cells, config.stations_per_ap)
        self.filters = [
            ApFilter(
                posteriors.get(ap.name) or ApPosterior(), unknowns, config.remembered_parameters
            )
            for ap, unknowns in zip(cells.aps, self._layout.unknowns, strict=True)
        ]

    @property
    def noise(self) -> float:
        """The standard deviation of a backlogged station's log throughput."""
        learning, assumed = self._learning, 4
        squares = learning.noise_variance * learning.noise_readings
        squares += assumed * self._config.prior_noise**2
        return math.sqrt(squares / (learning.noise_readings + assumed))

    def solo_mbps(self) -> Floats:
        """(stations, links): with no station of ours in the way."""
        parameters = self._layout.parameters(*self._mean)
        free = np.exp(parameters.free[0, self.cells.ap])
        return np.asarray(airtime.solo_mbps(self.cells, parameters)[0] * free)

    def phy_offsets(self) -> Floats:
        """(stations,): the log of a client's PHY rates over what its RSSI suggests."""
        offsets, set_up = self._layout.parameters(*self._mean).phy[0], self.cells.set_up
        return np.asarray((offsets * set_up).sum(axis=1) / set_up.sum(axis=1))

    def predict(self, links: Bools) -> airtime.Solution:
        """Of (allocations, stations, links), at the posterior mean.

        Each AP's stations meet the other APs as they are under the first allocation.
        """
        form, local = (np.repeat(mean, len(links), axis=0) for mean in self._mean)
        return self._solve(form, local, links, np.zeros(len(links), np.intp))

    def sample(
        self, links: Bools, beside: list[int], count: int, rng: np.random.Generator
    ) -> Floats:
        """(samples, allocations, stations) from the posterior. `beside` is by allocation."""
        posterior, allocations = self._learning.form, len(links)
        form = posterior.mean + antithetic(np.array(posterior.covariance), count, rng)
        local = self._padded([own.sample(form, rng) for own in self.filters])
        solution = self._solve(
            np.repeat(form, allocations, axis=0),
            np.repeat(local, allocations, axis=0),
            np.tile(links, (count, 1, 1)),
            np.add.outer(allocations * np.arange(count), beside).ravel(),
        )
        return np.asarray(solution.mbps.sum(axis=-1).reshape(count, allocations, -1))

    def learn(self, links: Bools, readings: Mapping[str, StationReading]) -> list[str]:
        """One step of the filter. Returns the APs at which something has changed for good."""
        cells, config, posterior = self.cells, self._config, self._learning.form
        form, local = self._mean
        size, width = form.shape[1], self._layout.width
        # Variant 0 is the mean. Each other moves one parameter of the form, or one of every AP.
        steps = _STEP * np.eye(size + width)[:, 1:]
        parameters = form + steps[:, :size] * FORM_DEVIATION, np.repeat(local, len(steps), axis=0)
        parameters[1][:, :, 1:] += steps[:, None, size:]
        beside = np.where(np.arange(len(steps)) <= size, np.arange(len(steps)), 0)
        repeated = np.broadcast_to(links, (len(steps), *links.shape))
        mbps = self._solve(*parameters, repeated, beside).mbps
        log_phy = airtime.log_phy_mbps(cells, self._layout.parameters(*parameters))

        covariance = np.array(posterior.covariance)
        precision, pull, drifted = np.zeros((size, size)), np.zeros(size), []
        for number, (ap, own) in enumerate(zip(cells.aps, self.filters, strict=True)):
            members = cells.members[number][: config.stations_per_ap]
            seen = {i: readings[s] for i in members if (s := cells.stations[i].id) in readings}
            situation = self._note_situation(ap.name, links[members.start :], members, seen)
            rows = [
                row for i in seen for row in self._rows(i, seen[i], links, mbps, log_phy, situation)
            ]
            own.forget(config.forgetting)
            if not rows:
                continue
            measured, predicted, variance = map(np.array, zip(*rows, strict=True))
            slopes = (predicted[:, 1:] - predicted[:, :1]) / _STEP
            by_form, by_local = (
                slopes[:, :size] / FORM_DEVIATION,
                slopes[:, size : size + own.count],
            )
            found = Readings(measured - predicted[:, 0], variance, by_form, by_local)
            doubt = own.variances(found, covariance)
            if self._has_drifted(situation, found, np.sqrt(doubt)):
                drifted.append(ap.name)
                own.forget(0.5)
                doubt = own.variances(found, covariance)
            # Beyond the threshold, the further out a reading is, the less it moves anything.
            expected = np.sqrt(doubt + variance)
            excess = np.maximum(np.abs(found.error) / expected / config.outlier_deviations, 1)
            robust = found._replace(variance=variance + expected**2 * (excess**3 - 1))
            own_precision, own_pull = own.update(robust, form[0])
            precision, pull = precision + own_precision, pull + own_pull
        update_form(posterior, precision, pull, config.form_forgetting)
        del self._mean
        return drifted

    def _rows(
        self,
        index: int,
        reading: StationReading,
        links: Bools,
        mbps: Floats,
        log_phy: Floats,
        situation: Situation,
    ) -> list[tuple[float, Floats, float]]:
        """A station's readings: what was measured, each variant's prediction, and the variance."""
        config, rows, repeats = self._config, [], situation.repeats
        total = mbps[:, index].sum(axis=-1)
        if self.cells.backlogged[index]:
            # Counted as new each time, the model's own error would soon pass for certainty.
            variance = self.noise**2 + (1 + 2 * repeats) * config.model_error**2
            measured = max(reading.throughput_mbps, _LEAST_MBPS)
            rows.append((np.log(measured), np.log(total + _LEAST_MBPS), variance))
            link_ids = tuple(
                x.id
                for x in self.cells.stations[index].links
                if links[index, self.cells.place(index, x.id)]
            )
            split = reading.as_throughput().split(link_ids) if len(link_ids) > 1 else None
            for link_id, part in zip(link_ids, split or (), strict=False):
                share = mbps[:, index, self.cells.place(index, link_id)] / (total + _LEAST_MBPS)
                rows.append(
                    (
                        np.log(part / measured + _LINK_FLOOR),
                        np.log(share + _LINK_FLOOR),
                        4 * variance,
                    )
                )
        is_uplink = self.cells.uplink[index] > 0.5
        if phy_mbps := (reading.rx_rate_mbps if is_uplink else reading.tx_rate_mbps):
            # The rate is that of whichever link was used last: probabilistic data association.
            misfit = np.log(phy_mbps) - log_phy[0, index]
            likely = (
                (mbps[0, index] / (total[0] + 1e-9) + 0.1)
                * links[index]
                / (1 + (misfit / 0.5) ** 2) ** 3
            )
            likely /= likely.sum()
            doubt = likely @ (misfit - likely @ misfit) ** 2
            variance = (1 + repeats) * (config.phy_noise**2 + 2 * doubt)
            rows.append((np.log(phy_mbps), log_phy[:, index] @ likely, variance))
        return rows

    def _note_situation(
        self, ap: str, links: Bools, members: range, seen: Mapping[int, StationReading]
    ) -> Situation:
        """Rounds of one situation differ by the noise alone."""
        learning, cells = self._learning, self.cells
        situation = learning.situations.setdefault(ap, Situation())
        busy = [
            (cells.stations[i].id, cells.uplink[i] > 0.5) for i in members if cells.backlogged[i]
        ]
        digest = crc32(repr(busy).encode() + links[: len(busy)].tobytes())
        latest = {
            r.id: math.log(r.throughput_mbps + _LEAST_MBPS)
            for i, r in seen.items()
            if cells.backlogged[i]
        }
        situation.repeats = situation.repeats + 1 if digest == situation.digest else 0
        for station in latest.keys() & situation.log_mbps.keys() if situation.repeats else ():
            squared = min(
                (latest[station] - situation.log_mbps[station]) ** 2 / 2, 9 * self.noise**2
            )
            learning.noise_readings = min(
                learning.noise_readings + 1, 10 * self._config.noise_rounds
            )
            learning.noise_variance += (squared - learning.noise_variance) / learning.noise_readings
        situation.digest, situation.log_mbps = digest, latest
        return situation

    def _has_drifted(self, situation: Situation, found: Readings, deviations: Floats) -> bool:
        config = self._config
        bar = config.drift_deviations * np.hypot(
            deviations, np.hypot(self.noise, config.model_error)
        )
        is_far_out = bool((np.abs(found.error) > np.maximum(bar, config.drift_shift)).any())
        situation.surprises = situation.surprises + 1 if is_far_out else 0
        if situation.surprises < config.drift_rounds:
            return False
        situation.surprises = situation.repeats = 0
        return True

    @cached_property
    def _mean(self) -> tuple[Floats, Floats]:
        form = np.array([self._learning.form.mean])
        return form, self._padded([own.mean(form) for own in self.filters])

    def _padded(self, rows: list[Floats]) -> Floats:
        local = np.zeros((len(rows[0]), len(rows), self._layout.width))
        for ap, values in enumerate(rows):
            local[:, ap, 1 : 1 + values.shape[1]] = values
        return local

    def _solve(self, form: Floats, local: Floats, links: Bools, beside: Ints) -> airtime.Solution:
        parameters = self._layout.parameters(form, local)
        return airtime.solve(self.cells, parameters, links, beside, self._config.iterations)
