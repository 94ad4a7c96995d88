"""The channels that a radio may use, by its driver, its country and hostapd's settings."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..channels import FREQUENCIES_MHZ, PRIMARIES_BY_MHZ, Channel
from ..errors import ProgramError
from ..fields import Fields
from ..hostapd.configuration import ranges_in, read_configuration
from ..system.host import Host
from ..topology.radios import Radio
from . import hardware
from .domain import Domain, read_domain
from .sharing import Interface, companions, read_interfaces, uplink_bssid

_CHANNEL = re.compile(r"^\s*\* ([0-9]{4})(?:\.0)? MHz", re.MULTILINE)
_POWER = re.compile(r"Maximum TX power: (-?[0-9]{1,2}(?:\.[0-9]+)?) dBm")
_NO_BEACON_FLAGS = ("No IR", "Passive scan", "No IBSS")
_RADAR = "Radar detection"
# Only 802.11b may use it.
_CHANNEL_14 = ("2.4", 14)
_OUTDOORS, _INDOORS = "4f", "49"
# hostapd's numbers for the 6 GHz classes that need no grant: indoor, and very low power.
_NEEDS_NO_AFC = (None, 0, 2)

# Why a channel may not be used. Each completes "channel 36 is …".
NOT_ALLOWED = "not allowed here"
INDOOR_ONLY, OUTDOOR_ONLY = "for indoor use only", "for outdoor use only"
UNLISTED = "outside hostapd's own list of channels"
NO_RADAR_DETECTION = "a radar channel, which the driver or hostapd's settings rule out"
RECENT_RADAR = "barred after radar was detected"
UNCHECKED = "not cleared of radar"


@dataclass(frozen=True)
class Permissions:
    entries: Mapping[int, str]
    """What `iw phy <phy> channels` says of each of the radio's channels that is not disabled."""
    barred: Mapping[int, str]
    """Those of them that it may not use at once, each with the reason."""
    max_width_mhz: int
    obstacle: str | None
    """Why no switch of this radio can be known to be safe and legal."""
    reason_to_stay: str | None
    """Why the radio must not leave its channel to scan."""
    uplink_bssid: str | None
    has_configuration: bool
    """Whether hostapd's configuration file was found."""

    @property
    def allowed(self) -> list[int]:
        """The 20 MHz channels that the radio may use without a radar check."""
        return sorted(self.entries.keys() - self.barred.keys())

    @property
    def power_dbm(self) -> dict[int, float]:
        limits = {number: _power_dbm(entry) for number, entry in sorted(self.entries.items())}
        return {number: dbm for number, dbm in limits.items() if dbm is not None}

    def barred_as(self, reason: str) -> list[int]:
        return sorted(number for number, why in self.barred.items() if why == reason)

    def objection(self, channel: Channel) -> str | None:
        if self.obstacle:
            return self.obstacle
        if channel.width_mhz > self.max_width_mhz:
            return f"the radio goes up to {self.max_width_mhz} MHz"
        for number in channel.members:
            reason = self.barred.get(number) if number in self.entries else NOT_ALLOWED
            # hostapd's own list names primary channels.
            if reason and (reason != UNLISTED or number == channel.primary):
                return f"channel {number} is {reason}"
            if reason and _needs_radar_check(self.entries[number]):
                return f"channel {number} is {UNCHECKED}"
        # iw names a width only where the band's HT or VHT capabilities have it, so never on 6 GHz.
        word = hardware.WIDTH_WORDS.get(channel.width_mhz)
        named = {number for number, entry in self.entries.items() if word and word in entry}
        if named and (narrow := set(channel.members) - named):
            return f"channel {min(narrow)} may not be part of {channel.width_mhz} MHz here"
        return None


@dataclass
class _Seen:
    """What hostapd has run on a radio stays possible, so that any switch can be undone."""

    width_mhz: int = 0
    is_indoors: bool = False
    detects_radar: bool = False


@dataclass(frozen=True)
class _Site:
    """Everything beside iw's entry for a channel that decides whether the radio may use it."""

    band: str
    domain: Domain
    settings: Fields
    is_outdoors: bool | None
    detects_radar: bool

    def bar(self, number: int, entry: str) -> str | None:
        """Return why the channel may not be used, with the most lasting reason first."""
        mhz, dbm = FREQUENCIES_MHZ[self.band, number], _power_dbm(entry)
        if dbm is None or "20MHz" not in entry or any(flag in entry for flag in _NO_BEACON_FLAGS):
            return NOT_ALLOWED
        if self.is_outdoors is not False and self.domain.has_flag(mhz, "NO-OUTDOOR"):
            return INDOOR_ONLY
        if not self.is_outdoors and self.domain.has_flag(mhz, "NO-INDOOR"):
            return OUTDOOR_ONLY
        if _RADAR in entry and not self.detects_radar:
            return NO_RADAR_DETECTION
        if not self._lists(number, mhz) or dbm < (self.settings.number("min_tx_power") or dbm):
            return UNLISTED
        if _needs_radar_check(entry):
            return RECENT_RADAR if "DFS state: unavailable" in entry else UNCHECKED
        return None

    def _lists(self, number: int, mhz: int) -> bool:
        numbers = self.settings.get("chanlist", "")
        # OpenWrt repeats a fixed channel as the list, which is nobody's wish to keep it there.
        if numbers == self.settings.get("channel"):
            numbers = ""
        lists = {number: ranges_in(numbers), mhz: ranges_in(self.settings.get("freqlist", ""))}
        return all(any(x in span for span in spans) for x, spans in lists.items() if spans)


class Regulatory:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._seen: dict[tuple[int, str], _Seen] = {}

    def permissions(self, radio: Radio, radios: Sequence[Radio]) -> Permissions:
        """Read the radio's rules afresh, since radar or a new country can change them.

        `radios` are all of the AP's. It raises if the radio's channels cannot be known.
        """
        host, present = self._host, radio.channel
        wiphy = self._wiphy(radio)
        capabilities = host.run("iw", f"phy#{wiphy}", "info")
        interfaces = read_interfaces(host, wiphy)
        spans = hardware.own_frequencies(capabilities, present.frequency_mhz)
        if spans is None and _divides_band(radio, radios, interfaces):
            raise ProgramError(
                f"iw does not say how phy#{wiphy}'s radios divide {present.band} GHz"
            )
        entries = _entries(host.run("iw", f"phy#{wiphy}", "channels"), present.band, spans)
        domain, settings = read_domain(host, wiphy), read_configuration(host, radio.links[0])

        seen = self._seen.setdefault((radio.id, present.band), _Seen())
        is_on_radar_channel = any(_RADAR in entries.get(n, "") for n in present.members)
        seen.width_mhz = max(seen.width_mhz, present.width_mhz)
        seen.is_indoors |= domain.has_flag(present.frequency_mhz, "NO-OUTDOOR")
        seen.detects_radar |= is_on_radar_channel
        site = _Site(
            present.band,
            domain,
            settings or Fields(),
            _is_outdoors(radio, settings, seen),
            seen.detects_radar or _could_detect_radar(settings, capabilities),
        )

        sharing = next(iter(companions(radio, interfaces)), None)
        shared = f"it also carries {sharing}" if sharing else None
        must_listen = is_on_radar_channel and not domain.keeps_radar_clearance
        return Permissions(
            entries=entries,
            barred={n: reason for n, entry in entries.items() if (reason := site.bar(n, entry))},
            max_width_mhz=max(
                seen.width_mhz, hardware.widest_mhz(radio, entries.values(), capabilities)
            ),
            obstacle=(
                f"{shared}, which would not follow, and the kernel would then stop the AP"
                if shared
                else _obstacle(radio, site, capabilities)
            ),
            reason_to_stay="it must listen for radar on its channel" if must_listen else shared,
            uplink_bssid=uplink_bssid(host, radio, sharing) if sharing else None,
            has_configuration=settings is not None,
        )

    def _wiphy(self, radio: Radio) -> int:
        described = self._host.run("iw", "dev", radio.interface, "info")
        if not (wiphy := re.search(r"^\s*wiphy ([0-9]{1,9})$", described, re.MULTILINE)):
            raise ProgramError(f"iw names no wiphy for {radio.interface!r}")
        return int(wiphy[1])


def _entries(listing: str, own_band: str, spans: Sequence[range] | None) -> dict[int, str]:
    parts, entries = _CHANNEL.split(listing), {}
    for mhz, entry in zip(map(int, parts[1::2]), parts[2::2], strict=True):
        band, number = PRIMARIES_BY_MHZ.get(mhz, ("", 0))
        is_own = band == own_band and (spans is None or any(mhz in span for span in spans))
        if is_own and "(disabled)" not in entry and (band, number) != _CHANNEL_14:
            entries[number] = entry
    return entries


def _power_dbm(entry: str) -> float | None:
    return float(match[1]) if (match := _POWER.search(entry)) else None


def _needs_radar_check(entry: str) -> bool:
    return _RADAR in entry and "DFS state: available" not in entry


def _divides_band(radio: Radio, radios: Sequence[Radio], interfaces: Sequence[Interface]) -> bool:
    """A wiphy that is on two channels of a band has two radios there, each with a part of it."""
    names = {radio.interface, *(interface.name for interface in interfaces)}
    in_use = {mhz for interface in interfaces for mhz in interface.frequencies_mhz}
    # An older iw shows no channel for an MLD.
    in_use |= {other.channel.frequency_mhz for other in radios if other.interface in names}
    others = in_use.intersection(PRIMARIES_BY_MHZ) - {radio.channel.frequency_mhz}
    return any(PRIMARIES_BY_MHZ[mhz][0] == radio.channel.band for mhz in others)


def _is_outdoors(radio: Radio, settings: Fields | None, seen: _Seen) -> bool | None:
    """Without its settings, an AP counts as indoors only if it says so or acts so."""
    stated = (radio.links[0].country3, (settings or Fields()).get("country3"))
    codes = {code.lower().removeprefix("0x") for code in stated if code}
    if _OUTDOORS in codes:
        return True
    return False if settings or _INDOORS in codes or seen.is_indoors else None


def _could_detect_radar(settings: Fields | None, capabilities: str) -> bool:
    if settings is None or settings.number("acs_exclude_dfs"):
        return False
    return bool(settings.number("ieee80211h")) and hardware.detects_radar(capabilities)


def _obstacle(radio: Radio, site: _Site, capabilities: str) -> str | None:
    if radio.modes is None:
        return "hostapd's STATUS does not say which WiFi generations it runs (upgrade hostapd)"
    if hardware.lacks_channel_switch(capabilities):
        return "its driver cannot change channel while clients are connected"
    if site.is_outdoors and not site.domain.has_country:
        return "it is outdoors, and no country says what is allowed there (set country_code)"
    if site.band == "6" and site.settings.number("he_6ghz_reg_pwr_type") not in _NEEDS_NO_AFC:
        return "it runs at standard power, on channels that an AFC system grants"
    return None
