"""The replies about health, history and findings."""

from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum

from mlo_coordinator.domain.findings import FindingKind, Severity
from mlo_coordinator.wifi.channels import Band


@dataclass(frozen=True)
class FindingView:
    """`subject` is the AP or station, and `ap` where it happened. `until` is null while it lasts.

    `message` says what is wrong, `cause` why, and `remedy` what to do.
    """

    id: str
    kind: FindingKind
    severity: Severity
    subject: str | None
    subject_name: str | None
    ap: str | None
    since: datetime
    until: datetime | None
    message: str
    cause: str
    remedy: str


@dataclass(frozen=True)
class MarkView:
    """A change that the coordinator or an operator made, or that a radio made by itself."""

    at: datetime
    kind: str
    code: str | None
    message: str


@dataclass(frozen=True)
class NetworkStep:
    """The means of the readings in one step. `at` is the time of the first of them."""

    at: datetime
    throughput_mbps: float | None
    stations: float | None


@dataclass(frozen=True)
class RadioStep:
    """`airtime` is the share of the time that it took, and `others_airtime` what others took."""

    link_id: int
    band: Band
    channel: int
    width_mhz: int
    throughput_mbps: float | None
    stations: float | None
    rssi_dbm: float | None
    phy_rate_mbps: float | None
    airtime: float | None
    others_airtime: float | None


@dataclass(frozen=True)
class ApStep(NetworkStep):
    """The signal and the PHY rate are means over its clients."""

    rssi_dbm: float | None
    phy_rate_mbps: float | None
    radios: list[RadioStep]


@dataclass(frozen=True)
class StationStep:
    """`airtime` is its throughput over its PHY rate, and so a lower bound.

    `restricted` is the share of the step in which its links were restricted.
    """

    at: datetime
    throughput_mbps: float | None
    ap: str
    band: Band | None
    channel: int | None
    width_mhz: int | None
    rssi_dbm: float | None
    phy_rate_mbps: float | None
    airtime: float | None
    restricted: float | None


@dataclass(frozen=True)
class HistoryPage:
    """Steps without readings are left out. Pass `next` as `after` for the following page."""

    next: int | None
    step_s: int
    marks: list[MarkView]


@dataclass(frozen=True)
class NetworkHistory(HistoryPage):
    items: list[NetworkStep]


@dataclass(frozen=True)
class ApHistory(HistoryPage):
    items: list[ApStep]


@dataclass(frozen=True)
class StationHistory(HistoryPage):
    items: list[StationStep]


class Condition(StrEnum):
    """The worst that holds for a network."""

    CRITICAL = "critical"
    WARNING = "warning"
    WELL = "well"
    EMPTY = "empty"


def moment(unix_s: float) -> datetime:
    return datetime.fromtimestamp(unix_s, UTC)
