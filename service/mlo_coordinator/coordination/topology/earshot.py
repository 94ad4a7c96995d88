"""Which of a network's APs can feel each other, as far as reports say."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.following.vicinity import LEAST_CHANCE, Vicinity
from mlo_coordinator.planning.config import HearingConfig
from mlo_coordinator.planning.hearing import Hearing, hearing
from mlo_coordinator.planning.site import Radio, Site
from mlo_coordinator.wifi.channels import Band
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
    hearing: dict[Band, dict[str, dict[str, float]]]
    """As in `Vicinity`."""

    def vicinity(self, limit: int) -> Vicinity:
        found: dict[str, list[str]] = defaultdict(list)
        for first, second in self.strongest_first():
            found[first].append(second)
            found[second].append(first)
        return Vicinity({ap: others[:limit] for ap, others in found.items()}, self.hearing)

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
    blind, chances = set(aps), {}
    for band, radios in site.bands.items():
        heard = hearing(site, band, config)
        guessed = set(heard.blind)
        chances[band] = _chances(radios, heard)
        blind -= chances[band].keys()
        for (i, j), path in heard.paths.items():
            is_known = path.dbm != config.blind_dbm or not guessed >= {i, j}
            if is_known and radios[i].channel.overlaps(radios[j].channel):
                coupling[_pair(radios[i].ap.name, radios[j].ap.name)] += _FAINT + path.chance
    roamed = {_pair(ap, other) for ap, others in roams.items() for other in others}
    for weight, pairs in ((_CONFLICT, set(_in_conflict(network))), (_ROAM, roamed)):
        for first, second in pairs:
            if first in aps and second in aps and share_spectrum(aps[first], aps[second]):
                coupling[first, second] += weight
    return Earshot({pair: x for pair, x in coupling.items() if pair[0] != pair[1]}, blind, chances)


def share_spectrum(first: AccessPoint, second: AccessPoint) -> bool:
    return any(a.channel.overlaps(b.channel) for a in first.links for b in second.links)


def _chances(radios: Sequence[Radio], heard: Hearing) -> dict[str, dict[str, float]]:
    """Whatever their channels, which may change. A pair is under one of its two APs."""
    names = [radio.ap.name for radio in radios]
    found: dict[str, dict[str, float]] = {name: {} for name in names}
    for place in heard.blind:
        found.pop(names[place], None)
    for (i, j), path in heard.paths.items():
        ap, other = (names[i], names[j]) if names[i] in found else (names[j], names[i])
        if ap in found and path.chance > LEAST_CHANCE:
            found[ap][other] = round(path.chance, 2)
    return found


def _in_conflict(network: Network) -> Iterator[Pair]:
    ap_of = {station.id: station.ap for station in network.stations}
    for ap in network.aps:
        rivals = set[str]().union(*(x.conflicts or () for s in ap.stations for x in s.links))
        yield from (_pair(ap.name, ap_of[rival]) for rival in rivals if rival in ap_of)


def _pair(first: str, second: str) -> Pair:
    return min(first, second), max(first, second)
