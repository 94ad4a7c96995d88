"""What the AP is like now, and the topology that says so."""

from dataclasses import dataclass, replace

from . import dialects
from .control import Control
from .links import Link, read_links
from .stations import Station, read_stations


@dataclass(frozen=True)
class Survey:
    links: tuple[Link, ...] = ()
    stations: tuple[Station, ...] = ()
    dialect: dialects.Dialect | None = None

    def can_steer(self, station: Station) -> bool:
        return self.dialect is not None and len(station.links) > 1

    def without_signals(self) -> "Survey":
        """The part whose every change must be announced at once."""
        return replace(self, stations=tuple(replace(s, signal_dbm=None) for s in self.stations))

    def topology(self) -> dict[str, object]:
        return {
            "links": [_link_body(link) for link in self.links],
            "stations": [self._station_body(station) for station in self.stations],
        }

    def _station_body(self, station: Station) -> dict[str, object]:
        # hostapd has one signal for a station. With several links it is that of whichever was
        # used last, so steering would move it, and the coordinator would take that for a walk.
        rssi_dbm = station.signal_dbm if len(station.links) == 1 else None
        return {
            "id": station.mac,
            "max_links": station.max_links,
            "steerable": self.can_steer(station),
            "links": [{"link_id": link.id, "rssi_dbm": rssi_dbm} for link in station.links],
        }


def take_survey(control: Control) -> Survey:
    """Nothing is remembered between surveys: hostapd may have restarted as another build."""
    links = read_links(control)
    return Survey(tuple(links), tuple(read_stations(control, links)), dialects.detect(control))


def _link_body(link: Link) -> dict[str, object]:
    return {
        "link_id": link.id,
        "band": link.band,
        "channel": link.channel,
        "width_mhz": link.width_mhz,
        "center_channel": link.center_channel,
    }
