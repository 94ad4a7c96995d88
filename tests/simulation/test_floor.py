"""The floor's physics against cases worked by hand, and what its APs tell."""

from dataclasses import fields
from itertools import islice

import numpy as np
import pytest

from mlo_coordinator.errors import SetupError
from mlo_coordinator.simulation.floor import airtime, phy
from mlo_coordinator.simulation.floor.constants import USUAL, Constants
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.mix import MIXES, Mix
from mlo_coordinator.simulation.floor.tally import Tally
from mlo_coordinator.simulation.floor.traffic import Traffic, spells
from mlo_coordinator.simulation.floor.world import Detail, Floor

BULK = np.inf
ON_6 = [0, 0, 1000]


def mbps(phy_mbps, demand, *, ap=None, uplink=False, emlsr=False, free=1.0, contend=False):
    """Two APs. A PHY rate of 0 is a link that the station lacks; 6 GHz delivers half its rate."""
    rates, count = np.array(phy_mbps, float), len(demand)
    layout = Layout(
        building=None,
        constants=USUAL,
        channels=(),
        radios=None,
        senses_aps=None,
        senses_neighbours=None,
        contends=np.repeat((np.eye(2, dtype=bool) | contend)[..., None], 3, axis=2),
        free=np.full((2, 3), free),
        ap=np.array(ap or [0] * count),
        links=rates > 0,
        works=rates > 0,
        lost=rates < 0,
        emlsr=np.full(count, emlsr),
        refuses=np.zeros(count, bool),
        efficiency=np.tile(phy.efficiency(np.array([20, 80, 160])), (count, 1)),
        downlink_phy_mbps=rates,
        uplink_phy_mbps=rates,
    )
    traffic = Traffic(np.array(demand, float), np.full(count, uplink), np.ones(count, bool))
    return airtime.link_mbps(layout, traffic, layout.links[None])[0].sum(axis=1).tolist()


def about(*values):
    return pytest.approx(values, rel=0.005)


@pytest.mark.parametrize(
    ("dbm", "width", "streams", "highest", "rate"),
    [
        (-82, 20, 1, 13, 8.6),
        (-83, 20, 1, 13, 0),
        (-46, 80, 2, 13, 1201),
        (-20, 160, 2, 13, 2882.4),
        (-20, 160, 2, 11, 2402),
    ],
)
def test_rates_are_the_standards(dbm, width, streams, highest, rate):
    assert phy.rate_mbps(dbm, width, streams, highest) == pytest.approx(rate, abs=0.1)


def test_path_loss_steepens_past_ten_metres_and_counts_walls():
    assert phy.path_loss_db(10, 0, 2.4) == pytest.approx(60.05)
    assert phy.path_loss_db(100, 2, 24) == pytest.approx(60.05 + 35 + 14 + 20)


def test_a_slow_station_costs_the_others_at_its_ap():
    assert mbps([ON_6, ON_6], [BULK, BULK]) == about(250, 250)
    assert mbps([ON_6, [0, 0, 250]], [BULK, BULK]) == about(100, 100)


def test_a_stream_takes_only_what_it_wants_and_leaves_the_rest():
    assert mbps([ON_6, [0, 0, 200], ON_6], [BULK, 20, 0]) == about(400, 20, 0)


def test_neighbours_take_their_airtime():
    assert mbps([ON_6], [BULK], free=0.7) == about(350)


def test_senders_collide_where_an_aps_receivers_do_not():
    assert mbps([ON_6, ON_6], [BULK, BULK], uplink=True) == about(250 / 1.04, 250 / 1.04)


def test_aps_that_hear_each_other_share_by_ap_and_not_by_station():
    case = [ON_6] * 3, [BULK] * 3
    assert mbps(*case, ap=[0, 1, 1]) == about(500, 250, 250)
    assert mbps(*case, ap=[0, 1, 1], contend=True) == about(250 / 1.04, 125 / 1.04, 125 / 1.04)


def test_an_str_client_adds_its_two_fastest_links_and_an_emlsr_client_adds_none():
    rates = [[200, 900, 1000]]
    assert mbps(rates, [BULK]) == about(510 + 500)
    assert 400 < mbps(rates, [BULK], emlsr=True)[0] < 510


@pytest.mark.parametrize("seed", range(5))
def test_the_solution_has_settled_and_a_batch_changes_nothing(seed, monkeypatch):
    floor = Floor(Mix(), seed)
    links = floor.layout.links
    batch = np.stack([links, links & (links.cumsum(axis=1) == 1)])
    quick = airtime.link_mbps(floor.layout, floor.traffic, batch)
    assert airtime.link_mbps(floor.layout, floor.traffic, batch[1:])[0] == pytest.approx(quick[1])
    assert (quick.sum(axis=2) <= floor.traffic.demand_mbps + 1e-9).all()
    assert not quick[~batch].any()
    monkeypatch.setattr(airtime, "_STEPS", 200)
    settled = airtime.link_mbps(floor.layout, floor.traffic, batch)
    assert quick.sum(axis=(1, 2)) == pytest.approx(settled.sum(axis=(1, 2)), rel=0.01)


@pytest.mark.parametrize("physics", ["fluid", "turns"])
def test_every_controller_meets_the_same_traffic(physics):
    left, steered = Floor(Mix(physics=physics), 1), Floor(Mix(physics=physics), 1)
    on_one = {station.id: station.unrestricted[:1] for station in steered.network.stations}
    for _ in range(30):
        left.play({})
        steered.play(on_one)
    assert np.allclose(left.tally.got_mbps, steered.tally.baseline_mbps)
    assert steered.tally.score().total < 0.7
    assert left.tally.score().total == pytest.approx(1)


def test_traffic_follows_the_mix():
    rounds = list(islice(spells(Mix(stations=500), np.random.default_rng(0)), 100))
    demand = np.array([traffic.demand_mbps for traffic in rounds])
    assert [(demand == 0).mean(), np.isinf(demand).mean()] == pytest.approx([0.4, 0.25], abs=0.04)
    assert np.mean([traffic.uplink for traffic in rounds]) == pytest.approx(0.15, abs=0.03)
    # A new spell may be of the same kind as the last.
    assert (demand[1:] != demand[:-1]).mean() == pytest.approx((1 - 0.4**2 - 0.25**2) / 24, rel=0.1)


def test_each_layout_draws_its_constants_from_their_ranges():
    drawn = [Floor(Mix(vary=1, stations=1), seed).layout.constants for seed in range(12)]
    for constant in fields(Constants):
        low, high = constant.metadata["range"]
        values = [getattr(one, constant.name) for one in drawn]
        assert low <= min(values) < max(values) - (high - low) / 3 < max(values) <= high
    assert Floor(Mix(), 1).layout.constants == USUAL


def test_drawing_constants_moves_nobody_and_both_kinds_of_physics_get_the_same_floor():
    usual, fluid = Floor(Mix(), 1), Floor(Mix(vary=1), 1)
    turns = Floor(Mix(vary=1, physics="turns"), 1)
    assert np.array_equal(usual.layout.building.places_m, fluid.layout.building.places_m)
    assert (fluid.network, fluid.traffic.flows) == (turns.network, turns.traffic.flows)


def test_a_share_that_was_chosen_is_not_drawn():
    chosen = Mix(vary=1, streaming_share=0.75).changed({"downlink_share": Mix.downlink_share})
    drawn = [chosen.drawn(np.random.default_rng(seed)) for seed in range(12)]
    assert {(mix.streaming_share, mix.downlink_share) for mix in drawn} == {(0.75, 0.85)}
    assert min(mix.bulk_share for mix in drawn) < max(mix.bulk_share for mix in drawn) == 0.25


@pytest.mark.parametrize("seed", range(10))
def test_whatever_the_constants_every_station_has_a_link_that_works(seed):
    layout = Floor(Mix(aps=1, stations=200, vary=1), seed).layout
    assert (layout.links & (layout.uplink_phy_mbps > 0)).any(axis=1).all()


def test_a_rush_ends():
    rush = MIXES["rush"].changed({"stations": 400})
    last, after = islice(spells(rush, np.random.default_rng(0)), 99, 101)
    assert np.isinf(last.demand_mbps).all()
    assert (after.demand_mbps > 0).mean() == pytest.approx(0.25, abs=0.06)


@pytest.mark.parametrize("detail", Detail)
def test_what_the_aps_tell(detail):
    floor, is_full = Floor(Mix(), 2, detail), detail is Detail.FULL
    multi_link = [station for station in floor.network.stations if station.steerable]
    assert len(multi_link) == 16
    assert {station.mlo_mode for station in multi_link} == ({"emlsr", "str"} if is_full else {None})
    assert all((x.rssi_dbm is not None) == is_full for s in multi_link for x in s.links)
    demand = floor.traffic.demand_mbps
    readings = list(floor.play({}).values())
    backlogged = np.array([reading.backlogged for reading in readings])
    assert backlogged[np.isinf(demand)].all()
    assert not backlogged[demand == 0].any()
    assert backlogged[demand > 0].all() != is_full
    assert all((r.tx_rate_mbps is not None) == is_full for r in readings)


def test_a_client_that_refuses_says_so_and_keeps_its_links():
    floor = Floor(Mix(refusing_share=1), 2)
    asked = {station.id: (0,) for station in floor.network.stations if station.steerable}
    assert {id_ for id_, reading in floor.play(asked).items() if not reading.applied} == set(asked)
    assert floor.tally.score().total == pytest.approx(1)


def test_an_absent_station_is_neither_announced_nor_reported():
    floor = Floor(Mix(absent_share=0.5), 2)
    announced = [station.id for station in floor.network.stations]
    assert list(floor.play({})) == announced
    assert 0 < len(announced) < 24


def test_links_that_a_station_lacks_are_refused():
    floor = Floor(Mix(), 2)
    with pytest.raises(ValueError, match=r"has the links .*, not \[7\]"):
        floor.play({floor.ids[0]: (7,)})


def test_the_tally_counts_gains_losses_and_changes():
    tally, everyone, one_link = Tally(), np.ones(3, bool), np.eye(3, dtype=bool)
    tally.add(np.array([10, 10, 0.0]), np.array([10, 10, 0.0]), one_link, everyone)
    tally.add(np.array([40, 5, 0.0]), np.array([10, 10, 0.0]), one_link[::-1], everyone)
    last = tally.score(slice(1, None))
    assert [last.total, last.fair, last.changes, last.over_limit] == about(2.25, 2**0.5, 2, 0.5)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"legacy_share": 35}, "legacy_share is 35, and must be from 0 to 1"),
        ({"physics": "slots"}, "physics is 'slots', and must be fluid or turns"),
        ({"noise": np.nan}, "noise is nan"),
        ({"bulk_share": 0.9}, "add up to more than 1"),
    ],
)
def test_an_impossible_mix_is_refused(parameters, message):
    with pytest.raises(SetupError, match=message):
        Mix(**parameters)
