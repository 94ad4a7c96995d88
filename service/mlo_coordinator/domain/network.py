"""A network as the service keeps it: its settings, its open round and its APs' announcements."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Self, TypeVar

from mlo_coordinator.domain.daily_window import ALL_DAY
from mlo_coordinator.domain.details import ApDetails
from mlo_coordinator.domain.health import Health
from mlo_coordinator.domain.radios import Switch
from mlo_coordinator.domain.requests import Requests
from mlo_coordinator.domain.rounds import Assignment, Mode, Readings
from mlo_coordinator.domain.tracks import Place, Track
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.wifi.network import AccessPoint, LinkSet, Station

T = TypeVar("T")

# More stations than a network can have.
NO_CHANGE_CAP = 10_000
DEFAULT_STATION_LOSS = 0.2


class Phase(StrEnum):
    WAITING = "waiting"
    SEARCHING = "searching"
    CONVERGED = "converged"
    PAUSED = "paused"


class ChannelPlanning(StrEnum):
    ADVISE = "advise"
    AUTO = "auto"


class ClientSteering(StrEnum):
    OFF = "off"
    ADVISE = "advise"
    AUTO = "auto"


@dataclass(frozen=True)
class NetworkSettings(SearchSettings):
    round_timeout_s: float = 120.0
    observe_only: bool = False
    max_changes_per_round: int = NO_CHANGE_CAP
    channel_planning: ChannelPlanning = ChannelPlanning.ADVISE
    channel_min_gain: float = 0.05
    channel_interval_rounds: int = 100
    channel_window: str = ALL_DAY
    client_steering: ClientSteering = ClientSteering.ADVISE

    def with_default_loss_limit(self) -> Self:
        """The fair objectives need none, and the paper's algorithm has none."""
        is_default = (self.strategy, self.objective) == (
            SearchSettings.strategy,
            SearchSettings.objective,
        )
        return replace(self, max_station_loss=DEFAULT_STATION_LOSS if is_default else 1.0)


@dataclass
class NetworkRecord:
    """A network and its open round."""

    id: int
    name: str
    settings: NetworkSettings
    round: int
    opened_at: float
    phase: Phase
    assignments: tuple[Assignment, ...]
    mode: Mode = Mode.TRIAL
    ready: list[str] = field(default_factory=list)
    """The APs that have said that they applied the open round's allocation."""
    health: Health = field(default_factory=Health)
    event_count: int = 0
    has_default_loss_limit: bool = False
    """The operator has not set `max_station_loss`, so it follows the strategy and objective."""
    is_switching: bool = False
    """A channel plan is being applied. Meanwhile no link is steered."""
    switches: tuple[Switch, ...] = ()
    """Those that the APs should make now."""
    requests: Requests = field(default_factory=Requests)
    """What the APs should ask of their clients in the open round."""
    cut_off_s: float | None = None
    """Set once most APs have reported: the open round then waits less long for the others."""
    neighbourhood_of: dict[str, int] = field(default_factory=dict)
    """By AP. One that is not yet placed counts as in number 0."""
    rounds_measured: int = 0
    assignments_digest: str = ""
    """Of the assignments as they were last read or saved."""

    @property
    def due_at(self) -> float | None:
        """When the open round times out."""
        wait_s = min(self.settings.round_timeout_s, self.cut_off_s or math.inf)
        return None if self.phase is Phase.WAITING else self.opened_at + wait_s

    def neighbourhood(self, ap: str) -> int:
        return self.neighbourhood_of.get(ap, 0)

    def applied_links(self, readings: Readings) -> dict[str, LinkSet]:
        """Return the open round's restrictions, but for those that these readings show refused."""
        asked = (station for station in self.assignments if station.restricted)
        return {s.id: s.link_ids for s in asked if s.id not in readings or readings[s.id].applied}


@dataclass(frozen=True)
class AssociationAge:
    """A station's `connected_s`, and when the service was told it."""

    connected_s: float
    received_at: float

    @property
    def began_at(self) -> float:
        return self.received_at - self.connected_s


@dataclass(frozen=True)
class Announcement:
    """An AP's own account of itself."""

    topology: AccessPoint
    """Each station has the signals and position with which it joined or last moved."""
    arrivals: dict[str, float] = field(default_factory=dict)
    """By station: the rank of this AP's claim to it. The highest in the network has it."""
    ages: dict[str, AssociationAge] = field(default_factory=dict)
    tracks: dict[str, Track] = field(default_factory=dict)
    """By station, for those of which more is known than the topology has."""
    details: ApDetails = field(default_factory=ApDetails)

    def latest(self, station: Station) -> Station:
        track = self.tracks.get(station.id)
        return track.latest.applied_to(station) if track else station

    def without(self, station: str) -> Self:
        def rest(by_station: dict[str, T]) -> dict[str, T]:
            return {id_: value for id_, value in by_station.items() if id_ != station}

        return replace(
            self,
            topology=self.topology.with_stations(
                x for x in self.topology.stations if x.id != station
            ),
            arrivals=rest(self.arrivals),
            ages=rest(self.ages),
            tracks=rest(self.tracks),
            details=replace(self.details, clients=rest(self.details.clients)),
        )

    def settled(self, station: Station) -> Station:
        """Return the station with the first readings that it lacked when it joined or moved."""
        if station.id not in self._completed:
            return station
        return self.tracks[station.id].settled.applied_to(station)

    @cached_property
    def _completed(self) -> set[str]:
        tracked = (s for s in self.topology.stations if s.id in self.tracks)
        return {s.id for s in tracked if self.tracks[s.id].settled != Place.of(s)}
