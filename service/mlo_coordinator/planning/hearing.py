"""Which of our radios hear each other: from scans, else from positions, else a guess."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from statistics import fmean
from typing import NamedTuple

from mlo_coordinator.planning.config import HearingConfig
from mlo_coordinator.planning.site import Radio, Site
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import Position
from mlo_coordinator.wifi.rates import BAND_DB

# An AP's signal on 5 GHz in an office, with a wall every eight metres or so.
_AT_1_M_DBM, _DB_PER_DECADE, _DB_PER_M = -27.0, 24.0, 0.9
_POSITION_DEVIATION_DB, _OTHER_BAND_DEVIATION_DB = 6.0, 3.0
_REACH_M = 45.0

Pair = tuple[int, int]


class Path(NamedTuple):
    chance: float
    """That each defers to the other."""
    dbm: float


@dataclass(frozen=True)
class Hearing:
    """Among the radios of one band, by their place in it."""

    paths: dict[Pair, Path]
    """The lower place comes first. A pair that is missing is out of range."""
    blind: list[int]
    """Those of which neither a scan nor a position says who is near."""
    is_inferred: bool
    """Whether those are few enough for their paths to be inferred from surveys."""


def hearing(site: Site, band: Band, config: HearingConfig) -> Hearing:
    radios, scanned = site.bands[band], site.scanned
    places = defaultdict(list)
    for place, radio in enumerate(radios):
        places[radio.ap.name].append(place)

    def path(dbm: float, deviation_db: float) -> Path:
        return Path(
            (1 + math.erf((dbm - config.carrier_sense_dbm) / deviation_db / 2**0.5)) / 2, dbm
        )

    # A path is the same both ways, so two scans of it differ by their errors.
    both_ways = [x for by_band in scanned.values() if len(x := by_band.get(band, [])) == 2]
    error_db = math.sqrt(
        fmean([(a - b) ** 2 / 2 for a, b in both_ways] + [config.scan_error_db**2])
    )
    paths = {pair: Path(1.0, 0.0) for own in places.values() for pair in combinations(own, 2)}
    for (first, second), by_band in scanned.items():
        if own := by_band.get(band):
            heard = path(fmean(own), math.hypot(config.deviation_db, error_db / len(own) ** 0.5))
        else:
            on_5_ghz = fmean(dbm - BAND_DB[b] for b, signals in by_band.items() for dbm in signals)
            heard = path(on_5_ghz + BAND_DB[band], _OTHER_BAND_DEVIATION_DB)
        for i, j in product(places.get(first, ()), places.get(second, ())):
            paths[min(i, j), max(i, j)] = heard
    is_sighted = [_is_sighted(site, radio) for radio in radios]
    for i, j, distance_m in _near_pairs(radios):
        if not (is_sighted[i] and is_sighted[j]):
            dbm = _AT_1_M_DBM - _DB_PER_DECADE * math.log10(distance_m) - _DB_PER_M * distance_m
            paths.setdefault((i, j), path(dbm + BAND_DB[band], _POSITION_DEVIATION_DB))
    blind = [i for i, radio in enumerate(radios) if not (is_sighted[i] or radio.ap.position)]
    is_inferred = len(blind) <= config.max_blind_radios
    if blind and is_inferred:
        for i, j in combinations(blind, 2):
            chance = site.findings.hearing.get(radios[i].id, {}).get(
                radios[j].id, config.blind_chance
            )
            paths.setdefault((i, j), Path(min(max(chance, 0.05), 0.95), config.blind_dbm))
    return Hearing(_strongest(paths, config), blind, is_inferred)


def _is_sighted(site: Site, radio: Radio) -> bool:
    """Its AP has scanned this band, or one that reaches further, and can be told in a scan."""
    return any(
        own.has_scan
        and own.report.bssid is not None
        and BAND_DB[own.channel.band] >= BAND_DB[radio.channel.band]
        for own in site.by_ap[radio.ap.name]
    )


def _near_pairs(radios: Sequence[Radio]) -> Iterator[tuple[int, int, float]]:
    """Placed radios within reach of each other, found through a grid of that size."""
    cells: dict[tuple[float, float], list[tuple[int, Position]]] = defaultdict(list)
    for j, radio in enumerate(radios):
        if (position := radio.ap.position) is None:
            continue
        x, y = position.x_m // _REACH_M, position.y_m // _REACH_M
        for cell in product((x - 1, x, x + 1), (y - 1, y, y + 1)):
            for i, other in cells[cell]:
                if (distance_m := position.distance_m(other)) < _REACH_M:
                    yield i, j, max(distance_m, 1.0)
        cells[x, y].append((j, position))


def _strongest(paths: Mapping[Pair, Path], config: HearingConfig) -> dict[Pair, Path]:
    degree: dict[int, int] = defaultdict(int)
    kept = {}
    for pair, path in sorted(paths.items(), key=lambda entry: entry[1], reverse=True):
        if path.dbm > config.faintest_dbm and all(degree[i] < config.max_neighbours for i in pair):
            kept[pair] = path
            for i in pair:
                degree[i] += 1
    return kept
