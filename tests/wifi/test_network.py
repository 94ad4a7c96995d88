from dataclasses import replace

import pytest

from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import AccessPoint, MloMode, Network, Station, StationLink

LOW = Channel(Band.GHZ_2_4, 1)
MID = Channel(Band.GHZ_5, 36)
UPPER_MID = Channel(Band.GHZ_5, 149)
HIGH = Channel(Band.GHZ_6, 37)
TRI_BAND = {0: LOW, 1: MID, 2: HIGH}


def station(channels, name="a", ap="ap", **options):
    return Station(name, ap, tuple(StationLink(*link) for link in channels.items()), **options)


@pytest.mark.parametrize(
    ("max_links", "link_sets"),
    [
        (1, ((0,), (1,), (2,))),
        (2, ((0,), (1,), (2,), (0, 1), (0, 2), (1, 2))),
        (3, ((0,), (1,), (2,), (0, 1), (0, 2), (1, 2), (0, 1, 2))),
    ],
)
def test_max_links_bounds_the_size_of_a_link_set(max_links, link_sets):
    assert station(TRI_BAND, max_links=max_links).legal_sets == link_sets


def test_unrestricted_is_always_an_option_and_moves_no_other():
    assert station(TRI_BAND, max_links=1).link_sets == ((0,), (1,), (2,), (0, 1, 2))


def test_a_rule_can_take_unrestricted_away():
    assert station(TRI_BAND, allowed=((0,), (1,))).link_sets == ((0,), (1,))


def test_an_emlsr_client_may_have_any_subset_and_keeps_its_identity():
    usual = station({0: MID, 1: UPPER_MID, 2: HIGH}, max_links=1)
    emlsr = replace(usual, mlo_mode=MloMode.EMLSR)
    assert emlsr.legal_sets[:3] == usual.legal_sets
    assert len(emlsr.legal_sets) == len(set(emlsr.link_sets)) == 7
    assert replace(emlsr, steerable=False).identity == replace(usual, steerable=False).identity


def test_the_options_of_an_emlsr_client_with_many_links_fit_a_byte():
    links = dict(enumerate([LOW, MID, HIGH] * 5))
    assert len(station(links, max_links=1, mlo_mode=MloMode.EMLSR).link_sets) == 216


def test_a_station_is_isolated_unless_one_of_its_channels_overlaps_anothers():
    wide = Channel(Band.GHZ_5, 40, 80)
    links = {"a": {0: MID}, "b": {0: wide, 1: HIGH}, "c": {0: UPPER_MID, 1: LOW}}
    stations = tuple(station(own, name) for name, own in links.items())
    assert Network((AccessPoint("ap", (), stations),)).isolated == {2}


def test_link_ids_are_arbitrary_and_come_out_ascending():
    client = station({14: LOW, 3: HIGH})
    assert client.link_sets == ((3,), (14,), (3, 14))
    assert client.unrestricted == (3, 14)
    assert client.link(14).channel == LOW


def test_two_channels_of_one_band_are_alternatives():
    client = station({0: MID, 1: UPPER_MID, 2: HIGH})
    assert client.legal_sets == ((0,), (1,), (2,), (0, 2), (1, 2))


def test_a_single_link_client_has_one_option():
    assert station({5: MID}).link_sets == ((5,),)


def test_an_unsteerable_client_stays_unrestricted_whatever_its_radios():
    assert station(TRI_BAND, steerable=False, max_links=1).link_sets == ((0, 1, 2),)


@pytest.fixture
def network():
    first = AccessPoint("first", (), (station({1: MID}, "c", "first"),))
    second = AccessPoint("second", (), (station({0: LOW, 2: HIGH}, "a", "second"),))
    return Network((first, second))


def test_stations_are_ordered_by_id_whatever_the_order_of_aps(network):
    assert [one.id for one in network.stations] == ["a", "c"]
    assert Network(network.aps[::-1]).stations == network.stations
    assert network.baseline == ((0, 2), (1,))


def test_every_link_of_every_station_is_a_transmitter(network):
    found = [(one.station_index, one.station.id, one.link.id) for one in network.transmitters]
    assert found == [(0, "a", 0), (0, "a", 2), (1, "c", 1)]


def test_changed_stations_stay_with_their_aps(network):
    changed = network.with_stations(lambda one: replace(one, max_links=1))
    assert [(one.id, one.max_links) for one in changed.ap("second").stations] == [("a", 1)]
    assert [one.max_links for one in network.stations] == [3, 3]
