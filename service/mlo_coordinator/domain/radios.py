"""What an AP says about each of its radios, what an operator allows it, and what it is asked."""

from dataclasses import dataclass, field
from typing import Annotated, NamedTuple, Self

from pydantic import Field

from mlo_coordinator.wifi.channels import Channel


class Neighbour(NamedTuple):
    """A BSS that a scan heard. A tuple, because a site stores a great many."""

    bssid: str | None
    channel: int
    width_mhz: int
    center_channel: int | None
    rssi_dbm: float
    ssid: str | None = None


class Average(NamedTuple):
    """A running mean of a share of the time."""

    share: float
    readings: int = 1
    round: int = 0
    """Of the last reading."""


@dataclass(frozen=True)
class RadioReport:
    """None means unknown."""

    bssid: str | None = None
    allowed_channels: tuple[int, ...] | None = None
    max_width_mhz: int | None = None
    switchable: bool = True
    utilisation: Average | None = None
    survey: dict[int, Average] = field(default_factory=dict)
    """By 20 MHz channel: how much anyone else held it, our other APs included."""
    neighbours: tuple[Neighbour, ...] | None = None
    channel_power: dict[int, float] | None = None
    """By 20 MHz channel: the most that it may send with there, in dBm."""
    radar_channels: tuple[int, ...] | None = None
    """The 20 MHz channels that it could use after a radar check."""
    uplink_bssid: str | None = None
    """The BSS of which it is a station or a mesh peer, and whose channel it must share."""

    def allows(self, channel: Channel, usual_width_mhz: int) -> bool:
        """Whether the radio says that it could use this channel at once."""
        own = RadioRule(False, self.allowed_channels or (), self.max_width_mhz or usual_width_mhz)
        return own.permits(channel)


@dataclass(frozen=True)
class RadioRule:
    """An operator's constraint on one radio, or on all of a band."""

    pinned: bool = False
    channels: tuple[int, ...] | None = None
    max_width_mhz: int | None = None

    def permits(self, channel: Channel) -> bool:
        is_listed = self.channels is None or set(channel.parts) <= set(self.channels)
        return is_listed and channel.width_mhz <= (self.max_width_mhz or channel.width_mhz)


@dataclass(frozen=True)
class Switch:
    """A channel switch that an AP should make now."""

    link_id: int
    channel: int
    width_mhz: int
    center_channel: int | None
    ap: Annotated[str | None, Field(exclude_if=lambda ap: ap is None)] = None
    """Named only in a whole network's allocation."""

    @classmethod
    def to(cls, link_id: int, channel: Channel) -> Self:
        return cls(link_id, channel.primary, channel.width_mhz, channel.center)
