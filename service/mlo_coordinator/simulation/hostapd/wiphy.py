"""A simulated AP's radios as the kernel knows them: their channels, and the air around them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from mlo_coordinator.wifi.channels import Band, Channel

_NUMBERS = {
    Band.GHZ_2_4: range(1, 15),
    Band.GHZ_5: (*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4)),
    Band.GHZ_6: range(1, 234, 4),
}
_VISIT_S = 0.11


def frequency_mhz(channel: Channel) -> int:
    """Of its primary."""
    return sum(Channel(channel.band, channel.primary).range_mhz) // 2


CHANNELS = {
    frequency_mhz(channel): channel
    for channel in (Channel(band, n) for band, numbers in _NUMBERS.items() for n in numbers)
}


def _as_in_the_us() -> dict[int, str]:
    states = dict.fromkeys((2467, 2472, 2484), "disabled")
    states |= dict.fromkeys((*range(5260, 5321, 20), *range(5500, 5721, 20)), "usable")
    return states | dict.fromkeys((5845, 5865, 5885), "no IR")


@dataclass
class Bss:
    """Another network's."""

    bssid: str
    channel: Channel
    signal_dbm: int = -70
    ssid: bytes = b"next door"


@dataclass
class Interface:
    """One on the same wiphy that this hostapd does not run."""

    name: str
    kind: str
    frequency_mhz: int | None
    peer: str | None = None


@dataclass
class Times:
    """A channel's survey, in seconds."""

    active: float = 0
    busy: float = 0
    transmit: float = 0
    bss_receive: float = 0


@dataclass
class Wiphy:
    """Channels are keyed by their frequency in MHz."""

    states: dict[int, str] = field(default_factory=_as_in_the_us)
    """`disabled`, `no IR`, or a radar channel's `usable`, `available` or `unavailable`."""
    country: str = "US"
    dfs_region: str = "DFS-FCC"
    power_dbm: dict[int, float] = field(default_factory=dict)
    """The limits that are not 23 dBm."""
    indoor_only: list[tuple[int, int]] = field(default_factory=list)
    """Each from its lowest frequency to its highest."""
    driver: str = "mt7996e"
    interfaces: list[Interface] = field(default_factory=list)
    max_width_mhz: int = 320
    outsiders: dict[int, float] = field(default_factory=dict)
    """The share of the time that others hold a channel."""
    transmitting: float = 0.2
    receiving: float = 0.1
    """The shares of the time that each radio sends, and hears its own stations."""
    counts_bss_receive: bool = True
    neighbours: list[Bss] = field(default_factory=list)
    scan_error: str | None = None
    times: dict[int, Times] = field(default_factory=dict)
    cache: dict[str, tuple[Bss, float]] = field(default_factory=dict)
    """By address, with the time at which it was heard."""

    def move_to_germany(self) -> None:
        self.country, self.dfs_region = "DE", "DFS-ETSI"
        self.indoor_only = [(5150, 5250), (5250, 5350), (5945, 6425)]
        self.states = {mhz: state for mhz, state in self.states.items() if state == "usable"}
        self.states |= dict.fromkeys((2484, 5720, 5885, *range(6435, 7116, 20)), "disabled")
        self.power_dbm = dict.fromkeys((*range(2412, 2473, 5), *range(5260, 5321, 20)), 20)
        self.power_dbm |= dict.fromkeys(range(5500, 5701, 20), 26)
        self.power_dbm |= dict.fromkeys(range(5745, 5866, 20), 13)

    def is_held_on(self, mhz: object) -> bool:
        """Whether another interface keeps a radio on this channel."""
        return any(x.frequency_mhz == mhz and x.kind != "monitor" for x in self.interfaces)

    def operate(self, frequencies_mhz: Iterable[object], seconds: float) -> None:
        for mhz in frequencies_mhz:
            if isinstance(mhz, int):
                times = self.times.setdefault(mhz, Times())
                own = self.transmitting + self.receiving
                times.active += seconds
                times.busy += seconds * (own + self.outsiders.get(mhz, 0))
                times.transmit += seconds * self.transmitting
                times.bss_receive += seconds * self.receiving

    def scan(self, frequencies_mhz: list[int], operating_mhz: list[object], now_s: float) -> float:
        """Returns how long it takes. As in mt76, each visit restarts that channel's survey."""
        for mhz in frequencies_mhz:
            if mhz not in operating_mhz:
                self.times[mhz] = Times(_VISIT_S, _VISIT_S * self.outsiders.get(mhz, 0))
        for bss in self.neighbours:
            if frequency_mhz(bss.channel) in frequencies_mhz:
                self.cache[bss.bssid] = bss, now_s
        return 2 * _VISIT_S * len(frequencies_mhz)

    def states_within(self, channel: Channel) -> set[str]:
        low_mhz, high_mhz = channel.range_mhz
        return {self.states.get(mhz, "") for mhz in range(low_mhz + 10, high_mhz, 20)}
