"""The stations of one SSID: from its hostapd socket, or else from `iw` and `ubus`."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ..errors import HostapdError, ProgramError
from ..fields import Fields
from ..hostapd import dialects, mlo_modes
from ..hostapd.dialects import Build
from ..hostapd.links import Link
from ..hostapd.mlo_modes import MloCapabilities
from ..hostapd.roaming import claims_radio_measurement, read_capabilities
from ..hostapd.station_info import StationInfo, is_authorized, is_relay, station_info
from ..hostapd.station_list import ListEntry, list_stations, lists_stations, read_station
from ..notices import Notices
from ..system import iw, ubus
from ..system.host import Host
from .stations import Station

_NOT_STATIONS = (dialects.ZERO_ADDRESS, "ff:ff:ff:ff:ff:ff")


@dataclass(frozen=True)
class Ssid:
    """What one control socket serves: a BSS, or an MLD with a BSS on each link."""

    socket: str
    links: tuple[Link, ...]
    build: Build | None = None
    """The build is unknown while no link is on the air."""
    stations: tuple[Station, ...] = ()
    listed: frozenset[str] = frozenset()
    """Every address that the SSID lists, including those left out of `stations`."""


class SsidReader:
    def __init__(self, socket: str, host: Host, notices: Notices) -> None:
        self._socket, self._host, self._notices = socket, host, notices
        self._listed: frozenset[str] = frozenset()
        # This holds each station's last `connected_s`, and the elements of its association request.
        self._associations: dict[str, tuple[int, bytes]] = {}

    def read(self, links: Sequence[Link]) -> Ssid:
        if not links:
            return Ssid(self._socket, ())
        control, interface = links[0].control, links[0].interface
        build = dialects.detect(control)
        if lists_stations(control):
            entries = list_stations(links, lambda: self._candidates(interface), self._notices)
        else:
            listed = _stations_from_programs(self._host, interface)
            entries = {mac: ListEntry(fields, None) for mac, fields in listed.items()}
            build = dialects.WPAD_BASIC if build is dialects.STOCK else build
        self._listed = frozenset(entries)
        self._associations = {k: v for k, v in self._associations.items() if k in entries}
        found = (self._station(mac, entries[mac], links, build) for mac in sorted(entries))
        stations = [station for station in found if station]
        if build is dialects.QUALCOMM and _refuses_read_back(stations):
            build = dialects.QUALCOMM_DISABLED
            stations = [replace(station, dialect=None) for station in stations]
        return Ssid(self._socket, tuple(links), build, tuple(stations), self._listed)

    def _candidates(self, interface: str) -> frozenset[str]:
        with suppress(HostapdError):
            return self._listed.union(_stations_from_programs(self._host, interface))
        return self._listed

    def _station(
        self, mac: str, entry: ListEntry, links: Sequence[Link], build: Build
    ) -> Station | None:
        if not is_authorized(entry.fields) or mac in _NOT_STATIONS:
            return None
        if not (info := station_info(mac, entry.fields, self._notices)):
            self._notices.warn("%s is listed without byte counters: left out", mac)
            return None
        if not (own := self._links_of(mac, info, entry, links)):
            self._notices.warn("%s is on no link that is announced: left out", mac)
            return None
        is_multi_link = len(own) > 1 and bool(info.hostapd_link_ids)
        capabilities = MloCapabilities()
        if len(own) > 1:
            capabilities = mlo_modes.from_fields(entry.fields, info.max_links)
        lacks_mode = len(own) > 1 and capabilities.emlsr is None
        elements = b""
        if lacks_mode or claims_radio_measurement(entry.fields) is not False:
            elements = self._association(mac, info, links[0].interface)
        if lacks_mode:
            capabilities |= mlo_modes.from_elements(elements)
        return Station(
            mac=mac,
            socket=self._socket,
            links=own,
            max_links=min(capabilities.max_links or 1, len(own)),
            dialect=build.dialect if is_multi_link else None,
            mlo_mode=capabilities.mode,
            is_relay=is_relay(entry.fields),
            control=entry.link.control if entry.link else None,
            signal_dbm=info.signal_dbm,
            connected_s=info.connected_s,
            roaming=read_capabilities(entry.fields, elements),
        )

    def _links_of(
        self, mac: str, info: StationInfo, entry: ListEntry, links: Sequence[Link]
    ) -> tuple[Link, ...]:
        set_up = tuple(link for link in links if link.hostapd_id in info.hostapd_link_ids)
        if entry.link and (not set_up or entry.link not in set_up):
            return tuple(link for link in links if link in set_up or link == entry.link)
        if info.hostapd_link_ids:
            return set_up
        if len(links) > 1:
            message = "%s: iw and ubus do not say which links %s has, so it is announced on all"
            self._notices.warn(message, self._socket, mac)
        return tuple(links)

    def _association(self, mac: str, info: StationInfo, interface: str) -> bytes:
        """Read the association request from ubus, only once because each call starts a process."""
        connected_s = info.connected_s or 0
        earlier_s, elements = self._associations.get(mac, (0, None))
        if elements is None or connected_s < earlier_s:
            elements = b""
            with suppress(ProgramError):
                elements = ubus.association_elements(self._host, interface, mac)
        self._associations[mac] = connected_s, elements
        return elements


def _stations_from_programs(host: Host, interface: str) -> dict[str, Fields]:
    """Merge the lists of `iw`, which has ages and queues, and `ubus`, which has the flags."""
    stations: dict[str, Fields] = {}
    causes = []
    for read in (ubus.get_clients, iw.station_dump):
        try:
            for mac, fields in read(host, interface).items():
                earlier = stations.get(mac, Fields())
                stations[mac] = Fields(earlier | fields)
                if is_relay(earlier):
                    stations[mac]["flags"] += "[WDS]"
        except ProgramError as error:
            causes.append(str(error))
    if len(causes) == 2:
        raise HostapdError(
            f"the hostapd of {interface!r} cannot list its stations, as in OpenWrt's wpad-basic, "
            f"and {' and '.join(causes)}: install iw, or the full wpad package (wpad-mbedtls)"
        )
    return stations


def _refuses_read_back(stations: Sequence[Station]) -> bool:
    """Without `ttlm_enable=1`, Qualcomm's read-back fails even for a station that is there."""
    for station in stations:
        if station.dialect and station.control:
            if station.dialect.records(station.mac, station.links):
                return False
            if read_station(station.control, station.mac) is not None:
                return True
    return False
