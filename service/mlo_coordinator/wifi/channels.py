"""Which channels exist on 2.4, 5 and 6 GHz, and which of them share spectrum."""

from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import cache, cached_property, lru_cache
from typing import Literal


class Band(StrEnum):
    GHZ_2_4 = "2.4"
    GHZ_5 = "5"
    GHZ_6 = "6"

    @property
    def nominal_hz(self) -> float:
        """The carrier frequency that the paper uses for every channel of the band."""
        return float(self.value) * 1e9


_CHANNEL_SPACING_MHZ = 5
_CHANNEL_ZERO_MHZ = {Band.GHZ_2_4: 2407, Band.GHZ_5: 5000, Band.GHZ_6: 5950}
# These two lie off their band's raster and cannot be bonded.
_OFF_RASTER_MHZ = {(Band.GHZ_2_4, 14): 2484, (Band.GHZ_6, 2): 5935}

# The centre channel numbers of each band and width in MHz (IEEE 802.11, annex E).
_CENTERS: dict[Band, dict[int, tuple[int, ...]]] = {
    Band.GHZ_2_4: {20: (*range(1, 15),), 40: (*range(3, 12),)},
    Band.GHZ_5: {
        20: (*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4)),
        40: (*range(38, 63, 8), *range(102, 143, 8), *range(151, 176, 8)),
        80: (42, 58, 106, 122, 138, 155, 171),
        160: (50, 114, 163),
    },
    Band.GHZ_6: {
        20: (2, *range(1, 234, 4)),
        40: (*range(3, 228, 8),),
        80: (*range(7, 216, 16),),
        160: (*range(15, 208, 32),),
        320: (*range(31, 192, 32),),
    },
}


class ChannelError(ValueError):
    """No such channel exists; `culprit` is the part of its description at fault."""

    def __init__(self, culprit: Literal["primary", "width_mhz", "center"], message: str) -> None:
        super().__init__(message)
        self.culprit = culprit


@dataclass(frozen=True)
class Channel:
    """A primary channel and the spectrum bonded to it. Only real ones can be constructed."""

    band: Band
    primary: int
    width_mhz: int = 20
    center: int | None = None

    def __post_init__(self) -> None:
        widths = _CENTERS[self.band]
        name = f"channel {self.primary} on {self.band} GHz"
        if self.primary not in widths[20]:
            raise ChannelError("primary", f"there is no {name}")
        if self.width_mhz not in widths:
            raise ChannelError("width_mhz", f"{self.band} GHz has the widths {list(widths)} MHz")
        centers = self._possible_centers()
        if not centers:
            raise ChannelError("width_mhz", f"{name} is part of no {self.width_mhz} MHz channel")
        if self.center is not None and self.center not in centers:
            raise ChannelError(
                "center", f"at {self.width_mhz} MHz, {name} has its centre in {centers}"
            )
        if len(centers) == 1:
            # Naming the only possible centre must not make it a different channel.
            object.__setattr__(self, "center", centers[0])

    @cached_property
    def range_mhz(self) -> tuple[int, int]:
        """The lowest and highest frequency; with the centre unknown, of all it could be."""
        centers = self._possible_centers() if self.center is None else [self.center]
        frequencies = [_frequency_mhz(self.band, center) for center in centers]
        return min(frequencies) - self.width_mhz // 2, max(frequencies) + self.width_mhz // 2

    def shared_mhz(self, other: "Channel") -> int:
        """How much spectrum the two channels have in common."""
        (low, high), (other_low, other_high) = self.range_mhz, other.range_mhz
        shared = min(high, other_high) - max(low, other_low)
        return max(0, min(shared, self.width_mhz, other.width_mhz))

    @cached_property
    def parts(self) -> tuple[int, ...]:
        """The 20 MHz channels that it bonds; with the centre unknown, all that it could."""
        centers = self._possible_centers() if self.center is None else [self.center]
        return tuple(sorted({n for center in centers for n in _parts(center, self.width_mhz)}))

    def __str__(self) -> str:
        return f"channel {self.primary} at {self.width_mhz} MHz"

    def overlaps(self, other: "Channel") -> bool:
        return self.range_mhz[0] < other.range_mhz[1] and other.range_mhz[0] < self.range_mhz[1]

    def _possible_centers(self) -> list[int]:
        if self.width_mhz == 20:
            return [self.primary]
        if (self.band, self.primary) in _OFF_RASTER_MHZ:
            return []
        centers = _CENTERS[self.band][self.width_mhz]
        return [center for center in centers if self.primary in _parts(center, self.width_mhz)]


@cache
def blocks(band: Band) -> tuple[Channel, ...]:
    """Every stretch of spectrum that a radio can occupy, each with its lowest primary."""
    return tuple(
        Channel(band, _parts(center, width_mhz)[0], width_mhz, center)
        for width_mhz, centers in _CENTERS[band].items()
        for center in centers
    )


def primaries(band: Band) -> tuple[int, ...]:
    return _CENTERS[band][20]


@lru_cache(maxsize=1024)
def channel_number(band: Band, number_or_mhz: int) -> int:
    """Some drivers give a 20 MHz channel's frequency in place of its number."""
    numbers = (n for n in _CENTERS[band][20] if _frequency_mhz(band, n) == number_or_mhz)
    return next(numbers, number_or_mhz)


@lru_cache(maxsize=1024)
def widest_within(band: Band, primary: int, width_mhz: int) -> int:
    """The widest standard width at that primary channel that does not exceed `width_mhz`."""
    for width in sorted(_CENTERS[band], reverse=True):
        if 20 < width <= width_mhz:
            with suppress(ChannelError):
                return Channel(band, primary, width).width_mhz
    return 20


def _parts(center: int, width_mhz: int) -> range:
    reach = (width_mhz - 20) // 2 // _CHANNEL_SPACING_MHZ
    return range(center - reach, center + reach + 1, 20 // _CHANNEL_SPACING_MHZ)


def _frequency_mhz(band: Band, number: int) -> int:
    on_raster = _CHANNEL_ZERO_MHZ[band] + _CHANNEL_SPACING_MHZ * number
    return _OFF_RASTER_MHZ.get((band, number), on_raster)
