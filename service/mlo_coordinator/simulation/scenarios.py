"""Generated worlds: the paper's room, an office that breaks its assumptions, and a campus."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from mlo_coordinator.simulation.world import AnalyticWorld, Physics
from mlo_coordinator.wifi import radio
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import (
    AccessPoint,
    Link,
    Network,
    Position,
    Station,
    StationLink,
    Transmitter,
)

PAPER_ROOM_M = (10.0, 10.0)
PAPER_APS = (Position(5.0, 7.0), Position(2.6906, 3.0), Position(7.3094, 3.0))
PAPER_CHANNELS = (Channel(Band.GHZ_2_4, 1), Channel(Band.GHZ_5, 36), Channel(Band.GHZ_6, 37))

OFFICE_CELL_M = 14.0
OFFICE_PATH_LOSS_EXPONENT = 3.8
OFFICE_SHADOWING_DB = 5.0
OFFICE_CARRIER_SENSE_DBM = -78.0
OFFICE_CHANNELS = (
    (Channel(Band.GHZ_2_4, 1), Channel(Band.GHZ_2_4, 6)),
    (Channel(Band.GHZ_5, 36, 80), Channel(Band.GHZ_5, 44, 40), Channel(Band.GHZ_5, 100, 80)),
    (Channel(Band.GHZ_6, 37, 160), Channel(Band.GHZ_6, 53, 80), Channel(Band.GHZ_6, 5, 80)),
)
# One spatial stream at 20 MHz: 802.11be MCS 0, 1, 3, 5, 7, 9 and 11, and the SINR that each needs.
_OFFICE_RATES_MBPS = (8.6, 17.2, 34.4, 68.8, 86.0, 114.7, 143.4)
_OFFICE_THRESHOLDS_DB = (7, 13, 20, 24, 30, 36)

_Power = Callable[[Station, Station | AccessPoint, Band], float]
"""The mean power in dBm with which a station is heard by another, or by an AP."""


def paper(stations: int, rng: np.random.Generator) -> AnalyticWorld:
    """Section VII: three APs on the same three channels, stations uniform in a 10 m square."""
    return paper_room(paper_places(stations, rng))


def paper_places(stations: int, rng: np.random.Generator) -> list[list[float]]:
    return list(rng.uniform(0, PAPER_ROOM_M, (stations, 2)).tolist())


def paper_room(
    places: list[list[float]], channels: Sequence[Sequence[Channel]] = (PAPER_CHANNELS,) * 3
) -> AnalyticWorld:
    """With a station at each place, and each AP on its own `channels`."""
    aps = [_ap(index, at, channels[index]) for index, at in enumerate(PAPER_APS)]
    network = _populate(aps, places, [3] * len(places))
    return from_topology(_surveyed(network, _paper_power, radio.CARRIER_SENSE_DBM))


def office(stations: int, rng: np.random.Generator, ap_count: int = 4) -> AnalyticWorld:
    """APs on a grid with unequal, partly shared channels; shadowing, collisions, mixed clients.

    Access intensity and the cost of a contender vary by layout, so a search cannot assume them.
    """
    columns = math.ceil(math.sqrt(ap_count))
    floor_m = (columns * OFFICE_CELL_M, math.ceil(ap_count / columns) * OFFICE_CELL_M)
    aps = [
        _ap(
            index,
            Position(*(OFFICE_CELL_M * (cell + 0.5) for cell in divmod(index, columns)[::-1])),
            [choices[rng.integers(len(choices))] for choices in OFFICE_CHANNELS],
        )
        for index in range(ap_count)
    ]
    places = rng.uniform(0, floor_m, (stations, 2)).tolist()
    network = _populate(aps, places, rng.integers(1, 4, stations).tolist())
    power = _shadowed_power(network, rng)
    physics = Physics(
        received_dbm=lambda t, ap: power(t.station, network.ap(ap), t.link.channel.band),
        rate_table=_office_rate_table,
        access_intensity=math.exp(rng.uniform(0, math.log(10))),
        collision_probability=rng.uniform(0.03, 0.1),
    )
    return AnalyticWorld(_surveyed(network, power, OFFICE_CARRIER_SENSE_DBM), physics)


def campus(stations: int, rng: np.random.Generator) -> AnalyticWorld:
    """The office, grown to one AP for every ten stations."""
    return office(stations, rng, ap_count=math.ceil(stations / 10))


SCENARIOS: dict[str, Callable[[int, np.random.Generator], AnalyticWorld]] = {
    "paper": paper,
    "office": office,
    "campus": campus,
}


def from_topology(network: Network) -> AnalyticWorld:
    """The paper's physics on any network, with rates in proportion to channel width.

    Power at an AP comes from the RSSI, else from positions, else from typical distances: 3 m to a
    station's own AP and 8 m to another.
    """

    def received_dbm(sender: Transmitter, ap_name: str) -> float:
        ap, own = network.ap(ap_name), sender.station.ap == ap_name
        if own and sender.link.rssi_dbm is not None:
            return sender.link.rssi_dbm
        if sender.station.position is not None and ap.position is not None:
            return _paper_power(sender.station, ap, sender.link.channel.band)
        return radio.received_dbm(3.0 if own else 8.0, sender.link.channel.band)

    def rate_table(channel: Channel) -> radio.RateTable:
        return _widened(radio.paper_rate_table(channel.band), channel)

    return AnalyticWorld(network, Physics(received_dbm, rate_table))


def _ap(index: int, position: Position, channels: Sequence[Channel]) -> AccessPoint:
    links = tuple(Link(link_id, channel) for link_id, channel in enumerate(channels))
    return AccessPoint(f"ap{index + 1}", links, (), position)


def _populate(aps: list[AccessPoint], places: list[list[float]], radios: list[int]) -> Network:
    """Put a station at each place, joined to the nearest AP on all its links."""
    joined: dict[str, list[Station]] = {ap.name: [] for ap in aps}
    for number, (place, max_links) in enumerate(zip(places, radios, strict=True), start=1):
        position = Position(*place)
        ap = min(aps, key=lambda ap: position.distance_m(_position(ap)))
        links = tuple(StationLink(link.id, link.channel) for link in ap.links)
        mac = f"02:00:00:00:{number // 256:02x}:{number % 256:02x}"
        joined[ap.name].append(Station(mac, ap.name, links, max_links, position=position))
    return Network(tuple(replace(ap, stations=tuple(joined[ap.name])) for ap in aps))


def _surveyed(network: Network, power: _Power, carrier_sense_dbm: float) -> Network:
    """The network with every link's true RSSI and conflicts filled in."""

    def survey(station: Station, link: StationLink) -> StationLink:
        band = link.channel.band
        conflicts = tuple(
            other.id
            for other in network.stations
            if other is not station
            and any(link.channel.overlaps(theirs.channel) for theirs in other.links)
            and power(station, other, band) >= carrier_sense_dbm
        )
        rssi_dbm = power(station, network.ap(station.ap), band)
        return replace(link, rssi_dbm=rssi_dbm, conflicts=conflicts)

    return network.with_stations(
        lambda station: replace(station, links=tuple(survey(station, x) for x in station.links))
    )


def _paper_power(station: Station, listener: Station | AccessPoint, band: Band) -> float:
    return radio.received_dbm(_position(station).distance_m(_position(listener)), band)


def _shadowed_power(network: Network, rng: np.random.Generator) -> _Power:
    """Log-normal shadowing, the same in both directions and on every band, as walls give."""
    names = [station.id for station in network.stations] + [ap.name for ap in network.aps]
    shadow_db = {frozenset(p): rng.normal(0, OFFICE_SHADOWING_DB) for p in combinations(names, 2)}

    def power(station: Station, listener: Station | AccessPoint, band: Band) -> float:
        name = listener.id if isinstance(listener, Station) else listener.name
        distance_m = _position(station).distance_m(_position(listener))
        clear_dbm = radio.received_dbm(distance_m, band, OFFICE_PATH_LOSS_EXPONENT)
        return clear_dbm + shadow_db[frozenset((station.id, name))]

    return power


def _office_rate_table(channel: Channel) -> radio.RateTable:
    thresholds = tuple(map(radio.linear, _OFFICE_THRESHOLDS_DB))
    return _widened(radio.RateTable(_OFFICE_RATES_MBPS, thresholds), channel)


def _widened(table: radio.RateTable, channel: Channel) -> radio.RateTable:
    return replace(table, rates_mbps=tuple(r * channel.width_mhz / 20 for r in table.rates_mbps))


def _position(device: Station | AccessPoint) -> Position:
    assert device.position is not None
    return device.position
