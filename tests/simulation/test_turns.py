"""The turn-by-turn physics, on small floors whose signals are set by hand."""

from dataclasses import replace

import numpy as np
import pytest

from mlo_coordinator.simulation.floor.building import CHANNELS, Neighbours
from mlo_coordinator.simulation.floor.layout import draw_layout
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.traffic import Traffic
from mlo_coordinator.simulation.floor.turns import Turns
from mlo_coordinator.simulation.floor.world import Floor
from mlo_coordinator.wifi.channels import Band, Channel

BULK, UNHEARD_DBM = np.inf, -150
NARROW, WIDE = Channel(Band.GHZ_5, 36, 20), Channel(Band.GHZ_5, 36, 160)
# What a lone station gets on 20 MHz at MCS 13 and at MCS 4: 0.7 of the PHY rate.
FAST, SLOW = 0.7 * 344.1, 0.7 * 103.2
MIX = Mix(aps=2, legacy_share=0, emlsr_share=0, neighbour_load=0, physics="turns")


def two_aps(stations, *, between_dbm=UNHEARD_DBM, channels=(NARROW, NARROW), **changes):
    """Each station is given by the two APs' signals at it, and joins the stronger."""
    mix = replace(MIX, stations=len(stations))
    drawn = draw_layout(mix, np.random.default_rng(0))
    loss_db = np.repeat(20.0 - np.array(stations)[..., None], 3, axis=2)
    building = replace(
        drawn.building,
        places_m=1000.0 * np.arange(2 + len(stations))[:, None] * [1, 0],
        ap_dbm=np.repeat(np.where(np.eye(2), 0.0, between_dbm)[..., None], 3, axis=2),
        station_loss_db=loss_db,
        ap=loss_db[..., 0].argmin(axis=1),
        **changes,
    )
    tuned = tuple((CHANNELS[0][0], channel, CHANNELS[2][0]) for channel in channels)
    return replace(drawn.retuned(tuned, mix, building), links=np.ones((len(stations), 3), bool))


def carried(layout, demand, *, uplink=False, links=(1,)):
    count = len(demand)
    traffic = Traffic(np.array(demand, float), np.full(count, uplink), np.ones(count, bool))
    mapped = np.tile(np.isin(range(3), links), (1, count, 1))
    return Turns(np.random.default_rng(0))(layout, traffic, mapped)


def mbps(*arguments, **options):
    return carried(*arguments, **options).mbps[0].sum(axis=1).tolist()


def about(*values):
    return pytest.approx(values, rel=0.04)


NEAR_FIRST, FAR_FIRST, NEAR_SECOND = (-30, UNHEARD_DBM), (-69, UNHEARD_DBM), (UNHEARD_DBM, -30)


def test_a_slow_station_drags_a_fast_one_down():
    assert mbps(two_aps([NEAR_FIRST] * 2), [BULK] * 2) == about(FAST / 2, FAST / 2)
    # The slow one's aggregate is cut short at 5.484 ms, and the fast one's takes 2.232.
    slow_share = 5.484 / (5.484 + 2.232)
    assert mbps(two_aps([NEAR_FIRST, FAR_FIRST]), [BULK] * 2) == about(
        FAST * (1 - slow_share), SLOW * slow_share
    )


def test_a_stream_gets_exactly_its_demand_and_leaves_the_rest():
    bulk, stream, idle = mbps(two_aps([NEAR_FIRST] * 3), [BULK, 40, 0])
    assert [bulk] == about(FAST - 40)
    assert [stream, idle] == pytest.approx([40, 0])


def test_a_stream_that_wants_more_than_its_share_gets_its_share():
    assert mbps(two_aps([NEAR_FIRST] * 2), [BULK, 200]) == about(FAST / 2, FAST / 2)


def test_senders_collide_where_an_aps_receivers_do_not():
    total = sum(mbps(two_aps([NEAR_FIRST] * 4), [BULK] * 4, uplink=True))
    assert total == pytest.approx(FAST * 0.96**3, rel=0.005)


def test_aps_that_sense_each_other_share_by_ap_and_not_by_station():
    layout = two_aps([NEAR_FIRST, NEAR_SECOND, NEAR_SECOND], between_dbm=-70)
    assert mbps(layout, [BULK] * 3) == about(*0.96 * FAST * np.array([1 / 2, 1 / 4, 1 / 4]))


def test_a_hidden_ap_hurts_while_it_sends_and_more_than_one_that_is_sensed():
    stations = [(-45, -58), NEAR_SECOND]
    hidden, sensed = two_aps(stations), two_aps(stations, between_dbm=-70)
    assert mbps(hidden, [BULK, 0]) == about(FAST, 0)
    # An SINR of 13 dB is enough for MCS 0 alone.
    assert mbps(hidden, [BULK, BULK]) == about(0.7 * 17.2, FAST)
    assert mbps(hidden, [BULK, FAST / 2]) == about((FAST + 0.7 * 17.2) / 2, FAST / 2)
    assert mbps(sensed, [BULK, BULK]) == about(0.48 * FAST, 0.48 * FAST)
    assert carried(hidden, [BULK, BULK]).phy_mbps[0, 0, 1] == pytest.approx(17.2, abs=0.1)


def test_a_client_that_sends_senses_for_itself():
    layout = two_aps([NEAR_FIRST, NEAR_SECOND], between_dbm=-70)
    assert mbps(layout, [BULK, BULK], uplink=True) == about(FAST, FAST)


@pytest.mark.parametrize(
    ("channels", "airtime"),
    [
        ((NARROW, NARROW), (0.5, 0.5)),
        ((WIDE, WIDE), (1, 1)),
        # The wide AP senses the narrow one, which does not sense it. Their aggregates take
        # 0.533 and 3.188 ms, and the wide one sends only when it is first.
        ((WIDE, NARROW), (0.533 / (0.533 + 3.188), 1)),
        ((WIDE, Channel(Band.GHZ_5, 64)), (1, 1)),
    ],
)
def test_sensing_depends_on_the_width_and_on_the_primary_channel(channels, airtime):
    layout = two_aps([NEAR_FIRST, NEAR_SECOND], between_dbm=-77, channels=channels)
    assert carried(layout, [BULK, BULK]).airtime[0, :, 1].tolist() == about(*airtime)


def test_a_neighbour_takes_its_airtime_from_an_ap_that_senses_it():
    beside = Neighbours(
        np.zeros((1, 2)),
        np.array([13.0]),
        ((CHANNELS[0][0], NARROW, CHANNELS[2][0]),),
        np.full((1, 3), 0.3),
    )
    layout = two_aps([NEAR_FIRST, NEAR_SECOND], neighbours=beside)
    assert mbps(layout, [BULK, BULK]) == about(0.7 * FAST, FAST)


@pytest.mark.parametrize(("emlsr", "radios"), [(True, 1), (False, 2)])
def test_a_client_is_on_as_many_links_at_once_as_it_has_radios(emlsr, radios):
    layout = two_aps([NEAR_FIRST], emlsr=np.array([emlsr]))
    airtime = carried(layout, [BULK], links=(0, 1, 2)).airtime
    assert airtime.sum() == pytest.approx(radios)
    assert np.count_nonzero(airtime) == (3 if emlsr else 2)


@pytest.mark.parametrize("seed", range(4))
def test_airtime_is_conserved_on_a_whole_floor(seed):
    floor = Floor(Mix(aps=9, stations=54, factory_channels=1, vary=1, physics="turns"), seed)
    layout, traffic = floor.layout, floor.traffic
    got = floor.air(layout, traffic, layout.links[None])
    assert got.utilisation(layout.ap, 9).max() <= 1 + 1e-9
    assert (got.airtime[0, layout.emlsr].sum(axis=1) <= 1 + 1e-9).all()
    assert (got.mbps[0].sum(axis=1) <= traffic.demand_mbps + 1e-9).all()
    assert not got.mbps[0, ~layout.links].any()
    most_mbps = (got.airtime * layout.phy_mbps(traffic.uplink) * layout.efficiency).sum()
    assert 0.3 * most_mbps < got.mbps.sum() < most_mbps


def test_a_floor_where_nobody_wants_anything_carries_nothing():
    assert mbps(two_aps([NEAR_FIRST]), [0]) == [0]


def test_the_seed_fixes_the_result_and_other_back_offs_hardly_change_a_gain():
    floor, again, alone = (Floor(Mix(physics="turns"), 1) for _ in range(3))
    layout, traffic = floor.layout, floor.traffic
    both = np.stack([layout.links, layout.links & (layout.links.cumsum(axis=1) == 1)])
    got = floor.air(layout, traffic, both).mbps
    assert np.array_equal(got, again.air(again.layout, traffic, both).mbps)
    assert alone.air(alone.layout, traffic, both[1:]).mbps[0] == pytest.approx(got[1], abs=0.5)
    other = Turns(np.random.default_rng(7))(layout, traffic, both).mbps
    assert not np.array_equal(other, got)
    assert other[1].sum() / other[0].sum() == pytest.approx(got[1].sum() / got[0].sum(), abs=0.005)


def test_a_result_is_reused_until_the_traffic_the_links_or_the_channels_change(monkeypatch):
    floor, played, play = Floor(Mix(spell_rounds=1e9, physics="turns"), 1), [], Turns._play
    monkeypatch.setattr(Turns, "_play", lambda *given: played.extend(given[-1]) or play(*given))
    on_one = {station.id: station.unrestricted[:1] for station in floor.network.stations}
    for links in ({}, {}, on_one, on_one):
        floor.play(links)
    assert len(played) == 2
    floor.retune((floor.layout.channels[0],) * 4)
    floor.play({})
    assert len(played) == 3
    assert floor.tally.score(np.s_[-1:]).total < 0.8
    floor.traffic = replace(floor.traffic, uplink=~floor.traffic.uplink)
    floor.play({})
    assert len(played) == 5
