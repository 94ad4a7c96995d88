"""Who wants each radio's air: its clients, their signals, and how often they are busy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from mlo_coordinator.model.demand import MeanLoad
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.wifi.network import Station
from mlo_coordinator.wifi.rates import BAND_DB, phy_rate_mbps, signals_dbm

_USUAL_BUSY_SHARE = 0.25
_PRIOR_ROUNDS = 60  # A few spells of traffic say little about how busy a station usually is.
_LEAST_ABSENT = 0.08  # Each AP expects this many backlogs from clients that may yet come.
_USUAL_RSSI_DBM = -58.0
_UTILISATION_WEIGHT = 0.25  # In a radio's activity, this stands beside its clients' mean loads.
# Zero would weigh an AP by its backlogs, as the fair measure does, and one by how often it has any.
_TOTAL_WEIGHT = 0.2


@dataclass(frozen=True)
class RadioLoad:
    """A weight is the number of backlogs to be expected."""

    own_weight: float
    """Of the clients that have this link alone."""
    shared_weight: float
    """Of its AP's multi-link clients."""
    activity: float
    """The share of the time that it wants the air."""
    signals: tuple[tuple[float, float], ...]
    """Each client's RSSI and weight."""

    def log_mbps(self, width_mhz: int, interference_db: float = 0.0) -> float:
        """What its clients would get with the air to themselves, as a mean of logs."""
        rates = [_log_mbps(round(dbm - interference_db), width_mhz) for dbm, _ in self.signals]
        return fmean(rates, [weight for _, weight in self.signals])

    def loss_per_db(self, width_mhz: int) -> float:
        """The log of what they lose to each dB of interference."""
        return (self.log_mbps(width_mhz) - self.log_mbps(width_mhz, 6)) / 6


class SiteLoad:
    """How many backlogs to expect in a busy hour."""

    def __init__(self, site: Site) -> None:
        self.present: dict[str, float] = {}
        """By station."""
        self.absent: dict[str, float] = {}
        """By AP. At night, those who fill it by day are away."""
        self.radios: dict[str, RadioLoad] = {}
        for name, radios in site.by_ap.items():
            stations, prior = radios[0].ap.stations, _prior_busy_share(radios)
            self.present |= {s.id: _shrunk(site.station_loads.get(s.id), prior) for s in stations}
            clients = [_client(station, self.present[station.id]) for station in stations]
            present = sum(client.backlogs for client in clients)
            absent = max(_LEAST_ABSENT, _shrunk(site.ap_loads.get(name), present) - present)
            self.radios |= {r.id: _load(r, len(radios), clients, absent) for r in radios}
            self.absent[name] = absent


class _Client(NamedTuple):
    backlogs: float
    dbm: dict[int, float]
    use: dict[int, float]
    """By link: how much of its busy time it contends there. It hardly bothers with a slow one."""


def _client(station: Station, backlogs: float) -> _Client:
    dbm = dict(zip((link.id for link in station.links), signals_dbm(station), strict=True))
    log_mbps = {x.id: _log_mbps(round(dbm[x.id]), x.channel.width_mhz) for x in station.links}
    best = max(log_mbps.values())
    return _Client(
        backlogs, dbm, {n: min(1, 1.5 * math.exp(x - best)) for n, x in log_mbps.items()}
    )


def _load(radio: Radio, radios: int, clients: Sequence[_Client], absent: float) -> RadioLoad:
    link = radio.link_id
    own = [client for client in clients if link in client.dbm]
    quiet = math.prod(1 - client.backlogs * client.use[link] for client in own) * math.exp(-absent)
    activity, measured = 1 - quiet, _wanted_airtime(radio)
    if measured is not None:
        activity += _UTILISATION_WEIGHT * (measured - activity)
    backlogs = absent + sum(client.backlogs for client in clients)
    scale = (-math.expm1(-backlogs) / backlogs) ** _TOTAL_WEIGHT
    single = sum(client.backlogs for client in own if len(client.dbm) == 1)
    shared = sum(client.backlogs for client in clients if len(client.dbm) > 1)
    usual_dbm = _USUAL_RSSI_DBM + BAND_DB[radio.channel.band]
    return RadioLoad(
        own_weight=scale * (single + absent / radios),
        shared_weight=scale * shared * any(len(client.dbm) > 1 for client in own),
        activity=activity,
        signals=(*((client.dbm[link], client.backlogs) for client in own), (usual_dbm, absent)),
    )


def _wanted_airtime(radio: Radio) -> float | None:
    """Its utilisation, as a share of what others left it."""
    if (utilisation := radio.report.utilisation) is None:
        return None
    others = radio.report.survey.get(radio.channel.primary)
    return min(1.0, utilisation.share / max(1 - others.share if others else 1, 0.1))


def _prior_busy_share(radios: Sequence[Radio]) -> float:
    """Half from what is usual, and half from what would explain the AP's busiest radio."""
    known = [share for radio in radios if (share := _wanted_airtime(radio)) is not None]
    if not known:
        return _USUAL_BUSY_SHARE
    implied: float = 1 - (1 - min(max(known), 0.9)) ** (1 / max(1, len(radios[0].ap.stations)))
    return (_USUAL_BUSY_SHARE + implied) / 2


def _shrunk(mean_load: MeanLoad | None, prior: float) -> float:
    backlogs, rounds = mean_load or MeanLoad()
    return (rounds * backlogs + _PRIOR_ROUNDS * prior) / (rounds + _PRIOR_ROUNDS)


@lru_cache(maxsize=4096)
def _log_mbps(rssi_dbm: int, width_mhz: int) -> float:
    """Throughput is about 0.7 of the PHY rate at 20 MHz, and a tenth less for each doubling."""
    efficiency = 0.7 * 0.895 ** math.log2(width_mhz / 20)
    return math.log(efficiency * phy_rate_mbps(rssi_dbm, width_mhz))
