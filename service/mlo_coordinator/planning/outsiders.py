"""The airtime that other people's networks take, at each radio and on each 20 MHz channel.

A survey counts our own APs too, which a plan is about to move, so they are taken off it. The more
that is, the less the rest can be trusted, and the more the BSSs in the radio's scan count.
In shapes, R counts a band's radios and P its 20 MHz channels.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.domain.radios import Neighbour
from mlo_coordinator.planning.config import PlanningConfig, SurveyConfig
from mlo_coordinator.planning.hearing import Hearing, airtime_of
from mlo_coordinator.planning.load import RadioLoad
from mlo_coordinator.planning.site import Radio, Site
from mlo_coordinator.wifi.channels import Band, Channel, primaries

# The mean and the deviation of their airtime on a channel of which nothing is known.
_UNSEEN = {Band.GHZ_2_4: (0.25, 0.25), Band.GHZ_5: (0.12, 0.2), Band.GHZ_6: (0.05, 0.15)}
_ENOUGH_READINGS, _LEAST_SPREAD = 24, 0.05


@dataclass(frozen=True)
class Outsiders:
    band: Band
    busy: Floats
    """(R, P)."""
    deviation: Floats
    is_surveyed: Bools

    def on(self, channel: Channel, caution: float = 0.0) -> Floats:
        """(R,): the share of the time that they hold any part of that channel."""
        columns = [primaries(self.band).index(part) for part in channel.parts]
        busy, deviation = self.busy[:, columns], self.deviation[:, columns].mean(axis=1)
        while busy.shape[1] > 1:
            busy = np.pad(busy, ((0, 0), (0, busy.shape[1] % 2)), "edge")
            low, high = np.sort([busy[:, ::2], busy[:, 1::2]], axis=0)
            # Halves that are about as busy are held by one wide network; others, partly by two.
            is_one = high - low < 0.02 + 2 * deviation[:, None]
            busy = np.where(is_one, (low + high) / 2, high + low * (1 - high) / 2)
        return np.asarray(np.minimum(busy[:, 0] + caution * deviation, 0.97))


def outsiders(
    site: Site, band: Band, heard: Hearing, loads: Mapping[str, RadioLoad], config: PlanningConfig
) -> Outsiders:
    radios, numbers, survey = site.bands[band], primaries(band), config.survey
    measured = np.array(
        [
            [r.report.survey[n].share if n in r.report.survey else np.nan for n in numbers]
            for r in radios
        ]
    )
    ours, doubt = _ours(radios, heard, loads, survey)
    noise = max(survey.min_noise, site.survey_noise)
    rest, rest_deviation = measured - ours, np.sqrt(noise**2 + doubt)
    prior, prior_deviation = _prior(site, band, rest, rest_deviation, config)
    is_surveyed = ~np.isnan(measured)
    weight = prior_deviation**2 / (prior_deviation**2 + rest_deviation**2)
    # No prior hides a microwave oven: the estimate stays within reach of the survey.
    blend = np.clip(prior + weight * (rest - prior), rest - 2.5 * rest_deviation, measured + noise)
    busy = np.where(is_surveyed, blend.clip(0, 1), prior)
    deviation = np.where(is_surveyed, weight**0.5 * rest_deviation, prior_deviation)
    for row, radio in enumerate(radios):
        for number, earlier in site.findings.outsiders.get(radio.id, {}).items():
            if number in numbers and not is_surveyed[row, column := numbers.index(number)]:
                busy[row, column], deviation[row, column] = earlier
                is_surveyed[row, column] = True
    return Outsiders(band, busy, deviation, is_surveyed)


def foreign(site: Site, radio: Radio) -> list[Neighbour]:
    """Other people's radios in its scan. The BSSIDs of one radio differ only at their ends."""

    def transmitter(heard: Neighbour) -> object:
        return (heard.bssid[3:14], heard.channel, heard.rssi_dbm // 4) if heard.bssid else heard

    scan = radio.report.neighbours or ()
    ours = {transmitter(heard) for heard in scan if heard.bssid in site.by_bssid}
    return [heard for key, heard in {transmitter(x): x for x in scan}.items() if key not in ours]


def _ours(
    radios: Sequence[Radio], heard: Hearing, loads: Mapping[str, RadioLoad], config: SurveyConfig
) -> tuple[Floats, Floats]:
    """(R, P): our other radios' part of each survey, and its variance."""
    on_air = np.array([airtime_of(r, loads) * _covered(r.channel) for r in radios])
    ours, variance = np.zeros(on_air.shape), np.zeros(on_air.shape)
    for pair, (chance, _) in heard.paths.items():
        for listener, sender in (pair, pair[::-1]):
            ours[listener] += chance * on_air[sender]
            variance[listener] += chance * (1 - chance) * on_air[sender] ** 2
    return ours, variance + (config.own_error * ours) ** 2


def _prior(
    site: Site, band: Band, rest: Floats, rest_deviation: Floats, config: PlanningConfig
) -> tuple[Floats, Floats]:
    """(R, P): the mean and the deviation that a scan alone suggests.

    What one network holds is fitted to this band's surveys, by weighted least squares.
    """
    radios, survey = site.bands[band], config.survey
    networks = np.zeros(rest.shape)
    for row, radio in enumerate(radios):
        for heard in foreign(site, radio):
            sensed = min(max((heard.rssi_dbm - config.hearing.carrier_sense_dbm) / 4 + 0.6, 0), 1)
            networks[row] += sensed * _covered_by(band, *heard[1:4])
    weight = (
        networks * ~np.isnan(rest) / (rest_deviation**2 + networks * survey.network_load**2 + 1e-9)
    )
    usual_weight = 4 / survey.network_load**2
    each = (np.nansum(weight * rest) + usual_weight * survey.network_load) / (
        (weight * networks).sum() + usual_weight
    )
    each = min(max(each, 0.01), 0.5)
    has_scan = np.array([[radio.report.neighbours is not None] for radio in radios])
    deviation = np.sqrt(networks * each**2 + survey.unexplained_load**2)
    unseen, unseen_deviation = _without_scans(band, rest, rest_deviation)
    return (
        np.where(has_scan, 1 - (1 - each) ** networks, unseen),
        np.where(has_scan, deviation, unseen_deviation),
    )


def _without_scans(band: Band, rest: Floats, rest_deviation: Floats) -> tuple[Floats, Floats]:
    """A surveyed channel is drawn towards the others by as much as they differ by error alone."""
    mean, deviation = (np.full(rest.shape, usual) for usual in _UNSEEN[band])
    if (is_read := ~np.isnan(rest)).sum() >= _ENOUGH_READINGS:
        read, variance = rest[is_read], rest_deviation[is_read] ** 2
        mean[is_read] = usual = np.average(read, weights=1 / variance)
        spread = np.average((read - usual) ** 2 - variance, weights=1 / variance)
        deviation[is_read] = max(spread, _LEAST_SPREAD**2) ** 0.5
    return mean, deviation


@lru_cache(maxsize=1024)
def _covered_by(band: Band, primary: int, width_mhz: int, center: int | None) -> Floats:
    return _covered(Channel(band, primary, width_mhz, center))


@lru_cache(maxsize=1024)
def _covered(channel: Channel) -> Floats:
    """(P,): one where it overlaps that 20 MHz channel."""
    return np.array(
        [float(channel.overlaps(Channel(channel.band, n))) for n in primaries(channel.band)]
    )
