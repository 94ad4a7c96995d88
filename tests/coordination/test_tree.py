"""The tree of bai-mcts in the session."""

from statistics import fmean

import pytest

from mlo_coordinator.storage import tables
from tests.support import Site, database_of, ok


def test_only_a_tree_search_with_a_choice_has_a_tree(shared_http):
    assert Site(shared_http).populate().session()["tree"] is None
    site = Site(shared_http)
    site.configure(strategy="bai-mcts")
    assert site.session()["tree"] is None


def test_the_top_layer_counts_the_trials_of_its_leader_and_its_challenger(shared_http):
    site = Site(shared_http).populate(strategy="bai-mcts", max_station_loss=1)
    ok(site.http.put(f"{site.path}/stations/b/rule", json={"pinned_link_ids": [0]}))
    untried = {"settled": False, "progress": 0, "leader": None, "challenger": None}
    layers = [{"station": name, **untried} for name in "ac"]
    assert site.session()["tree"] == {"second_pass": False, "layers": layers}

    site.play(20)
    measured = [one for one in site.rounds() if one["throughput_mbps"]]
    trials = [one for age, one in enumerate(measured) if age not in (0, 1, 4, 9, 16)]
    top = site.session()["tree"]["layers"][0]
    for contender in (top["leader"], top["challenger"]):
        totals = [
            trial["throughput_mbps"]
            for trial in trials
            if trial["stations"][0]["link_ids"] == contender["link_ids"]
        ]
        assert contender["rounds"] == len(totals)
        assert contender["mean_mbps"] == pytest.approx(fmean(totals))
    assert top["leader"]["mean_mbps"] > top["challenger"]["mean_mbps"]


def test_a_layer_whose_node_an_earlier_release_deleted_shows_its_choice(http):
    site = Site(http).populate(strategy="bai-mcts")
    with database_of(http).writing() as connection:
        connection.execute(tables.search.searches.update().values(settled=[1]))
    leader = {"link_ids": [1], "rounds": 0, "mean_mbps": None}
    top = {"station": "a", "settled": True, "progress": 1, "leader": leader, "challenger": None}
    assert site.session()["tree"]["layers"][0] == top
    site.play(4)
    first, second, _ = site.session()["tree"]["layers"]
    assert (first, second["leader"]["rounds"]) == (top, 1)
