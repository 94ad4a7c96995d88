"""Finding neighbourhoods from channels, scans, positions and what stations show."""

from dataclasses import replace

import pytest

from mlo_coordinator.coordination.topology.neighbourhoods import divide
from mlo_coordinator.domain.radios import Neighbour, RadioReport
from mlo_coordinator.model.interference import InterferenceGraph, known_near
from mlo_coordinator.model.site import Site
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import AccessPoint, Link, Network, Position, Station, StationLink

CHANNEL = Channel(Band.GHZ_5, 36)
# Every other AP is in the same wing, so that their names mislead.
WINGS = [["ap0", "ap2", "ap4", "ap6"], ["ap1", "ap3", "ap5", "ap7"]]


def ap(number, position=None, conflicts=None, stations=8):
    links, name = (StationLink(0, CHANNEL, conflicts=conflicts),), f"ap{number}"
    own = tuple(Station(f"{number}.{n}", name, links) for n in range(stations))
    return AccessPoint(name, (Link(0, CHANNEL),), own, position)


def graph_of(network, reports, roams):
    return InterferenceGraph.of(
        Site.of(network, reports), InterferenceGraph(), known_near(network, roams)
    )


def divided(aps, reports=None, roams=None, fixed=(), placed=()):
    network = Network(tuple(aps))
    return sorted(divide(network, graph_of(network, reports or {}, roams or {}), fixed, placed))


def scan(number):
    heard = [
        Neighbour(f"bssid{(number + 2) % 8}", 36, 20, 36, -60),
        Neighbour("x", 149, 20, 149, -80),
    ]
    return {0: RadioReport(bssid=f"bssid{number}", neighbours=tuple(heard))}


@pytest.mark.parametrize(
    "evidence",
    [
        {"aps": map(ap, range(8)), "reports": {f"ap{n}": scan(n) for n in range(8)}},
        {"aps": [ap(n, position=Position(100 * (n % 2), n)) for n in range(8)]},
        {"aps": [ap(n, conflicts=(f"{(n + 2) % 8}.0",)) for n in range(8)]},
        {"aps": map(ap, range(8)), "roams": {f"ap{n}": [f"ap{n + 2}"] for n in range(8)}},
    ],
    ids=["scans", "positions", "conflicts", "roams"],
)
def test_any_evidence_outranks_the_names(evidence):
    assert divided(**evidence) == WINGS


def test_scans_say_who_is_heard_and_who_is_not_and_leave_the_rest_open():
    network = Network(tuple(map(ap, range(8))))
    scans = {f"ap{n}": scan(n) for n in range(4)}
    graph = graph_of(network, scans, {})
    pairs = [("ap0", "ap2"), ("ap2", "ap0"), ("ap0", "ap1"), ("ap0", "ap5"), ("ap5", "ap7")]
    chances = [graph.between(Band.GHZ_5, *pair).chance for pair in pairs]
    assert chances == [0.95, 0.95, 0.05, 0.5, 0.5]


def test_without_evidence_the_names_are_counted_through():
    assert divided(map(ap, range(7, 15)))[1] == ["ap11", "ap12", "ap13", "ap14"]


def test_a_small_network_on_shared_channels_is_one():
    assert len(divided(ap(n, stations=4) for n in range(8))) == 1


def test_a_lone_station_gets_no_search_of_its_own():
    elsewhere = replace(ap(1, stations=1), links=(Link(0, Channel(Band.GHZ_5, 149)),))
    assert divided([ap(0), elsewhere]) == [["ap0", "ap1"]]


def test_a_search_under_way_keeps_its_aps_and_takes_in_only_new_ones():
    found = divided(map(ap, range(4)), fixed=[["ap0", "ap3"]], placed={"ap0", "ap2", "ap3"})
    assert found == [["ap0", "ap1", "ap3"], ["ap2"]]
