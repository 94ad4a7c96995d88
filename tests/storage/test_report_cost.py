"""A report costs its path through the tree, however long the history."""

import re
from collections import Counter
from dataclasses import dataclass
from statistics import median

import pytest
from sqlalchemy import event

from mlo_coordinator.search.settings import Strategy
from tests.support import Site, all_rows, database_of, measured, topology

LAYERS = 4


@dataclass
class Cost:
    statements: int = 0
    rows_written: int = 0
    history_queries: int = 0

    def count(self, _connection, cursor, statement, *_):
        self.statements += 1
        if statement.startswith(("INSERT", "UPDATE", "DELETE")):
            self.rows_written += cursor.rowcount
        elif "FROM rounds" in statement or "FROM reports" in statement:
            self.history_queries += not re.search(r"reports.round >?= ", statement)


@pytest.mark.parametrize("strategy", list(Strategy))
def test_a_report_writes_only_its_path(http, strategy):
    site = Site(http)
    site.configure(strategy=strategy, epsilon=1e-6, delta=1e-9)
    allocation = site.announce("ap1", topology(*"abcd"))
    costs = []
    for _ in range(100):
        costs.append(cost := Cost())
        event.listen(database_of(http).engine, "after_cursor_execute", cost.count)
        allocation = site.report("ap1", measured(allocation, "ap1"))["allocation"]
        event.remove(database_of(http).engine, "after_cursor_execute", cost.count)
    rows = Counter(table for table, _ in all_rows(http))
    assert rows["reports"] == rows["rounds"] == 100
    # The path that was credited and the next one, and a few rows that every round has, the
    # shared model's among them.
    assert 4 <= max(cost.rows_written for cost in costs) <= 2 * LAYERS + 9
    # The monitor's roll-up adds six to one report in 24.
    assert max(cost.statements for cost in costs) <= 3 * LAYERS + 29
    assert not any(cost.history_queries for cost in costs)
    middle, late = (median(c.statements for c in part) for part in (costs[25:50], costs[-25:]))
    assert late <= middle + LAYERS


def test_a_report_that_does_not_complete_the_round_adds_one_row(site):
    site.play(3)
    before = all_rows(site.http)
    site.report("ap1")
    after = all_rows(site.http)
    assert [table for table, _ in after - before] == ["reports"]
    assert not before - after
