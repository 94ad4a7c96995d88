"""The follower, through the API, on floors whose physics it does not know."""

from contextlib import contextmanager
from dataclasses import astuple, replace

import httpx
import numpy as np

from mlo_coordinator.bench.floor.runs import own_coordinator
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.tally import Score
from mlo_coordinator.simulation.floor.world import Detail, Floor

MIX = Mix(aps=2, stations=12)


class Steered:
    def __init__(self, client, floor):
        self.client, self.floor, self.aps = client, floor, FloorAps(client, floor)

    def play(self, rounds):
        for _ in range(rounds):
            self.aps.play_round()
        return self.floor.tally.score(np.s_[-rounds:])

    def drifts(self):
        url = f"{self.client.url}/v1/networks/{self.client.network}/events?limit=1000"
        return sum(x["kind"] == "drift" for x in httpx.get(url, trust_env=False).json()["items"])


@contextmanager
def steering(floor, **settings):
    with own_coordinator() as client:
        client.configure(SettingsChange(**settings))
        yield Steered(client, floor)


def played(floor, rounds, **settings):
    with steering(floor, **settings) as steered:
        return steered.play(rounds)


def test_wrong_flags_and_bare_totals_do_no_harm():
    score = played(Floor(MIX, seed=3, detail=Detail.BASIC), 80)
    assert min(score.total, score.fair) > 0.995


def test_restrictions_that_hurt_beyond_the_model_are_given_up():
    floor = Floor(MIX, seed=3)
    true_air = floor.air

    def halved_by_any_mapping(layout, traffic, mapped):
        carried, is_restricted = true_air(layout, traffic, mapped), mapped != layout.links
        kept = np.where(is_restricted.any(axis=2, keepdims=True), 0.5, 1)
        return replace(carried, mbps=carried.mbps * kept)

    floor.air = halved_by_any_mapping
    score = played(floor, 100)
    assert score.changes > 0
    assert min(score.total, score.fair) > 0.975


def test_a_loss_limit_trades_total_for_protection():
    def mean_score(loss):
        floors = (Floor(replace(MIX, bulk_share=0.6), seed) for seed in range(4))
        return Score(*np.mean([astuple(played(x, 40, max_station_loss=loss)) for x in floors], 0))

    limited, free = mean_score(0.2), mean_score(1)
    assert 1 < limited.total < free.total
    assert limited.over_limit < free.over_limit / 2


def test_a_new_neighbour_is_noticed_while_most_stations_are_idle():
    with steering(Floor(replace(MIX, spell_rounds=200), seed=3)) as steered:
        steered.play(25)
        assert steered.drifts() == 0
        steered.floor.layout.free[:] *= 0.4
        steered.play(9)
        assert steered.drifts() > 0
