"""The links behind one control socket, from hostapd's STATUS."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from .channels import Channel, read_channel
from .control import MAC, UNKNOWN_COMMAND, Control, Fields
from .discovery import per_link_sockets
from .errors import HostapdError, HostapdTimeoutError
from .notices import Notices

MAX_LINK_ID = 14
LinkIds = frozenset[int]
_MODES = {"ht": "ieee80211n", "vht": "ieee80211ac", "he": "ieee80211ax", "eht": "ieee80211be"}
_TIME_UNIT_S = 1024e-6


@dataclass(frozen=True)
class Link:
    id: int
    """As the coordinator knows it, which is the same for every SSID on the radio."""
    hostapd_id: int
    """As this SSID's hostapd knows it."""
    channel: Channel
    control: Control = field(compare=False)
    interface: str = field(default="", compare=False)
    utilisation: float | None = field(default=None, compare=False)
    """The share of about the last minute in which anyone held the channel."""
    bssids: tuple[str, ...] = field(default=(), compare=False)
    """Of every BSS on its radio, in hostapd's order."""
    modes: frozenset[str] | None = field(default=None, compare=False)
    """Which of `ht`, `vht`, `he` and `eht` are on; None if hostapd does not say."""
    beacon_interval_s: float = field(default=100 * _TIME_UNIT_S, compare=False)


def read_links(control: Control, notices: Notices) -> list[Link]:
    """The links that are on the air. One that is down, or listening for radar, is left out."""
    links = []
    for link_id, (route, status) in sorted(_statuses(control, notices).items()):
        if status.get("state") != "ENABLED":
            continue
        if channel := read_channel(status, f"link {link_id} of {control.path}", notices):
            links.append(_link(link_id, channel, route, _interface(control.path, status), status))
    return links


def _link(link_id: int, channel: Channel, route: Control, interface: str, status: Fields) -> Link:
    busy, beacon_units = status.number("chan_util_avg"), status.number("beacon_int") or 0
    keys = [*(f"bssid[{n}]" for n in sorted(status.indices("bssid"))), "link_addr"]
    addresses = (status.get(key, "").lower() for key in keys)
    modes = (m for m, key in _MODES.items() if status.number(key) or f"{m}_oper_chwidth" in status)
    return Link(
        id=link_id,
        hostapd_id=link_id,
        channel=channel,
        control=route,
        interface=interface,
        utilisation=busy / 255 if busy is not None and 0 <= busy <= 255 else None,
        bssids=tuple(address for address in addresses if is_bssid(address)),
        modes=frozenset(modes) if _MODES["ht"] in status else None,
        beacon_interval_s=_TIME_UNIT_S * (beacon_units if 0 < beacon_units < 2**16 else 100),
    )


def is_bssid(address: str) -> bool:
    """Neither a group address nor all zeros."""
    return bool(MAC.fullmatch(address) and address.strip("0:")) and not int(address[:2], 16) & 1


def _statuses(control: Control, notices: Notices) -> dict[int, tuple[Control, Fields]]:
    """By link id: how to reach the link, and its STATUS."""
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
    control: Control, paths: dict[int, str]
) -> dict[int, tuple[Control, Fields]]:
    routes = {n: replace(control, path=path) for n, path in paths.items() if n <= MAX_LINK_ID}
    found = {link_id: (route, _status(route)) for link_id, route in routes.items()}
    if any(status.indices("partner_link") - set(paths) for _, status in found.values()):
        raise _incomplete(control)
    return found


def _status(control: Control) -> Fields:
    reply = control.ask("STATUS")
    if "state" not in (status := Fields.parse(reply)):
        raise HostapdError(f"hostapd at {control.path} answered STATUS with {reply[:40]!r}")
    return status


def _incomplete(control: Control) -> HostapdError:
    return HostapdError(
        f"{control.path} reaches only some of its links: --ctrl needs the MLD-wide socket, "
        "which has no _link suffix and which hostapd 2.11 lacks"
    )


def _interface(path: str, status: Fields) -> str:
    """A socket is named after its interface. STATUS lists all of the radio's."""
    name, listed = Path(path).name, [v for key, v in status.items() if key.startswith("bss[")]
    return name if name in listed or not listed else listed[0]
