"""An operator's rule for one station, and the link sets that it leaves."""

from dataclasses import dataclass, replace

from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import LinkSet, Station


@dataclass(frozen=True)
class Rule:
    """An operator's constraint on one station. A pin follows its bands to another AP."""

    excluded: bool = False
    pinned_link_ids: LinkSet | None = None
    pinned_bands: tuple[Band, ...] | None = None
    forbidden_band_pairs: tuple[tuple[Band, Band], ...] = ()
    relay: bool | None = None

    @property
    def restricts(self) -> bool:
        return bool(self.pinned_link_ids or self.forbidden_band_pairs)


def applied(rule: Rule, station: Station) -> Station:
    if rule.relay is not None:
        station = replace(station, relay=rule.relay)
    if rule.excluded:
        return replace(station, steerable=False)
    if pinned := _pinned_links(rule, station):
        return replace(station, allowed=(pinned,))
    if not is_forbidden(rule, station, station.unrestricted):
        return station
    allowed = (ids for ids in station.legal_sets if not is_forbidden(rule, station, ids))
    return replace(station, allowed=tuple(allowed))


def obstacle(rule: Rule, station: Station) -> str | None:
    """Why the rule cannot be enforced on the station as it now is."""
    if not rule.restricts:
        return None
    if not station.steerable:
        return "the station cannot be steered"
    if rule.pinned_bands and not _pinned_links(rule, station):
        return f"it has no legal link set on {' and '.join(rule.pinned_bands)} GHz"
    return None


def is_forbidden(rule: Rule, station: Station, link_ids: LinkSet) -> bool:
    return any(set(pair) <= set(bands(station, link_ids)) for pair in rule.forbidden_band_pairs)


def bands(station: Station, link_ids: LinkSet) -> tuple[Band, ...]:
    return tuple(sorted(station.link(link_id).channel.band for link_id in link_ids))


def _pinned_links(rule: Rule, station: Station) -> LinkSet | None:
    """Link ids are local to an AP, so after a roam the bands decide."""
    fitting = [ids for ids in station.legal_sets if bands(station, ids) == rule.pinned_bands]
    return rule.pinned_link_ids if rule.pinned_link_ids in fitting else next(iter(fitting), None)
