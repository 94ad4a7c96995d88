"""The standard's channels, and a radio's own from hostapd's STATUS, brought into line with them."""

from dataclasses import dataclass

from .control import Fields
from .notices import Notices

# The centre channel numbers of each band and width (IEEE 802.11, annex E). The service has the
# same table, which the zipapp cannot import; a test keeps the two equal.
_CENTERS = {
    ("2.4", 40): [*range(3, 12)],
    ("5", 40): [*range(38, 63, 8), *range(102, 143, 8), *range(151, 176, 8)],
    ("5", 80): [42, 58, 106, 122, 138, 155, 171],
    ("5", 160): [50, 114, 163],
    ("6", 40): [*range(3, 228, 8)],
    ("6", 80): [*range(7, 216, 16)],
    ("6", 160): [*range(15, 208, 32)],
    ("6", 320): [*range(31, 192, 32)],
}
PRIMARIES_BY_MHZ = {
    **{2407 + 5 * n: ("2.4", n) for n in range(1, 14)},
    2484: ("2.4", 14),
    **{
        5000 + 5 * n: ("5", n)
        for n in (*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4))
    },
    5935: ("6", 2),
    **{5950 + 5 * n: ("6", n) for n in range(1, 234, 4)},
}
FREQUENCIES_MHZ: dict[tuple[str, int], int] = {at: mhz for mhz, at in PRIMARIES_BY_MHZ.items()}
# By hostapd's `*_oper_chwidth`, where 0 is 20 or 40 MHz. Of 80+80 MHz (3), the API can describe
# only the primary half.
_WIDTHS_MHZ = {0: 20, 1: 80, 2: 160, 3: 80, 8: 40, 9: 320}


@dataclass(frozen=True)
class Channel:
    band: str
    primary: int
    width_mhz: int = 20
    center: int | None = None
    """Given only where the primary channel and the width leave a choice."""

    def __str__(self) -> str:
        center = f", centre {self.center}" if self.center else ""
        return f"{self.band} GHz, channel {self.primary}, {self.width_mhz} MHz{center}"

    @property
    def frequency_mhz(self) -> int:
        """Of the primary channel."""
        return FREQUENCIES_MHZ[self.band, self.primary]

    @property
    def members(self) -> range:
        """The 20 MHz channels that it bonds. With the centre unknown, of the lowest it could be."""
        center = self.center or centers_of(self.band, self.primary, self.width_mhz)[0]
        reach = (self.width_mhz - 20) // 10
        return range(center - reach, center + reach + 1, 4)


def nearest_channel(band: str, primary: int, width_mhz: int, center: int | None) -> Channel:
    """The widest that exists within a standard width. A centre that does not fit is left out."""
    while not (centers := centers_of(band, primary, width_mhz)):
        width_mhz //= 2
    if band == "2.4" and center not in centers:
        return Channel(band, primary)
    is_chosen = len(centers) > 1 and center in centers
    return Channel(band, primary, width_mhz, center if is_chosen else None)


def read_channel(status: Fields, name: str, notices: Notices) -> Channel | None:
    """None if the frequency is no channel's. `name` says in a warning which link is meant."""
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
    """The width and the centre, by the newest standard whose width is one that we know."""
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


def centers_of(band: str, primary: int, width_mhz: int) -> list[int]:
    """Of every channel of this width that holds the primary."""
    if width_mhz == 20:
        return [primary]
    reach = (width_mhz - 20) // 10
    offsets = range(-reach, reach + 1, 4)
    return [center for center in _CENTERS.get((band, width_mhz), ()) if primary - center in offsets]
