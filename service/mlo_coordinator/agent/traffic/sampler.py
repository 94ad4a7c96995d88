"""Reading the stations' counters and queues, again and again through one measurement."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..clock import Clock
from ..errors import HostapdError, ProgramError
from ..fields import Fields
from ..hostapd.station_info import StationInfo, station_info
from ..hostapd.station_list import read_station
from ..notices import Notices
from ..system import iw, ubus
from ..system.host import Host
from ..topology.stations import Station

# hostapd's reply lacks these, so they are taken from iw.
_KERNEL_KEYS = ("backlog_bytes", "dequeued_bytes", "airtime_us")


@dataclass(frozen=True)
class Sample:
    at_s: float
    info: StationInfo


class Sampler:
    def __init__(
        self, stations: Sequence[Station], host: Host, clock: Clock, notices: Notices
    ) -> None:
        self._host, self._clock, self._notices = host, clock, notices
        self._by_socket: dict[str, list[Station]] = {}
        for station in stations:
            self._by_socket.setdefault(station.socket, []).append(station)
        self._without_iw: set[str] = set()

    def sample(self) -> dict[str, Sample]:
        """Return a sample by address. Stations without counters or a socket are left out."""
        samples: dict[str, Sample] = {}
        for stations in self._by_socket.values():
            with suppress(HostapdError):
                samples |= self._sample_ssid(stations)
        return samples

    def _sample_ssid(self, stations: list[Station]) -> dict[str, Sample]:
        interface = stations[0].links[0].interface
        dumped, dumped_at_s = self._station_dump(interface), self._clock.now()
        clients: dict[str, Fields] = {}
        if any(not station.control and station.mac not in dumped for station in stations):
            with suppress(ProgramError):
                clients = ubus.get_clients(self._host, interface)
        listed_at_s = self._clock.now()
        lacking = (s.mac for s in stations if "backlog_bytes" not in dumped.get(s.mac, ()))
        queues = iw.read_aqm(self._host, interface, lacking)
        samples = {}
        for station in stations:
            mac, from_iw = station.mac, dumped.get(station.mac, Fields())
            if station.control:
                # Every link repeats the counters of the whole station, so one is enough.
                fields, at_s = read_station(station.control, mac) or Fields(), self._clock.now()
                fields.update((key, from_iw[key]) for key in _KERNEL_KEYS if key in from_iw)
            elif mac in dumped:
                fields, at_s = dumped[mac], dumped_at_s
            else:
                fields, at_s = clients.get(mac, Fields()), listed_at_s
            if info := station_info(mac, Fields(fields | queues.get(mac, {})), self._notices):
                samples[mac] = Sample(at_s, info)
        return samples

    def _station_dump(self, interface: str) -> dict[str, Fields]:
        """An iw that has failed is not tried again in this measurement."""
        if interface not in self._without_iw:
            with suppress(ProgramError):
                return iw.station_dump(self._host, interface)
        self._without_iw.add(interface)
        return {}
