"""The prompt's worked example (section VI-A).

A test holds the link sets to the exhaustive solver's, and the order of the confidences to what
each station's next best set would cost.
"""

from mlo_coordinator.llm.answer import Answer, Choice
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import AccessPoint, Link, Network, Position, Station, StationLink
from mlo_coordinator.wifi.radio import CARRIER_SENSE_DBM, received_dbm

_LINKS = (
    Link(0, Channel(Band.GHZ_2_4, 1)),
    Link(1, Channel(Band.GHZ_5, 36)),
    Link(2, Channel(Band.GHZ_6, 37)),
)
_APS = {"A1": Position(1, 1), "A2": Position(9, 1), "A3": Position(5, 8)}
# Each station's AP, position and `max_links`.
_STATIONS = {
    "S1": ("A1", Position(0, 0), 3),
    "S2": ("A1", Position(4, 3), 2),
    "S3": ("A2", Position(10, 0), 3),
    "S4": ("A2", Position(6.5, 3), 3),
    "S5": ("A3", Position(5, 9), 2),
    "S6": ("A3", Position(8.5, 7), 3),
}

_REASONING = """\
1. Survey: three APs share three channels. S1, S3 and S5 are strong, the others weak. \
2. Rules: S2 and S5 can use two links. The sum rewards airtime for strong stations. \
3. Conflicts: the strong ones can send together. Each weak one blocks several, most of all on \
link 0. \
4. Easy stations: the strong ones take links 1 and 2. \
5. The rest: the weak ones share link 0, where S3 adds a little. S2 on link 1 gains about what it \
costs."""

ANSWER = Answer(
    reasoning=_REASONING,
    stations=[
        Choice(station="S1", link_ids=(1, 2), confidence=0.7),
        Choice(station="S2", link_ids=(0, 1), confidence=0.3),
        Choice(station="S3", link_ids=(0, 1, 2), confidence=0.75),
        Choice(station="S4", link_ids=(0,), confidence=0.65),
        Choice(station="S5", link_ids=(1, 2), confidence=0.9),
        Choice(station="S6", link_ids=(0,), confidence=0.85),
    ],
)


def network() -> Network:
    stations = list(map(_station, _STATIONS))
    return Network(
        tuple(
            AccessPoint(name, _LINKS, tuple(s for s in stations if s.ap == name), position)
            for name, position in _APS.items()
        )
    )


def _station(name: str) -> Station:
    ap, position, max_links = _STATIONS[name]

    def surveyed(link: Link) -> StationLink:
        def heard_dbm(listener: Position) -> float:
            return received_dbm(position.distance_m(listener), link.channel.band)

        conflicts = tuple(
            other
            for other, (_, place, _) in _STATIONS.items()
            if other != name and heard_dbm(place) >= CARRIER_SENSE_DBM
        )
        return StationLink(link.id, link.channel, heard_dbm(_APS[ap]), conflicts)

    return Station(name, ap, tuple(map(surveyed, _LINKS)), max_links, position=position)
