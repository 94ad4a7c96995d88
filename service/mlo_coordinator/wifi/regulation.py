"""What regulators and clients allow on which channels."""

from collections.abc import Collection

from mlo_coordinator.wifi.channels import Band, Channel

INDOOR_IN_EUROPE = range(36, 65)
OUTDOOR_IN_EUROPE = range(100, 145)
UPPER_5_GHZ = range(149, 178)
"""Europe allows these only to short-range devices, with 25 mW."""
_NEED_RADAR_CHECK = range(52, 145)
_WEATHER_RADAR = range(120, 129)

# A client that lacks one 5 GHz channel of such a group usually lacks them all.
_OPTIONAL_GROUPS = _NEED_RADAR_CHECK, UPPER_5_GHZ
# Few countries allow these, or have not for long, and operating classes do not tell them apart.
_RARE = {Band.GHZ_2_4: {12, 13, 14}, Band.GHZ_5: {169, 173, 177}, Band.GHZ_6: {2}}
_RARE_AS_PRIMARY = 144  # A client without it can still use the rest of its block.
# The 5 GHz primaries that each global operating class covers (IEEE 802.11, table E-4).
_CLASSES = {
    **dict.fromkeys((115, 116, 117), range(36, 49)),
    **dict.fromkeys((118, 119, 120), range(52, 65)),
    **dict.fromkeys((121, 122, 123), range(100, 145)),
    **dict.fromkeys((124, 126, 127), range(149, 162)),
    125: UPPER_5_GHZ,
}
_CLASSES_OF_BAND = {Band.GHZ_5: range(115, 131), Band.GHZ_6: range(131, 138)}


def bands_of(operating_classes: Collection[int]) -> set[Band]:
    """Return the bands above 2.4 GHz that a client with these classes has."""
    return {
        band for band, own in _CLASSES_OF_BAND.items() if any(x in own for x in operating_classes)
    }


def radar_parts(channel: Channel) -> set[int]:
    """Return the 20 MHz channels in it that may be used only after listening for radar."""
    is_5_ghz = channel.band is Band.GHZ_5
    return {part for part in channel.parts if is_5_ghz and needs_radar_check(part)}


def needs_radar_check(number_on_5_ghz: int) -> bool:
    return number_on_5_ghz in _NEED_RADAR_CHECK


def meets_weather_radar(channel: Channel) -> bool:
    """In Europe the check on these channels takes ten minutes, and elsewhere one."""
    return any(part in _WEATHER_RADAR for part in radar_parts(channel))


def rare_parts(channel: Channel) -> set[int]:
    """Return the 20 MHz channels in it that many clients cannot use."""
    rare = _RARE[channel.band].intersection(channel.parts)
    if channel.band is Band.GHZ_5 and channel.primary == _RARE_AS_PRIMARY:
        rare.add(channel.primary)
    return rare


def optional_group(channel: Channel) -> range:
    """Return the channels that some clients lack together with its primary. It may be empty."""
    groups = _OPTIONAL_GROUPS if channel.band is Band.GHZ_5 else ()
    return next((group for group in groups if channel.primary in group), range(0))


def is_supported(channel: Channel, operating_classes: Collection[int]) -> bool | None:
    """Say whether a client with these classes can use the primary, or None if they do not tell.

    Some clients list only the class that they are in, so a list of one rules nothing out.
    """
    stretches = {_CLASSES[number] for number in operating_classes if number in _CLASSES}
    if channel.band is not Band.GHZ_5 or not stretches:
        return None
    if any(channel.primary in stretch for stretch in stretches):
        return True
    return False if len(operating_classes) > 1 else None
