"""What a channel plan has gained, from the rounds before and after it.

Demand moves, so the two sets of rounds cannot be compared as they are. The shared model predicts
every round on the old and on the new channels. At each AP, the predictions for either set of
channels are then scaled to what was measured there on those channels. Under steady demand the
model cancels out, and the gain is the ratio of the measurements.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.domain.rounds import Readings
from mlo_coordinator.model.active_stations import UNLIMITED_MBPS
from mlo_coordinator.model.demand import IDLE_MBPS, Load, StationDemand
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.model.objective import LEAST_MBPS
from mlo_coordinator.rollout.channel_memory import MeasuredGain
from mlo_coordinator.rollout.ledger import Gain
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.configuration import Configuration
from mlo_coordinator.wifi.network import LinkSet, Network

_STANDARD_ERRORS = 2.0
# Under moving demand, the log of an AP's gain depends on who is busy by at least this much, and by
# this share of the gain itself.
_LEAST_DEVIATION, _RELATIVE_DEVIATION = 0.1, 0.25
# Where every active client is flagged, one that gets less than this share of its due is a stream.
_STREAM_SHARE = 0.2


class PlayedRound(NamedTuple):
    readings: Readings
    links: Mapping[str, LinkSet]


def measure(
    model: NetworkModel,
    origins: Mapping[str, Channel],
    before: Sequence[PlayedRound],
    after: Sequence[PlayedRound],
) -> MeasuredGain | None:
    """Return None unless somebody was busy on both sides. `origins` has the old channels."""
    stations, rounds = model.network.stations, [*before, *after]
    if not (before and after and stations):
        return None
    is_after = np.arange(len(rounds)) >= len(before)
    is_read = np.array([[s.id in one.readings for s in stations] for one in rounds])
    mbps, is_busy = _traffic(model.network, rounds)

    def predictions() -> Floats:
        wanted_mbps = np.where(is_busy, UNLIMITED_MBPS, mbps)
        return np.array([_predicted(model, x, rounds, wanted_mbps) for x in (origins, {})])

    predicted = predictions()
    is_stream = _mistaken_backlogs(model, mbps, is_busy, predicted, is_after)
    if is_stream.any() and (is_busy & ~is_stream).any(axis=1).all():
        is_busy &= ~is_stream
        predicted = predictions()

    _, ap = np.unique([station.ap for station in stations], return_inverse=True)
    evidence = [is_busy & is_read & side[:, None] for side in (~is_after, is_after)]
    if not all(side.any() for side in evidence):
        return None
    scales = [
        _scale(ap, mbps * side, own * side) for side, own in zip(evidence, predicted, strict=True)
    ]
    old, new = predicted * np.where(is_busy, np.array(scales)[:, None], 1)

    def by_ap(values: Floats) -> Floats:
        return np.asarray(np.bincount(ap, values.sum(axis=0)), float)

    is_counted = np.array([not station.relay for station in stations])
    old_mbps, new_mbps = by_ap(old * is_counted), by_ap(new * is_counted)
    total = math.log(new_mbps.sum() / old_mbps.sum())
    backlogs, log_gains = by_ap(is_busy * 1.0), by_ap(np.log(new / old) * is_busy)
    bulk = float(log_gains.sum() / backlogs.sum())

    has_moved = by_ap(is_busy != is_busy[0]) > 0
    moving_share = float(has_moved[backlogs > 0].mean())
    noise = model.memory.estimate.noise * math.sqrt(sum(1 / side.sum() for side in evidence))

    def interval(gain: float, each: Floats, weights: Floats) -> Gain:
        margin = math.hypot(noise, moving_share**0.5 * _sampling_error(gain, each, weights))
        return Gain.of(math.exp(gain), _STANDARD_ERRORS * margin)

    by_model = (predicted * is_counted).sum(axis=(1, 2))
    return MeasuredGain(
        total=interval(total, np.log((new_mbps + 1) / (old_mbps + 1)), old_mbps + new_mbps),
        bulk=interval(bulk, log_gains / np.maximum(backlogs, 1), backlogs),
        correction=total - math.log(by_model[1] / by_model[0]),
    )


def _traffic(network: Network, rounds: Sequence[PlayedRound]) -> tuple[Floats, Bools]:
    """Return (rounds, stations) of throughputs and backlogs. An AP's gap repeats its nearest."""
    places = network.by_id(range(len(network.stations)))
    mbps, is_flagged = np.zeros((2, len(rounds), len(places)))
    for ap in network.aps:
        own = [[x for s in ap.stations if (x := one.readings.get(s.id))] for one in rounds]
        reported = np.flatnonzero([bool(readings) for readings in own])
        for row in range(len(rounds)) if len(reported) else ():
            for reading in own[reported[np.abs(reported - row).argmin()]]:
                mbps[row, places[reading.id]] = reading.throughput_mbps
                is_flagged[row, places[reading.id]] = reading.backlogged
    return mbps, (is_flagged > 0) & (mbps >= IDLE_MBPS)


def _mistaken_backlogs(
    model: NetworkModel, mbps: Floats, is_busy: Bools, predicted: Floats, is_after: Bools
) -> Bools:
    """Find the flagged stations that are far below their due on both sets of channels."""
    reliable = model.memory.demand.aps_with_reliable_backlog
    is_doubted = np.array([station.ap not in reliable for station in model.network.stations])
    due_mbps = np.where(is_after[:, None], predicted[1], predicted[0])
    is_low = is_busy & is_doubted & (mbps < _STREAM_SHARE * due_mbps)
    return np.asarray(is_low & is_low[is_after].any(axis=0) & is_low[~is_after].any(axis=0))


def _predicted(
    model: NetworkModel,
    channels: Mapping[str, Channel],
    rounds: Sequence[PlayedRound],
    wanted_mbps: Floats,
) -> Floats:
    """Return (rounds, stations), in the order of the network's stations."""
    network, known = model.network, model.memory.demand.stations
    places = network.by_id(range(len(network.stations)))
    has_backlog = wanted_mbps.max(axis=0) >= UNLIMITED_MBPS
    demand = {
        station: replace(
            known.get(station) or StationDemand(),
            load=Load.BACKLOG if has_backlog[place] else Load.STREAM,
        )
        for station, place in places.items()
    }
    estimator = model.estimator_of(Configuration(channels=channels).applied_to(network), demand)
    active = estimator.active
    order = [places[station.id] for station in active.stations]
    links = np.array([active.links(one.links) for one in rounds])
    mbps = np.empty(wanted_mbps.shape)
    mbps[:, order] = estimator.predict_demands(links, wanted_mbps[:, order])
    return mbps + LEAST_MBPS


def _scale(ap: Ints, measured_mbps: Floats, predicted_mbps: Floats) -> Floats:
    """Return by station how far its AP's transfers beat the model, or else how far all did."""
    measured, predicted = (np.bincount(ap, x.sum(axis=0)) for x in (measured_mbps, predicted_mbps))
    usual = np.full(len(measured), measured.sum() / predicted.sum())
    return np.asarray(np.divide(measured, predicted, out=usual, where=predicted > 0)[ap])


def _sampling_error(gain: float, each: Floats, weights: Floats) -> float:
    """Other transfers would have gained differently, by about as much as the APs differ now."""
    shares = weights / weights.sum()
    least = math.hypot(_LEAST_DEVIATION, _RELATIVE_DEVIATION * gain)
    deviation = max(math.sqrt(shares @ (each - gain) ** 2), least)
    return deviation * math.sqrt(shares @ shares)
