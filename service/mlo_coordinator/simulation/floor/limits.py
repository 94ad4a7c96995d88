"""The channels that some clients lack, and the power that Europe allows on each."""

from dataclasses import dataclass

from mlo_coordinator.wifi.channels import Band, Channel

# The global operating classes of 20 MHz channels (IEEE 802.11, table E-4), with their channels.
_CLASSES = {
    81: (Band.GHZ_2_4, range(1, 14)),
    115: (Band.GHZ_5, range(36, 49)),
    118: (Band.GHZ_5, range(52, 65)),
    121: (Band.GHZ_5, range(100, 145)),
    125: (Band.GHZ_5, range(149, 178)),
    131: (Band.GHZ_6, range(1, 234)),
}
_EUROPEAN_DBM = {81: 20, 115: 23, 118: 20, 121: 27, 125: 13, 131: 23}


@dataclass(frozen=True)
class Gap:
    """The operating classes that a kind of client lacks."""

    classes: frozenset[int] = frozenset()

    def allows(self, channel: Channel) -> bool:
        return not self.classes or _class_of(channel) not in self.classes

    def announced(self, bands: set[Band]) -> tuple[int, ...]:
        own = (number for number, (band, _) in _CLASSES.items() if band in bands)
        return tuple(number for number in own if number not in self.classes)


# Nothing; the radar channels; 149 and up; and the radar channels with the other two bands.
GAPS = tuple(Gap(frozenset(x)) for x in ((), (118, 121), (125,), (81, 118, 121, 131)))


def european_dbm(channel: Channel) -> int:
    """The lowest limit of its parts."""
    return min(_EUROPEAN_DBM[_class_of(Channel(channel.band, part))] for part in channel.parts)


def _class_of(channel: Channel) -> int:
    on_band = {number: own for number, (band, own) in _CLASSES.items() if band == channel.band}
    return next((number for number, own in on_band.items() if channel.primary in own), min(on_band))
