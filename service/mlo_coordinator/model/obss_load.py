"""The airtime that other people's networks (OBSSs) take, by radio and 20 MHz channel.

A survey counts our own APs too, which a plan is about to move, so they are taken off it. The more
that is, the less the rest can be trusted, and the more the BSSs in the radio's scan count. The same
sums show whether a radio really senses one of ours that its scan puts near the threshold.
In shapes, R counts a band's radios and P its 20 MHz channels.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.model.interference import Path, chance_of_sensing
from mlo_coordinator.model.own_airtime import SATURATED, OwnAirtime, covered
from mlo_coordinator.model.radio_load import RadioLoad
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.wifi.channels import Band, Channel, ChannelError, primaries

# The mean and the deviation of their airtime on a channel of which nothing is known.
_UNSEEN = {Band.GHZ_2_4: (0.25, 0.25), Band.GHZ_5: (0.12, 0.2), Band.GHZ_6: (0.05, 0.15)}
_ENOUGH_READINGS, _LEAST_SPREAD = 24, 0.05
_LEAST_NOISE = 0.015
_NETWORK_LOAD = 0.08  # A BSS in a scan holds this much, until surveys show otherwise.
_UNEXPLAINED_LOAD = 0.04  # This is the deviation of what no BSS accounts for.
_HEAVY_ODDS = 0.1  # These are the odds that a neighbour holds far more than is usual.
_SCAN_DB = 2.0
_AIRTIME_ERROR, _MOSTLY_OURS = 0.15, 0.7
_PASSES = 6  # Who hears whom, and what is then left for others, are estimated in turn.

MOST_BUSY = 0.97

Paths = dict[tuple[int, int], Path]


@dataclass(frozen=True)
class ObssLoad:
    band: Band
    busy: Floats
    """(R, P)."""
    deviation: Floats
    is_surveyed: Bools

    def deviation_on(self, channel: Channel) -> Floats:
        """(R,)."""
        return np.asarray(self.deviation[:, self._columns(channel)].mean(axis=1))

    def on(self, channel: Channel) -> Floats:
        """(R,): the share of the time that they hold any part of that channel."""
        busy, deviation = self.busy[:, self._columns(channel)], self.deviation_on(channel)
        while busy.shape[1] > 1:
            busy = np.pad(busy, ((0, 0), (0, busy.shape[1] % 2)), "edge")
            low, high = np.sort([busy[:, ::2], busy[:, 1::2]], axis=0)
            # Halves that are about as busy are held by one wide network; others, partly by two.
            is_one = high - low < 0.02 + 2 * deviation[:, None]
            busy = np.where(is_one, (low + high) / 2, high + low * (1 - high) / 2)
        return np.asarray(np.minimum(busy[:, 0], MOST_BUSY))

    def _columns(self, channel: Channel) -> list[int]:
        return [primaries(self.band).index(part) for part in channel.parts]


def explain_surveys(
    site: Site, band: Band, paths: Paths, loads: Mapping[str, RadioLoad]
) -> tuple[ObssLoad, Paths]:
    """Return the load of other networks, and our own paths as the surveys correct them."""
    radios, numbers = site.bands[band], primaries(band)
    own = OwnAirtime(radios, paths, loads)
    noise, networks = max(_LEAST_NOISE, site.survey_noise), _networks(site, band)
    measured = np.array([*map(_plausible, radios, networks)])
    for passes_left in reversed(range(_PASSES)):
        ours, doubt = own.in_surveys()
        rest, rest_deviation = measured - ours, np.sqrt(noise**2 + doubt)
        # Where our own APs can fill a survey, it says nothing of how much more there is.
        rest[(measured > SATURATED) & (ours > _MOSTLY_OURS)] = np.nan
        prior, prior_deviation = _prior(site, band, networks, rest, rest_deviation)
        if passes_left:
            own.learn(measured, rest - prior, rest_deviation**2 + prior_deviation**2)
            own.calibrate(measured, prior == 0)
    is_read, is_surveyed = (
        ~np.isnan(rest),
        np.array([[n in r.report.survey for n in numbers] for r in radios]),
    )
    weight = prior_deviation**2 / (prior_deviation**2 + rest_deviation**2)
    # Now and then a neighbour, or a microwave oven, is far busier than any prior allows.
    spread = np.hypot(prior_deviation, rest_deviation)
    usual = np.exp(-(np.maximum(rest - prior, 0) ** 2) / (2 * spread**2)) / (2.5 * spread)
    odds = np.where(prior > 0, _HEAVY_ODDS, _HEAVY_ODDS / 10)
    weight += (1 - weight) * odds / (odds + usual)
    blend = prior + weight * (rest - prior)
    busy = np.where(is_read, blend.clip(0, 1), prior)
    deviation = np.where(is_read, weight**0.5 * rest_deviation, prior_deviation)
    for row, radio in enumerate(radios):
        for number, earlier in site.last_estimate.obss_load.get(radio.id, {}).items():
            if number in numbers and not is_read[row, column := numbers.index(number)]:
                busy[row, column], deviation[row, column] = earlier
                is_surveyed[row, column] = True
    return ObssLoad(band, busy, deviation, is_surveyed), own.paths()


def _networks(site: Site, band: Band) -> Floats:
    """(R, P): the other networks that each radio senses there, going by its scan."""
    networks = np.zeros((len(site.bands[band]), len(primaries(band))))
    for row, radio in enumerate(site.bands[band]):
        for heard, *_ in site.strangers(radio):
            sensed = _sensed(round(heard.rssi_dbm), heard.width_mhz)
            networks[row] += sensed * _covered_by(band, *heard[1:4])
    return networks


@lru_cache(maxsize=1024)
def _sensed(dbm: int, width_mhz: int) -> float:
    return chance_of_sensing(dbm, width_mhz, _SCAN_DB)


def _plausible(radio: Radio, networks: Floats) -> Floats:
    """(P,): a radio's survey, with NaN where there is no reading to believe.

    Some drivers count the radio's own airtime as busy. That shows where the two readings are alike
    and add up to more than all the time, and the scan has nobody there.
    """
    report, numbers = radio.report, primaries(radio.channel.band)
    busy = np.array([report.survey[n].share if n in report.survey else np.nan for n in numbers])
    if report.utilisation and report.neighbours is not None:
        own = report.utilisation.share * covered(radio.channel)
        is_doubled = (own + busy > 1 + _AIRTIME_ERROR) & (busy < own + _AIRTIME_ERROR)
        busy[is_doubled & (networks < 0.5)] = np.nan
    return busy


def _prior(
    site: Site, band: Band, networks: Floats, rest: Floats, rest_deviation: Floats
) -> tuple[Floats, Floats]:
    """(R, P): the mean and the deviation that a scan alone suggests.

    What one network holds is fitted to this band's surveys, by weighted least squares.
    """
    weight = networks * ~np.isnan(rest) / (rest_deviation**2 + networks * _NETWORK_LOAD**2 + 1e-9)
    usual_weight = 4 / _NETWORK_LOAD**2
    each = (np.nansum(weight * rest) + usual_weight * _NETWORK_LOAD) / (
        (weight * networks).sum() + usual_weight
    )
    each = min(max(each, 0.01), 0.5)
    has_scan = np.array([[radio.has_scan] for radio in site.bands[band]])
    deviation = np.sqrt(networks * each**2 + _UNEXPLAINED_LOAD**2)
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
    try:
        return covered(Channel(band, primary, width_mhz, center))
    except ChannelError:  # An earlier release kept a link's scan when its band changed.
        return np.zeros(len(primaries(band)))
