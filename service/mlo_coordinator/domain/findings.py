"""Something that is or was wrong in a network, with the facts from which it is worded."""

from dataclasses import dataclass, field
from enum import StrEnum


class FindingKind(StrEnum):
    """The gravest comes first."""

    AP_OFFLINE = "ap-offline"
    RADIO_CONGESTED = "radio-congested"
    THROUGHPUT_DROP = "throughput-drop"
    AP_DROPPING_CLIENTS = "ap-dropping-clients"
    CLIENT_RECONNECTING = "client-reconnecting"
    STICKY_CLIENT = "sticky-client"
    WEAK_CLIENT = "weak-client"
    CLIENT_ON_2_4_GHZ = "client-on-2.4-ghz"
    ADVICE_FAILED = "advice-failed"
    ADVICE_WAITING = "advice-waiting"

    @property
    def rank(self) -> int:
        return list(FindingKind).index(self)

    @property
    def first_guess(self) -> "FindingKind":
        """The kind that such a finding may have had before its cause was known."""
        vaguer = {
            FindingKind.RADIO_CONGESTED: FindingKind.THROUGHPUT_DROP,
            FindingKind.STICKY_CLIENT: FindingKind.WEAK_CLIENT,
        }
        return vaguer.get(self, self)


class Severity(StrEnum):
    CRITICAL = "critical"
    """It affects everyone at an AP."""
    WARNING = "warning"
    """It affects one client."""
    ADVICE = "advice"

    @classmethod
    def of(cls, kind: FindingKind) -> "Severity":
        if kind.rank <= FindingKind.AP_DROPPING_CLIENTS.rank:
            return cls.CRITICAL
        return cls.WARNING if kind.rank <= FindingKind.CLIENT_ON_2_4_GHZ.rank else cls.ADVICE


@dataclass
class Finding:
    kind: FindingKind
    subject: str | None
    """An AP or a station. Advice may be about the whole network."""
    ap: str | None
    """The subject, or the AP that it was on."""
    since: float
    until: float | None = None
    figures: dict[str, float] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)

    def overlaps(self, since: float, until: float) -> bool:
        return self.since <= until and (self.until is None or self.until >= since)
