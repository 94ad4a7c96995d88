"""hostapd's commands and events of 802.11k and 802.11v, and how a client answers them."""

import re
import socket
from collections.abc import Mapping
from dataclasses import dataclass, field

from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.clock import VirtualClock
from mlo_coordinator.simulation.hostapd.mappings import FAIL, OK
from mlo_coordinator.wifi.channels import Band, Channel

_CANDIDATE = re.compile(r" neighbor=(\S{17}),\w+,([0-9]+),([0-9]+),[0-9]+(,[0-9a-f]+)?( |$)")
_BEACON_MODES = ("passive", "active", "table")
_CLASSES = {
    81: (Band.GHZ_2_4, range(1, 14)),
    115: (Band.GHZ_5, range(36, 49)),
    118: (Band.GHZ_5, range(52, 65)),
    121: (Band.GHZ_5, range(100, 145)),
    124: (Band.GHZ_5, range(149, 162)),
    125: (Band.GHZ_5, range(149, 178)),
    131: (Band.GHZ_6, range(1, 234)),
}
_NO_SUITABLE_CANDIDATE, _REFUSED = 7, 4
_SCAN_S = 0.3
_MAX_REPLY_BYTES = 4096


@dataclass
class Roaming:
    """One BSS's part: its listeners, and its list of neighbours."""

    clock: VirtualClock
    settings: Mapping[str, object]
    listeners: dict[bytes, tuple[socket.socket, bool]] = field(default_factory=dict)
    """By address: the socket that each has attached to, and whether it wants probes."""
    neighbours: dict[tuple[str, str], str] = field(default_factory=dict)
    """The reports in hexadecimal, by BSSID and SSID."""

    def hear_probe(self, mac: str, signal_dbm: int) -> None:
        self.emit(f"RX-PROBE-REQUEST sa={mac} signal={signal_dbm}")

    def emit(self, event: str) -> None:
        for address, (source, wants_probes) in list(self.listeners.items()):
            if wants_probes or not event.startswith("RX-PROBE-REQUEST"):
                try:
                    source.sendto(f"<3>{event}".encode(), address)
                except OSError:
                    self.listeners.pop(address, None)

    def request_transition(self, mac: str, client: Client, command: str) -> str:
        """A client that accepts takes the BSSID for `moved_to`, and stays on this AP's list."""
        if not (candidate := _CANDIDATE.search(command)):
            return FAIL
        bssid, channel = candidate[1], _channel(int(candidate[2]), int(candidate[3]))
        is_found = bssid in client.in_range and client.in_range[bssid][0] == channel
        status = client.transition_status if is_found else _NO_SUITABLE_CANDIDATE

        def answer() -> None:
            if status == 0:
                client.moved_to = bssid
            elif re.search(r" disassoc_timer=0*[1-9]", command):
                client.is_authorized = False
            if status is not None and self.settings.get("bss_transition"):
                self.emit(f"BSS-TM-RESP {mac} status_code={status} bss_termination_delay=0")

        if client.bss_transition:
            self.clock.after(_SCAN_S, answer)
        return OK

    def request_beacons(self, mac: str, client: Client, request: bytes) -> str:
        if len(request) < 13 or _BEACON_MODES[request[6]] not in client.beacon_modes:
            return FAIL
        channels = _requested_channels(request)

        def answer() -> None:
            if None in channels or not any(request[4:6]):
                self.emit(f"BEACON-RESP-RX {mac} 1 {_REFUSED:02x} ")
                return
            heard = [(bssid, dbm) for bssid, (on, dbm) in client.in_range.items() if on in channels]
            reports = [_beacon_report(*one).hex() for one in heard]
            for report in reports or [""]:
                self.emit(f"BEACON-RESP-RX {mac} 1 00 {report}")

        self.clock.after(_SCAN_S, answer)
        return "1"

    def edit_neighbours(self, verb: str, parameters: str) -> str:
        if not self.settings.get("rrm_neighbor_report"):
            return FAIL
        if verb == "SHOW_NEIGHBOR":
            newest_first = reversed(self.neighbours.items())
            text = "".join(f"{bssid} ssid={ssid} nr={nr}\n" for (bssid, ssid), nr in newest_first)
            return text[: text.rfind("\n", 0, _MAX_REPLY_BYTES) + 1]
        if not (
            entry := re.fullmatch(r"(\S{17}) ssid=([0-9a-f]+)(?: nr=([0-9a-f]+))?", parameters)
        ):
            return FAIL
        if verb == "REMOVE_NEIGHBOR":
            return OK if self.neighbours.pop((entry[1], entry[2]), None) else FAIL
        self.neighbours[entry[1], entry[2]] = entry[3]
        return OK


def _channel(operating_class: int, number: int) -> Channel | None:
    band, numbers = _CLASSES.get(operating_class, (Band.GHZ_5, range(0)))
    return Channel(band, number) if number in numbers else None


def _requested_channels(request: bytes) -> list[Channel | None]:
    """Channel 255 stands for those in the AP Channel Report subelements."""
    channels = [] if request[1] == 255 else [_channel(request[0], request[1])]
    rest = request[13:]
    while rest:
        kind, body, rest = rest[0], rest[2 : 2 + rest[1]], rest[2 + rest[1] :]
        if kind == 51:
            channels += [_channel(body[0], number) for number in body[1:]]
    return channels


def _beacon_report(bssid: str, signal_dbm: int) -> bytes:
    rcpi = 2 * (signal_dbm + 110)
    return bytes(13) + bytes([rcpi, 255]) + bytes.fromhex(bssid.replace(":", "")) + bytes(5)
