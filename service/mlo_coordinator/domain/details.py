"""What a topology says of an AP's BSSs and clients, none of which bears on a search."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Bss(NamedTuple):
    bssid: str
    ssid: str | None = None


@dataclass(frozen=True)
class ClientDetails:
    """None means unknown."""

    ssid: str | None = None
    bss_transition: bool | None = None
    beacon_reports: bool | None = None
    name: str | None = None
    operating_classes: tuple[int, ...] | None = None


@dataclass(frozen=True)
class ApDetails:
    bsss: dict[int, tuple[Bss, ...]] = field(default_factory=dict)
    """By link."""
    clients: dict[str, ClientDetails] = field(default_factory=dict)
    """By station, for those of which anything is known."""
    sends_transitions: bool = True
    name: str | None = None
    """What the AP calls itself."""
