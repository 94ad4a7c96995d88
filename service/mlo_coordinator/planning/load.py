"""Who wants each radio's air: its clients, their signals, and how often they are busy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from mlo_coordinator.domain.habits import Habit
from mlo_coordinator.planning.config import LoadConfig
from mlo_coordinator.planning.site import Radio, Site
from mlo_coordinator.wifi.network import Station
from mlo_coordinator.wifi.rates import BAND_DB, phy_rate_mbps, signals_dbm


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


def loads(site: Site, config: LoadConfig) -> dict[str, RadioLoad]:
    """By radio."""
    found: dict[str, RadioLoad] = {}
    for name, radios in site.by_ap.items():
        stations, prior = radios[0].ap.stations, _prior_busy_share(radios, config)
        clients = [
            _client(s, _shrunk(site.station_habits.get(s.id), prior, config)) for s in stations
        ]
        # At night, those who fill the AP by day are away.
        present = sum(client.backlogs for client in clients)
        absent = max(
            config.absent_weight, _shrunk(site.ap_habits.get(name), present, config) - present
        )
        found |= {radio.id: _load(radio, len(radios), clients, absent, config) for radio in radios}
    return found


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


def _load(
    radio: Radio, radios: int, clients: Sequence[_Client], absent: float, config: LoadConfig
) -> RadioLoad:
    link = radio.link_id
    own = [client for client in clients if link in client.dbm]
    quiet = math.prod(1 - client.backlogs * client.use[link] for client in own) * math.exp(-absent)
    activity, measured = 1 - quiet, wanted_airtime(radio)
    if measured is not None:
        activity += config.utilisation_weight * (measured - activity)
    backlogs = absent + sum(client.backlogs for client in clients)
    scale = (-math.expm1(-backlogs) / backlogs) ** config.total_weight
    single = sum(client.backlogs for client in own if len(client.dbm) == 1)
    shared = sum(client.backlogs for client in clients if len(client.dbm) > 1)
    usual_dbm = config.usual_rssi_dbm + BAND_DB[radio.channel.band]
    return RadioLoad(
        own_weight=scale * (single + absent / radios),
        shared_weight=scale * shared * any(len(client.dbm) > 1 for client in own),
        activity=activity,
        signals=(*((client.dbm[link], client.backlogs) for client in own), (usual_dbm, absent)),
    )


def wanted_airtime(radio: Radio) -> float | None:
    """Its utilisation, as a share of what others left it."""
    if (utilisation := radio.report.utilisation) is None:
        return None
    others = radio.report.survey.get(radio.channel.primary)
    return min(1.0, utilisation.share / max(1 - others.share if others else 1, 0.1))


def _prior_busy_share(radios: Sequence[Radio], config: LoadConfig) -> float:
    """Half from what is usual, and half from what would explain the AP's busiest radio."""
    known = [share for radio in radios if (share := wanted_airtime(radio)) is not None]
    if not known:
        return config.usual_busy_share
    implied: float = 1 - (1 - min(max(known), 0.9)) ** (1 / max(1, len(radios[0].ap.stations)))
    return (config.usual_busy_share + implied) / 2


def _shrunk(habit: Habit | None, prior: float, config: LoadConfig) -> float:
    backlogs, rounds = habit or Habit()
    return (rounds * backlogs + config.prior_rounds * prior) / (rounds + config.prior_rounds)


@lru_cache(maxsize=4096)
def _log_mbps(rssi_dbm: int, width_mhz: int) -> float:
    """Throughput is about 0.7 of the PHY rate at 20 MHz, and a tenth less for each doubling."""
    efficiency = 0.7 * 0.895 ** math.log2(width_mhz / 20)
    return math.log(efficiency * phy_rate_mbps(rssi_dbm, width_mhz))
