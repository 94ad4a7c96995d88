"""The body of a topology announcement.

Unknown fields are ignored, so that a newer agent works with an older coordinator. Validation
repairs or leaves out odd entries, and what remains describes a real AP.
"""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from mlo_coordinator.domain.details import ApDetails, Bss, ClientDetails
from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.schemas import clients, examples, radios
from mlo_coordinator.schemas.fields import (
    MAX_LINK_ID,
    NUMERIC,
    AgeSeconds,
    AnyBand,
    Body,
    Dbm,
    DeviceId,
    Integer,
    Name,
    PerLink,
    PerStation,
    StationIds,
    invalid,
)
from mlo_coordinator.schemas.tolerance import TolerantBody
from mlo_coordinator.wifi import network as wifi
from mlo_coordinator.wifi.channels import (
    Band,
    Channel,
    ChannelError,
    channel_number,
    widest_within,
)

# Drivers give 0, or their noise floor of about −105 dBm, for a link that has been idle.
_NO_SIGNAL_DBM = -104

Metres = Annotated[float, Field(ge=-1e8, le=1e8, allow_inf_nan=False), NUMERIC]
MloModeName = Annotated[
    wifi.MloMode, BeforeValidator(lambda x: x.strip().lower() if isinstance(x, str) else x)
]


class Position(Body):
    """In metres, from any origin that the network's APs share."""

    x: Metres
    y: Metres


class ApLink(radios.RadioFields, clients.BssFields):
    link_id: Integer = Field(description=f"0 to {MAX_LINK_ID}, local to the AP.")
    band: AnyBand = Field(description="2.4, 5 or 6.", examples=list(Band))
    channel: Integer = Field(description="The primary channel.")
    width_mhz: Integer = 20
    center_channel: Integer | None = Field(
        None, description="If two centres fit and none is given, the link may overlap either."
    )

    def spectrum(self) -> Channel:
        return Channel(Band(self.band), self.channel, self.width_mhz, self.center_channel)

    def defect(self) -> tuple[str, str] | None:
        """The field that makes this link unusable, and why."""
        if not 0 <= self.link_id <= MAX_LINK_ID:
            return "link_id", f"a link id is from 0 to {MAX_LINK_ID}"
        if not isinstance(self.band, Band):
            return "band", "the bands are 2.4, 5 and 6"
        try:
            Channel(self.band, channel_number(self.band, self.channel))
        except ChannelError as error:
            return "channel", str(error)
        return None


class StationLink(Body):
    link_id: Integer
    rssi_dbm: Dbm | None = None
    conflicts: StationIds | None = Field(
        None, description="The stations it defers to on this link. Absent means unknown."
    )


class Station(clients.ClientFields):
    id: DeviceId
    max_links: Integer = 3
    steerable: bool = True
    position: Position | None = None
    links: PerLink[StationLink] = Field([], description="Those it has set up; by default all.")
    mlo_mode: MloModeName | None = None
    connected_s: AgeSeconds | None = Field(
        None, description="The age of this association. Of APs that list it, the youngest has it."
    )
    relay: bool = Field(False, description="It carries others' traffic, as a mesh backhaul does.")


class Topology(TolerantBody):
    model_config = ConfigDict(json_schema_extra={"examples": [examples.TOPOLOGY]})
    hints = frozenset({"position", "rssi_dbm", "mlo_mode", "connected_s", "relay", "ssid"})
    hints |= radios.HINTS | clients.TOPOLOGY_HINTS
    hint_lists = radios.HINT_LISTS | {"bsss"}
    entry_hints = radios.ENTRY_HINTS

    name: Name | None = Field(None, description="For people. The operator's name for it wins.")
    position: Position | None = None
    links: PerLink[ApLink]
    stations: PerStation[Station]
    sends_transitions: bool | None = Field(
        None, description="False if its agent will ask no client to move."
    )

    @model_validator(mode="after")
    def _repair(self) -> Self:
        self.links = self._usable_links()
        self.stations = self._usable_stations()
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

    def association_ages_s(self) -> dict[str, float]:
        return {s.id: s.connected_s for s in self.stations if s.connected_s is not None}

    def details(self) -> ApDetails:
        told, nothing = ((s.id, s.details()) for s in self.stations), ClientDetails()
        return ApDetails(
            bsss={link.link_id: bsss for link in self.links if (bsss := link.listed_bsss())},
            clients={station: details for station, details in told if details != nothing},
            sends_transitions=self.sends_transitions is not False,
            name=self.name,
        )

    def radio_reports(self) -> dict[int, RadioReport]:
        """By link, of those that say anything."""
        reports = {link.link_id: link.report(Band(link.band)) for link in self.links}
        return {link_id: report for link_id, report in reports.items() if report != RadioReport()}

    @classmethod
    def of(
        cls,
        ap: wifi.AccessPoint,
        reports: Mapping[int, RadioReport] | None = None,
        details: ApDetails | None = None,
    ) -> Self:
        """What that AP would announce."""
        reports, details = reports or {}, details or ApDetails()
        return cls(
            name=details.name,
            position=_announced_position(ap.position),
            links=[_announced_link(x, reports.get(x.id), details.bsss.get(x.id)) for x in ap.links],
            stations=[_announced_station(s, details.clients.get(s.id)) for s in ap.stations],
            sends_transitions=None if details.sends_transitions else False,
        )

    def _usable_links(self) -> list[ApLink]:
        defects = {i: defect for i, link in enumerate(self.links) if (defect := link.defect())}
        if self.stations and len(defects) == len(self.links):
            for index, (field, message) in defects.items():
                raise invalid(message, "links", index, field)
            raise invalid("an AP with stations has at least one link", "links")
        for index, (field, message) in defects.items():
            self._ignore(f"{message}; the link is left out", "links", index, field)
        usable = {i: self._standard(x, i) for i, x in enumerate(self.links) if i not in defects}
        return list(self._distinct(usable, "link_id", "links").values())

    def _standard(self, link: ApLink, index: int) -> ApLink:
        """The link on the part of its spectrum that the standard's tables have."""

        def repaired(field: str, value: int | None, why: str) -> ApLink:
            if value == getattr(link, field):
                return link
            self._ignore(f"{why}; taken as {value or 'unknown'}", "links", index, field)
            return link.model_copy(update={field: value})

        band = Band(link.band)
        link = repaired("channel", channel_number(band, link.channel), "this is a frequency")
        width_mhz = widest_within(band, link.channel, link.width_mhz)
        link = repaired("width_mhz", width_mhz, f"channel {link.channel} has no such width")
        try:
            link.spectrum()
        except ChannelError as error:
            link = repaired("center_channel", None, str(error))

        def ignore(message: str, *where: str | int) -> None:
            self._ignore(message, "links", index, *where)

        return link.model_copy(update=link.on_band(band, ignore))

    def _usable_stations(self) -> list[Station]:
        """An AP with several SSIDs may list a station twice. Its younger association counts."""
        youngest_s: dict[str, float] = {}
        for station in self.stations:
            if (age_s := station.connected_s) is not None:
                youngest_s[station.id] = min(age_s, youngest_s.get(station.id, age_s))
        usable = {}
        for index, station in enumerate(self.stations):
            if station.connected_s is not None and station.connected_s > youngest_s[station.id]:
                self._ignore("it is also listed with a younger association", "stations", index)
            elif repaired := self._on_usable_links(station, index):
                usable[index] = repaired
        return list(self._distinct(usable, "id", "stations").values())

    def _on_usable_links(self, station: Station, index: int) -> Station | None:
        known = [link.link_id for link in self.links]
        links: dict[int, StationLink] = {}
        for place, link in enumerate(station.links):
            where = "stations", index, "links", place, "link_id"
            if link.link_id not in known:
                self._ignore(f"this AP has no link {link.link_id}, only {known}", *where)
            elif links.setdefault(link.link_id, link) is not link:
                self._ignore("repeats an earlier link", *where)
        if station.links and not links:
            self._ignore("it has no usable link, and is left out", "stations", index)
            return None
        max_links = min(max(station.max_links, 1), MAX_LINK_ID + 1)
        if max_links != station.max_links:
            self._ignore(f"out of range; taken as {max_links}", "stations", index, "max_links")
        return station.model_copy(update={"links": list(links.values()), "max_links": max_links})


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
    return wifi.Station(
        id=station.id,
        ap=ap,
        links=links,
        max_links=station.max_links,
        steerable=station.steerable,
        position=_position(station.position),
        mlo_mode=station.mlo_mode,
        relay=station.relay,
    )


def _position(position: Position | None) -> wifi.Position | None:
    return None if position is None else wifi.Position(position.x, position.y)


def _announced_position(position: wifi.Position | None) -> Position | None:
    return None if position is None else Position(x=position.x_m, y=position.y_m)


def _announced_link(
    link: wifi.Link, report: RadioReport | None, bsss: tuple[Bss, ...] | None
) -> ApLink:
    return ApLink(
        link_id=link.id,
        band=link.channel.band,
        channel=link.channel.primary,
        width_mhz=link.channel.width_mhz,
        center_channel=link.channel.center,
        bsss=[clients.BssEntry(**bss._asdict()) for bss in bsss] if bsss else None,
        **radios.announced(report or RadioReport()),
    )


def _announced_station(station: wifi.Station, details: ClientDetails | None) -> Station:
    return Station(
        **vars(details or ClientDetails()),
        id=station.id,
        max_links=station.max_links,
        steerable=station.steerable,
        position=_announced_position(station.position),
        mlo_mode=station.mlo_mode,
        relay=station.relay,
        links=[
            StationLink(
                link_id=link.id,
                rssi_dbm=link.rssi_dbm,
                conflicts=None if link.conflicts is None else list(link.conflicts),
            )
            for link in station.links
        ],
    )
