"""What is stored about a network's departures from the ideal: rules, silences and refusals.

A healthy network with no rules stores next to nothing here.
"""

from dataclasses import dataclass, field
from enum import StrEnum

from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import LinkSet


@dataclass(frozen=True)
class Rule:
    """An operator's constraint on one station. A pin follows its bands to another AP."""

    excluded: bool = False
    pinned_link_ids: LinkSet | None = None
    pinned_bands: tuple[Band, ...] | None = None
    forbidden_band_pairs: tuple[tuple[Band, Band], ...] = ()


class Absence(StrEnum):
    """Why a station is left out of the search."""

    AP_SILENT = "ap-silent"
    UNREPORTED = "unreported"
    IDLE = "idle"


@dataclass
class Attendance:
    """A station's current streaks, in rounds."""

    unreported: int = 0
    idle: int = 0
    busy: int = 0
    left_out: Absence | None = None


@dataclass
class Refusal:
    """A station that has not applied its links the last `count` times that it was restricted."""

    count: int = 0
    until_round: int = 0
    """It is left unrestricted up to and including this round."""
    unsteerable: bool = False


@dataclass
class Conditions:
    missed_rounds: dict[str, int] = field(default_factory=dict)
    """By AP: the rounds in a row that timed out without its report."""
    attendance: dict[str, Attendance] = field(default_factory=dict)
    refusals: dict[str, Refusal] = field(default_factory=dict)
    incomplete_since: int | None = None
    """The first of the rounds in a row that ran the open allocation and lacked some station."""
    idle_rounds: int = 0
    standing_down: bool = False
    """The network is idle, and has the baseline until it is not."""
    traffic_is_back: bool = False
    """The baseline has just carried traffic, so a silence is the allocation's doing."""
