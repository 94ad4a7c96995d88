"""Reading the sockets of all the AP's SSIDs into one snapshot."""

from collections.abc import Callable, Iterable, Sequence

from ..channels import Channel
from ..clock import Clock
from ..errors import HostapdError, HostapdTimeoutError
from ..hostapd.control import ControlSocket
from ..hostapd.discovery import find_sockets
from ..hostapd.events import Event
from ..hostapd.links import MAX_LINK_ID, Link, read_links
from ..notices import Notices
from ..system.host import Host
from ..system.leases import host_names
from .listener import Listener
from .radios import RadioNumbering
from .snapshot import Snapshot
from .ssid import Ssid, SsidReader
from .stations import Station

# The service's limit for a network, and so for one topology.
MAX_STATIONS = 1200
# Each try of a hung socket holds up the other SSIDs for a whole time-out.
_RETRY_HUNG_AFTER_S = 30.0


class AccessPoint:
    def __init__(
        self,
        sockets: Sequence[str],
        host: Host,
        clock: Clock,
        notices: Notices,
        timeout_s: float = ControlSocket.timeout_s,
    ) -> None:
        """`sockets` may name folders too. If it is empty, hostapd's usual folders are searched."""
        self.host, self.notices = host, notices
        self._given, self._clock, self._timeout_s = sockets, clock, timeout_s
        self._radios = RadioNumbering(notices)
        self._readers: dict[str, SsidReader] = {}
        self._hung: dict[str, tuple[float, str]] = {}

    def snapshot(self, *, retry_hung: bool = False) -> Snapshot:
        """Read everything afresh, the build included. Raises only if no socket can be read."""
        began_s, paths = self._clock.now(), self._find_sockets()
        self._hung = {
            path: (until_s, cause)
            for path, (until_s, cause) in self._hung.items()
            if path in paths and began_s < until_s and not retry_hung
        }
        failures = {path: cause for path, (_, cause) in self._hung.items()}
        links: dict[str, list[Link]] = {}
        for path in paths:
            if path not in failures:
                try:
                    links[path] = read_links(ControlSocket(path, self._timeout_s), self.notices)
                except HostapdError as error:
                    failures[path] = self._note(path, error)
        ssids = []
        for path, numbered in self._radios.number(links).items():
            try:
                ssids.append(self._readers[path].read(numbered))
            except HostapdError as error:
                failures[path] = self._note(path, error)
        if not ssids:
            self._hung = {}
            raise HostapdError("; ".join(failures.values()))
        stations = self._within_limit(_distinct(s for ssid in ssids for s in ssid.stations))
        ended_s = self._clock.now()
        return Snapshot(_channels(ssids), stations, tuple(ssids), failures, began_s, ended_s)

    def has_same_links(self, snapshot: Snapshot) -> bool:
        """Return whether each socket that still answers has the same links and channels."""
        errors, is_full = [], len(snapshot.channels) > MAX_LINK_ID
        for ssid in snapshot.ssids:
            try:
                if ssid.socket in self._hung:
                    raise HostapdError(self._hung[ssid.socket][1])
                links = read_links(ControlSocket(ssid.socket, self._timeout_s), self.notices)
            except HostapdError as error:
                errors.append(self._note(ssid.socket, error))
                continue
            now = {link.hostapd_id: link.channel for link in links}
            was = {link.hostapd_id: link.channel for link in ssid.links}
            # With every link id taken, a link may have been left out for want of one.
            if now != was and not (is_full and was.items() <= now.items()):
                return False
        if errors and len(errors) == len(snapshot.ssids):
            self._hung = {}
            raise HostapdError("; ".join(errors))
        return True

    def listener(self, deliver: Callable[[Event], None]) -> Listener:
        return Listener(deliver, self.notices, self._timeout_s)

    def host_names(self) -> dict[str, str]:
        return host_names(self.host)

    def _find_sockets(self) -> list[str]:
        if not (paths := find_sockets(self._given, self.host)):
            where = ", ".join(self._given) or "/var/run/hostapd"
            raise HostapdError(
                f"there is no control socket in {where}: start hostapd with ctrl_interface set, "
                "run as root, or name the socket with --ctrl"
            )
        self._readers = {
            path: self._readers.get(path) or SsidReader(path, self.host, self.notices)
            for path in paths
        }
        return paths

    def _note(self, path: str, error: HostapdError) -> str:
        if isinstance(error, HostapdTimeoutError):
            self._hung[path] = self._clock.now() + _RETRY_HUNG_AFTER_S, str(error)
        return str(error)

    def _within_limit(self, stations: list[Station]) -> tuple[Station, ...]:
        if len(stations) > MAX_STATIONS:
            message = "the coordinator takes %d stations and this AP has %d: the rest are left out"
            self.notices.warn(message, MAX_STATIONS, len(stations))
            stations = sorted(stations, key=lambda s: (s.dialect is None, s.mac))[:MAX_STATIONS]
        return tuple(sorted(stations, key=lambda station: station.mac))


def _distinct(stations: Iterable[Station]) -> list[Station]:
    """Keep each station's youngest entry, since an SSID can still list one that has left it."""
    oldest_first = sorted(
        stations, key=lambda s: (s.connected_s is not None, -(s.connected_s or 0))
    )
    return list({station.mac: station for station in oldest_first}.values())


def _channels(ssids: Iterable[Ssid]) -> dict[int, Channel]:
    """A radio is as wide as its widest SSID: one without 802.11be cannot use 320 MHz."""
    links = sorted((x for ssid in ssids for x in ssid.links), key=lambda x: x.channel.width_mhz)
    return {link.id: link.channel for link in links}
