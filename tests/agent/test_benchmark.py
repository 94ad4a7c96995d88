"""The agent's benchmark, at its smallest."""

import json

from mlo_coordinator.bench import agent
from mlo_coordinator.cli import main


def test_it_gives_the_cost_of_each_size_and_the_memory_over_time(tmp_path, monkeypatch):
    monkeypatch.setattr(agent, "STATIONS", (2, 5))
    assert main(["bench", "agent", "--rounds", "4", "--out", str(tmp_path)]) == 0
    costs, memory = (t["rows"] for t in json.loads((tmp_path / "agent.json").read_text())["tables"])
    assert [row["Stations"] for row in costs] == [2, 5, 2, 5]
    assert all(row["Peak allocation, kB"] > 0 for row in costs)
    assert [row["Round"] for row in memory] == [1, 2, 3, 4]
