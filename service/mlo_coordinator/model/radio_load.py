"""Who wants each radio's air: its clients, their signals, and how often they are busy."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from mlo_coordinator.model.demand import MeanLoad
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.wifi.network import Station, StationLink
from mlo_coordinator.wifi.rates import BAND_DB, phy_rate_mbps, signals_dbm

_USUAL_BUSY_SHARE = 0.25
# A plan is for days, and a few spells of traffic say little about how busy a station usually is.
_PRIOR_ROUNDS = 400
_LEAST_ABSENT = 0.08  # Each AP expects this many backlogs from clients that may yet come.
_USUAL_RSSI_DBM = -58.0
_UTILISATION_WEIGHT = 0.1  # An AP's utilisation has this much say in how busy its clients are.
# Zero would weigh an AP by its backlogs, as the fair measure does, and one by how often it has any.
_TOTAL_WEIGHT = 0.2
# A client that can be moved has this much of its load on the best few of its other places.
_MOVABLE_SHARE, _MOST_PLACES = 0.4, 3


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

    def log_phy_mbps(self, width_mhz: int, loss_db: float = 0.0) -> float:
        """Return the mean log of its clients' PHY rates, were their signals so much weaker."""
        rates = [_log_phy_mbps(round(dbm - loss_db), width_mhz) for dbm, _ in self.signals]
        return fmean(rates, [weight for _, weight in self.signals])


class _Client(NamedTuple):
    backlogs: float
    dbm: dict[int, float]
    use: dict[int, float]
    """By link: how much of its busy time it contends there. It hardly bothers with a slow one."""


class SiteLoad:
    """How many backlogs to expect in a busy hour."""

    def __init__(self, site: Site) -> None:
        self.present: dict[str, float] = {}
        """By station."""
        self.absent: dict[str, float] = {}
        """By radio: of the clients that may be moved there, or are away, as they are at night."""
        self.radios: dict[str, RadioLoad] = {}
        self._site, self._clients = site, {name: list[_Client]() for name in site.by_ap}
        self._visitors: dict[str, float] = defaultdict(float)
        loads, away = site.station_loads.values(), {}
        rounds = sum(load.rounds for load in loads)
        backlogs = sum(load.backlogs * load.rounds for load in loads)
        usual = _shrunk(MeanLoad(backlogs / max(rounds, 1), rounds), _USUAL_BUSY_SHARE)
        for name, radios in site.by_ap.items():
            stations, prior = radios[0].ap.stations, _prior_busy_share(radios, usual)
            own = [_shrunk(site.station_loads.get(station.id), prior) for station in stations]
            away[name] = max(_LEAST_ABSENT, _shrunk(site.ap_loads.get(name), sum(own)) - sum(own))
            for station, share in zip(stations, own, strict=True):
                self._spread(station, share)
        for name, radios in site.by_ap.items():
            for radio in radios:
                self.radios[radio.id] = _load(radio, len(radios), self._clients[name], away[name])
                self.absent[radio.id] = away[name] / len(radios) + self._visitors[radio.id]

    def _spread(self, station: Station, backlogs: float) -> None:
        """Put a client's load where it is, and some of it where it could be moved."""
        places = [x for x in self._site.alternatives.get(station.id, ()) if x.ap in self._clients]
        places.sort(key=lambda x: -max(dbm or _USUAL_RSSI_DBM for dbm in x.rssi_dbm.values()))
        del places[_MOST_PLACES:]
        self.present[station.id] = backlogs * (1 - _MOVABLE_SHARE * bool(places))
        self._clients[station.ap].append(_client(station, self.present[station.id]))
        for place in places:
            radios = [r for r in self._site.by_ap[place.ap] if r.link_id in place.rssi_dbm]
            links = (StationLink(r.link_id, r.channel, place.rssi_dbm[r.link_id]) for r in radios)
            share = backlogs * _MOVABLE_SHARE / len(places)
            self._clients[place.ap].append(_client(replace(station, links=(*links,)), share))
            for radio in radios:
                self._visitors[radio.id] += share / len(radios)


def _client(station: Station, backlogs: float) -> _Client:
    dbm = dict(zip((link.id for link in station.links), signals_dbm(station), strict=True))
    log_mbps = {x.id: _log_phy_mbps(round(dbm[x.id]), x.channel.width_mhz) for x in station.links}
    best = max(log_mbps.values())
    return _Client(
        backlogs, dbm, {n: min(1, 1.5 * math.exp(x - best)) for n, x in log_mbps.items()}
    )


def _load(radio: Radio, radios: int, clients: Sequence[_Client], absent: float) -> RadioLoad:
    link = radio.link_id
    own = [client for client in clients if link in client.dbm]
    quiet = math.prod(1 - client.backlogs * client.use[link] for client in own) * math.exp(-absent)
    backlogs = absent + sum(client.backlogs for client in clients)
    scale = (-math.expm1(-backlogs) / backlogs) ** _TOTAL_WEIGHT
    single = sum(client.backlogs for client in own if len(client.dbm) == 1)
    shared = sum(client.backlogs for client in clients if len(client.dbm) > 1)
    usual_dbm = _USUAL_RSSI_DBM + BAND_DB[radio.channel.band]
    return RadioLoad(
        own_weight=scale * (single + absent / radios),
        shared_weight=scale * shared * any(len(client.dbm) > 1 for client in own),
        activity=1 - quiet,
        signals=(*((client.dbm[link], client.backlogs) for client in own), (usual_dbm, absent)),
    )


def _wanted_airtime(radio: Radio) -> float | None:
    """Its utilisation, as a share of what others left it."""
    if (utilisation := radio.report.utilisation) is None:
        return None
    others = radio.report.survey.get(radio.channel.primary)
    return min(1.0, utilisation.share / max(1 - others.share if others else 1, 0.1))


def _prior_busy_share(radios: Sequence[Radio], usual: float) -> float:
    """Mostly what is usual, and a little of what would explain the AP's busiest radio."""
    known = [share for radio in radios if (share := _wanted_airtime(radio)) is not None]
    if not known:
        return usual
    implied: float = 1 - (1 - min(max(known), 0.9)) ** (1 / max(1, len(radios[0].ap.stations)))
    return usual + _UTILISATION_WEIGHT * (implied - usual)


def _shrunk(mean_load: MeanLoad | None, prior: float) -> float:
    backlogs, rounds = mean_load or MeanLoad()
    return (rounds * backlogs + _PRIOR_ROUNDS * prior) / (rounds + _PRIOR_ROUNDS)


@lru_cache(maxsize=4096)
def _log_phy_mbps(rssi_dbm: int, width_mhz: int) -> float:
    return math.log(phy_rate_mbps(rssi_dbm, width_mhz))
