"""One reading of a station, with every value checked.

hostapd's `STA` reply gives the field names, and `iw` and `ubus` are translated into them.
"""

from dataclasses import dataclass

from ..fields import Fields
from ..notices import Notices
from .links import LinkIds

# This is above 802.11be's highest rate, so only a faulty driver reports it.
ABSURD_MBPS = 50_000
# Drivers give 0, or their noise floor, where they have no reading.
_NO_SIGNAL_DBM = {0, *range(-128, -103)}
_PLAUSIBLE = {
    "signal": range(-128, 1),
    "connected_time": range(10 * 365 * 86400),
    "inactive_msec": range(1000 * 86400),
    "tx_rate_info": range(10 * ABSURD_MBPS),
    "rx_rate_info": range(10 * ABSURD_MBPS),
    "max_simul_links": range(15),
    "airtime_us": range(2**65),
}


@dataclass(frozen=True)
class Queue:
    """mac80211's transmit queues for a station, over all TIDs."""

    backlog_bytes: int
    sent_bytes: int | None
    """The bytes that have passed through the queues."""


@dataclass(frozen=True)
class StationInfo:
    """None means unknown. Directions are seen from the AP, so `rx` is the uplink."""

    rx_bytes: int
    tx_bytes: int
    hostapd_link_ids: LinkIds
    """The links that it has set up. It is empty for a legacy station, or if they are unknown."""
    signal_dbm: int | None
    connected_s: int | None
    inactive_ms: int | None
    tx_rate_mbps: float | None
    rx_rate_mbps: float | None
    max_links: int | None
    airtime_us: int | None
    queue: Queue | None


def station_info(mac: str, fields: Fields, notices: Notices) -> StationInfo | None:
    """Return None without byte counters, as for a station that only hostapd still lists."""
    if not has_counters(fields):
        return None

    def checked(key: str) -> int | None:
        value = fields.number(key)
        if value is not None and value in _PLAUSIBLE[key]:
            return value
        if key in fields:
            notices.warn(f"%s has {key}=%.30s, which is taken as unknown", mac, fields[key])
        return None

    signal_dbm, further_links = checked("signal"), checked("max_simul_links")
    backlog_bytes = fields.number("backlog_bytes")
    queue = None if backlog_bytes is None else Queue(backlog_bytes, fields.number("dequeued_bytes"))
    return StationInfo(
        rx_bytes=fields.number("rx_bytes") or 0,
        tx_bytes=fields.number("tx_bytes") or 0,
        hostapd_link_ids=frozenset(fields.indices("peer_addr")),
        signal_dbm=None if signal_dbm in _NO_SIGNAL_DBM else signal_dbm,
        connected_s=checked("connected_time"),
        inactive_ms=checked("inactive_msec"),
        # The rates are in units of 100 kbit/s, and are 0 before the first frame.
        tx_rate_mbps=(checked("tx_rate_info") or 0) / 10 or None,
        rx_rate_mbps=(checked("rx_rate_info") or 0) / 10 or None,
        # The standard's field, which hostapd prints as it is, counts from zero.
        max_links=None if further_links is None else further_links + 1,
        airtime_us=checked("airtime_us"),
        queue=queue,
    )


def has_counters(fields: Fields) -> bool:
    counters = fields.number("rx_bytes"), fields.number("tx_bytes")
    return all(count is not None and count >= 0 for count in counters)


def is_authorized(fields: Fields) -> bool:
    return "[AUTHORIZED]" in fields.get("flags", "")


def is_relay(fields: Fields) -> bool:
    """A relay sends 4-address frames, as a WDS or Multi-AP backhaul station does."""
    flags = fields.get("flags", "")
    return "[WDS]" in flags or "[MULTI_AP]" in flags or "wds_sta_ifname" in fields
