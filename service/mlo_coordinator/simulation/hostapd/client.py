"""An associated client, and what the AP's driver and hostapd know of it."""

from dataclasses import dataclass, field

from mlo_coordinator.wifi.channels import Channel

_BEACON_MODE_BITS = {"passive": 0x10, "active": 0x20, "table": 0x40}


@dataclass
class Client:
    links: tuple[int, ...] = (0, 1, 2)
    """It associated over the last of them."""
    radios: int = 2
    mode: str = "str"
    mbps: float = 80.0
    uplink_share: float = 0.25
    rate_mbps: float = 1200.9
    """The PHY rate in both directions; 0 where the driver gives none."""
    backlog_bytes: int = 300_000
    is_offloaded: bool = False
    """Whether its downlink bypasses mac80211's queues."""
    airtime: float = 0
    """The share of the time that the driver counts it on the air."""
    signal: int = -50
    is_authorized: bool = True
    is_wds: bool = False
    answer_s: float | None = 0.25
    """How long it takes to accept a mapping. None ignores every request."""
    obeys_teardown: bool = False
    """Linux 6.12 does not, and keeps its mapping."""
    mapping: tuple[int, ...] | None = None
    """The links that it has confined itself to, if they are not all of its links."""
    records: dict[int, tuple[int, ...]] = field(default_factory=dict)
    """What hostapd takes its mapping to be, by the link that keeps the record."""
    has_counters: bool = True
    """False once the driver has dropped it, while hostapd still lists it."""
    rx_bytes: float = 0
    tx_bytes: float = 0
    airtime_us: float = 0
    counter_bits: int = 64
    connected_s: float = 100
    inactive_ms: int = 20
    bss_transition: bool = True
    transition_status: int | None = 0
    """How it answers a request to move to a BSS that it finds. None gives no answer."""
    moved_to: str | None = None
    beacon_modes: tuple[str, ...] = ("passive", "active", "table")
    operating_classes: tuple[int, ...] = (81, 115, 124, 128, 131)
    in_range: dict[str, tuple[Channel, int]] = field(default_factory=dict)
    """The primary channel and the signal of each BSS of its SSID that it hears, by BSSID."""
    overrides: dict[str, object] = field(default_factory=dict)
    """Values that replace the true ones, by the key in hostapd's reply."""

    @property
    def is_multi_link(self) -> bool:
        return len(self.links) > 1

    @property
    def extended_capabilities(self) -> bytes:
        return bytes([4, 0, 8 * self.bss_transition, 0])

    @property
    def rm_enabled_capabilities(self) -> bytes:
        return bytes([sum(_BEACON_MODE_BITS[mode] for mode in self.beacon_modes), 0, 0, 0, 0])

    @property
    def supported_operating_classes(self) -> bytes:
        """Its present class comes first."""
        return bytes(self.operating_classes[:1] + self.operating_classes)

    def reassociate(self) -> None:
        self.mapping, self.rx_bytes, self.tx_bytes, self.connected_s = None, 0, 0, 0
        self.records.clear()

    def accept_mapping(self, link_ids: tuple[int, ...]) -> None:
        """It answers on the first of its new links, and hostapd records the mapping there."""
        self.mapping = None if set(link_ids) == set(self.links) else link_ids
        self.records[link_ids[0]] = link_ids

    def hears(self, link_id: int) -> bool:
        return link_id in (self.mapping or self.links)

    def carry_traffic(self, seconds: float) -> None:
        moved_bytes = self.mbps * seconds * 1e6 / 8
        self.connected_s += seconds
        self.airtime_us += self.airtime * seconds * 1e6
        self.rx_bytes += moved_bytes * self.uplink_share
        self.tx_bytes += moved_bytes * (1 - self.uplink_share)

    def statistics(self) -> dict[str, object]:
        """What the driver reports, by the key in hostapd's reply."""
        return {
            "rx_bytes": round(self.rx_bytes) % 2**self.counter_bits,
            "tx_bytes": round(self.tx_bytes) % 2**self.counter_bits,
            "signal": self.signal,
            "rx_rate_info": round(10 * self.rate_mbps),
            "tx_rate_info": round(10 * self.rate_mbps),
            "connected_time": int(self.connected_s),
            "inactive_msec": self.inactive_ms,
        } | self.overrides

    def association_elements(self) -> bytes:
        """The SSID, its capabilities and, if it has several links, a Basic Multi-Link element."""
        bodies = {0: b"lab", 59: self.supported_operating_classes, 127: self.extended_capabilities}
        if self.beacon_modes:
            bodies[70] = self.rm_enabled_capabilities
        plain = b"".join(bytes([kind, len(body)]) + body for kind, body in bodies.items())
        if not self.is_multi_link:
            return plain
        # The control field announces EML and MLD capabilities, which follow the MLD's address.
        body = bytes([107, 0x80, 0x01, 11, *bytes(6), self.mode == "emlsr", 0, self.radios - 1, 0])
        for link_id in self.links[:-1]:
            nstr_bitmap = bytes([1 << self.links[-1] & 0xFF]) if self.mode == "nstr" else b""
            control = link_id | 0x30 | (0x200 if nstr_bitmap else 0)
            sta_info = bytes([7 + len(nstr_bitmap), *bytes(6)]) + nstr_bitmap
            body += bytes([0, 2 + len(sta_info)]) + control.to_bytes(2, "little") + sta_info
        return plain + bytes([255, len(body)]) + body
