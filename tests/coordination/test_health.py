"""The health counters, without a database or a search."""

from dataclasses import replace

import pytest

from mlo_coordinator.control.search.idle_network import IdleNetwork
from mlo_coordinator.control.search.inactive_stations import InactiveStations
from mlo_coordinator.coordination.attendance import Attendance
from mlo_coordinator.domain.events import EventLog
from mlo_coordinator.domain.network import NetworkRecord, NetworkSettings, Phase
from mlo_coordinator.domain.roster import Roster
from mlo_coordinator.domain.rounds import Assignment, Ending, Mode, StationReading

BUSY, QUIET = StationReading("a", 50.0), StationReading("a", 0.0, backlogged=False)


@pytest.fixture
def log():
    assigned = (Assignment("a", "ap1", True, (1,), ()), Assignment("b", "ap2", False, (0, 1), ()))
    return EventLog(NetworkRecord(1, "lab", NetworkSettings(), 7, 0, Phase.SEARCHING, assigned), 0)


def kinds(log):
    return [event.kind for event in log.events]


def test_an_ap_is_silent_after_three_missed_rounds_and_returns_on_probation(log):
    aps = Attendance(log.record, log)
    for _ in range(3):
        assert aps.awaited() == {"ap1", "ap2"}
        aps.count_missed(["ap2"])
    assert aps.awaited() == {"ap1"}
    aps.readmit("ap2")
    aps.count_missed(["ap2"])
    assert kinds(log) == ["ap-silent", "ap-returned", "ap-silent"]


def test_a_station_that_is_missing_from_reports_is_left_out_until_it_is_busy(log):
    stations = InactiveStations(Roster(), log)
    for reading in [None] * 3 + [QUIET] * 5 + [BUSY] * 3:
        stations.count_round("a", reading, Ending.MEASURED, busy_share=1)
    assert (kinds(log), stations.roster.activity) == (
        ["station-left-out", "station-returned"],
        {},
    )


def test_silence_straight_after_the_baseline_carried_traffic_is_not_idleness(log):
    network, unflagged = IdleNetwork(log.record, log), replace(QUIET, backlogged=True)
    assert network.count_round([unflagged], 50, converged=False)
    log.record.mode = Mode.IDLE
    assert not network.count_round([BUSY], 50, converged=False)
    assert not network.count_round([unflagged], 50, converged=False)
