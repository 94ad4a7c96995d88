"""The body of a throughput report. Like a topology, it may carry fields that we ignore."""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from mlo_coordinator.api import examples
from mlo_coordinator.api.fields import (
    NUMERIC,
    Body,
    DeviceId,
    LinkId,
    Mbps,
    PerLink,
    PerStation,
    Whole,
    require_unique,
)
from mlo_coordinator.storage import records

_MAX_DURATION_S = 7 * 24 * 3600


class LinkReading(Body):
    link_id: LinkId
    throughput_mbps: Mbps


class StationReading(Body):
    id: DeviceId
    throughput_mbps: Mbps
    applied: bool = Field(True, description="Whether it used the links that it was given.")
    backlogged: bool = Field(True, description="Whether it had traffic to send throughout.")
    links: PerLink[LinkReading] = Field([], description="Where the driver counts per link.")

    @model_validator(mode="after")
    def _links_are_distinct(self) -> Self:
        require_unique((link.link_id for link in self.links), "links", "link_id")
        return self

    def record(self) -> records.StationReading:
        link_mbps = {link.link_id: link.throughput_mbps for link in self.links} or None
        return records.StationReading(
            self.id, self.throughput_mbps, self.applied, self.backlogged, link_mbps
        )


class Ready(Body):
    round: Whole = Field(description="The round whose allocation the AP has applied.", examples=[1])


class Report(Body):
    model_config = ConfigDict(json_schema_extra={"examples": [examples.REPORT]})

    round: Whole
    duration_s: (
        Annotated[float, Field(gt=0, le=_MAX_DURATION_S, allow_inf_nan=False), NUMERIC] | None
    ) = None
    stations: PerStation[StationReading]

    @model_validator(mode="after")
    def _stations_are_distinct(self) -> Self:
        require_unique((station.id for station in self.stations), "stations", "id")
        return self

    def record(self, ap: str) -> records.Report:
        stations = tuple(station.record() for station in self.stations)
        return records.Report(self.round, ap, self.duration_s, stations)
