"""Among APs that list a station, the youngest association wins."""

from itertools import permutations

import pytest

from tests.support import Site, topology


@pytest.fixture
def site(http):
    site = Site(http)
    site.configure(round_timeout_s=1e6)
    return site


def owner_after(site, ap, connected_s):
    site.announce(ap, topology({"id": "laptop", "connected_s": connected_s}))
    (station,) = site.allocation()["stations"]
    return station["ap"]


def test_a_roam_there_and_back_while_both_aps_keep_their_entry(site, clock):
    assert owner_after(site, "a", 600) == "a"
    clock.now += 10
    assert owner_after(site, "b", 2) == "b"
    assert owner_after(site, "a", 610) == "b"
    clock.now += 30
    assert owner_after(site, "a", 3) == "a"
    assert owner_after(site, "b", 32) == "a"


@pytest.mark.parametrize("age_s", [3, 40])
def test_a_return_is_seen_when_the_age_has_only_grown_too_little(site, clock, age_s):
    owner_after(site, "a", 3)
    clock.now += 10
    assert owner_after(site, "b", 0) == "b"
    clock.now += 50
    assert owner_after(site, "a", age_s) == "a"


def test_ages_are_compared_as_of_now(site, clock):
    owner_after(site, "a", 5)
    clock.now += 100
    assert owner_after(site, "b", 50) == "b"


@pytest.mark.parametrize("seconds_between_posts", [0, 30, 60])
def test_growth_and_repeats_are_no_change(site, clock, seconds_between_posts):
    owner_after(site, "a", 3)
    owner_after(site, "b", 20)
    before = site.allocation(), site.get("/events")
    for ap, age_s in [("a", 63), ("b", 80), ("b", 80), ("b", 80), ("a", 243), ("b", 260)]:
        clock.now += seconds_between_posts * (ap == "a")
        assert owner_after(site, ap, age_s) == "a"
    assert (site.allocation(), site.get("/events")) == before


def test_in_any_order_the_station_falls_to_the_next_youngest(http):
    for order in permutations({"a": 5, "b": 50, "c": 500}.items()):
        site = Site(http)
        site.configure(strategy="bai-mcts")
        for ap, age_s in order:
            owner_after(site, ap, age_s)
        for ap in "abc":
            assert [station["ap"] for station in site.allocation()["stations"]] == [ap]
            site.announce(ap, topology())


def test_beside_an_ap_that_gives_no_age_the_latest_association_seen_wins(site, clock):
    owner_after(site, "a", 5)
    assert owner_after(site, "b", None) == "b"
    clock.now += 20
    assert owner_after(site, "a", 25) == "b"
    assert owner_after(site, "a", 1) == "a"
    assert owner_after(site, "b", None) == "a"
