"""usteer's policy, after its `policy.c` and `band_steering.c` of November 2024."""

from dataclasses import dataclass

from mlo_coordinator.bench.clients.hearing_map import Client, HearingMap
from mlo_coordinator.simulation.floor.roaming import Radio
from mlo_coordinator.simulation.floor.world import Floor

_BAND_STEERING_INTERVAL_S, _BAND_STEERING_MIN_DBM = 30, -60
_ROAM_TRIGGER_INTERVAL_S = _STEER_REJECT_TIMEOUT_S = 60
_ROAM_SCAN_INTERVAL_S = 10


@dataclass(frozen=True)
class UsteerConfig:
    """The names and the defaults are usteer's."""

    aggressiveness: int = 3
    """From 2 up, a client that stays is disconnected."""
    band_steering_signal_threshold: float = 5
    """A client changes band only if its signal is so far above the lowest that it has had."""
    roam_trigger_snr: float | None = None
    signal_diff_threshold: float = 0


@dataclass
class _State:
    client: Client
    lowest_dbm: float
    was_weak: bool = False
    not_before_s: float = 0.0


class Usteer:
    def __init__(self, config: UsteerConfig, floor: Floor) -> None:
        self._config, self._map = config, HearingMap(floor)
        self._states: dict[str, _State] = {}

    def after_round(self) -> None:
        self._map.update()
        now_s = self._map.now_s
        for client in list(self._map.clients.values()):
            state = self._watched(client)
            if now_s >= state.not_before_s and (target := self._roam(client) or self._band(state)):
                insists = self._config.aggressiveness >= 2
                if not self._map.steer(client, target, insists=insists):
                    state.not_before_s = now_s + _STEER_REJECT_TIMEOUT_S
            if now_s % _BAND_STEERING_INTERVAL_S == 0:
                state.was_weak = False

    def _watched(self, client: Client) -> _State:
        state = self._states.get(client.id)
        if state is None or state.client is not client:
            settled_at_s = client.joined_at_s + _ROAM_TRIGGER_INTERVAL_S
            state = self._states[client.id] = _State(client, client.signal_dbm, False, settled_at_s)
        state.lowest_dbm = min(state.lowest_dbm, client.signal_dbm)
        has_risen = (
            client.signal_dbm >= state.lowest_dbm + self._config.band_steering_signal_threshold
        )
        state.was_weak |= not has_risen or client.signal_dbm < _BAND_STEERING_MIN_DBM
        return state

    def _band(self, state: _State) -> Radio | None:
        client, is_due = state.client, self._map.now_s % _BAND_STEERING_INTERVAL_S == 0
        if (
            is_due
            and client.radio.link == 0
            and client.advertises_transition
            and not state.was_weak
        ):
            return Radio(client.radio.ap, 1)
        return None

    def _roam(self, client: Client) -> Radio | None:
        """The strongest radio on any band, if it is clearly better than a weak one."""
        trigger_dbm, now_s = self._config.roam_trigger_snr, self._map.now_s
        if trigger_dbm is None or client.signal_dbm >= trigger_dbm:
            return None
        heard_dbm = client.signals_dbm(now_s - 2 * _ROAM_SCAN_INTERVAL_S)
        to_beat_dbm = client.signal_dbm + self._config.signal_diff_threshold
        better = {
            radio: dbm
            for radio, dbm in heard_dbm.items()
            if radio != client.radio and dbm > to_beat_dbm and dbm >= trigger_dbm
        }
        if not better and now_s % _ROAM_SCAN_INTERVAL_S == 0:
            self._map.ask_for_beacons(client)
        return max(better, key=better.__getitem__, default=None)
