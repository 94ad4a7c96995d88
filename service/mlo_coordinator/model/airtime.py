"""A fluid model of airtime: each station's throughput from rates, demand and links.

On each link an AP contends once for all its downlink stations, and serves them in turn. Each
uplink station contends by itself, and so do the radios of other APs that it hears. A station's
*presence* on a link is the share of the time that it has something queued there. A fixed point
lowers it until a stream gets just its demand, and a client uses no more links than it has radios.
A neighbour that a radio does not hear takes none of its airtime, but lowers its rates.

Arrays are (variants, stations, links) or (variants, APs, links). A variant is one setting of the
parameters with one allocation, and many are solved at once.
"""

import math
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.model.active_stations import UNLIMITED_MBPS, ActiveStations

_TINY = 1e-9
_TYPICAL_MBPS = 400.0
_MAX_STEP, _MAX_BOOST = 3.0, 20.0


class MacParameters(NamedTuple):
    """How APs and clients behave throughout a network. Each has one value for each variant."""

    phy: Floats
    """The log of PHY rates over what RSSI suggests."""
    efficiency: Floats
    """The log of throughput over PHY rate."""
    efficiency_by_rate: Floats
    efficiency_2_4: Floats
    efficiency_6: Floats
    anomaly: Floats
    """Zero if turns are equally long, and one if they are equally large, so that a slow station
    holds the others up: the performance anomaly."""
    anomaly_by_rate: Floats
    aggregation: Floats
    """One if an AP contends once for its downlink stations, and zero if once for each."""
    uplink: Floats
    """The log of an uplink station's access beside an AP's."""
    collision: Floats
    """The log of the log-loss to each further contender."""
    slack: Floats
    """The log-odds that air goes unused while the contenders are away."""
    preference: Floats
    """How much a one-radio client favours its better links: zero is not at all."""
    preference_multi_radio: Floats
    load_awareness: Floats
    """Zero if a client judges a link by its rate, and one if by the share that it would get."""
    listening: Floats
    """The log-odds that a one-radio client contends on its other links while it waits on one."""
    restriction: Floats
    """The log of what a restriction does to a station's throughput, beyond its links."""
    interference: Floats
    """The log of the loss to unheard neighbours, over what their signals suggest."""
    link_switching: Floats
    """The log of what a one-radio client keeps when it has several links to switch between."""
    uplink_db: Floats
    """How much stronger a client's signal is than its AP's. It is usually weaker."""


class Parameters(NamedTuple):
    mac: MacParameters
    phy: Floats
    """(variants, stations, links): the log of a PHY rate over what RSSI suggests."""
    efficiency: Floats
    """(variants, stations): the log of a client's own."""
    multi_link: Floats
    """(variants, stations): the log of what it gains or loses by having several links."""
    free: Floats
    """(variants, APs, links): the log of the airtime that other people's networks leave."""
    hearing: Floats
    """(variants, APs, links, neighbours): the log-odds that a radio defers to one of ours, over
    what scans suggest."""


class Solution(NamedTuple):
    mbps: Floats
    """(variants, stations, links)."""
    air: "Air"
    interference: Floats
    """Likewise: the log of what unheard neighbours take off each PHY rate."""


class Air(NamedTuple):
    """Each radio's part in its channel at the fixed point. The variants are on the last axis."""

    own: Floats
    """(APs, links, variants): how many contenders a radio and its stations put on the channel."""
    contenders: Floats
    """(APs, links, variants): how many it meets there, its own included."""
    held: Floats
    """(APs, links, variants): the share of the time for which it has the channel."""
    airtime: Floats
    """(stations, links, variants)."""
    hearing: Floats
    """(APs, links, neighbours, variants): how far it defers to each neighbour."""
    rise_db: Floats
    """(APs, links, neighbours, variants): how far its noise rises while each sends."""
    slack: Floats
    collision: Floats


def share_of_each(contenders: Floats, slack: Floats, collision: Floats) -> Floats:
    """Return the share of the free airtime that each of so many contenders gets."""
    crowd = np.maximum(contenders, 1)
    return np.asarray(np.exp(collision * (1 - crowd)) / (contenders + slack * (crowd - contenders)))


def log_phy_mbps(active: ActiveStations, parameters: Parameters) -> Floats:
    mac, per_db = parameters.mac, active.loss_per_db * active.uplink[:, None]
    by_direction = mac.phy[:, None, None] + mac.uplink_db[:, None, None] * per_db
    return np.asarray(active.log_phy_mbps + parameters.phy + by_direction)


def solo_mbps(active: ActiveStations, parameters: Parameters) -> Floats:
    """What a station would get on each link with the air to itself."""
    mac, log_phy = _broadcast(parameters.mac), log_phy_mbps(active, parameters)
    efficiency = log_efficiency(mac, log_phy, active.band) + parameters.efficiency[..., None]
    return np.asarray(np.exp(np.clip(log_phy + efficiency, -10, 12)))


def log_efficiency(mac: MacParameters, log_phy_mbps: Floats, band: Ints | int) -> Floats:
    """Return the log of throughput over PHY rate. A band is given by its place among the three."""
    by_band = mac.efficiency_2_4 * (band == 0) + mac.efficiency_6 * (band == 2)
    by_rate = mac.efficiency_by_rate * (log_phy_mbps - math.log(2 * _TYPICAL_MBPS))
    return np.asarray(mac.efficiency + by_band + by_rate)


def solve(
    active: ActiveStations,
    parameters: Parameters,
    links: Bools,
    beside: Ints,
    most_active: Floats | None = None,
    wanted_mbps: Floats | None = None,
    iterations: int = 6,
) -> Solution:
    """Each station's throughput on each link.

    `beside` is (variants,): the variant from which each takes the load of other APs. If that is
    the same for all, the APs are independent, and a variant can try something else at each.
    `most_active` is (variants, stations): the largest share of the time that each has traffic.
    `wanted_mbps` has the same shape, and replaces the stations' own demand.
    """
    # With the variants last, sums over links and stations add whole rows, which is much faster.
    mac, ap = MacParameters(*np.array(parameters.mac, np.float32)), active.ap
    on, rate = _last(links), _last(solo_mbps(active, parameters))
    free = np.exp(np.minimum(_last(parameters.free), 0.5))
    speed = np.log(rate / _TYPICAL_MBPS)
    turn = np.exp(-speed * (mac.anomaly + mac.anomaly_by_rate * np.clip(speed, -2, 2)))
    count = on.sum(axis=1, keepdims=True)
    is_restricted = count < active.set_up.sum(axis=1)[:, None, None]
    switching = mac.link_switching * (active.radios == 1)[:, None].astype(np.float32)
    multi_link = (_last(parameters.multi_link) + switching)[:, None] * (count > 1)
    rate *= on * np.exp(multi_link + mac.restriction * is_restricted)

    radios, demand_mbps, uplink, backlogged = (
        np.asarray(values, np.float32)[:, None, None]
        for values in (active.radios, active.demand_mbps, active.uplink, active.backlogged)
    )
    if wanted_mbps is not None:
        demand_mbps = _last(wanted_mbps)[:, None]
        backlogged = (demand_mbps >= UNLIMITED_MBPS).astype(np.float32)
    most = 1.0 if most_active is None else _last(most_active)[:, None]
    preference = np.where(radios == 1, mac.preference, mac.preference_multi_radio)
    listening = _logistic(mac.listening) * backlogged * ((radios == 1) & (count > 1))
    log_worth = speed + np.log(free)[ap]
    hearing = _logistic(_last(active.hearing + parameters.hearing))
    hearing *= active.has_neighbour[..., None]
    rise_db = (1 - hearing) * (active.noise_rise_db[..., None] * np.exp(mac.interference))
    slack, collision = _logistic(mac.slack), np.exp(mac.collision)
    downlink, uplink = 1 - uplink, uplink * np.exp(mac.uplink)

    aggregation, listens = -mac.aggregation, np.asarray(listening > 0, np.float32)
    met = active.neighbours[..., None] * len(beside) + beside
    rounds, by_ap = min(int(active.radios.max()), on.shape[1]) - 1, active.over_stations

    split = _split(preference * log_worth, on, radios, rounds)
    boost = np.ones_like(count)
    activity = np.minimum(most, demand_mbps / ((split * rate).sum(axis=1, keepdims=True) + _TINY))
    for step in range(iterations):
        presence = activity * np.minimum(split * boost, 1) + _TINY
        queued = np.maximum(by_ap(presence * downlink), 1)
        access = presence * (downlink * (queued**aggregation).take(ap, axis=0) + uplink)
        own = by_ap(access)
        contenders = own + np.einsum("alnv,alnv->alv", hearing, own.take(met))
        held = free * own * share_of_each(contenders, slack, collision)
        weight = access * turn
        all_weights = by_ap(weight)
        airtime = weight * (held / all_weights).take(ap, axis=0)
        if step % 2 == 0:
            # This is costly and changes little, so every other step reuses it.
            mean_rise_db = np.einsum("alnv,alnv->alv", rise_db, held.take(met)).take(ap, axis=0)
            interference = active.loss_per_db[..., None] * mean_rise_db
            interfered = rate * np.exp(-interference)
        mbps = airtime * interfered
        if step == iterations - 1:
            break

        wanted = demand_mbps / (_over_links(mbps) + _TINY)
        activity = np.minimum(activity * np.minimum(wanted, _MAX_STEP), most)
        # One radio is taken up by its time on the air and, unless it listens, by its waiting.
        occupied = _over_links(presence + listening * (airtime - presence))
        boost = np.minimum(boost / occupied, _MAX_BOOST) * listens + (1 - listens)
        if step < iterations // 2:
            # Clients move towards the links on which they would get more: fictitious play.
            others = np.maximum((all_weights * contenders / own).take(ap, axis=0) - weight, 0)
            log_appeal = log_worth + mac.load_awareness * np.log(turn / (turn + others))
            split += (_split(preference * log_appeal, on, radios, rounds) - split) / (step + 2)
    air = Air(own, contenders, held, airtime, hearing, rise_db, slack, collision)
    return Solution(
        np.asarray(mbps.transpose(2, 0, 1), float), air, interference.transpose(2, 0, 1)
    )


def _over_links(values: Floats) -> Floats:
    """(stations, links, variants) to (stations, 1, variants), faster than `sum` for so few."""
    total = values[:, :1]
    for link in range(1, values.shape[1]):
        total = total + values[:, link : link + 1]
    return total


def _split(log_weights: Floats, on: Floats, radios: Floats, rounds: int) -> Floats:
    """A client's radios spread over its links by weight, with at most one on each."""
    weights = np.exp(np.minimum(np.maximum(log_weights, -25), 25)) * on
    split = weights * (radios / _over_links(weights))
    for _ in range(rounds):
        full = np.floor(np.minimum(split, 1))
        rest = weights * (1 - full)
        split = full + rest * ((radios - _over_links(full)) / (_over_links(rest) + 1e-20))
    return np.asarray(np.minimum(split, 1))


def _last(values: Floats | Bools) -> Floats:
    """With the first axis moved to the end, in single precision."""
    return np.ascontiguousarray(values.transpose(*range(1, values.ndim), 0), np.float32)


def _broadcast(mac: MacParameters) -> MacParameters:
    return MacParameters(*(values[:, None, None] for values in mac))


def _logistic(log_odds: Floats) -> Floats:
    return np.asarray((1 + np.tanh(log_odds / 2)) / 2)
