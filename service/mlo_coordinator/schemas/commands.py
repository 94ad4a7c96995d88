"""The bodies of an operator's requests. Unlike an AP's, they refuse unknown fields."""

from typing import Annotated, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from mlo_coordinator.domain.daily_window import DailyWindow
from mlo_coordinator.domain.network import NO_CHANGE_CAP, ChannelPlanning, ClientSteering
from mlo_coordinator.domain.rules import Rule
from mlo_coordinator.domain.seeds import SeedSource, SeedStation
from mlo_coordinator.schemas import examples
from mlo_coordinator.schemas.fields import (
    NUMERIC,
    BandName,
    Body,
    DeviceId,
    Items,
    LinkId,
    Name,
    PerLink,
    PerStation,
    Whole,
    invalid,
    require_unique,
)
from mlo_coordinator.search.settings import MAX_ROUND_BUDGET, Objective, Strategy

Share = Annotated[float, Field(ge=1e-9, lt=1, allow_inf_nan=False), NUMERIC]
Seconds = Annotated[float, Field(gt=0, le=1e9, allow_inf_nan=False), NUMERIC]


def _daily_window(text: str) -> str:
    try:
        DailyWindow.parse(text)
    except ValueError as error:
        raise invalid(str(error)) from None
    return text.strip()


class SettingsChange(Body):
    """A setting that is left out keeps its value. An unknown one is refused."""

    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": [examples.SETTINGS]})

    strategy: Strategy | None = None
    objective: Objective | None = None
    epsilon: Share | None = Field(None, description="How far from the optimum is good enough.")
    delta: Share | None = Field(None, description="The accepted chance of ending further away.")
    seed: Whole | None = None
    max_station_loss: Annotated[float, Field(ge=0, le=1, allow_inf_nan=False), NUMERIC] | None = (
        Field(
            None,
            description="The most that a station may lose, as a share. 1 is no limit.",
        )
    )
    round_timeout_s: Seconds | None = Field(None, description="A longer round is dropped.")
    round_budget: Annotated[int, Field(ge=1, le=MAX_ROUND_BUDGET), NUMERIC] | None = Field(
        None, description="After this many rounds of search, the best so far is held."
    )
    observe_only: bool | None = Field(None, description="Recommend, and restrict nobody.")
    max_changes_per_round: Annotated[int, Field(ge=1, le=NO_CHANGE_CAP), NUMERIC] | None = Field(
        None, description="How many stations may get new links from one round to the next."
    )
    channel_planning: ChannelPlanning | None = Field(None, description="`auto` applies the advice.")
    channel_min_gain: Annotated[float, Field(ge=0, le=100, allow_inf_nan=False), NUMERIC] | None = (
        Field(None, description="What `auto` must predict, for the APs that would switch.")
    )
    channel_interval_rounds: Annotated[int, Field(ge=1, le=10**9), NUMERIC] | None = Field(
        None, description="The least rounds from the end of a plan to the next under `auto`."
    )
    channel_window: Annotated[str, Field(max_length=80), AfterValidator(_daily_window)] | None = (
        Field(
            None,
            description="When `auto` may start a plan.",
            examples=["02:00-05:00 Europe/Berlin"],
        )
    )
    client_steering: ClientSteering | None = Field(
        None, description="`advise` says which clients should move, and `auto` asks them to."
    )


class Naming(Body):
    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": [examples.NAMING]})

    name: Annotated[Name, AfterValidator(str.strip)]


class StationRule(Body):
    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": examples.RULES})

    excluded: bool = Field(False, description="Never restrict it. Its throughput still counts.")
    pinned_link_ids: Annotated[Items[LinkId], Field(min_length=1, max_length=3)] | None = Field(
        None, description="Always give it these links."
    )
    forbidden_band_pairs: Items[tuple[BandName, BandName]] = Field(
        [], max_length=9, description="Bands that it must not use together."
    )
    relay: bool | None = Field(
        None, description="Whether it carries others' traffic, whatever its AP says."
    )

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        restricts = bool(self.pinned_link_ids or self.forbidden_band_pairs)
        if self.excluded and restricts:
            raise invalid("an excluded station is never restricted, so drop the rest", "excluded")
        if not (self.excluded or restricts) and self.relay is None:
            raise invalid("the rule is empty; to remove a rule, use DELETE")
        for index, (first, other) in enumerate(self.forbidden_band_pairs):
            if first == other:
                raise invalid("name two different bands", "forbidden_band_pairs", index)
        return self

    def record(self) -> Rule:
        pin = tuple(sorted(set(self.pinned_link_ids))) if self.pinned_link_ids else None
        pairs = {(min(pair), max(pair)) for pair in self.forbidden_band_pairs}
        return Rule(self.excluded, pin, forbidden_band_pairs=tuple(sorted(pairs)), relay=self.relay)


class Suggestion(Body):
    model_config = ConfigDict(extra="forbid")

    id: DeviceId
    link_ids: PerLink[LinkId]
    confidence: Annotated[float, Field(ge=0, le=1, allow_inf_nan=False), NUMERIC] = Field(
        1.0, description="The most confident stations are held; among equals, the first listed."
    )

    def record(self) -> SeedStation:
        return SeedStation(self.id, tuple(sorted(self.link_ids)), self.confidence)


class SeedRequest(Body):
    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": examples.SEEDS})

    source: SeedSource
    fixed_stations: Whole | None = Field(
        None,
        description="How many stations to hold. By default none; under bai-mcts, all but eight.",
    )
    auto_release: bool = Field(
        True, description="Release them if the seeded search measures worse than what came before."
    )
    stations: PerStation[Suggestion] = Field([], description="A manual seed's; some or all.")

    @model_validator(mode="after")
    def _stations_suit_the_source(self) -> Self:
        if self.source is SeedSource.MANUAL and not self.stations:
            raise invalid("a manual seed names at least one station", "stations")
        if self.source is SeedSource.LLM and self.stations:
            raise invalid("only a manual seed names stations", "stations")
        require_unique((station.id for station in self.stations), "stations", "id")
        return self
