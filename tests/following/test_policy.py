"""Two APs that share 2.4 GHz. One's client has 5 GHz too, and the other's has nothing else."""

import numpy as np
import pytest

from mlo_coordinator.following import reasons
from mlo_coordinator.following.cells import Cells
from mlo_coordinator.following.config import LearningConfig, PolicyConfig
from mlo_coordinator.following.model import AirtimeModel, Learning
from mlo_coordinator.following.policy import Policy
from mlo_coordinator.following.traffic import Load, Traffic
from mlo_coordinator.following.vicinity import Vicinity
from mlo_coordinator.search.settings import Objective, SearchSettings
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import AccessPoint, Link, Network, Station, StationLink

SHARED, WIDE = Channel(Band.GHZ_2_4, 1), Channel(Band.GHZ_5, 36, 80)
BACKLOG = Traffic(Load.BACKLOG, uplink_share=0)


def one_client(ap, name, *channels):
    links = tuple(StationLink(n, channel, -55) for n, channel in enumerate(channels))
    station = Station(name, ap, links, max_links=len(links))
    return AccessPoint(ap, tuple(Link(*link) for link in enumerate(channels)), (station,))


def chosen(hears=True, old=BACKLOG, is_discerning=True, **settings):
    network = Network((one_client("a", "new", SHARED, WIDE), one_client("b", "old", SHARED)))
    vicinity = Vicinity(hearing={Band.GHZ_2_4: {"a": {"b": 1.0} if hears else {}, "b": {}}})
    cells = Cells(network, {"new": BACKLOG, "old": old}, vicinity, max_neighbours=6)
    model = AirtimeModel(cells, Learning(), {}, LearningConfig())
    settings = SearchSettings(**{"max_station_loss": 0.2} | settings)
    policy = Policy(model, settings, PolicyConfig(), 12, np.array([True, is_discerning]))
    return cells, policy.improve({}, (), np.random.default_rng(0))


def test_a_client_gives_up_a_link_that_is_worth_more_to_the_ap_next_door():
    cells, choice = chosen()
    before, after = choice.mbps[:, 0]
    assert choice.links["new"] == (1,)
    assert 0.8 * before < after < before
    spared_mbps = round(choice.spared_mbps[0])
    assert 0 < spared_mbps < choice.mbps[0, 1]
    assert reasons.for_restriction(cells, 0, choice).endswith(f"the APs around +{spared_mbps}.")


@pytest.mark.parametrize(
    "unless",
    [
        {"hears": False},
        {"old": Traffic(Load.STREAM, mbps=5, uplink_share=0)},
        {"is_discerning": False},
        {"max_station_loss": 0.02},
        {"objective": Objective.MAX_MIN},
    ],
    ids=lambda case: next(iter(case)),
)
def test_it_keeps_the_link_where_nobody_would_surely_gain_or_it_may_not_lose(unless):
    assert chosen(**unless)[1].links["new"] == (0, 1)
