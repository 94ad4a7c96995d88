"""What our own restrictions do to a station is never taken for a change of its demand."""

from collections import Counter

import pytest

from tests.support import Site, topology
from tests.support.field import events, links, play_until, restricted
from tests.support.shared_air import LINK_MBPS, SIX

pytestmark = pytest.mark.one_database
HAND_OVERS = "demand-moving", "demand-steady"


class OneAp:
    """Six busy clients share each link equally. Only the links in `reach` reach a station."""

    def __init__(self, flags_silence=True, streaming=""):
        self.reach, self.cut_offs = {}, 0
        self.flags_silence, self.streaming = flags_silence, streaming

    def __call__(self, allocation, _):
        given = {s: set(ids) & self.reach.get(s, {0, 1, 2}) for s, ids in links(allocation).items()}
        users = Counter(link for own in given.values() for link in own)
        each = {link: LINK_MBPS[link] / n * (1 - 0.06 * (n - 1)) for link, n in users.items()}
        self.cut_offs += not all(given.values())
        readings = [
            {
                "id": station,
                "throughput_mbps": 9 if station in self.streaming else sum(map(each.get, own)),
                "backlogged": station not in self.streaming and bool(own or self.flags_silence),
            }
            for station, own in given.items()
        ]
        return {"round": allocation["round"], "stations": readings}


def kept_off_2_4_ghz(allocation):
    return next((s for s, ids in links(allocation).items() if 0 not in ids), None)


@pytest.mark.parametrize("flags_silence", [True, False])
@pytest.mark.parametrize("strategy", ["guided-bai-mcts", "bai-mcts"])
def test_a_client_that_only_one_band_still_reaches_is_hardly_cut_off(http, strategy, flags_silence):
    site, world = Site(http), OneAp(flags_silence)
    site.configure(strategy=strategy, round_budget=40)
    site.announce("ap", topology(*SIX))
    held = play_until(site, lambda asked: asked["phase"] == "converged", world)
    world.reach[kept_off_2_4_ghz(held)] = {0}
    later = site.play(50, world)
    assert 1 <= world.cut_offs <= 3
    assert any(map(restricted, later[10:]))
    assert not events(site, *HAND_OVERS)


def test_the_follower_does_not_go_on_confining_a_client_to_a_dead_link(http):
    site, world = Site(http), OneAp(streaming="ef")
    site.configure()
    signals = [{"link_id": n, "rssi_dbm": dbm} for n, dbm in enumerate((-75, -55, -55))]
    site.announce("ap", topology({"id": "a", "links": signals}, *SIX[1:]))
    asked = play_until(site, kept_off_2_4_ghz, world, limit=30)
    world.reach[kept_off_2_4_ghz(asked)] = {0}
    site.play(60, world)
    assert site.session()["following_demand"]
    assert 1 <= world.cut_offs <= 3


def test_a_station_that_trials_starve_leaves_the_search_in_charge(http):
    def starving(allocation, ap):
        report = OneAp()(allocation, ap)
        report["stations"][0]["throughput_mbps"] /= 500 if restricted(allocation) else 1
        return report

    site = Site(http)
    site.configure(max_station_loss=1)
    site.announce("ap", topology(*SIX))
    asked = site.play(30, starving)
    assert sum(bool(restricted(one)) for one in asked) > 20
    assert not events(site, *HAND_OVERS, "station-left-out")
