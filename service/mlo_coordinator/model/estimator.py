"""The airtime model's parameters in one round: learning them, and predicting with them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from zlib import crc32

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.model import airtime
from mlo_coordinator.model.active_stations import ActiveStations
from mlo_coordinator.model.kalman import (
    ApFilter,
    ApPosterior,
    MacPosterior,
    Readings,
    update_mac,
)
from mlo_coordinator.model.prior import MAC_DEVIATION, STATIONS_PER_AP, Layout

_STEP = 0.02  # Of the finite differences.
_LEAST_MBPS = 0.05
# A link's counter is read beside this share of the station's total, so that an unused one counts.
_LINK_FLOOR = 0.15
# These are standard deviations of logs. No repetition averages the model's own error away.
_PRIOR_NOISE, _MODEL_ERROR, _PHY_NOISE = 0.08, 0.04, 0.15
_NOISE_READINGS = 500
_OUTLIER_DEVIATIONS = 2.5
_FORGETTING = 0.002  # A parameter regains this share of its prior variance in each round.
# An AP has drifted when its readings are this far from the model for so many rounds.
_DRIFT_DEVIATIONS, _DRIFT_SHIFT, _DRIFT_ROUNDS = 4.0, 0.2, 3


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
class Estimate:
    """What has been learned about the network as a whole."""

    mac: MacPosterior = field(default_factory=MacPosterior)
    noise_variance: float = 0.0
    noise_readings: int = 0
    situations: dict[str, Situation] = field(default_factory=dict)

    @property
    def noise(self) -> float:
        """The standard deviation of a backlogged station's log throughput."""
        squares = self.noise_variance * self.noise_readings + 4 * _PRIOR_NOISE**2
        return math.sqrt(squares / (self.noise_readings + 4))


class Estimator:
    def __init__(
        self, active: ActiveStations, estimate: Estimate, posteriors: Mapping[str, ApPosterior]
    ) -> None:
        self.active, self._estimate, self._layout = active, estimate, Layout(active)
        self.filters = [
            ApFilter(posteriors.get(ap.name) or ApPosterior(), unknowns)
            for ap, unknowns in zip(active.aps, self._layout.unknowns, strict=True)
        ]

    def solo_mbps(self) -> Floats:
        """(stations, links): with no station of ours in the way."""
        parameters = self._layout.parameters(*self._mean)
        free = np.exp(parameters.free[0, self.active.ap])
        return np.asarray(airtime.solo_mbps(self.active, parameters)[0] * free)

    def phy_offsets(self) -> Floats:
        """(stations,): the log of a client's PHY rates over what its RSSI suggests."""
        offsets, set_up = self._layout.parameters(*self._mean).phy[0], self.active.set_up
        return np.asarray((offsets * set_up).sum(axis=1) / set_up.sum(axis=1))

    def predict(self, links: Bools, beside: Ints) -> airtime.Solution:
        """Solve allocations of shape (allocations, stations, links) at the posterior mean."""
        mac, local = (np.repeat(mean, len(links), axis=0) for mean in self._mean)
        return self._solve(mac, local, links, beside)

    def predict_for(
        self, links: Bools, most_active: Floats, wanted_mbps: Floats, free: Floats
    ) -> Floats:
        """Solve one allocation for each row of the demand, with this free airtime."""
        mac, local = (np.repeat(mean, len(most_active), axis=0) for mean in self._mean)
        parameters = self._layout.parameters(mac, local)._replace(free=np.log(free)[None])
        repeated, own = np.tile(links, (len(most_active), 1, 1)), np.arange(len(most_active))
        solution = airtime.solve(self.active, parameters, repeated, own, most_active, wanted_mbps)
        return np.asarray(solution.mbps.sum(axis=-1))

    def predict_demands(self, links: Bools, wanted_mbps: Floats) -> Floats:
        """Solve each row of `wanted_mbps`, with one allocation for all or with one for each."""
        mac, local = (np.repeat(mean, len(wanted_mbps), axis=0) for mean in self._mean)
        parameters = self._layout.parameters(mac, local)
        repeated = np.broadcast_to(links, (len(wanted_mbps), *links.shape[-2:]))
        own = np.arange(len(wanted_mbps))
        solution = airtime.solve(self.active, parameters, repeated, own, wanted_mbps=wanted_mbps)
        return np.asarray(solution.mbps.sum(axis=-1))

    def learn(self, links: Bools, readings: Mapping[str, StationReading]) -> list[str]:
        """Run one step of the filter. Returns the APs whose readings have left the model."""
        active, posterior = self.active, self._estimate.mac
        mac, local = self._mean
        size, width = mac.shape[1], self._layout.width
        # Variant 0 is the mean. Each other moves one parameter of the MAC, or one of every AP.
        steps = _STEP * np.eye(size + width)[:, 1:]
        parameters = mac + steps[:, :size] * MAC_DEVIATION, np.repeat(local, len(steps), axis=0)
        parameters[1][:, :, 1:] += steps[:, None, size:]
        beside = np.where(np.arange(len(steps)) <= size, np.arange(len(steps)), 0)
        repeated = np.broadcast_to(links, (len(steps), *links.shape))
        mbps, _, interference = self._solve(*parameters, repeated, beside)
        log_phy = airtime.log_phy_mbps(active, self._layout.parameters(*parameters)) - interference

        covariance = np.array(posterior.covariance)
        precision, pull, drifted = np.zeros((size, size)), np.zeros(size), []
        for number, (ap, own) in enumerate(zip(active.aps, self.filters, strict=True)):
            members = active.members[number][:STATIONS_PER_AP]
            seen = {i: readings[s] for i in members if (s := active.stations[i].id) in readings}
            situation = self._note_situation(ap.name, links[members.start :], members, seen)
            rows = [
                row for i in seen for row in self._rows(i, seen[i], links, mbps, log_phy, situation)
            ]
            own.forget(_FORGETTING)
            if not rows:
                continue
            measured, predicted, variance = map(np.array, zip(*rows, strict=True))
            slopes = (predicted[:, 1:] - predicted[:, :1]) / _STEP
            by_mac, by_local = (
                slopes[:, :size] / MAC_DEVIATION,
                slopes[:, size : size + own.count],
            )
            found = Readings(measured - predicted[:, 0], variance, by_mac, by_local)
            doubt = own.variances(found, covariance)
            if self._has_drifted(situation, found, np.sqrt(doubt)):
                drifted.append(ap.name)
                own.forget(0.5)
                doubt = own.variances(found, covariance)
            # Beyond the threshold, the further out a reading is, the less it moves anything.
            expected = np.sqrt(doubt + variance)
            excess = np.maximum(np.abs(found.error) / expected / _OUTLIER_DEVIATIONS, 1)
            robust = found._replace(variance=variance + expected**2 * (excess**3 - 1))
            own_precision, own_pull = own.update(robust, mac[0])
            precision, pull = precision + own_precision, pull + own_pull
        update_mac(posterior, precision, pull)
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
        rows, repeats = [], situation.repeats
        total = mbps[:, index].sum(axis=-1)
        if self.active.backlogged[index]:
            # Counted as new each time, the model's own error would soon pass for certainty.
            variance = self._estimate.noise**2 + (1 + 2 * repeats) * _MODEL_ERROR**2
            measured = max(reading.throughput_mbps, _LEAST_MBPS)
            rows.append((np.log(measured), np.log(total + _LEAST_MBPS), variance))
            link_ids = tuple(
                x.id
                for x in self.active.stations[index].links
                if links[index, self.active.place(index, x.id)]
            )
            split = reading.as_throughput().split(link_ids) if len(link_ids) > 1 else None
            for link_id, part in zip(link_ids, split or (), strict=False):
                share = mbps[:, index, self.active.place(index, link_id)] / (total + _LEAST_MBPS)
                rows.append(
                    (
                        np.log(part / measured + _LINK_FLOOR),
                        np.log(share + _LINK_FLOOR),
                        4 * variance,
                    )
                )
        is_uplink = self.active.uplink[index] > 0.5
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
            variance = (1 + repeats) * (_PHY_NOISE**2 + 2 * doubt)
            rows.append((np.log(phy_mbps), log_phy[:, index] @ likely, variance))
        return rows

    def _note_situation(
        self, ap: str, links: Bools, members: range, seen: Mapping[int, StationReading]
    ) -> Situation:
        """Rounds of one situation differ by the noise alone."""
        estimate, active = self._estimate, self.active
        situation = estimate.situations.setdefault(ap, Situation())
        busy = [
            (active.stations[i].id, active.uplink[i] > 0.5) for i in members if active.backlogged[i]
        ]
        digest = crc32(repr(busy).encode() + links[: len(busy)].tobytes())
        latest = {
            r.id: math.log(r.throughput_mbps + _LEAST_MBPS)
            for i, r in seen.items()
            if active.backlogged[i]
        }
        situation.repeats = situation.repeats + 1 if digest == situation.digest else 0
        for station in latest.keys() & situation.log_mbps.keys() if situation.repeats else ():
            squared = min(
                (latest[station] - situation.log_mbps[station]) ** 2 / 2, 9 * estimate.noise**2
            )
            estimate.noise_readings = min(estimate.noise_readings + 1, _NOISE_READINGS)
            estimate.noise_variance += (squared - estimate.noise_variance) / estimate.noise_readings
        situation.digest, situation.log_mbps = digest, latest
        return situation

    def _has_drifted(self, situation: Situation, found: Readings, deviations: Floats) -> bool:
        bar = _DRIFT_DEVIATIONS * np.hypot(deviations, np.hypot(self._estimate.noise, _MODEL_ERROR))
        is_far_out = bool((np.abs(found.error) > np.maximum(bar, _DRIFT_SHIFT)).any())
        situation.surprises = situation.surprises + 1 if is_far_out else 0
        if situation.surprises < _DRIFT_ROUNDS:
            return False
        situation.surprises = situation.repeats = 0
        return True

    @cached_property
    def _mean(self) -> tuple[Floats, Floats]:
        mac = np.array([self._estimate.mac.mean])
        return mac, self._padded([own.mean(mac) for own in self.filters])

    def _padded(self, rows: list[Floats]) -> Floats:
        local = np.zeros((len(rows[0]), len(rows), self._layout.width))
        for ap, values in enumerate(rows):
            local[:, ap, 1 : 1 + values.shape[1]] = values
        return local

    def _solve(self, mac: Floats, local: Floats, links: Bools, beside: Ints) -> airtime.Solution:
        parameters = self._layout.parameters(mac, local)
        return airtime.solve(self.active, parameters, links, beside)
