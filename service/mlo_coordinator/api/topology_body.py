"""The body of a topology announcement.

Unknown fields are ignored, so that a newer agent works with an older coordinator.
"""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from mlo_coordinator.api import examples
from mlo_coordinator.api.fields import (
    MAX_LINK_ID,
    NUMERIC,
    BandName,
    Body,
    DeviceId,
    LinkId,
    PerLink,
    PerStation,
    StationIds,
    Whole,
    invalid,
    require_unique,
)
from mlo_coordinator.wifi import network as wifi
from mlo_coordinator.wifi.channels import Channel, ChannelError

# Drivers give 0, or their noise floor of about −105 dBm, for a link that has been idle.
_NO_SIGNAL_DBM = -104

Metres = Annotated[float, Field(ge=-1e8, le=1e8, allow_inf_nan=False), NUMERIC]
Dbm = Annotated[float, Field(ge=-200, le=50, allow_inf_nan=False), NUMERIC]


class Position(Body):
    """In metres, from any origin that the network's APs share."""

    x: Metres
    y: Metres


class ApLink(Body):
    link_id: LinkId
    band: BandName
    channel: Whole
    width_mhz: Whole = 20
    center_channel: Whole | None = Field(
        None, description="If two centres fit and none is given, the link may overlap either."
    )

    @model_validator(mode="after")
    def _channel_exists(self) -> Self:
        try:
            self.spectrum()
        except ChannelError as error:
            names = {"primary": "channel", "center": "center_channel"}
            raise invalid(str(error), names.get(error.culprit, error.culprit)) from None
        return self

    def spectrum(self) -> Channel:
        return Channel(self.band, self.channel, self.width_mhz, self.center_channel)


class StationLink(Body):
    link_id: LinkId
    rssi_dbm: Dbm | None = None
    conflicts: StationIds | None = Field(
        None, description="The stations it defers to on this link. Absent means unknown."
    )


class Station(Body):
    id: DeviceId
    max_links: Annotated[int, Field(ge=1, le=MAX_LINK_ID + 1), NUMERIC] = 3
    steerable: bool = True
    position: Position | None = None
    links: PerLink[StationLink] = Field([], description="Those it has set up; by default all.")

    @model_validator(mode="after")
    def _links_are_distinct(self) -> Self:
        require_unique((link.link_id for link in self.links), "links", "link_id")
        return self


class Topology(Body):
    model_config = ConfigDict(json_schema_extra={"examples": [examples.TOPOLOGY]})

    position: Position | None = None
    links: PerLink[ApLink]
    stations: PerStation[Station]

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        link_ids = [link.link_id for link in self.links]
        require_unique(link_ids, "links", "link_id")
        require_unique((station.id for station in self.stations), "stations", "id")
        if self.stations and not link_ids:
            raise invalid("an AP with stations has at least one link", "links")
        for index, station in enumerate(self.stations):
            for place, link in enumerate(station.links):
                if link.link_id not in link_ids:
                    message = f"this AP has no link {link.link_id}, only {link_ids}"
                    raise invalid(message, "stations", index, "links", place, "link_id")
        return self

    def access_point(self, name: str) -> wifi.AccessPoint:
        """The domain's form, in which the order of lists makes no difference."""
        channels = dict(sorted((link.link_id, link.spectrum()) for link in self.links))
        stations = sorted(self.stations, key=lambda station: station.id)
        return wifi.AccessPoint(
            name=name,
            links=tuple(wifi.Link(*link) for link in channels.items()),
            stations=tuple(_station(station, name, channels) for station in stations),
            position=_position(self.position),
        )

    @classmethod
    def of(cls, ap: wifi.AccessPoint) -> Self:
        """What that AP would announce."""
        return cls(
            position=_announced_position(ap.position),
            links=[_announced_link(link) for link in ap.links],
            stations=[_announced_station(station) for station in ap.stations],
        )


def _station(station: Station, ap: str, channels: dict[int, Channel]) -> wifi.Station:
    given = station.links or [StationLink(link_id=link_id) for link_id in channels]
    links = tuple(
        wifi.StationLink(
            id=link.link_id,
            channel=channels[link.link_id],
            rssi_dbm=link.rssi_dbm if link.rssi_dbm and link.rssi_dbm > _NO_SIGNAL_DBM else None,
            conflicts=None if link.conflicts is None else tuple(sorted(set(link.conflicts))),
        )
        for link in sorted(given, key=lambda link: link.link_id)
    )
    position = _position(station.position)
    return wifi.Station(station.id, ap, links, station.max_links, station.steerable, position)


def _position(position: Position | None) -> wifi.Position | None:
    return None if position is None else wifi.Position(position.x, position.y)


def _announced_position(position: wifi.Position | None) -> Position | None:
    return None if position is None else Position(x=position.x_m, y=position.y_m)


def _announced_link(link: wifi.Link) -> ApLink:
    return ApLink(
        link_id=link.id,
        band=link.channel.band,
        channel=link.channel.primary,
        width_mhz=link.channel.width_mhz,
        center_channel=link.channel.center,
    )


def _announced_station(station: wifi.Station) -> Station:
    return Station(
        id=station.id,
        max_links=station.max_links,
        steerable=station.steerable,
        position=_announced_position(station.position),
        links=[
            StationLink(
                link_id=link.id,
                rssi_dbm=link.rssi_dbm,
                conflicts=None if link.conflicts is None else list(link.conflicts),
            )
            for link in station.links
        ],
    )
