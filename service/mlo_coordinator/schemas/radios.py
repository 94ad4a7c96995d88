"""What a topology's link may say for channel planning. None of it is ever refused."""

from collections.abc import Callable
from functools import lru_cache
from heapq import nlargest
from typing import Annotated

from pydantic import Field

from mlo_coordinator.domain import radios
from mlo_coordinator.limits import MAX_NEIGHBOURS
from mlo_coordinator.schemas.fields import NUMERIC, Body, Dbm, DeviceId, Integer, Ssid, bounded
from mlo_coordinator.wifi.channels import (
    Band,
    Channel,
    ChannelError,
    channel_number,
    primaries,
    widest_within,
)

HINTS = frozenset({"bssid", "max_width_mhz", "switchable", "utilisation", "uplink_bssid"})
HINT_LISTS = frozenset(
    {"allowed_channels", "radar_channels", "channel_power", "survey", "neighbours"}
)
ENTRY_HINTS = frozenset({"bssid", "ssid", "width_mhz", "center_channel"})
_MAX_CHANNELS = 256

Ignore = Callable[..., None]
"""Takes a message, and then the path from the link to what was left out."""


TimeShare = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False), NUMERIC]


class SurveyReading(Body):
    channel: Integer
    busy: TimeShare = Field(description="Anyone else's airtime, this network's other APs included.")


class Neighbour(Body):
    bssid: DeviceId | None = None
    channel: Integer
    width_mhz: Integer = 20
    center_channel: Integer | None = None
    rssi_dbm: Dbm
    ssid: Ssid | None = None


class PowerLimit(Body):
    channel: Integer
    max_dbm: Annotated[float, Field(ge=-30, le=60, allow_inf_nan=False), NUMERIC]


_ChannelNumbers = Annotated[list[Integer | None], *bounded(_MAX_CHANNELS)]


class RadioFields(Body):
    bssid: DeviceId | None = None
    allowed_channels: _ChannelNumbers | None = Field(
        None, description="The 20 MHz channels that it may use at once. Without it, it never moves."
    )
    radar_channels: _ChannelNumbers | None = Field(
        None, description="The 20 MHz channels that it could use after a radar check."
    )
    channel_power: Annotated[list[PowerLimit | None], *bounded(_MAX_CHANNELS)] | None = Field(
        None, description="The most that it may send with on each 20 MHz channel."
    )
    uplink_bssid: DeviceId | None = Field(
        None, description="It is also a station or mesh peer of this BSS, and shares its channel."
    )
    max_width_mhz: Annotated[int, Field(ge=20, le=10_000), NUMERIC] | None = None
    switchable: bool | None = Field(None, description="False if its agent will make no switch.")
    utilisation: TimeShare | None = Field(None, description="Its and its stations' airtime.")
    survey: Annotated[list[SurveyReading | None], *bounded(_MAX_CHANNELS)] | None = None
    neighbours: Annotated[list[Neighbour | None], *bounded(4 * MAX_NEIGHBOURS)] | None = Field(
        None, description=f"The BSSs of a scan. The strongest {MAX_NEIGHBOURS} count."
    )

    def on_band(self, band: Band, ignore: Ignore) -> dict[str, object]:
        """The lists, with only the entries that are of this band."""

        def is_known(channel: int, *where: str | int) -> bool:
            if channel_number(band, channel) not in primaries(band):
                ignore(f"there is no channel {channel} on {band} GHz; it is left out", *where)
                return False
            return True

        lists: dict[str, object] = {}
        for name in ("allowed_channels", "radar_channels"):
            if (numbers := getattr(self, name)) is not None:
                lists[name] = [
                    channel_number(band, number)
                    for place, number in enumerate(numbers)
                    if number is not None and is_known(number, name, place)
                ]
        for name in ("channel_power", "survey", "neighbours"):
            if (entries := getattr(self, name)) is not None:
                lists[name] = [
                    _numbered(entry, channel_number(band, entry.channel))
                    for place, entry in enumerate(entries)
                    if entry is not None and is_known(entry.channel, name, place)
                ]
        if len(self.neighbours or ()) > MAX_NEIGHBOURS:
            ignore(f"only the strongest {MAX_NEIGHBOURS} count", "neighbours")
        return lists

    def report(self, band: Band) -> radios.RadioReport:
        heard = [_on_real_channel(band, one) for one in self.neighbours or () if one]
        strongest = nlargest(MAX_NEIGHBOURS, heard, lambda one: one.rssi_dbm)
        # Of two limits for one channel, the lower comes last and stays.
        limits = sorted(filter(None, self.channel_power or ()), key=lambda one: -one.max_dbm)
        return radios.RadioReport(
            bssid=self.bssid,
            allowed_channels=_distinct(self.allowed_channels) or None,
            radar_channels=_distinct(self.radar_channels),
            channel_power={one.channel: one.max_dbm for one in limits} or None,
            uplink_bssid=self.uplink_bssid,
            max_width_mhz=self.max_width_mhz,
            switchable=self.switchable is not False,
            utilisation=None if self.utilisation is None else radios.Average(self.utilisation),
            survey={one.channel: radios.Average(one.busy) for one in self.survey or () if one},
            neighbours=None if self.neighbours is None else tuple(strongest),
        )


def announced(report: radios.RadioReport) -> dict[str, object]:
    """The inverse of `RadioFields.report`."""
    survey = [{"channel": number, "busy": mean.share} for number, mean in report.survey.items()]
    limits = (report.channel_power or {}).items()
    return {
        "bssid": report.bssid,
        "allowed_channels": report.allowed_channels,
        "radar_channels": report.radar_channels,
        "channel_power": [{"channel": number, "max_dbm": dbm} for number, dbm in limits] or None,
        "uplink_bssid": report.uplink_bssid,
        "max_width_mhz": report.max_width_mhz,
        "switchable": None if report.switchable else False,
        "utilisation": report.utilisation and report.utilisation.share,
        "survey": survey or None,
        "neighbours": report.neighbours and [heard._asdict() for heard in report.neighbours],
    }


def _distinct(numbers: list[int | None] | None) -> tuple[int, ...] | None:
    return None if numbers is None else tuple(sorted(set(filter(None, numbers))))


def _numbered(entry: SurveyReading | Neighbour | PowerLimit, channel: int) -> Body:
    """It may have given a frequency."""
    return entry if entry.channel == channel else entry.model_copy(update={"channel": channel})


def _on_real_channel(band: Band, heard: Neighbour) -> radios.Neighbour:
    on = _nearest_real(band, heard.channel, heard.width_mhz, heard.center_channel)
    return radios.Neighbour(
        heard.bssid, on.primary, on.width_mhz, on.center, heard.rssi_dbm, heard.ssid
    )


@lru_cache(maxsize=1024)
def _nearest_real(band: Band, primary: int, width_mhz: int, center: int | None) -> Channel:
    """Other people's APs announce all sorts of widths and centres."""
    width_mhz = widest_within(band, primary, width_mhz)
    try:
        return Channel(band, primary, width_mhz, center)
    except ChannelError:
        return Channel(band, primary, width_mhz)
