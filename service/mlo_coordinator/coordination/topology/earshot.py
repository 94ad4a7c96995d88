"""Which of a network's APs can feel each other, as far as reports say."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.planning.config import HearingConfig
from mlo_coordinator.planning.hearing import hearing
from mlo_coordinator.planning.site import Radio, Site
from mlo_coordinator.wifi.network import AccessPoint, Network

Pair = tuple[str, str]

# Two radios that defer to each other couple their APs by one, and these are on that scale.
_FAINT, _ROAM, _CONFLICT = 0.05, 0.5, 1.0


@dataclass(frozen=True)
class Earshot:
    coupling: dict[Pair, float]
    """By two APs that are known to be near each other, and share spectrum."""
    blind: set[str]
    """The APs with neither a scan nor a position, which may be near any other."""

    def nearby(self, limit: int) -> dict[str, list[str]]:
        """By AP, the most strongly coupled first."""
        found: dict[str, list[str]] = defaultdict(list)
        for first, second in self.strongest_first():
            found[first].append(second)
            found[second].append(first)
        return {ap: others[:limit] for ap, others in found.items()}

    def strongest_first(self) -> list[Pair]:
        return sorted(self.coupling, key=lambda pair: (-self.coupling[pair], pair))


def earshot(
    network: Network,
    reports: Mapping[str, Mapping[int, RadioReport]],
    roams: Mapping[str, Sequence[str]],
    config: HearingConfig,
) -> Earshot:
    """From scans or positions, the conflicts that stations have, and where they have roamed."""
    aps, coupling = {ap.name: ap for ap in network.aps}, defaultdict[Pair, float](float)
    site = Site(
        [
            Radio(ap, link.id, link.channel, reports.get(ap.name, {}).get(link.id, RadioReport()))
            for ap in network.aps
            for link in ap.links
        ]
    )
    blind = set(aps)
    for band, radios in site.bands.items():
        heard = hearing(site, band, config)
        guessed = set(heard.blind)
        blind -= {radio.ap.name for place, radio in enumerate(radios) if place not in guessed}
        for (i, j), path in heard.paths.items():
            is_known = path.dbm != config.blind_dbm or not guessed >= {i, j}
            if is_known and radios[i].channel.overlaps(radios[j].channel):
                coupling[_pair(radios[i].ap.name, radios[j].ap.name)] += _FAINT + path.chance
    roamed = {_pair(ap, other) for ap, others in roams.items() for other in others}
    for weight, pairs in ((_CONFLICT, set(_in_conflict(network))), (_ROAM, roamed)):
        for first, second in pairs:
            if first in aps and second in aps and share_spectrum(aps[first], aps[second]):
                coupling[first, second] += weight
    return Earshot({pair: x for pair, x in coupling.items() if pair[0] != pair[1]}, blind)


def share_spectrum(first: AccessPoint, second: AccessPoint) -> bool:
    return any(a.channel.overlaps(b.channel) for a in first.links for b in second.links)


def _in_conflict(network: Network) -> Iterator[Pair]:
    ap_of = {station.id: station.ap for station in network.stations}
    for ap in network.aps:
        rivals = set[str]().union(*(x.conflicts or () for s in ap.stations for x in s.links))
        yield from (_pair(ap.name, ap_of[rival]) for rival in rivals if rival in ap_of)


def _pair(first: str, second: str) -> Pair:
    return min(first, second), max(first, second)
