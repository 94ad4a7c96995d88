"""The body that seeds a search."""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from mlo_coordinator.api import examples
from mlo_coordinator.api.fields import (
    NUMERIC,
    Body,
    DeviceId,
    LinkId,
    PerLink,
    PerStation,
    Whole,
    invalid,
    require_unique,
)
from mlo_coordinator.coordination.seeding import Terms
from mlo_coordinator.storage.records import SeedSource, SeedStation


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
        None, description="How many stations to hold. By default all but eight."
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

    def terms(self) -> Terms:
        return Terms(self.fixed_stations, self.auto_release)
