"""What `iw` prints of a wiphy: its channels, capabilities, survey and scan results."""

from collections.abc import Iterator

from mlo_coordinator.simulation.hostapd.wiphy import CHANNELS, Bss, Interface, Wiphy, frequency_mhz
from mlo_coordinator.wifi.channels import Band, widest_within

_BAND_NUMBERS = {Band.GHZ_2_4: 1, Band.GHZ_5: 2, Band.GHZ_6: 4}
_CACHED_FOR_S = 30


def channels(wiphy: Wiphy) -> Iterator[str]:
    for band, band_number in _BAND_NUMBERS.items():
        yield f"Band {band_number}:"
        for mhz, channel in CHANNELS.items():
            if channel.band is band:
                yield from _channel(wiphy, mhz)


def _channel(wiphy: Wiphy, mhz: int) -> Iterator[str]:
    channel, state = CHANNELS[mhz], wiphy.states.get(mhz)
    yield f"\t* {mhz} MHz [{channel.primary}] {'(disabled)' * (state == 'disabled')}"
    if state == "disabled":
        return
    yield f"\t  Maximum TX power: {wiphy.power_dbm.get(mhz, 23):.1f} dBm"
    if state:
        yield "\t  No IR" if state == "no IR" else "\t  Radar detection"
    # iw takes the widths from the HT and VHT capabilities, which 6 GHz lacks.
    widest_mhz = widest_within(channel.band, channel.primary, wiphy.max_width_mhz)
    words = {20: "20MHz", 40: "HT40- HT40+", 80: "VHT80", 160: "VHT160"}
    named = (w for n, w in words.items() if n <= (20 if channel.band is Band.GHZ_6 else widest_mhz))
    yield f"\t  Channel widths: {' '.join(named)}"
    if state and state != "no IR":
        yield f"\t  DFS state: {state} (for 120 sec)\n\t  DFS CAC time: 60000 ms"


def capabilities(wiphy: Wiphy) -> Iterator[str]:
    """As a client, it can do everything."""
    yield "Wiphy phy0\n\tBand 4:"
    for iftype, widest_mhz in (("managed", 320), ("AP", wiphy.max_width_mhz)):
        yield f"\t\tHE Iftypes: {iftype}\n\t\t\tHE PHY Capabilities: (0x0c):"
        yield from ["\t\t\t\tHE40/HE80/5GHz"] * (widest_mhz >= 80)
        yield from ["\t\t\t\tHE160/5GHz"] * (widest_mhz >= 160)
        yield f"\t\tEHT Iftypes: {iftype}\n\t\t\tEHT PHY Capabilities: (0x02):"
        yield from ["\t\t\t\t320MHz in 6GHz Supported"] * (widest_mhz >= 320)
    yield "\tvalid interface combinations:"
    yield "\t\t   total <= 16, #channels <= 1, radar detect widths: { 20 MHz, 40 MHz, 80 MHz }"


def regulatory_domain(wiphy: Wiphy, index: int) -> Iterator[str]:
    yield f"phy#{index}\ncountry {wiphy.country}: {wiphy.dfs_region}"
    yield "\t(2400 - 2483 @ 40), (N/A, 20), (N/A)"
    for low_mhz, high_mhz in wiphy.indoor_only:
        yield f"\t({low_mhz} - {high_mhz} @ 80), (N/A, 23), (N/A), NO-OUTDOOR, AUTO-BW"
    yield ""


def interface(described: Interface) -> Iterator[str]:
    """Return its part of `iw dev`."""
    yield f"\tInterface {described.name}"
    if described.kind == "AP":
        yield "\t\tssid lab"
    yield f"\t\ttype {described.kind}"
    if mhz := described.frequency_mhz:
        yield f"\t\tchannel {CHANNELS[mhz].primary} ({mhz} MHz), width: 20 MHz"


def survey(wiphy: Wiphy, interface: str) -> Iterator[str]:
    for mhz, times in wiphy.times.items():
        yield f"Survey data from {interface}\n\tfrequency:\t\t\t{mhz} MHz\n\tnoise:\t\t\t\t-92 dBm"
        seconds = {"active": times.active, "busy": times.busy, "transmit": times.transmit}
        seconds["receive"] = times.busy - times.transmit
        if wiphy.driver.startswith("ath1"):
            seconds["receive"] = times.bss_receive
        elif wiphy.counts_bss_receive:
            seconds["BSS receive"] = times.bss_receive
        yield from (
            f"\tchannel {name} time:\t\t{round(1000 * s)} ms" for name, s in seconds.items()
        )


def scan_results(wiphy: Wiphy, interface: str, now_s: float) -> Iterator[str]:
    for bss, heard_s in wiphy.cache.values():
        if now_s - heard_s <= _CACHED_FOR_S:
            yield f"BSS {bss.bssid}(on {interface})\n\tlast seen: {heard_s:.3f}s [boottime]"
            yield f"\tfreq: {frequency_mhz(bss.channel)}.0\n\tsignal: {bss.signal_dbm}.00 dBm"
            yield f"\tlast seen: {round(1000 * (now_s - heard_s))} ms ago"
            escaped = (chr(n) if 32 <= n < 127 and n != 92 else f"\\x{n:02x}" for n in bss.ssid)
            yield f"\tSSID: {''.join(escaped)}"
            yield from _operation(bss)


def _operation(bss: Bss) -> Iterator[str]:
    primary, width_mhz = bss.channel.primary, bss.channel.width_mhz
    center = bss.channel.center or primary

    def segments(width_mhz: int, center: int) -> tuple[int, int]:
        """From 160 MHz on, the primary half's centre and then the whole's."""
        half = center + width_mhz // 20 * (1 if primary > center else -1)
        return (half, center) if width_mhz >= 160 else (center, 0)

    first, second = segments(width_mhz, center)
    if bss.channel.band is not Band.GHZ_6:
        is_lower_of_pair = (center - primary + width_mhz // 10) % 8 == 6
        side = "no secondary" if width_mhz == 20 else "above" if is_lower_of_pair else "below"
        yield f"\tHT operation:\n\t\t * primary channel: {primary}"
        yield f"\t\t * secondary channel offset: {side}"
        yield f"\t\t * STA channel width: {'20 MHz' if width_mhz == 20 else 'any'}"
    if bss.channel.band is Band.GHZ_5:
        code = "1 (80 MHz)" if width_mhz >= 80 else "0 (20 or 40 MHz)"
        yield f"\tVHT operation:\n\t\t * channel width: {code}"
        yield f"\t\t * center freq segment 1: {first}\n\t\t * center freq segment 2: {second}"
    if bss.channel.band is Band.GHZ_6:
        he_segments = segments(160, first) if width_mhz == 320 else (first, second)
        yield f"\tHE Operation:\n\t\t\tPrimary Channel: {primary}"
        yield f"\t\t\tChannel Width: {'80+80 or 160' if width_mhz >= 160 else width_mhz} MHz"
        yield "\t\t\tRegulatory Info: 0"
        yield from (f"\t\t\tCenter Frequency Segment {n}: {c}" for n, c in enumerate(he_segments))
    if width_mhz == 320:
        yield "\tEHT Operation:\n\t\t\tChannel Width: 320 MHz"
        yield f"\t\t\tCenter Frequency Segment 0: {first}"
        yield f"\t\t\tCenter Frequency Segment 1: {second}"
