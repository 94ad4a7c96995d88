"""Two APs that share 2.4 GHz. One's client has 5 GHz too, and the other's has nothing else."""

import numpy as np
import pytest

from mlo_coordinator.control.links import reasons
from mlo_coordinator.control.links.policy import Policy
from mlo_coordinator.model.active_stations import ActiveStations
from mlo_coordinator.model.demand import Load, StationDemand
from mlo_coordinator.model.estimator import Estimate, Estimator
from mlo_coordinator.model.interference import InterferenceGraph, Path
from mlo_coordinator.search.settings import Objective, SearchSettings
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import AccessPoint, Link, Network, Station, StationLink

SHARED, WIDE = Channel(Band.GHZ_2_4, 1), Channel(Band.GHZ_5, 36, 80)
BACKLOG = StationDemand(Load.BACKLOG, uplink_share=0)


def one_client(ap, name, *channels):
    links = tuple(StationLink(n, channel, -55) for n, channel in enumerate(channels))
    station = Station(name, ap, links, max_links=len(links))
    return AccessPoint(ap, tuple(Link(*link) for link in enumerate(channels)), (station,))


def chosen(hears=True, old=BACKLOG, has_reliable_backlog=True, **settings):
    network = Network((one_client("a", "new", SHARED, WIDE), one_client("b", "old", SHARED)))
    graph = InterferenceGraph(sighted={Band.GHZ_2_4: ["a", "b"]})
    graph.connect(Band.GHZ_2_4, {("a", "b"): Path(1.0, -60)} if hears else {})
    active = ActiveStations(network, {"new": BACKLOG, "old": old}, graph, max_neighbours=6)
    model = Estimator(active, Estimate(), {})
    settings = SearchSettings(**{"max_station_loss": 0.2} | settings)
    policy = Policy(model, settings, np.array([True, has_reliable_backlog]))
    return active, policy.improve({}, ())


def test_a_client_gives_up_a_link_that_is_worth_more_to_the_ap_next_door():
    active, choice = chosen()
    _, before, after = choice.mbps[:, 0]
    assert choice.links["new"] == (1,)
    assert 0.8 * before < after < before
    neighbour_mbps = round(choice.neighbour_mbps[0])
    assert 0 < neighbour_mbps < choice.mbps[1, 1]
    assert reasons.for_restriction(active, 0, choice).endswith(
        f"the APs around {neighbour_mbps} more."
    )


@pytest.mark.parametrize(
    "unless",
    [
        {"hears": False},
        {"old": StationDemand(Load.STREAM, mbps=5, uplink_share=0)},
        {"has_reliable_backlog": False},
        {"max_station_loss": 0.02},
        {"objective": Objective.MAX_MIN},
    ],
    ids=lambda case: next(iter(case)),
)
def test_it_keeps_the_link_where_nobody_would_surely_gain_or_it_may_not_lose(unless):
    assert chosen(**unless)[1].links["new"] == (0, 1)
