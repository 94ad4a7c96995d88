"""Counters for silent APs, inactive stations, refusals and idleness. Most are usually empty."""

from collections.abc import Container
from dataclasses import dataclass, field
from enum import StrEnum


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
class Refusal:
    """A station that has not applied its links the last `count` times that it was restricted."""

    count: int = 0
    until_round: int = 0
    """It is left unrestricted up to and including this round."""
    unsteerable: bool = False


@dataclass
class Health:
    missed_rounds: dict[str, int] = field(default_factory=dict)
    """By AP: the rounds in a row that timed out without its report."""
    activity: dict[str, StationActivity] = field(default_factory=dict)
    refusals: dict[str, Refusal] = field(default_factory=dict)
    incomplete_since: int | None = None
    """The first of the rounds in a row that ran the open allocation and lacked some station."""
    idle_rounds: int = 0
    is_idle: bool = False
    """The network is idle, and has the baseline until it is not."""
    traffic_is_back: bool = False
    """The baseline has just carried traffic, so a silence is the allocation's doing."""

    @property
    def unsteerable(self) -> set[str]:
        return {station for station, refusal in self.refusals.items() if refusal.unsteerable}

    def keep(self, stations: Container[str], aps: Container[str], absent: int) -> None:
        """The counters of these, and of so many stations that have left."""
        self.missed_rounds = {k: v for k, v in self.missed_rounds.items() if k in aps}
        for counters in (self.activity, self.refusals):
            for station in [id_ for id_ in counters if id_ not in stations][:-absent]:
                del counters[station]
