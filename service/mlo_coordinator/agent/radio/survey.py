"""Who held a radio's channels, from the counters of `iw survey dump`."""

import re
from collections.abc import Mapping
from dataclasses import astuple, dataclass

from ..channels import PRIMARIES_BY_MHZ
from ..errors import ProgramError
from ..fields import Fields
from ..notices import Notices
from ..system.host import Host
from ..topology.radios import Radio

FRESH_FOR_S = 3600.0
"""A reading is kept this long, which covers a few scans that a busy radio has to put off."""
_UTILISATION_FRESH_FOR_S = 180.0
_SHORTEST_WINDOW_S = 10.0
_SHORTEST_VISIT_MS, _LONGEST_VISIT_MS = 20, 1000
# Busy time may exceed active time by this much, because they come from different clocks.
_MOST_BUSY = 1.1
# Active time must keep up with the clock, less what a scan takes. Counters that wrap, clear at each
# reading or have another unit do not.
_LEAST_ACTIVE, _MOST_ACTIVE = 0.7, 1.2
# Our own airtime exceeds the busy time by more than this only if the driver counts them apart.
_OWN_SLACK = 0.05
# The receive time of these drivers counts only frames of their own BSS.
_RECEIVE_IS_OWN = ("ath10k", "ath11k", "ath12k")
_LINE = re.compile(r"^\t(?:channel )?([^:\n]*):[ \t]*(.*)", re.MULTILINE)


@dataclass(frozen=True)
class SurveyCounters:
    """Times in milliseconds. `transmit` and `bss_receive` are 0 where the driver lacks them."""

    active: int
    busy: int
    transmit: int
    bss_receive: int
    """The time receiving from this BSS's stations. Most drivers' plain receive time is not."""

    @property
    def exceeds_a_scan(self) -> bool:
        """Whether the counters cover more than a scan's short visit to the channel."""
        return self.active > _LONGEST_VISIT_MS

    def since(self, earlier: "SurveyCounters") -> "SurveyCounters | None":
        """Return how much the counters have grown, or None if one has fallen."""
        growth = [now - then for now, then in zip(astuple(self), astuple(earlier), strict=True)]
        return SurveyCounters(*growth) if min(growth) >= 0 else None


def survey_obstacle(host: Host, radio: Radio) -> str | None:
    """Return why `iw survey dump` must not be run, if it must not."""
    if (driver := host.driver(radio.interface)) is None:
        return "/sys does not name the driver, and some drivers leave their channel to survey"
    if driver.startswith("brcmfmac"):
        return f"{driver} would tune the radio to every channel in turn"
    return None


def read_counters(host: Host, radio: Radio) -> dict[int, SurveyCounters]:
    """Return the counters of each channel in the radio's band that has been listened to."""
    if obstacle := survey_obstacle(host, radio):
        raise ProgramError(obstacle)
    is_own = (host.driver(radio.interface) or "").startswith(_RECEIVE_IS_OWN)
    found, own_times = {}, ("transmit", "receive" if is_own else "BSS receive")
    for section in host.run("iw", "dev", radio.interface, "survey", "dump").split("Survey data"):
        fields = Fields(_LINE.findall(section))
        band, number = PRIMARIES_BY_MHZ.get(fields.number("frequency") or 0, ("", 0))
        active, busy = fields.number("active time"), fields.number("busy time")
        if band == radio.channel.band and active and busy is not None:
            own = (fields.number(f"{name} time") or 0 for name in own_times)
            found[number] = SurveyCounters(active, busy, *own)
    return found


class Survey:
    """How much of its channel one radio uses, and how busy others keep each channel."""

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._counters: Mapping[int, SurveyCounters] | None = None
        self._primary, self._began_s = 0, 0.0
        self._at_beginning: SurveyCounters | None = None
        self._airtime_sum, self._airtime_count = 0.0, 0
        # Each share is stored with the time at which it was measured.
        self._busy: dict[int, tuple[float, float]] = {}
        self._utilisation: tuple[float, float] | None = None

    def utilisation(self, now_s: float) -> float | None:
        if self._utilisation and now_s - self._utilisation[1] <= _UTILISATION_FRESH_FOR_S:
            return round(self._utilisation[0], 3)
        return None

    def body(self, now_s: float) -> list[dict[str, object]] | None:
        entries: list[dict[str, object]] = [
            {"channel": number, "busy": round(busy, 3)}
            for number, (busy, at_s) in sorted(self._busy.items())
            if now_s - at_s <= FRESH_FOR_S
        ]
        return entries or None

    def note_airtime(self, airtime: float) -> None:
        """Record the stations' airtime in a measurement, for drivers that do not count it."""
        self._airtime_sum += airtime
        self._airtime_count += 1

    def update(
        self,
        radio: Radio,
        counters: Mapping[int, SurveyCounters] | None,
        now_s: float,
        *,
        is_empty: bool,
    ) -> None:
        """`counters` are None if iw failed. `is_empty` says that the radio has no stations."""
        primary = radio.channel.primary
        # What the first reading holds may be as old as the last boot.
        if counters is not None and self._counters is not None:
            for number in counters.keys() - {primary, self._primary}:
                self._record_scan(
                    radio, number, counters[number], self._counters.get(number), now_s
                )
        self._counters = counters
        own = (counters or {}).get(primary)
        if primary == self._primary:
            if now_s - self._began_s < _SHORTEST_WINDOW_S:
                return
            self._record_own_channel(radio, own, now_s, is_empty=is_empty)
        self._primary, self._began_s, self._at_beginning = primary, now_s, own
        self._airtime_sum, self._airtime_count = 0.0, 0

    def _record_scan(
        self,
        radio: Radio,
        number: int,
        now: SurveyCounters,
        earlier: SurveyCounters | None,
        now_s: float,
    ) -> None:
        """Some drivers add up their visits to another channel, and mt76 starts anew with each."""
        if now == earlier:
            return
        visit = (now.since(earlier) if earlier and earlier.exceeds_a_scan else None) or now
        if visit.active < _SHORTEST_VISIT_MS or not self._is_plausible(radio, visit):
            return
        busy = _share((visit.busy - visit.transmit - visit.bss_receive) / visit.active)
        # A visit lasts about a tenth of a second, so one alone says little.
        if (last := self._busy.get(number)) and now_s - last[1] <= FRESH_FOR_S:
            busy = (busy + last[0]) / 2
        self._busy[number] = busy, now_s

    def _record_own_channel(
        self, radio: Radio, counters: SurveyCounters | None, now_s: float, *, is_empty: bool
    ) -> None:
        own = 0.0 if is_empty else None
        if self._airtime_count:
            own = self._airtime_sum / self._airtime_count
        busy = next((x.utilisation for x in radio.links if x.utilisation is not None), None)
        if counters and self._at_beginning:
            # chan_util_avg comes from the same counters, so it is no better if they are wrong.
            busy = None
        if window := self._window(radio, counters, now_s - self._began_s):
            busy = window.busy / window.active
            counted = (window.transmit + window.bss_receive) / window.active
            if window.bss_receive:
                own = counted
            elif own is not None:
                own = max(own, counted)
        if own is not None:
            self._utilisation = _share(own), now_s
        if own is not None and busy is not None:
            self._busy[self._primary] = _share(busy - own), now_s

    def _window(
        self, radio: Radio, counters: SurveyCounters | None, elapsed_s: float
    ) -> SurveyCounters | None:
        if not (counters and self._at_beginning):
            return None
        if not (window := counters.since(self._at_beginning)):
            message = "%s: the survey's counters started anew, so that interval is left out"
            self._notices.warn(message, str(radio))
            return None
        if not window.exceeds_a_scan:
            return None
        if not _LEAST_ACTIVE <= window.active / 1000 / elapsed_s <= _MOST_ACTIVE:
            message = "%s: the survey's counters do not keep time, so they are left out"
            self._notices.warn(message, str(radio))
            return None
        return window if self._is_plausible(radio, window) else None

    def _is_plausible(self, radio: Radio, counters: SurveyCounters) -> bool:
        times = astuple(counters)
        own_excess = counters.transmit + counters.bss_receive - counters.busy
        is_possible = min(times) >= 0 and max(times) <= _MOST_BUSY * counters.active
        if is_possible and own_excess <= _OWN_SLACK * counters.active:
            return True
        message = "%s: the survey has a channel busy for an impossible time, which is left out"
        self._notices.warn(message, str(radio))
        return False


def _share(value: float) -> float:
    return min(max(value, 0.0), 1.0)
