"""What the monitor is told. Each observation waits in the database until the next roll-up."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

from mlo_coordinator.domain.network import Announcement
from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import Link, Station

# The global operating classes from this one up are on 5 and 6 GHz (802.11, table E-4).
_FIRST_HIGH_BAND_CLASS = 115
_AGE_TOLERANCE_S = 2.0


class Radio(NamedTuple):
    band: Band
    channel: int
    width_mhz: int
    airtime: float | None
    """The share of the time that it and its clients took."""
    others_airtime: float | None
    ssids: tuple[str, ...] = ()

    def overlaps(self, other: "Radio") -> bool:
        """Whether it may cover the other's primary channel. Channel numbers are 5 MHz apart."""
        return self.band is other.band and 5 * abs(self.channel - other.channel) < self.width_mhz

    @classmethod
    def of(cls, link: Link, report: RadioReport, ssids: tuple[str, ...]) -> "Radio":
        channel = link.channel
        own, others = report.utilisation, report.survey.get(channel.primary)
        return cls(
            channel.band,
            channel.primary,
            channel.width_mhz,
            own.share if own else None,
            others.share if others else None,
            ssids,
        )


class Listing(NamedTuple):
    """A client, as one AP lists it."""

    rank: float
    """Of the APs that list a client, the one with the highest rank has it."""
    link_ids: tuple[int, ...]
    rssi_dbm: float | None
    """On its strongest link."""
    is_dual_band: bool
    ssid: str | None


@dataclass(frozen=True)
class TopologySeen:
    ap: str
    at: float
    radios: dict[int, Radio]
    clients: dict[str, Listing]
    joined: tuple[str, ...] = ()
    """The clients that have associated since the AP's last topology."""

    @classmethod
    def of(
        cls,
        at: float,
        new: Announcement,
        old: Announcement | None,
        reports: Mapping[int, RadioReport],
    ) -> Self:
        radios = {}
        for link in new.topology.links:
            ssids = (bss.ssid for bss in new.details.bsss.get(link.id, ()))
            report = reports.get(link.id) or RadioReport()
            radios[link.id] = Radio.of(link, report, tuple(filter(None, ssids)))
        clients = {station.id: _listing(new, station) for station in new.topology.stations}
        joined = (station for station in clients if old and _has_joined(station, new, old))
        return cls(new.topology.name, at, radios, clients, tuple(joined))


@dataclass(frozen=True)
class Reading:
    """The part of a station's reading that the monitor uses."""

    id: str
    throughput_mbps: float
    backlogged: bool = True
    link_mbps: dict[int, float] | None = None
    tx_rate_mbps: float | None = None
    rx_rate_mbps: float | None = None
    rssi_dbm: float | None = None
    inactive_s: float | None = None


@dataclass(frozen=True)
class ReportSeen:
    ap: str
    at: float
    duration_s: float | None
    stations: tuple[Reading, ...]


@dataclass(frozen=True)
class ApReturned:
    """An outage has ended."""

    ap: str
    at: float
    last_heard_at: float


@dataclass(frozen=True)
class ApRemoved:
    ap: str
    at: float


@dataclass(frozen=True)
class PlanSeen:
    """A channel plan has started, or something in it has failed."""

    ap: str | None
    at: float
    failure: str | None


Observation = TopologySeen | ReportSeen | ApReturned | ApRemoved | PlanSeen


def is_dual_band(announcement: Announcement, station: Station) -> bool:
    """Whether the announcement shows that this client can use 5 or 6 GHz."""
    if any(link.channel.band is not Band.GHZ_2_4 for link in station.links):
        return True
    details = announcement.details.clients.get(station.id)
    classes = details.operating_classes if details else None
    return max(classes or (0,)) >= _FIRST_HIGH_BAND_CLASS


def _listing(announcement: Announcement, station: Station) -> Listing:
    track, details = (
        announcement.tracks.get(station.id),
        announcement.details.clients.get(station.id),
    )
    signals = track.latest.rssi_dbm.values() if track else (x.rssi_dbm for x in station.links)
    return Listing(
        announcement.arrivals.get(station.id, 0),
        station.unrestricted,
        max(filter(None, signals), default=None),
        is_dual_band(announcement, station),
        details.ssid if details else None,
    )


def _has_joined(station: str, new: Announcement, old: Announcement) -> bool:
    """An age that merely stands still, as some APs send it, is no new association."""
    if station not in old.arrivals:
        return True
    age, earlier = new.ages.get(station), old.ages.get(station)
    if age is None or earlier is None or new.arrivals[station] == old.arrivals[station]:
        return False
    has_fallen = age.connected_s < earlier.connected_s
    return has_fallen or age.began_at > earlier.received_at - _AGE_TOLERANCE_S
