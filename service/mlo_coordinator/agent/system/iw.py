"""The kernel's view of the stations: `iw station dump`, and mac80211's `aqm` files in debugfs."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from ..errors import ProgramError
from ..fields import MAC, Fields
from .host import Host, entries

_HEADING = re.compile(rf"^Station ({MAC.pattern})(.*)$", re.IGNORECASE | re.MULTILINE)
# iw 6.17 starts a section for each link, in which the station's own lines come again.
_LINK_SECTION = re.compile(r"^\s*Link(?: ID)?:? ?([0-9]{1,2}):?\s*$", re.IGNORECASE | re.MULTILINE)
_RATE = re.compile(r"([0-9]{1,9}(?:\.[0-9]{1,9})?) ?MBit/s", re.IGNORECASE)
_HOSTAPD_KEYS = {
    "rx bytes": "rx_bytes",
    "tx bytes": "tx_bytes",
    "signal": "signal",
    "connected time": "connected_time",
    "inactive time": "inactive_msec",
}


def station_dump(host: Host, interface: str) -> dict[str, Fields]:
    """Return the stations that `iw` lists, by address and in hostapd's field names."""
    stations = parse_dump(host.run("iw", "dev", interface, "station", "dump", "-v"))
    # The kernel moves a 4-address station, or one in a VLAN, to an interface of its own.
    for path in entries(host.root / "sys/class/net"):
        if path.name.startswith(f"{interface}."):
            with suppress(ProgramError):
                stations |= parse_dump(host.run("iw", "dev", path.name, "station", "dump", "-v"))
    return stations


def parse_dump(dump: str) -> dict[str, Fields]:
    parts = _HEADING.split(dump)
    stations = zip(parts[1::3], parts[2::3], parts[3::3], strict=True)
    return {mac.lower(): _station(heading, body) for mac, heading, body in stations}


def read_aqm(host: Host, interface: str, macs: Iterable[str]) -> dict[str, Fields]:
    """Return the queues of the stations that have an `aqm` file. That needs root and debugfs."""
    folders = [
        netdev / "stations"
        for phy in entries(host.root / "sys/kernel/debug/ieee80211")
        for netdev in entries(phy)
        if f"{netdev.name}.".startswith(f"netdev:{interface}.")
    ]
    queues = {}
    for mac in macs:
        for folder in folders:
            with suppress(OSError):
                queues[mac] = _queue((folder / mac / "aqm").read_text("ascii", "replace"))
    return queues


def _station(heading: str, body: str) -> Fields:
    own, *sections = _LINK_SECTION.split(body)
    # The station's own lines come last, and so prevail over its links'.
    lines = (line.partition(":") for line in "\n".join([*sections[1::2], own]).split("\n"))
    values = {key.strip(): value.strip() for key, colon, value in lines if colon}
    fields = Fields((key, values[name]) for name, key in _HOSTAPD_KEYS.items() if name in values)
    fields["flags"] = "" if values.get("authorized") == "no" else "[AUTHORIZED]"
    if re.search(r"\.sta[0-9]+\b", heading):
        fields["flags"] += "[WDS]"
    for direction in ("tx", "rx"):
        if rate := _RATE.match(values.get(f"{direction} bitrate", "")):
            fields[f"{direction}_rate_info"] = str(round(10 * float(rate[1])))
    durations = [Fields(values).number(f"{direction} duration") for direction in ("tx", "rx")]
    if any(durations):
        fields["airtime_us"] = str(sum(duration or 0 for duration in durations))
    # Qualcomm's iw names the links in the heading.
    for link_id in [*sections[::2], *re.findall(r"[ ,]link ?([0-9]{1,2})\b", heading)]:
        fields[f"peer_addr[{int(link_id)}]"] = ""
    fields.update(_queue(body))
    return fields


def _queue(text: str) -> Fields:
    """Add up the queues' table, which has a row for each TID under iw's or debugfs's heading."""
    lines = iter(text.split("\n"))
    for line in lines:
        if "qsz-byt" in line or "backlog-bytes" in line:
            return _column_sums(line.replace("qsz-byt", "backlog-bytes").split(), lines)
    return Fields()


def _column_sums(header: Sequence[str], lines: Iterable[str]) -> Fields:
    rows = []
    for line in lines:
        if not (cells := line.split()) or not cells[0].isdecimal():
            break
        rows.append(Fields(zip(header, cells, strict=False)))
    sums = Fields()
    for column, key in (("backlog-bytes", "backlog_bytes"), ("tx-bytes", "dequeued_bytes")):
        if counts := [count for row in rows if (count := row.number(column)) is not None]:
            sums[key] = str(sum(counts))
    return sums
