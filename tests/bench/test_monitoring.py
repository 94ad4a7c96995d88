"""The benchmarks of findings and history, cut short."""

from mlo_coordinator.bench.monitoring import findings, history
from mlo_coordinator.bench.session import Bench


def test_a_morning_of_troubles_is_found(tmp_path, monkeypatch):
    monkeypatch.setattr(findings, "_SCHOOL_DAY_STEPS", 2)
    monkeypatch.setattr(findings, "_CLIENTS", 24)
    by_site, _ = findings.findings(Bench(tmp_path, layouts=1, run_rounds=10 * 60))
    troubled, healthy, _ = by_site.rows
    assert troubled["Planted"] == troubled["Dated within ten minutes"] == 1
    assert healthy["False findings"] == 0


def test_history_is_sized_read_and_timed(tmp_path, monkeypatch):
    monkeypatch.setattr(history, "_APS", 2)
    monkeypatch.setattr(history, "_CLIENTS", 6)
    sizes, reads, costs = history.history(Bench(tmp_path, run_rounds=3))
    assert 0 < sizes.rows[0]["MB"] < 2
    assert all(row["kB"] > 0.1 for row in reads.rows)
    assert [row["Clients"] for row in costs.rows] == [24, 6]
