"""The body of a throughput report. Like a topology, it may carry fields that we ignore."""

from dataclasses import fields
from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from mlo_coordinator.domain import rounds
from mlo_coordinator.domain.sightings import Sightings
from mlo_coordinator.limits import MAX_PROBES
from mlo_coordinator.schemas import clients, examples
from mlo_coordinator.schemas.fields import (
    MAX_THROUGHPUT_MBPS,
    NUMERIC,
    AgeSeconds,
    Body,
    Dbm,
    DeviceId,
    Integer,
    Mbps,
    PerLink,
    PerStation,
    Whole,
    bounded,
)
from mlo_coordinator.schemas.tolerance import TolerantBody

_MAX_DURATION_S = 7 * 24 * 3600
# An agent rounds the whole and its part separately.
_ROUNDING_SHARE, _ROUNDING_MBPS = 0.001, 0.01
_RECORDED = {field.name for field in fields(rounds.StationReading)}

PhyRate = Annotated[float, Field(gt=0, le=MAX_THROUGHPUT_MBPS, allow_inf_nan=False), NUMERIC]


class LinkReading(Body):
    link_id: Integer
    throughput_mbps: Mbps


class StationReading(Body):
    id: DeviceId
    throughput_mbps: Mbps
    applied: bool = Field(True, description="Whether it used the links that it was given.")
    backlogged: bool = Field(True, description="Whether it had traffic to send throughout.")
    links: PerLink[LinkReading] = Field([], description="Where the driver counts per link.")
    uplink_mbps: Mbps | None = Field(None, description="The part that the station sent.")
    tx_rate_mbps: PhyRate | None = Field(None, description="The PHY rate that the AP last used.")
    rx_rate_mbps: PhyRate | None = Field(None, description="The PHY rate that the AP last saw.")
    rssi_dbm: Dbm | None = Field(None, description="Its signal at this AP now.")
    inactive_s: AgeSeconds | None = Field(None, description="How long ago it was last heard.")
    beacons: clients.Beacons | None = Field(None, description="Its own beacon report.")
    transition_status: clients.Octet | None = Field(
        None, description="The status code with which it answered a request to move."
    )

    def record(self) -> rounds.StationReading:
        link_mbps = {link.link_id: link.throughput_mbps for link in self.links} or None
        kept = {name: value for name, value in vars(self).items() if name in _RECORDED}
        return rounds.StationReading(**kept, link_mbps=link_mbps)


class Ready(Body):
    round: Whole = Field(description="The round whose allocation the AP has applied.", examples=[1])


class Report(TolerantBody):
    model_config = ConfigDict(json_schema_extra={"examples": [examples.REPORT]})
    hints = frozenset({"uplink_mbps", "tx_rate_mbps", "rx_rate_mbps"}) | clients.REPORT_HINTS
    hint_lists = clients.REPORT_HINT_LISTS

    round: Whole
    duration_s: (
        Annotated[float, Field(gt=0, le=_MAX_DURATION_S, allow_inf_nan=False), NUMERIC] | None
    ) = None
    stations: PerStation[StationReading]
    probes: Annotated[list[clients.Probe | None], *bounded(MAX_PROBES)] | None = Field(
        None, description="The clients whose probes this AP has heard since its last report."
    )

    @model_validator(mode="after")
    def _repair(self) -> Self:
        distinct = self._distinct(dict(enumerate(self.stations)), "id", "stations")
        self.stations = [self._consistent(station, index) for index, station in distinct.items()]
        return self

    def record(self, ap: str) -> rounds.Report:
        stations = tuple(station.record() for station in self.stations)
        return rounds.Report(self.round, ap, self.duration_s, stations)

    def sightings(self) -> Sightings:
        probes: dict[str, dict[int, float]] = {}
        for probe in filter(None, self.probes or ()):
            probes.setdefault(probe.id, {})[probe.link_id] = probe.rssi_dbm
        beacons = {
            station.id: {x.bssid: x.rssi_dbm for x in station.beacons if x}
            for station in self.stations
            if station.beacons
        }
        declined = {s.id: s.transition_status for s in self.stations if s.transition_status}
        return Sightings(probes, beacons, declined)

    def _consistent(self, station: StationReading, index: int) -> StationReading:
        """The reading without the parts that contradict it."""
        if len({link.link_id for link in station.links}) < len(station.links):
            self._ignore("a link is listed twice; taken as unknown", "stations", index, "links")
            station = station.model_copy(update={"links": []})
        total_mbps = station.throughput_mbps
        if (station.uplink_mbps or 0) > total_mbps * (1 + _ROUNDING_SHARE) + _ROUNDING_MBPS:
            message = "exceeds throughput_mbps; taken as unknown"
            self._ignore(message, "stations", index, "uplink_mbps")
            return station.model_copy(update={"uplink_mbps": None})
        if (station.uplink_mbps or 0) > total_mbps:
            return station.model_copy(update={"uplink_mbps": total_mbps})
        return station
