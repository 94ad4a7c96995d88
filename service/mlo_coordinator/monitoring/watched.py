"""What the monitor remembers of each AP and client from one observation to the next."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mlo_coordinator.monitoring.observations import Listing, Radio, Reading

_USUAL_MEMORY_S = 3600.0
_SAMPLES_TO_KNOW = 3


class Usual(NamedTuple):
    """A mean that forgets with time."""

    mean: float = 0.0
    samples: int = 0

    @property
    def is_known(self) -> bool:
        return self.samples >= _SAMPLES_TO_KNOW

    def including(self, value: float, span_s: float) -> "Usual":
        share = max(1 / (self.samples + 1), min(span_s / _USUAL_MEMORY_S, 0.25))
        return Usual(round(self.mean + share * (value - self.mean), 4), self.samples + 1)


class Return(NamedTuple):
    at: float
    absence_s: float


@dataclass
class WatchedAp:
    heard_at: float = 0.0
    reported_at: float | None = None
    radios: dict[int, Radio] = field(default_factory=dict)
    clients: dict[str, Listing] = field(default_factory=dict)
    usual_mbps: Usual = field(default_factory=Usual)
    usual_excess: dict[int, Usual] = field(default_factory=dict)
    """By link: how much busier its channel is than backlogs explain."""
    spread: Usual = field(default_factory=Usual)
    """The mean square of the log of its backlogged clients' dips below what they usually get."""
    usual_log_efficiency: Usual = field(default_factory=Usual)
    """Of what a client with its links to itself gets, over its PHY rate."""
    tells_backlogs: bool = False
    """It has reported traffic without a backlog, so its flags mean something."""
    mass_returns: list[Return] = field(default_factory=list)
    """When most of its clients lately came back at once."""


@dataclass
class WatchedClient:
    ap: str | None
    """None once it has left."""
    seen_at: float
    former_ap: str | None = None
    arrived_at: float = 0.0
    reported_rssi_dbm: float | None = None
    tells_inactivity: bool = False
    """Its AP says when it was last heard, so being listed is no sign of life."""
    is_dual_band: bool = False
    usual_log_mbps: Usual = field(default_factory=Usual)
    """Of what it gets with a backlog."""
    usual_log_alone: Usual = field(default_factory=Usual)
    """The same for its throughput times the number of backlogs that it shares its links with."""
    usual_log_stream: Usual = field(default_factory=Usual)
    """Of what it gets when it has traffic and no backlog."""
    left_at: dict[str, float] = field(default_factory=dict)
    """By AP that it has lately left."""
    returns: list[Return] = field(default_factory=list)
    """When it lately came back to an AP that it had just left."""


class Served(NamedTuple):
    """One client in one of its own AP's reports."""

    reading: Reading
    client: WatchedClient
    listing: Listing
    rssi_dbm: float | None
    radio: Radio | None
    """None if it has several links."""
