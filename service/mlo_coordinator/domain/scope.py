"""The part of a network that is searched, and the options that its stations have."""

from collections.abc import Mapping
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from mlo_coordinator.domain import rules
from mlo_coordinator.domain.roster import Absence, Roster
from mlo_coordinator.wifi.network import AccessPoint, Network, Station


@dataclass(frozen=True)
class Scope:
    announced: Network
    constrained: Network
    """The same stations, with only the link sets that rules and refusals leave them."""
    left_out: dict[str, Absence]
    """The stations that there are no numbers for."""
    neighbourhood_of: Mapping[str, int]
    silent_aps: AbstractSet[str]

    @classmethod
    def of(
        cls,
        announced: Network,
        roster: Roster,
        silent_aps: AbstractSet[str],
        neighbourhood_of: Mapping[str, int],
    ) -> Self:
        activity = roster.activity
        present = ((s.id, activity[s.id].left_out) for s in announced.stations if s.id in activity)
        left_out = {station: absence for station, absence in present if absence}
        unheard = [station.id for station in announced.stations if station.ap in silent_aps]
        # When every AP is silent the fault is likely ours, and nobody is left out for it.
        if len(unheard) < len(announced.stations):
            left_out.update(dict.fromkeys(unheard, Absence.AP_SILENT))
        constrained = _constrained(announced, roster)
        return cls(announced, constrained, left_out, dict(neighbourhood_of), silent_aps)

    @cached_property
    def stations(self) -> dict[str, Station]:
        """The constrained network's stations, by id."""
        return self.constrained.by_id(self.constrained.stations)

    @property
    def all_are_silent(self) -> bool:
        silent = self.silent_aps
        return bool(silent) and all(station.ap in silent for station in self.announced.stations)

    @cached_property
    def searched(self) -> Network:
        """The constrained network without the stations that are left out."""
        return self.constrained.without(self.left_out)

    @cached_property
    def aps(self) -> dict[int, tuple[AccessPoint, ...]]:
        """The constrained network's, by neighbourhood."""
        found: dict[int, tuple[AccessPoint, ...]] = {}
        for ap in self.constrained.aps:
            number = self.neighbourhood_of.get(ap.name, 0)
            found[number] = (*found.get(number, ()), ap)
        return found

    @cached_property
    def neighbourhoods(self) -> list[int]:
        """Those that have stations, or else the first."""
        return sorted(n for n, aps in self.aps.items() if any(ap.stations for ap in aps)) or [0]

    def named_after(self, neighbourhood: int) -> str | None:
        """The subject of its events: its first AP, unless it is the whole network."""
        aps = self.aps.get(neighbourhood)
        return aps[0].name if aps and len(self.aps) > 1 else None

    def stations_in(self, neighbourhood: int) -> list[Station]:
        return [station for ap in self.aps.get(neighbourhood, ()) for station in ap.stations]

    def ids_in(self, *neighbourhoods: int) -> set[str]:
        return {station.id for number in neighbourhoods for station in self.stations_in(number)}

    def searched_in(self, neighbourhood: int) -> Network:
        return Network(self.aps.get(neighbourhood, ())).without(self.left_out)

    def may_differ(self, other: "Scope") -> set[int]:
        """The neighbourhoods that are not searched alike in both, and perhaps a few more."""
        numbers, flipped = self.aps.keys() | other.aps.keys(), self.left_out.keys() ^ other.left_out
        changed = {n for n in numbers if self.aps.get(n) != other.aps.get(n)}
        aps = (s.ap for s in self.constrained.stations if s.id in flipped) if flipped else ()
        return changed | {self.neighbourhood_of.get(ap, 0) for ap in aps}


def _constrained(announced: Network, roster: Roster) -> Network:
    unsteerable = roster.unsteerable

    def constrain(station: Station) -> Station:
        if station.id in unsteerable:
            return replace(station, steerable=False)
        rule = roster.rules.get(station.id)
        station = station if rule is None else rules.applied(rule, station)
        if (dead := roster.dead_links.get(station.id)) and dead.link_ids and dead.ap == station.ap:
            alive = (
                x for x in station.link_sets if x == station.default or {*x} - {*dead.link_ids}
            )
            return replace(station, allowed=tuple(alive))
        return station

    is_constrained = roster.rules or unsteerable or roster.dead_links
    return announced.with_stations(constrain) if is_constrained else announced
