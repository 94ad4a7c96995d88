"""The links behind one control socket, from hostapd's STATUS."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..channels import PRIMARIES_BY_MHZ, Channel, centers_of, nearest_channel
from ..errors import HostapdError, HostapdTimeoutError
from ..fields import Fields, is_individual
from ..notices import Notices
from ..ssids import ssid_octets, ssid_text
from .control import UNKNOWN_COMMAND, ControlSocket
from .discovery import per_link_sockets

MAX_LINK_ID = 14
LinkIds = frozenset[int]
_MODES = {"ht": "ieee80211n", "vht": "ieee80211ac", "he": "ieee80211ax", "eht": "ieee80211be"}
# The keys are hostapd's `*_oper_chwidth`, where 0 is 20 or 40 MHz. Of 80+80 MHz (3), the API can
# describe only the primary half.
_WIDTHS_MHZ = {0: 20, 1: 80, 2: 160, 3: 80, 8: 40, 9: 320}
_TIME_UNIT_S = 1024e-6


@dataclass(frozen=True)
class Bss:
    bssid: str
    ssid: bytes
    interface: str


@dataclass(frozen=True)
class Link:
    id: int
    """The link id that the coordinator knows, which is the same for every SSID on the radio."""
    hostapd_id: int
    """The link id that this SSID's hostapd uses."""
    channel: Channel
    control: ControlSocket = field(compare=False)
    interface: str = field(default="", compare=False)
    utilisation: float | None = field(default=None, compare=False)
    """The share of about the last minute in which anyone held the channel."""
    bssids: tuple[str, ...] = field(default=(), compare=False)
    """The address of every BSS on the link's radio, in hostapd's order."""
    modes: frozenset[str] | None = field(default=None, compare=False)
    """Which of `ht`, `vht`, `he` and `eht` are on, or None if hostapd does not say."""
    beacon_interval_s: float = field(default=100 * _TIME_UNIT_S, compare=False)
    bsss: tuple[Bss, ...] = field(default=(), compare=False)
    """Every BSS that this hostapd runs on the link's radio."""
    bss: Bss | None = field(default=None, compare=False)
    """The one of them that the socket serves, if that is clear."""
    country3: str | None = field(default=None, compare=False)
    """Whether the AP is indoors or outdoors, in hexadecimal. hostapd 2.10 does not say."""
    is_of_mld: bool = field(default=False, compare=False)

    @property
    def ssid(self) -> str | None:
        return ssid_text(self.bss.ssid) if self.bss else None

    @property
    def own_control(self) -> ControlSocket:
        """The link's own socket, which has its events and answers even while the link is down."""
        path = per_link_sockets(self.control.path).get(self.hostapd_id) if self.is_of_mld else None
        return ControlSocket(path, self.control.timeout_s) if path else self.control


def read_links(control: ControlSocket, notices: Notices) -> list[Link]:
    """Return the links that are on the air, and not those that are down or checking for radar."""
    links = []
    for link_id, (route, status) in sorted(_statuses(control, notices).items()):
        if status.get("state") != "ENABLED":
            continue
        if channel := read_channel(status, f"link {link_id} of {control.path}", notices):
            links.append(_link(link_id, channel, route, _interface(control.path, status), status))
    return links


def _link(
    link_id: int, channel: Channel, route: ControlSocket, interface: str, status: Fields
) -> Link:
    busy, beacon_units = status.number("chan_util_avg"), status.number("beacon_int") or 0
    keys = [*(f"bssid[{n}]" for n in sorted(status.indices("bssid"))), "link_addr"]
    addresses = (status.get(key, "").lower() for key in keys)
    modes = (m for m, key in _MODES.items() if status.number(key) or f"{m}_oper_chwidth" in status)
    bsss = _bsss(status)
    return Link(
        id=link_id,
        hostapd_id=link_id,
        channel=channel,
        control=route,
        interface=interface,
        utilisation=busy / 255 if busy is not None and 0 <= busy <= 255 else None,
        bssids=tuple(address for address in addresses if is_individual(address)),
        modes=frozenset(modes) if _MODES["ht"] in status else None,
        beacon_interval_s=_TIME_UNIT_S * (beacon_units if 0 < beacon_units < 2**16 else 100),
        bsss=bsss,
        bss=_served(bsss, route.path, status),
        country3=status.get("country3"),
        is_of_mld="link_id" in status,
    )


def _bsss(status: Fields) -> tuple[Bss, ...]:
    listed = (
        Bss(
            status[f"bssid[{n}]"].lower(),
            ssid_octets(status.get(f"ssid[{n}]", "")),
            status.get(f"bss[{n}]", ""),
        )
        for n in sorted(status.indices("bssid"))
        if f"bssid[{n}]" in status
    )
    return tuple(bss for bss in listed if is_individual(bss.bssid))


def _served(bsss: tuple[Bss, ...], path: str, status: Fields) -> Bss | None:
    """A wrong guess could send a client to another SSID, so there is no guessing."""
    name = re.sub(r"_link[0-9]+$", "", Path(path).name)
    named = [bss for bss in bsss if bss.interface == name]
    found = named or [bss for bss in bsss if bss.bssid == status.get("link_addr")] or bsss
    return found[0] if len(found) == 1 else None


def read_channel(status: Fields, name: str, notices: Notices) -> Channel | None:
    """Return the channel in a STATUS reply, if it has one. `name` names the link in warnings."""
    frequency_mhz = status.number("freq") or 0
    if frequency_mhz not in PRIMARIES_BY_MHZ:
        message = "%s is left out: freq=%.20s is no channel on 2.4, 5 or 6 GHz"
        notices.warn(message, name, status.get("freq", ""))
        return None
    band, primary = PRIMARIES_BY_MHZ[frequency_mhz]
    if status.number("channel") != primary:
        message = "%s has channel=%.20s at %d MHz, which is channel %d"
        notices.warn(message, name, status.get("channel", ""), frequency_mhz, primary)
    stated_mhz, stated_center = _stated_bonding(status, band, primary, name, notices)
    channel = nearest_channel(band, primary, stated_mhz, stated_center)
    has_choice = len(centers_of(band, primary, channel.width_mhz)) > 1
    if channel.width_mhz != stated_mhz or (has_choice and not channel.center):
        message = "%s claims %d MHz around channel %d, which the standard lacks: announced as %s"
        notices.warn(message, name, stated_mhz, stated_center, channel)
    return channel


def _stated_bonding(
    status: Fields, band: str, primary: int, name: str, notices: Notices
) -> tuple[int, int]:
    """Return the width and the centre from the newest WiFi generation that gives a known width."""
    width_mhz, center = 20, primary
    for standard in ("eht", "he", "vht"):
        key = f"{standard}_oper_chwidth"
        if (code := status.number(key)) is not None and code in _WIDTHS_MHZ:
            width_mhz = _WIDTHS_MHZ[code]
            center = status.number(f"{standard}_oper_centr_freq_seg0_idx") or primary
            break
        if key in status:
            notices.warn("%s has %s=%.20s, an unknown width: ignored", name, key, status[key])
    if width_mhz > 20 and band != "2.4":
        return width_mhz, center
    if (secondary := status.number("secondary_channel")) in (-1, 1):
        return 40, primary + 2 * (secondary or 0)
    return (40, center) if band == "6" and abs(center - primary) == 2 else (20, primary)


def _statuses(control: ControlSocket, notices: Notices) -> dict[int, tuple[ControlSocket, Fields]]:
    """Return the socket that reaches each link and the link's STATUS, by link id."""
    try:
        status = _status(control)
    except HostapdTimeoutError:
        raise
    except HostapdError:
        if not (paths := per_link_sockets(control.path)):
            raise
        return _statuses_by_socket(control, paths)
    own_id, partners = status.number("link_id") or 0, status.indices("partner_link")
    link_ids = {own_id, *partners}
    if odd := {link_id for link_id in link_ids if not 0 <= link_id <= MAX_LINK_ID}:
        notices.warn("%s names a link %d, which cannot exist: ignored", control.path, min(odd))
    if not partners - odd:
        return {0 if own_id in odd else own_id: (control, status)}
    found = {}
    for link_id in link_ids - odd:
        reply = (route := control.for_link(link_id)).ask("STATUS")
        if reply == UNKNOWN_COMMAND:
            raise _incomplete(control)
        found[link_id] = route, Fields.parse(reply)
    return found


def _statuses_by_socket(
    control: ControlSocket, paths: dict[int, str]
) -> dict[int, tuple[ControlSocket, Fields]]:
    routes = {n: replace(control, path=path) for n, path in paths.items() if n <= MAX_LINK_ID}
    found = {link_id: (route, _status(route)) for link_id, route in routes.items()}
    if any(status.indices("partner_link") - set(paths) for _, status in found.values()):
        raise _incomplete(control)
    return found


def _status(control: ControlSocket) -> Fields:
    reply = control.ask("STATUS")
    if "state" not in (status := Fields.parse(reply)):
        raise HostapdError(f"hostapd at {control.path} answered STATUS with {reply[:40]!r}")
    return status


def _incomplete(control: ControlSocket) -> HostapdError:
    return HostapdError(
        f"{control.path} reaches only some of its links: --ctrl needs the MLD-wide socket, "
        "which has no _link suffix and which hostapd 2.11 lacks"
    )


def _interface(path: str, status: Fields) -> str:
    """Return the socket's interface, whose name it usually has. STATUS lists the whole radio's."""
    name, listed = Path(path).name, [v for key, v in status.items() if key.startswith("bss[")]
    return name if name in listed or not listed else listed[0]
