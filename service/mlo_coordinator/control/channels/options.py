"""The channels that a radio may be moved to, and the primary that it takes in one."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import lru_cache

from mlo_coordinator.domain.radios import RadioReport, RadioRule
from mlo_coordinator.wifi.channels import Band, Channel, blocks
from mlo_coordinator.wifi.regulation import optional_group, rare_parts

# On 2.4 GHz any other overlaps two of these. On 6 GHz, clients look for APs on these first.
_CUSTOMARY = {Band.GHZ_2_4: {1, 6, 11}, Band.GHZ_6: set(range(5, 230, 16))}


def options(present: Channel, report: RadioReport, rules: Iterable[RadioRule]) -> list[Channel]:
    """One for each stretch of spectrum. Only customary primaries, unless none is allowed."""
    width_mhz = report.max_width_mhz or present.width_mhz
    return list(_options(present.band, report.allowed_channels or (), width_mhz, tuple(rules)))


def after_radar_check(
    present: Channel, report: RadioReport, rules: Iterable[RadioRule]
) -> list[Channel]:
    """Return the further options that the radio would have after listening for radar."""
    if not (radar := report.radar_channels):
        return []
    allowed = report.allowed_channels or ()
    cleared = replace(report, allowed_channels=tuple(sorted({*allowed, *radar})))
    return [x for x in options(present, cleared, rules) if not {*x.parts} <= {*allowed}]


@lru_cache(maxsize=256)
def _options(
    band: Band, allowed: tuple[int, ...], max_width_mhz: int, rules: tuple[RadioRule, ...]
) -> tuple[Channel, ...]:
    radio = RadioRule(channels=allowed, max_width_mhz=20 if band is Band.GHZ_2_4 else max_width_mhz)
    legal = [block for block in blocks(band) if all(x.permits(block) for x in (radio, *rules))]
    customary = [
        replace(block, primary=min(usual))
        for block in legal
        if (usual := _CUSTOMARY.get(band, set()).intersection(block.parts))
    ]
    return tuple(customary or legal)


def with_primary(block: Channel, wished: Collection[int]) -> Channel:
    """The block with the first of these primaries that it has and that as many clients know."""
    usual = _CUSTOMARY.get(block.band, ())
    for primary in wished:
        if primary in block.parts and (primary in usual or block.primary not in usual):
            channel = replace(block, primary=primary)
            is_as_common = optional_group(channel) == optional_group(block)
            if is_as_common and rare_parts(channel) == rare_parts(block):
                return channel
    return block
