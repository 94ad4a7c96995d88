from itertools import product

from mlo_coordinator.search.space import Space
from tests.support.games import network_of, station

MIXED = network_of(
    station("a", links=3),
    station("b", links=1),
    station("c", links=3, max_links=1),
    station("d", steerable=False),
)


def test_only_stations_with_a_choice_take_a_layer():
    assert (Space(MIXED).layers, Space(MIXED).widths) == ((0, 2), (7, 4))


def test_every_path_is_a_different_legal_allocation():
    space = Space(MIXED)
    paths = list(product(range(7), range(4)))
    allocations = list(map(space.allocation, paths))
    assert len(set(allocations)) == 28
    assert all(one in space and one[1::2] == ((0,), (0, 1)) for one in allocations)
    assert list(map(space.path, allocations)) == paths


def test_the_baseline_is_inside_even_where_a_station_has_too_few_radios():
    assert MIXED.baseline in Space(MIXED)


def test_the_nearest_allocation_differs_in_the_fewest_links():
    space = Space(network_of(station("a", links=3, allowed=((0,), (1, 2))), station("b")))
    assert space.nearest(((0, 1, 2), (1,))) == ((1, 2), (1,))


def test_a_reversed_tree_has_the_same_leaves():
    space, allocation = Space(MIXED, is_reversed=True), ((1, 2), (0,), (1,), (0, 1))
    assert (space.layers, space.path(allocation)) == ((2, 0), (1, 5))
    assert space.allocation((1, 5)) == allocation


def test_an_allocation_of_another_length_is_outside():
    space = Space(MIXED)
    assert space.allocation((0, 0))[:-1] not in space


def test_a_held_station_leaves_the_tree_and_keeps_its_links():
    space = Space(MIXED, held={0: (1, 2)})
    assert space.layers == (2,)
    assert space.allocation((1,)) == ((1, 2), (0,), (1,), (0, 1))
    assert ((1,), (0,), (1,), (0, 1)) not in space


def test_round_robin_spreads_each_aps_stations_over_the_bands():
    aps = zip("abcdef", "xyxyxy", strict=True)
    network = network_of(*(station(name, ap, links=3) for name, ap in aps))
    assert Space(network).round_robin() == ((2,), (2,), (1,), (1,), (0,), (0,))


def test_round_robin_respects_rules_holds_and_unsteerable_stations():
    network = network_of(
        station("a", allowed=((0,), (0, 1))), station("b"), station("c", steerable=False)
    )
    assert Space(network, held={1: (0, 1)}).round_robin() == ((0, 1), (0, 1), (0, 1))
