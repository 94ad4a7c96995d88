"""DAWN's policy, after its `datastorage.c` and `dawn-config` of August 2026."""

from collections import Counter
from dataclasses import dataclass

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench.clients.hearing_map import Client, HearingMap
from mlo_coordinator.simulation.floor.roaming import Radio
from mlo_coordinator.simulation.floor.world import Floor

_UPDATE_CLIENT_S, _UPDATE_BEACON_REPORTS_S, _REMOVE_PROBE_S = 10, 20, 30
_MIN_NUMBER_TO_KICK = 3
# By link: the band's initial score, with five each for HT and VHT where the band has them.
_BASE_SCORES = (85, 110, 100)
_GOOD_DBM, _CENTRE_DBM, _LOW_DBM = -60, -70, -80
_MAX_CHAN_UTIL, _BUSY_PENALTY = 170 / 255, 15


@dataclass(frozen=True)
class DawnConfig:
    """The names and the defaults are DAWN's."""

    kicking_threshold: float = 20
    bandwidth_threshold: float = 6
    """Unless it is 0, a client whose last frame was faster is left alone: any that is not idle."""
    rssi: float = 15
    """Added for a good signal, and taken off for a low one."""
    rssi_weight: float = 0


class Dawn:
    def __init__(self, config: DawnConfig, floor: Floor) -> None:
        self._config, self._floor, self._map = config, floor, HearingMap(floor)
        self._kick_counts: Counter[tuple[str, float]] = Counter()

    def after_round(self) -> None:
        self._map.update()
        clients, now_s = list(self._map.clients.values()), self._map.now_s
        if now_s % _UPDATE_BEACON_REPORTS_S == 0:
            for client in clients:
                self._map.ask_for_beacons(client)
        if now_s % _UPDATE_CLIENT_S == 0:
            layout, have_kicked = self._floor.layout, set[Radio]()
            busy = 1 - layout.free + (layout.contends * self._floor.utilisation()).sum(axis=1)
            for client in clients:
                if client.radio not in have_kicked and self._check(client, busy):
                    have_kicked.add(client.radio)

    def _check(self, client: Client, busy: Floats) -> bool:
        """Whether it was steered. A better score is enforced, and a low signal is not."""
        heard_dbm = client.signals_dbm(self._map.now_s - _REMOVE_PROBE_S)
        association, is_better, is_low = (client.id, client.joined_at_s), False, False
        if client.radio in heard_dbm and len(heard_dbm) > 1:
            heard_dbm[client.radio] = client.signal_dbm
            scores = {x: (self._score(x, dbm, busy[x]), dbm) for x, dbm in heard_dbm.items()}
            own_score, _ = scores.pop(client.radio)
            best = max(scores, key=scores.__getitem__)
            is_better = scores[best][0] >= own_score + self._config.kicking_threshold
            is_low = client.signal_dbm < _CENTRE_DBM
        if not (is_better or is_low):
            del self._kick_counts[association]
            return False
        self._kick_counts[association] += 1
        is_spared = self._config.bandwidth_threshold and not client.is_idle
        if self._kick_counts[association] < _MIN_NUMBER_TO_KICK or is_spared:
            return False
        self._map.steer(client, best, insists=is_better)
        return True

    def _score(self, radio: Radio, dbm: float, busy: float) -> float:
        config, steps = self._config, (dbm >= _GOOD_DBM) - (dbm <= _LOW_DBM)
        signal = config.rssi * steps + config.rssi_weight * (dbm - _CENTRE_DBM)
        return _BASE_SCORES[radio.link] + signal - _BUSY_PENALTY * bool(busy > _MAX_CHAN_UTIL)
