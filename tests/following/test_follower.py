"""The follower alone, on floors whose physics it does not know."""

from dataclasses import astuple, replace

import numpy as np
import pytest

from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.following.config import FollowerConfig
from mlo_coordinator.following.follower import Follower, Following, Restriction
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.simulation.floor import airtime
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.tally import Score
from mlo_coordinator.simulation.floor.world import Detail, Floor

MIX = Mix(aps=2, stations=12)


class Steered:
    def __init__(self, floor, max_station_loss=0.2):
        self.floor, self.state, self.posteriors = floor, Following(), {}
        self.settings, self.drifts = SearchSettings(max_station_loss=max_station_loss), 0

    def play(self, rounds):
        for _ in range(rounds):
            follower = Follower(
                self.floor.network, self.settings, self.state, self.posteriors, FollowerConfig()
            )
            links = follower.allocation()
            readings = {
                id_: StationReading(**told.model_dump(exclude={"links"}))
                for id_, told in self.floor.play(links).items()
            }
            follower.tracker.observe(readings, is_steered=bool(links))
            model, drifted = follower.learn(readings, links)
            self.drifts += len(drifted)
            forgone, harmed = follower.compare(model, readings, links)
            follower.account(readings, forgone)
            follower.steer(model, (), harmed)
        return self.floor.tally.score(np.s_[-rounds:])


def test_wrong_flags_and_bare_totals_do_no_harm():
    score = Steered(Floor(MIX, seed=3, detail=Detail.BASIC)).play(80)
    assert min(score.total, score.fair) > 0.995


def test_restrictions_that_hurt_beyond_the_model_are_given_up(monkeypatch):
    true_mbps = airtime.link_mbps

    def halved_by_any_mapping(layout, traffic, mapped):
        is_restricted = (mapped != layout.links).any(axis=2, keepdims=True)
        return true_mbps(layout, traffic, mapped) * np.where(is_restricted, 0.5, 1)

    monkeypatch.setattr(airtime, "link_mbps", halved_by_any_mapping)
    score = Steered(Floor(MIX, seed=3)).play(100)
    assert score.changes > 0
    assert min(score.total, score.fair) > 0.975


def test_a_loss_limit_trades_total_for_protection():
    crowded = replace(MIX, bulk_share=0.6)
    limited, free = (
        Score(
            *np.mean([astuple(Steered(Floor(crowded, n), loss).play(40)) for n in range(4)], axis=0)
        )
        for loss in (0.2, 1)
    )
    assert 1 < limited.total < free.total
    assert limited.over_limit < free.over_limit / 2


def test_a_new_neighbour_is_noticed_while_most_stations_are_idle():
    steered = Steered(Floor(replace(MIX, spell_rounds=200), seed=3))
    steered.play(25)
    assert steered.drifts == 0
    steered.floor.layout.free[:] *= 0.4
    steered.play(6)
    assert steered.drifts > 0


def test_what_is_learned_of_a_client_follows_it_to_another_ap():
    steered = Steered(Floor(MIX, seed=3))
    steered.play(20)
    known = steered.state.demand.stations
    id_ = max(known, key=lambda station: abs(known[station].phy_offset))
    offset, network = known[id_].phy_offset, steered.floor.network
    roamer = replace(network.by_id(network.stations)[id_], ap="new")
    new_ap = replace(network.aps[0], name="new", stations=(roamer,))
    follower = Follower(
        replace(network, aps=(new_ap,)), steered.settings, steered.state, {}, FollowerConfig()
    )
    follower.tracker.observe({id_: StationReading(id_, 20, backlogged=False)}, is_steered=False)
    model, _ = follower.learn({}, {})
    assert abs(offset) > 0.2
    assert model.phy_offsets() == pytest.approx([offset])


def test_a_stream_that_its_restriction_holds_up_is_freed():
    steered = Steered(Floor(replace(MIX, bulk_share=0.6, streaming_share=0.4, spell_rounds=1e6), 3))
    floor = steered.floor
    streams = np.flatnonzero(
        np.isfinite(floor.traffic.demand_mbps) & floor.layout.links.all(axis=1)
    )
    steered.play(6)
    floor.layout.free[:, 0] = 0.01
    for index in streams:
        ap = f"ap{floor.layout.ap[index] + 1}"
        steered.state.restrictions[floor.ids[index]] = Restriction(ap, (0,), "", since_round=0)
    steered.state.spells.clear()
    steered.play(4)
    assert len(streams) > 0
    assert floor.tally.got_mbps[-1][streams] == pytest.approx(floor.traffic.demand_mbps[streams])
