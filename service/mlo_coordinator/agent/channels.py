"""The channels and widths that the standard defines."""

from dataclasses import dataclass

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
# The global operating class of the 20 MHz channels up to each number.
_CLASSES = {
    "2.4": ((13, 81), (14, 82)),
    "5": ((48, 115), (64, 118), (144, 121), (161, 124), (177, 125)),
    "6": ((1, 131), (2, 136), (233, 131)),
}
CLASSES_ON_6_GHZ = frozenset(range(131, 138))


@dataclass(frozen=True)
class Channel:
    band: str
    primary: int
    width_mhz: int = 20
    center: int | None = None
    """The centre is given only where the primary channel and the width leave a choice."""

    def __str__(self) -> str:
        center = f", centre {self.center}" if self.center else ""
        return f"{self.band} GHz, channel {self.primary}, {self.width_mhz} MHz{center}"

    @property
    def frequency_mhz(self) -> int:
        """The frequency of the primary channel."""
        return FREQUENCIES_MHZ[self.band, self.primary]

    @property
    def operating_class(self) -> int:
        """That of the primary channel alone, which is all that a client needs to find a BSS."""
        return next(found for last, found in _CLASSES[self.band] if self.primary <= last)

    @property
    def members(self) -> range:
        """The 20 MHz channels that it bonds. An unknown centre is taken as the lowest possible."""
        center = self.center or centers_of(self.band, self.primary, self.width_mhz)[0]
        reach = (self.width_mhz - 20) // 10
        return range(center - reach, center + reach + 1, 4)


def nearest_channel(band: str, primary: int, width_mhz: int, center: int | None) -> Channel:
    """Return the widest standard channel within this width. A wrong centre is left out."""
    while not (centers := centers_of(band, primary, width_mhz)):
        width_mhz //= 2
    if band == "2.4" and center not in centers:
        return Channel(band, primary)
    is_chosen = len(centers) > 1 and center in centers
    return Channel(band, primary, width_mhz, center if is_chosen else None)


def centers_of(band: str, primary: int, width_mhz: int) -> list[int]:
    """Return the centre of every channel of this width that contains the primary channel."""
    if width_mhz == 20:
        return [primary]
    reach = (width_mhz - 20) // 10
    offsets = range(-reach, reach + 1, 4)
    return [center for center in _CENTERS.get((band, width_mhz), ()) if primary - center in offsets]
