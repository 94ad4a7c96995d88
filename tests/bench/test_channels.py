"""The channel experiments, at their smallest."""

import json

import pytest

from mlo_coordinator.bench.channels import experiments, levers, rivals, runs, scale
from mlo_coordinator.cli import main


@pytest.fixture
def rows(tmp_path, monkeypatch):
    monkeypatch.setattr(rivals, "_DRAWS", 10)
    monkeypatch.setattr(runs, "_WATCHED_ROUNDS", 2)
    monkeypatch.setattr(levers, "_SETTLING_ROUNDS", 1)
    monkeypatch.setattr(scale, "_QUIET_ROUNDS", 2)
    monkeypatch.setattr(experiments, "SCALE_APS", (4,))

    def run(name, *options):
        small = ["--layouts", "1", "--aps", "2", "--stations", "8", "--vary", "0"]
        small = [] if name == "channels-scale" else small
        assert main(["bench", name, "--out", str(tmp_path), *small, *options]) == 0
        tables = json.loads((tmp_path / f"{name}.json").read_bytes())["tables"]
        return [row for table in tables for row in table["rows"]]

    return run


@pytest.mark.parametrize("physics", ["fluid", "turns"])
def test_a_plan_leaves_factory_channels_behind(rows, physics):
    options = ["--case", "boot-4", "--factory-channels", "1", "--physics", physics]
    plan, claims = rows("channels", *options)
    factory, _ = rows("channel-rivals", "--physics", physics)
    assert claims["Measured / true total"]["mean"] == pytest.approx(1, abs=0.4)
    assert plan["Bulk"]["mean"] > 1.1 * factory["Bulk"]["mean"]
    assert (plan["Advised to stay"], plan["Rounds"] <= 20) == (1, True)


def test_auto_switches_early(rows):
    (row,) = rows("channels-steady", "--rounds", "35")
    assert 0 < row["Last in round"] < 30


def test_the_other_experiments_give_their_rows(rows):
    stock = rows("levers", "--case", "stock", "--rounds", "2")
    assert [row["Levers"] for row in stock] == ["clients", "channels", "clients + channels"]
    assert rows("heavy-neighbour")[0]["Of them moved"] == 1
    assert rows("channels-scale")[0]["Radios moved"] > 3
