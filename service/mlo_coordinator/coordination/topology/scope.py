"""The part of a network that is searched, and the options that its stations have."""

from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Self

from mlo_coordinator.domain import rules
from mlo_coordinator.domain.health import Absence
from mlo_coordinator.domain.network import NetworkRecord
from mlo_coordinator.wifi.network import Network, Station


@dataclass(frozen=True)
class Scope:
    announced: Network
    constrained: Network
    """The same stations, with only the link sets that rules and refusals leave them."""
    left_out: dict[str, Absence]
    """The stations that there are no numbers for."""
    searched: Network
    """The constrained network without those."""

    @classmethod
    def of(cls, announced: Network, record: NetworkRecord, silent_aps: Container[str]) -> Self:
        constrained = _constrained(announced, record)
        activity = record.health.activity
        present = ((s.id, activity[s.id].left_out) for s in announced.stations if s.id in activity)
        left_out = {station: absence for station, absence in present if absence}
        unheard = [station.id for station in announced.stations if station.ap in silent_aps]
        # When every AP is silent the fault is likely ours, and nobody is left out for it.
        if len(unheard) < len(announced.stations):
            left_out.update(dict.fromkeys(unheard, Absence.AP_SILENT))
        searched = constrained.without(left_out) if left_out else constrained
        return cls(announced, constrained, left_out, searched)


def _constrained(announced: Network, record: NetworkRecord) -> Network:
    unsteerable = record.health.unsteerable

    def constrain(station: Station) -> Station:
        if station.id in unsteerable:
            return replace(station, steerable=False)
        rule = record.rules.get(station.id)
        return station if rule is None else rules.applied(rule, station)

    return announced.with_stations(constrain) if record.rules or unsteerable else announced
