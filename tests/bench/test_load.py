"""The benchmark at its smallest. Its figures are not judged here."""

import json
import sys

import pytest

from mlo_coordinator.bench.load import floors, limits, ratios
from mlo_coordinator.cli import main
from mlo_coordinator.search.settings import Strategy
from tests.support import POSTGRES_URL


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_every_part_gives_its_table(tmp_path, monkeypatch):
    monkeypatch.setattr(ratios, "COPIES", (1, 2))
    monkeypatch.setattr(floors, "APS", (2, 4))
    monkeypatch.setattr(limits, "STATIONS", 12)
    monkeypatch.setattr(limits, "SHAPES", ((4, Strategy.GUIDED_BAI_MCTS),))
    monkeypatch.setenv("MLO_DATABASE_URL", POSTGRES_URL or f"sqlite:///{tmp_path}/mlo.db")
    assert main(["bench", "load", "--layouts", "2", "--rounds", "2", "--out", str(tmp_path)]) == 0
    tables = json.loads((tmp_path / "load.json").read_text())["tables"]
    assert [len(table["rows"]) for table in tables] == [4, 1, 2, 2, 4, 1, 3]
    assert all(row["Ratio"] > 0 for table in tables[:4] for row in table["rows"])
