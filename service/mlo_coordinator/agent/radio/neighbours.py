"""The other networks that a radio has heard, from the results of `iw scan`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ..channels import PRIMARIES_BY_MHZ, Channel, nearest_channel
from ..fields import MAC, is_individual
from ..notices import Notices
from ..ssids import ssid_octets, ssid_text
from ..system.host import Host
from ..topology.radios import Radio
from ..topology.stations import omit_unknown
from .survey import FRESH_FOR_S

# The service accepts no more than this.
MAX_NEIGHBOURS = 512
_PLAUSIBLE_DBM = range(-110, 0)
_HEADING = re.compile(rf"^BSS ({MAC.pattern})", re.IGNORECASE | re.MULTILINE)
_NUMBER = r"(-?[0-9]{1,9})"
_VHT = re.compile(
    rf"\* channel width: ([1-3]) .*\n.*segment 1: {_NUMBER}\n.*segment 2: {_NUMBER}",
)
# This matches the HE 6 GHz Operation field and the EHT Operation element, which iw prints later.
_HE_OR_EHT = re.compile(
    r"\tChannel Width: (?:80\+80 or )?(20|40|80|160|320) MHz\n(?:.*\n){0,2}?"
    rf".*Segment 0: {_NUMBER}\n.*Segment 1: {_NUMBER}"
)


@dataclass(frozen=True)
class Neighbour:
    bssid: str
    channel: Channel
    rssi_dbm: int
    ssid: str | None
    age_s: float
    """How long before the reading its beacon was heard."""

    def body(self) -> dict[str, object]:
        return omit_unknown(
            bssid=self.bssid,
            channel=self.channel.primary,
            width_mhz=self.channel.width_mhz,
            center_channel=self.channel.center,
            rssi_dbm=self.rssi_dbm,
            ssid=self.ssid,
        )


class NeighbourTable:
    """Remembers the networks that one radio has heard, which the kernel forgets after 30 s."""

    def __init__(self) -> None:
        self._heard: dict[str, tuple[Neighbour, float]] = {}
        self._scan_began_s: float | None = None

    def add(self, neighbours: Iterable[Neighbour], now_s: float) -> None:
        heard = self._heard | {n.bssid: (n, now_s - n.age_s) for n in neighbours}
        fresh = (entry for entry in heard.values() if now_s - entry[1] <= FRESH_FOR_S)
        strongest = sorted(fresh, key=lambda entry: -entry[0].rssi_dbm)[:MAX_NEIGHBOURS]
        self._heard = {entry[0].bssid: entry for entry in strongest}

    def note_scan(self, began_s: float) -> None:
        """Call this before adding a scan's results. A network that two scans miss is forgotten."""
        if (last_s := self._scan_began_s) is not None:
            self._heard = {bssid: e for bssid, e in self._heard.items() if e[1] >= last_s}
        self._scan_began_s = began_s

    def body(self, now_s: float) -> list[dict[str, object]] | None:
        """Return the topology's `neighbours`. An empty table means unknown unless we scanned."""
        has_scanned = self._scan_began_s is not None and now_s - self._scan_began_s <= FRESH_FOR_S
        entries = [neighbour.body() for neighbour, _ in self._heard.values()]
        return entries if entries or has_scanned else None


def cached_neighbours(host: Host, radio: Radio, notices: Notices) -> list[Neighbour]:
    """Return the networks in the radio's band from anyone's recent scan. It takes no airtime."""
    parts = _HEADING.split(host.run("iw", "dev", radio.interface, "scan", "dump"))
    neighbours, own = [], radio.bssids
    for bssid, text in zip(map(str.lower, parts[1::2]), parts[2::2], strict=True):
        band, primary = PRIMARIES_BY_MHZ.get(_number(r"freq: #(?:\.0)?$", text) or 0, ("", 0))
        if bssid in own or band not in ("", radio.channel.band):
            continue
        rssi_dbm = _number(r"signal: #\.\S* dBm", text) or 0
        if not (band and is_individual(bssid) and rssi_dbm in _PLAUSIBLE_DBM):
            message = "%s: neighbours without a usable address, channel or signal are left out: %s"
            notices.warn(message, str(radio), bssid)
            continue
        width_mhz, center = _bonding(text, band, primary)
        channel = nearest_channel(band, primary, width_mhz, center)
        if channel.width_mhz != width_mhz:
            message = "%s: neighbours with a width that the standard lacks are narrowed: %s"
            notices.warn(message, str(radio), bssid)
        age_s = max(_number("last seen: # ms ago", text) or 0, 0) / 1000
        neighbours.append(Neighbour(bssid, channel, rssi_dbm, _ssid(text), age_s))
    return neighbours


def _number(line: str, text: str) -> int | None:
    """Return the number at `#` in the first such line, which is the kernel's, not the beacon's."""
    match = re.search(r"^\t" + line.replace("#", _NUMBER), text, re.MULTILINE)
    return int(match[1]) if match else None


def _bonding(text: str, band: str, primary: int) -> tuple[int, int | None]:
    """Return the width and, where it is needed, the centre, from the newest WiFi generation."""
    if operations := _HE_OR_EHT.findall(text):
        width_mhz, first, second = map(int, operations[-1])
        # Segments that do not adjoin are 80+80 MHz, of which the API has only the primary half.
        if width_mhz == 160 and second and abs(second - first) != 8:
            return 80, first
        return width_mhz, second or first
    if band != "2.4" and (vht := _VHT.search(text)):
        code, first, second = map(int, vht.groups())
        return 160 if code == 2 or (second and abs(second - first) == 8) else 80, None
    side = re.search(r"\* secondary channel offset: (above|below)\n.*STA channel width: any", text)
    return (40, primary + (2 if side[1] == "above" else -2)) if side else (20, None)


def _ssid(text: str) -> str | None:
    line = re.search(r"^\tSSID: (.*)", text, re.MULTILINE)
    return ssid_text(ssid_octets(line[1])) if line else None
