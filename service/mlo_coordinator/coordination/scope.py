"""From the network that the APs announce to the one that is searched.

Rules and refusals narrow what each station may be given, which makes the governed network. Less the
stations that there are no numbers for, that is the searched network.
"""

from dataclasses import replace

from mlo_coordinator.coordination import rules
from mlo_coordinator.storage.conditions import Absence
from mlo_coordinator.storage.records import NetworkRecord
from mlo_coordinator.wifi.network import Network, Station

SILENT_AFTER_ROUNDS = 3


def governed(announced: Network, record: NetworkRecord) -> Network:
    unsteerable = {
        station for station, one in record.conditions.refusals.items() if one.unsteerable
    }

    def govern(station: Station) -> Station:
        if station.id in unsteerable:
            return replace(station, steerable=False)
        rule = record.rules.get(station.id)
        return station if rule is None else rules.applied(rule, station)

    return announced.with_stations(govern) if record.rules or unsteerable else announced


def left_out(network: Network, record: NetworkRecord) -> dict[str, Absence]:
    """When every AP is silent the fault is likely ours, and nobody is left out for it."""
    attendance = record.conditions.attendance
    absent = {station: one.left_out for station, one in attendance.items() if one.left_out}
    if silent := silent_aps(record):
        unheard = [station.id for station in network.stations if station.ap in silent]
        if len(unheard) < len(network.stations):
            absent.update(dict.fromkeys(unheard, Absence.AP_SILENT))
    return absent


def silent_aps(record: NetworkRecord) -> set[str]:
    missed = record.conditions.missed_rounds
    return {ap for ap, rounds in missed.items() if rounds >= SILENT_AFTER_ROUNDS}


def all_silent(record: NetworkRecord) -> bool:
    silent = silent_aps(record)
    return bool(silent) and all(station.ap in silent for station in record.assignments)


def awaited_aps(record: NetworkRecord) -> set[str]:
    """Those whose reports complete the open round."""
    serving = {station.ap for station in record.assignments}
    return serving - silent_aps(record) or serving
