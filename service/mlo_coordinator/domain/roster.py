"""What is known of a network's stations and neighbourhoods. Most requests do without it."""

from collections.abc import Container
from dataclasses import dataclass, field
from enum import StrEnum

from mlo_coordinator.domain.back_off import BackOff
from mlo_coordinator.domain.rules import Rule
from mlo_coordinator.wifi.network import LinkSet

_REMEMBERED_STATIONS = 256


class Absence(StrEnum):
    """Why a station is left out of the search."""

    AP_SILENT = "ap-silent"
    UNREPORTED = "unreported"
    IDLE = "idle"


@dataclass
class StationActivity:
    """A station's current streaks, in rounds."""

    unreported: int = 0
    idle: int = 0
    busy: int = 0
    left_out: Absence | None = None
    is_new: bool = False


@dataclass
class Refusal(BackOff):
    """A station that has not applied its links the last `count` times that it was restricted."""

    unsteerable: bool = False


@dataclass
class DeadLinks(BackOff):
    """The links of an AP on which a station was cut off. It is not confined to these."""

    ap: str = ""
    link_ids: LinkSet = ()


@dataclass
class DemandStability:
    """How a neighbourhood's demand has been changing."""

    is_moving: bool = False
    rounds: int = 0
    steady_rounds: int = 0
    recent_changes: float = 0.0
    """The rounds in which some backlog began or ended, fading with age."""
    backlogs: int = 0


@dataclass
class Neighbourhood:
    """A few APs that are searched together."""

    stability: DemandStability = field(default_factory=DemandStability)
    incomplete_since: int | None = None
    """The first of the rounds in a row that ran its present links and lacked some station."""
    is_disturbed: bool = False
    """It has changed during the open round, which therefore teaches its search nothing."""


@dataclass
class Roster:
    rules: dict[str, Rule] = field(default_factory=dict)
    paused_on: dict[str, LinkSet] | None = None
    """The allocation that is held while the search is paused."""
    activity: dict[str, StationActivity] = field(default_factory=dict)
    refusals: dict[str, Refusal] = field(default_factory=dict)
    dead_links: dict[str, DeadLinks] = field(default_factory=dict)
    neighbourhoods: dict[int, Neighbourhood] = field(default_factory=dict)
    roams: dict[str, list[str]] = field(default_factory=dict)
    """By AP: the latest others that stations have come from."""

    @property
    def unsteerable(self) -> set[str]:
        return {station for station, refusal in self.refusals.items() if refusal.unsteerable}

    def neighbourhood(self, number: int) -> Neighbourhood:
        if number not in self.neighbourhoods:
            self.neighbourhoods[number] = Neighbourhood()
        return self.neighbourhoods[number]

    def free_from_pause(self, stations: Container[str]) -> None:
        """The operator has withdrawn the reason for these stations' links."""
        if self.paused_on:
            self.paused_on = {s: links for s, links in self.paused_on.items() if s not in stations}

    def keep(self, stations: Container[str]) -> None:
        """Keep the counters of these stations, and of the latest to have left."""
        for counters in (self.activity, self.refusals, self.dead_links):
            for station in [id_ for id_ in counters if id_ not in stations][:-_REMEMBERED_STATIONS]:
                del counters[station]
