"""Client steering's rivals and experiment."""

import json

import numpy as np
import pytest

from mlo_coordinator.bench.clients import cost, runs
from mlo_coordinator.bench.clients.runs import RIVALS
from mlo_coordinator.cli import main
from mlo_coordinator.simulation.floor.mix import MIXES
from mlo_coordinator.simulation.floor.world import Floor
from tests.simulation.test_signal_file import corridor

pytestmark = pytest.mark.one_database

# One AP. Whoever can would be on 5 GHz, had they not gone by signal alone.
ON_2_4 = MIXES["people"].changed(
    {"aps": 1, "stations": 8, "legacy_share": 1, "band_blind_share": 1, "walking_share": 0}
    | {"transition_share": 1, "obeying_share": 1, "beacon_share": 1, "spell_rounds": 1e9}
    | {"rssi_error_db": 0, "rssi_noise_db": 0}
)


def steered(rival, mix, rounds):
    floor = Floor(mix, 1)
    controller = RIVALS[rival](floor)
    for _ in range(rounds):
        floor.play({})
        controller.after_round()
    return floor


@pytest.fixture
def bench(tmp_path):
    def run(*arguments):
        small = ["--layouts", "1", "--rounds", "2", "--out", str(tmp_path)]
        assert main(["bench", "clients", *small, *arguments]) == 0
        return json.loads((tmp_path / "clients.json").read_bytes())["tables"]

    return run


def test_usteer_offers_5_ghz_after_a_minute_and_as_shipped_only_if_the_signal_has_risen():
    assert not steered("usteer", ON_2_4, 20).tally.disturbance.requests
    floor = steered("usteer-polite", ON_2_4, 20)
    assert min(floor.tally.disturbance.moves) * 5 >= 60
    assert np.array_equal(floor.layout.links[:, 1], floor.layout.building.bands[:, 1])


@pytest.mark.parametrize(("rival", "disconnects"), [("usteer-polite", 0), ("usteer-tuned", 1)])
def test_usteer_keeps_at_a_client_that_refuses(rival, disconnects):
    done = steered(rival, ON_2_4.changed({"obeying_share": 0}), 50).tally.disturbance
    assert max(done.requests.values()) >= 2
    assert done.disconnections == disconnects * done.requests.total()


@pytest.mark.parametrize(("rival", "moves_the_busy"), [("dawn", False), ("dawn-tuned", True)])
def test_dawn_moves_one_client_at_a_time_and_as_shipped_only_idle_ones(rival, moves_the_busy):
    floor = steered(rival, ON_2_4, 30)
    is_busy, has_moved = floor.traffic.demand_mbps > 0, ~floor.layout.links[:, 0]
    assert has_moved[~is_busy].any()
    assert has_moved[is_busy].any() == moves_the_busy
    assert set(floor.tally.disturbance.moves.values()) == {1}


def test_a_client_that_is_disconnected_joins_the_best_ap_and_pays_for_it():
    floor = Floor(MIXES["people"].changed({"walk_rounds": 1e9, "band_blind_share": 0}), 1)
    best = floor.layout.building.station_loss_db[..., 0].argmin(axis=1)
    assert not np.array_equal(floor.layout.ap, best)
    for _ in range(3):
        for id_ in floor.ids:
            floor.disconnect(id_)
        floor.play({})
    assert np.array_equal(floor.layout.ap, best)
    unhindered_mbps = floor.air(floor.layout, floor.traffic, floor.layout.links[None]).mbps.sum()
    for id_ in floor.ids:
        floor.disconnect(id_)
    floor.play({})
    assert floor.tally.got_mbps[-1].sum() == pytest.approx(0.94 * unhindered_mbps)


@pytest.mark.parametrize("physics", ["fluid", "turns"])
def test_knowing_the_truth_gains_and_disturbs_nobody(physics):
    outcome = runs.played(MIXES["people"].changed({"physics": physics}), ["truth"], 20, 1)["truth"]
    done = outcome.disturbance
    assert min(outcome.settled.total, outcome.settled.fair) > 1.1
    assert (done.back_and_forth, done.disconnections, outcome.most_refused) == (0, 0, 0)


def test_the_experiment_plays_every_controller_on_a_measured_building(bench, tmp_path):
    (path := tmp_path / "signals.csv").write_text(corridor())
    gains, disturbance, claims = bench("--case", "measured-thinned", "--signals", str(path))
    assert [row["Controller"] for row in gains["rows"]] == ["coordinator", *RIVALS]
    assert len(disturbance["rows"]) == len(gains["rows"])
    assert [row["Case"] for row in claims["rows"]] == ["measured-thinned"]


def test_a_measured_case_needs_a_file_and_is_otherwise_left_out(bench, capsys):
    gains, _ = bench("--controller", "usteer", "--stations", "4")
    assert {"16-aps", "light", "nobody-obeys"} <= {row["Case"] for row in gains["rows"]}
    assert not any("measured" in row["Case"] for row in gains["rows"])
    assert main(["bench", "clients", "--case", "measured"]) == 1
    assert "the case measured needs --signals FILE" in capsys.readouterr().err


def test_the_cost_is_given_against_the_lever_off_and_against_a_smaller_site(bench, monkeypatch):
    monkeypatch.setattr(cost, "APS", (1, 2))
    ((small, large),) = (table["rows"] for table in bench("--case", "cost"))
    assert (small["Over 1 APs"], small["Its ratio"]) == (1, 1)
    assert min(large.values()) > 0
