"""The bodies of the channel planning routes."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from mlo_coordinator.domain.changes import PlanState, Progress, SwitchOutcome
from mlo_coordinator.domain.radios import RadioRule, Switch
from mlo_coordinator.limits import MAX_APS
from mlo_coordinator.schemas import examples
from mlo_coordinator.schemas.fields import (
    Body,
    ChannelNumber,
    DeviceId,
    LinkId,
    WidthMhz,
    bounded,
    invalid,
    require_unique,
)
from mlo_coordinator.schemas.replies import RealisedGain
from mlo_coordinator.wifi.channels import Band, Channel


@dataclass(frozen=True)
class Tuning:
    channel: int
    width_mhz: int
    center_channel: int | None

    @classmethod
    def of(cls, channel: Channel) -> Self:
        return cls(channel.primary, channel.width_mhz, channel.center)


@dataclass(frozen=True)
class RadarCheck:
    """A better channel, which a radio may use only after it has listened there for radar."""

    tuning: Tuning
    off_air_s: int


@dataclass(frozen=True)
class LinkPlan:
    """One radio. It stays where `proposed` equals `current`."""

    ap: str
    link_id: int
    band: Band
    current: Tuning
    proposed: Tuning
    reason: str
    rule: RadioRule | None = None
    progress: Progress | None = None
    reports_channels: bool = True
    is_one_way: bool = False
    """The proposed switch could not be rolled back."""
    after_radar_check: RadarCheck | None = None


@dataclass(frozen=True)
class RadioOutcome:
    """What a plan has done with one radio."""

    ap: str
    link_id: int
    band: Band
    origin: Tuning
    target: Tuning
    outcome: SwitchOutcome
    why: str | None
    lost_clients: list[str]


@dataclass(frozen=True)
class PlanSummary:
    """`predicted_gain` and `realised_bulk_gain` are those of a bulk transfer. `realised_gain` and
    `predicted_total_gain` are those of the total throughput."""

    state: PlanState
    started_round: int
    ended_round: int | None
    predicted_gain: float
    message: str
    started_at: datetime | None = None
    ended_at: datetime | None = None
    predicted_total_gain: float | None = None
    realised_gain: RealisedGain | None = None
    realised_bulk_gain: RealisedGain | None = None
    radios: list[RadioOutcome] = field(default_factory=list)
    lost_clients: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class HoldView:
    """What planning leaves alone after a failure. Without an AP, it is the whole network."""

    ap: str | None
    link_id: int | None
    reason: str
    until: datetime


@dataclass(frozen=True)
class ChannelPlanView:
    """The advice or, if `under_way`, the plan that is being applied.

    `predicted_gain` is that of a bulk transfer, as a geometric mean over the busy clients.
    """

    predicted_gain: float
    links: list[LinkPlan]
    lacking: list[str]
    last_plan: PlanSummary | None
    band_rules: dict[Band, RadioRule]
    under_way: bool = False
    is_by_hand: bool = False
    """No agent may switch, so the advice can only be followed by hand."""
    holds: list[HoldView] = field(default_factory=list)


@dataclass(frozen=True)
class NeighbourView:
    band: Band
    bssid: str | None
    channel: int
    width_mhz: int
    center_channel: int | None
    rssi_dbm: float
    ssid: str | None
    heard_by: str
    same_radio_as: str | None = None
    """The BSSID of the strongest BSS of its radio, if that has several and this is another."""


class SeenSwitch(Body):
    model_config = ConfigDict(extra="forbid")

    ap: DeviceId
    link_id: LinkId
    channel: ChannelNumber
    width_mhz: WidthMhz
    center_channel: ChannelNumber | None = None


class ApplyRequest(Body):
    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": [{}]})

    switches: Annotated[list[SeenSwitch], *bounded(4 * MAX_APS)] | None = Field(
        None, description="Those of an earlier advice, to apply just what was seen there."
    )

    @model_validator(mode="after")
    def _one_for_each_radio(self) -> Self:
        require_unique(((s.ap, s.link_id) for s in self.switches or ()), "switches", "link_id")
        return self

    @classmethod
    def of(cls, advice: ChannelPlanView) -> Self:
        moving = (link for link in advice.links if link.proposed != link.current)
        return cls(
            switches=[SeenSwitch(ap=x.ap, link_id=x.link_id, **vars(x.proposed)) for x in moving]
        )

    def record(self) -> list[Switch] | None:
        return None if self.switches is None else [Switch(**dict(s)) for s in self.switches]


class ChannelRule(Body):
    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": examples.CHANNEL_RULES}
    )

    pinned: bool = Field(False, description="Never move it.")
    channels: Annotated[list[ChannelNumber], Field(min_length=1), *bounded(64)] | None = Field(
        None, description="The 20 MHz channels that it may occupy."
    )
    max_width_mhz: WidthMhz | None = None

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        limits = bool(self.channels or self.max_width_mhz)
        if self.pinned and limits:
            raise invalid("a pinned radio is never moved, so drop the rest", "pinned")
        if not (self.pinned or limits):
            raise invalid("the rule is empty; to remove a rule, use DELETE")
        return self

    def record(self) -> RadioRule:
        channels = tuple(sorted(set(self.channels))) if self.channels else None
        return RadioRule(self.pinned, channels, self.max_width_mhz)
