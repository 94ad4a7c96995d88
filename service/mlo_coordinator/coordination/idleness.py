"""Telling a network with nothing to send from one that an allocation has cut off.

Where APs flag it, there is no doubt. Where they only report zeros, the network goes back to the
baseline until traffic returns. An allocation that is silent straight after that is to blame.
"""

from collections.abc import Collection

from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.storage.events import EventKind
from mlo_coordinator.storage.records import Mode, StationReading

# Background chatter: a share of the baseline's throughput, or this little in any case.
_HUSHED_SHARE, _HUSHED_MBPS = 0.01, 0.01
_PATIENCE_ROUNDS = 2
# A chosen allocation has proved itself, so a silence under it is less suspect.
_PATIENCE_ROUNDS_ONCE_CHOSEN = 60


def is_idle(live: LiveNetwork, readings: Collection[StationReading]) -> bool:
    """Judge a round that every searched station was measured in, and remember the outcome."""
    record, conditions = live.record, live.record.conditions
    is_flagged = not any(reading.backlogged for reading in readings)
    is_hushed = _is_hushed(live, readings)
    could_be_cut_off = conditions.traffic_is_back and any(s.restricted for s in record.assignments)
    if is_flagged or (is_hushed and not could_be_cut_off):
        conditions.traffic_is_back = False
        _count_idle_round(live, is_flagged=is_flagged)
        return True
    if conditions.standing_down:
        live.log(EventKind.NETWORK_BUSY, "Traffic is back.")
    conditions.traffic_is_back = is_hushed or record.mode is Mode.IDLE
    conditions.idle_rounds, conditions.standing_down = 0, False
    return False


def _is_hushed(live: LiveNetwork, readings: Collection[StationReading]) -> bool:
    usual_mbps = sum(live.search.measured_mbps(live.searched.baseline) or ())
    total_mbps = sum(reading.throughput_mbps for reading in readings)
    return total_mbps <= max(_HUSHED_MBPS, _HUSHED_SHARE * usual_mbps)


def _count_idle_round(live: LiveNetwork, *, is_flagged: bool) -> None:
    conditions, is_chosen = live.record.conditions, live.search.converged
    if conditions.standing_down or (is_chosen and is_flagged):
        return
    conditions.idle_rounds += 1
    if conditions.idle_rounds >= (_PATIENCE_ROUNDS_ONCE_CHOSEN if is_chosen else _PATIENCE_ROUNDS):
        conditions.standing_down = True
        live.log(EventKind.NETWORK_IDLE, "There is no traffic; the baseline holds until there is.")
