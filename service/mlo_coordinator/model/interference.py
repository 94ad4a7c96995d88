"""The interference graph: which of our APs hear each other on each band, and how loudly."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, product
from statistics import NormalDist, fmean, median_low
from typing import NamedTuple, Self

from mlo_coordinator.model import power
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.configuration import radio_id
from mlo_coordinator.wifi.network import Network, Position
from mlo_coordinator.wifi.rates import BAND_DB

CARRIER_SENSE_DBM = -82.0
_NOISE_AT_20_MHZ_DBM, _FAINTEST_DBM = -93.5, -100.0
# An AP's signal on 5 GHz in an office, at one metre and as it fades with distance and walls.
_AT_1_M_DBM, _DB_PER_DECADE, _DB_PER_M = -27.0, 24.0, 0.9
_REACH_M = 45.0
# The standard deviations of the sensing threshold, and of signals from each kind of evidence.
_THRESHOLD_DB, _SCAN_DB, _OTHER_BAND_DB, _POSITION_DB = 1.0, 3.0, 3.0, 6.0
# This is the deviation of a signal at an AP's clients from the same one at the AP.
_CLIENT_SPREAD_DB, _QUINTILES = 8.0, (-1.28, -0.52, 0.0, 0.52, 1.28)
_MAX_NEIGHBOURS = 48
# A scan can miss an AP or misjudge it, so measured throughput must be able to overrule it.
_LEAST_CHANCE = 0.05
_UNKNOWN_CHANCE = {Band.GHZ_2_4: 0.73, Band.GHZ_5: 0.5, Band.GHZ_6: 0.5}


class Path(NamedTuple):
    chance: float
    """The probability that each of two radios defers to the other."""
    dbm: float

    def noise_rise_db(self, width_mhz: int) -> float:
        """Return the mean of `noise_rises_db`."""
        return fmean(self.noise_rises_db(width_mhz))

    def noise_rises_db(self, width_mhz: int) -> tuple[float, ...]:
        """Return how far one radio raises the noise of the other's clients, if it is not heard.

        Some clients are much nearer to it than their AP is. The figures are equally likely.
        """
        return _noise_rises_db(round(self.dbm), width_mhz)


@lru_cache(maxsize=1024)
def _noise_rises_db(dbm: int, width_mhz: int) -> tuple[float, ...]:
    """A wide sender spreads its power, so it can be that much louder and still go unheard."""
    over_noise_db = min(dbm - _spread_db(width_mhz), CARRIER_SENSE_DBM) - _NOISE_AT_20_MHZ_DBM
    at_clients = (over_noise_db + _CLIENT_SPREAD_DB * z for z in _QUINTILES)
    return tuple(10 * math.log10(1 + 10 ** (db / 10)) for db in at_clients)


def _spread_db(width_mhz: int) -> float:
    return 10 * math.log10(width_mhz / 20)


def chance_of_sensing(dbm: float, width_mhz: int, deviation_db: float) -> float:
    """Return the chance that a radio defers to a sender whose beacons it hears at this signal.

    A beacon is 20 MHz wide. Depending on the rules and the vendor, a wider frame has the same
    power in each 20 MHz, or the same in all.
    """
    spread_db = _spread_db(width_mhz)
    margin_db = dbm - CARRIER_SENSE_DBM - spread_db / 2
    return NormalDist(0, math.hypot(deviation_db, spread_db / 2)).cdf(margin_db)


GUESSED_PATH = Path(0.7, -87.0)
"""The path between two APs that are taken to be near, when neither scans nor has a position."""


@dataclass
class InterferenceGraph:
    paths: dict[Band, dict[str, dict[str, Path]]] = field(default_factory=dict)
    """Each AP's paths to the others, the strongest first. They do not depend on the channel."""
    sighted: dict[Band, list[str]] = field(default_factory=dict)
    """The APs that have a scan of the band or a position. The others are called blind."""
    power_shortfalls: dict[str, power.Shortfalls] = field(default_factory=dict)
    """By radio, for those that are weaker on some channels."""

    @classmethod
    def of(cls, site: Site, earlier: Self, near: Iterable[tuple[str, str]] = ()) -> Self:
        """Build the graph from scans and positions.

        A blind AP keeps its `earlier` paths, and gains one to each AP that it is known to be near.
        """
        graph, guessed = cls(), [(min(x), max(x), GUESSED_PATH) for x in sorted(near)]
        for band, radios in site.bands.items():
            paths, names = _observed_paths(site, band), {radio.ap.name for radio in radios}
            sighted = {r.ap.name for r in radios if r.ap.position or _has_scanned(site, r)}
            for first, second, path in (*earlier.edges(band), *guessed):
                if first != second and names >= {first, second} and not sighted >= {first, second}:
                    paths.setdefault((first, second), path)
            graph.sighted[band] = sorted(sighted)
            graph.connect(band, paths)
        graph.power_shortfalls = {
            r.id: r.power_shortfalls for r in site.radios if r.power_shortfalls
        }
        return graph

    def power_shortfall_db(self, ap: str, link_id: int, channel: Channel) -> float:
        return power.shortfall_db(self.power_shortfalls.get(radio_id(ap, link_id), {}), channel)

    def connect(self, band: Band, paths: Mapping[tuple[str, str], Path]) -> None:
        """Replace a band's paths. An AP keeps only its strongest, which bounds the work."""
        found: dict[str, dict[str, Path]] = defaultdict(dict)
        for (first, second), path in sorted(paths.items(), key=lambda x: x[1], reverse=True):
            has_room = max(len(found[first]), len(found[second])) < _MAX_NEIGHBOURS
            if has_room and path.dbm > _FAINTEST_DBM:
                rounded = Path(round(path.chance, 3), round(path.dbm, 1))
                found[first][second] = found[second][first] = rounded
        self.paths[band] = {ap: others for ap, others in found.items() if others}

    def around(self, band: Band, ap: str) -> dict[str, Path]:
        return self.paths.get(band, {}).get(ap, {})

    def edges(self, band: Band) -> Iterator[tuple[str, str, Path]]:
        for ap, others in self.paths.get(band, {}).items():
            yield from ((ap, other, path) for other, path in others.items() if ap < other)

    def between(self, band: Band, ap: str, other: str) -> Path:
        """Return the path to assume before any throughput is measured. It is never certain."""
        if path := self.around(band, ap).get(other):
            return Path(min(max(path.chance, _LEAST_CHANCE), 1 - _LEAST_CHANCE), path.dbm)
        sighted = self.sighted.get(band, ())
        if ap in sighted and other in sighted:
            return Path(_LEAST_CHANCE, _FAINTEST_DBM)
        return Path(_UNKNOWN_CHANCE[band], GUESSED_PATH.dbm)


def _observed_paths(site: Site, band: Band) -> dict[tuple[str, str], Path]:
    """A scan of the band comes first, then one of another band, and then the APs' positions."""

    radios, paths = {radio.ap.name: radio for radio in site.bands[band]}, {}
    width_mhz = median_low(radio.channel.width_mhz for radio in radios.values())

    def path(dbm: float, deviation_db: float) -> Path:
        return Path(chance_of_sensing(dbm, width_mhz, deviation_db), dbm)

    # A path is the same both ways, so two scans of it differ by their errors.
    both_ways = [x for by_band in site.scanned.values() if len(x := by_band.get(band, [])) == 2]
    error_db = math.sqrt(fmean([(a - b) ** 2 / 2 for a, b in both_ways] + [_SCAN_DB**2]))
    for pair, by_band in site.scanned.items():
        if own := by_band.get(band):
            paths[pair] = path(fmean(own), math.hypot(_THRESHOLD_DB, error_db / len(own) ** 0.5))
        elif all(name in radios for name in pair):
            on_5_ghz = fmean(dbm - BAND_DB[b] for b, signals in by_band.items() for dbm in signals)
            paths[pair] = path(on_5_ghz + BAND_DB[band], _OTHER_BAND_DB)
    scanning = {name for name, radio in radios.items() if _has_scanned(site, radio)}
    placed = {name: r.ap.position for name, r in sorted(radios.items()) if r.ap.position}
    for first, second, distance_m in _near_pairs(placed):
        if not scanning >= {first, second}:
            dbm = _AT_1_M_DBM - _DB_PER_DECADE * math.log10(distance_m) - _DB_PER_M * distance_m
            paths.setdefault((first, second), path(dbm + BAND_DB[band], _POSITION_DB))
    return paths


def _has_scanned(site: Site, radio: Radio) -> bool:
    """Whether its AP has scanned this band or one that reaches further, and has a known BSSID."""
    return any(
        own.has_scan
        and own.report.bssid is not None
        and BAND_DB[own.channel.band] >= BAND_DB[radio.channel.band]
        for own in site.by_ap[radio.ap.name]
    )


def _near_pairs(positions: Mapping[str, Position]) -> Iterator[tuple[str, str, float]]:
    """Yield the APs that are within reach of each other, found through a grid of that size."""
    squares: dict[tuple[float, float], list[str]] = defaultdict(list)
    for name, position in positions.items():
        x, y = position.x_m // _REACH_M, position.y_m // _REACH_M
        for square in product((x - 1, x, x + 1), (y - 1, y, y + 1)):
            for other in squares[square]:
                if (distance_m := position.distance_m(positions[other])) < _REACH_M:
                    yield other, name, max(distance_m, 1.0)
        squares[x, y].append(name)


def known_near(network: Network, roams: Mapping[str, Iterable[str]]) -> set[tuple[str, str]]:
    """Return the pairs of APs whose stations conflict, or between which stations have roamed."""
    ap_of = {station.id: station.ap for station in network.stations}
    pairs = {(ap, other) for ap, others in roams.items() for other in others}
    for ap in network.aps:
        rivals = set[str]().union(*(x.conflicts or () for s in ap.stations for x in s.links))
        pairs |= {(ap.name, ap_of[rival]) for rival in rivals if rival in ap_of}
    return pairs


def among(radios: Sequence[Radio], graph: InterferenceGraph) -> dict[tuple[int, int], Path]:
    """Return the paths among one band's radios, by their places in the list, the lower first."""
    places = defaultdict(list)
    for place, radio in enumerate(radios):
        places[radio.ap.name].append(place)
    paths = {pair: Path(1.0, 0.0) for own in places.values() for pair in combinations(own, 2)}
    for first, second, path in graph.edges(radios[0].channel.band):
        paths |= {(min(pair), max(pair)): path for pair in product(places[first], places[second])}
    return paths
