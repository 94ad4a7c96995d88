"""Whether a move has left its client clearly worse off."""

from collections.abc import Collection

from mlo_coordinator.domain.changes import Transition
from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.model.signals import SignalMemory
from mlo_coordinator.wifi.network import Station
from mlo_coordinator.wifi.rates import BAND_DB

_WATCHED_ROUNDS = 3
_KEPT_SHARE = 0.7  # A transfer that keeps less than this of what was expected has been hurt.
# A signal is wrong if it is below the first, and weaker than promised by the second.
_POOR_DBM, _SHORTFALL_DB = -72.0, 8.0


def watch(move: Transition, reading: StationReading | None, rivals: Collection[str]) -> None:
    """Note a round at the target. The comparison ends with the transfer, or with a new rival."""
    if move.before_mbps is None or reading is None or len(move.watched_mbps) >= _WATCHED_ROUNDS:
        return
    if reading.backlogged and set(rivals) <= set(move.rivals):
        move.watched_mbps.append(reading.throughput_mbps)
    else:
        move.before_mbps = None


def harm(move: Transition, station: Station, signals: SignalMemory) -> str | None:
    """Return what shows that the client was better off before, if anything does."""
    if move.before_mbps is not None and len(move.watched_mbps) >= _WATCHED_ROUNDS:
        # A move may cost its client a little for the others' sake.
        before, after = move.own_mbps
        least_mbps = _KEPT_SHARE * move.before_mbps * min(after / before, 1)
        if (mbps := max(move.watched_mbps)) < least_mbps:
            return f"Its throughput fell from {move.before_mbps:.0f} to {mbps:.0f} Mbit/s."
    return _poor_signal(move, station, signals)


def _poor_signal(move: Transition, station: Station, signals: SignalMemory) -> str | None:
    link = max(station.links, key=lambda x: BAND_DB[x.channel.band])
    promised_dbm = move.target.association.rssi_dbm.get(link.id)
    here = signals.signal(station.id, station.ap, link.channel.band)
    back = move.origin.bss and signals.signal(
        station.id, move.origin.association.ap, move.origin.bss.band
    )
    if not (here and back and promised_dbm):
        return None
    bound_dbm = min(_POOR_DBM, promised_dbm - _SHORTFALL_DB, back.dbm - _SHORTFALL_DB)
    if here.dbm + here.deviation_db >= bound_dbm:
        return None
    return f"Its signal there is {here.dbm:.0f} dBm, where {promised_dbm:.0f} was expected."
