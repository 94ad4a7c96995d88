"""A round: the links that it assigns, the reports that measure it, and how it ended."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import Allocation, LinkSet, Network, Station, StationThroughput


class Ending(StrEnum):
    """Why a round closed. Only a measured round reaches the search."""

    MEASURED = "measured"
    TIMED_OUT = "timed-out"
    INCOMPLETE = "incomplete"
    NOT_APPLIED = "not-applied"
    IDLE = "idle"
    PAUSED = "paused"
    SUPERSEDED = "superseded"


class Mode(StrEnum):
    """Why the open round has the allocation that it has."""

    TRIAL = "trial"
    CHOSEN = "chosen"
    BUDGET_SPENT = "budget-spent"
    PAUSED = "paused"
    OBSERVING = "observing"
    IDLE = "idle"
    SILENT = "silent"
    SWITCHING = "switching-channels"


@dataclass(frozen=True)
class AssignedLink:
    link_id: int
    band: Band
    channel: int


@dataclass(frozen=True)
class Assignment:
    """The links that one station should use."""

    id: str
    ap: str
    restricted: bool
    link_ids: LinkSet
    links: tuple[AssignedLink, ...]


Assignments = tuple[Assignment, ...]


@dataclass(frozen=True)
class StationReading:
    id: str
    throughput_mbps: float
    applied: bool = True
    backlogged: bool = True
    link_mbps: dict[int, float] | None = None
    uplink_mbps: float | None = None
    tx_rate_mbps: float | None = None
    rx_rate_mbps: float | None = None
    rssi_dbm: float | None = None
    inactive_s: float | None = None

    def as_throughput(self) -> StationThroughput:
        return StationThroughput(self.throughput_mbps, self.link_mbps, self.backlogged)


Readings = Mapping[str, StationReading]
"""By station."""


@dataclass(frozen=True)
class Report:
    round: int
    ap: str
    duration_s: float | None
    stations: tuple[StationReading, ...]

    def repeats(self, other: "Report") -> bool:
        """Whether it has the same numbers, in any order."""
        own, others = ({s.id: s for s in report.stations} for report in (self, other))
        return (self.duration_s, own) == (other.duration_s, others)


@dataclass(frozen=True)
class ClosedRound:
    round: int
    opened_at: float
    closed_at: float
    ending: Ending
    link_ids: dict[str, LinkSet]
    station_mbps: dict[str, float]
    """Of the stations that were reported."""
    throughput_mbps: float | None
    """Their sum, if the round gave a reading for every station being searched."""


def assignments_for(network: Network, allocation: Allocation) -> tuple[Assignment, ...]:
    return tuple(map(assignment, network.stations, allocation))


def assignment(station: Station, link_ids: LinkSet) -> Assignment:
    return _assignment(station.id, station.ap, station.tunings, link_ids)


@lru_cache(maxsize=16_384)
def _assignment(
    station: str, ap: str, tunings: tuple[tuple[int, Band, int], ...], link_ids: LinkSet
) -> Assignment:
    """Few change from round to round, and the same object is quick to compare."""
    links = tuple(AssignedLink(*tuning) for tuning in tunings if tuning[0] in link_ids)
    return Assignment(station, ap, len(links) < len(tunings), link_ids, links)
