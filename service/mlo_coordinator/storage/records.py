"""What is stored about a network, apart from its search."""

from dataclasses import dataclass, field
from enum import StrEnum

from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.storage.conditions import Conditions, Rule
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import AccessPoint, LinkSet


class Phase(StrEnum):
    WAITING = "waiting"
    SEARCHING = "searching"
    CONVERGED = "converged"
    PAUSED = "paused"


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


# More stations than a network can have.
NO_CHANGE_CAP = 10_000


@dataclass(frozen=True)
class NetworkSettings(SearchSettings):
    round_timeout_s: float = 120.0
    observe_only: bool = False
    max_changes_per_round: int = NO_CHANGE_CAP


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
    paused_on: dict[str, LinkSet] | None = None
    """The allocation that is held while the search is paused."""
    rules: dict[str, Rule] = field(default_factory=dict)
    conditions: Conditions = field(default_factory=Conditions)
    event_count: int = 0
    assignments_digest: str = ""
    """Of the assignments as they were last read or saved."""

    @property
    def due_at(self) -> float | None:
        """When the open round times out."""
        is_open = self.phase is not Phase.WAITING
        return self.opened_at + self.settings.round_timeout_s if is_open else None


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
    arrivals: dict[str, float] = field(default_factory=dict)
    """By station: the rank of this AP's claim to it. The highest in the network has it."""
    ages: dict[str, AssociationAge] = field(default_factory=dict)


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


@dataclass(frozen=True)
class Report:
    round: int
    ap: str
    duration_s: float | None
    stations: tuple[StationReading, ...]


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


class SeedSource(StrEnum):
    LLM = "llm"
    MANUAL = "manual"


class SeedState(StrEnum):
    """What has become of a seed's held stations."""

    NOTHING_HELD = "nothing-held"
    HELD = "held"
    RELEASED_BY_OPERATOR = "released-by-operator"
    RELEASED_BY_MEASUREMENT = "released-by-measurement"
    RELEASED_BY_CHANGE = "released-by-change"


@dataclass(frozen=True)
class SeedStation:
    """`held` says that the seed took it out of the tree. The LLM knew it as `alias`."""

    id: str
    link_ids: LinkSet
    confidence: float
    held: bool = False
    alias: str | None = None


@dataclass(frozen=True)
class Seed:
    """The seed that the current search was last given."""

    source: SeedSource
    state: SeedState
    round: int
    """The first round of the seeded search."""
    auto_release: bool
    stations: tuple[SeedStation, ...]
    """Those that it names, most confident first."""
    model: str | None = None
    prompt_tokens: int | None = None
    completion_tokens: int | None = None
    reasoning: str | None = None
