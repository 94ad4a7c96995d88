"""What a channel switch can do to a floor's clients, and reports that go missing."""

from dataclasses import replace

import numpy as np
import pytest

from mlo_coordinator.domain.radios import Switch
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.world import Floor
from tests.simulation.test_people import Coordinator, play

pytestmark = pytest.mark.one_database

BUSY = Mix(legacy_share=1, bulk_share=1, streaming_share=0, spell_rounds=1e9, neighbour_load=0)


def on_36(**parameters):
    return Floor(replace(BUSY, factory_channels=1, **parameters), 1)


def switch(floor, channel, *aps):
    floor.switch({ap: [Switch(1, channel, 80, None)] for ap in aps})


def on_5_ghz(floor, ap=0):
    return np.flatnonzero((floor.layout.ap == ap) & floor.layout.links[:, 1]).tolist()


@pytest.mark.parametrize("physics", ["fluid", "turns"])
def test_a_european_ap_is_weaker_on_149_and_says_so(physics):
    floor = on_36(aps=1, european_power=1, physics=physics)
    power = floor.radio_reports(0)[1].channel_power
    assert (power[36], power[149]) == (20, 13)
    switch(floor, 100, "ap1")
    play(floor)
    switch(floor, 149, "ap1")
    play(floor)
    assert floor.tally.score(np.s_[:1]).total == pytest.approx(1, abs=0.01)
    assert floor.tally.score(np.s_[1:]).total < 0.95


@pytest.mark.parametrize("physics", ["fluid", "turns"])
def test_a_repeater_is_cut_off_with_its_clients_until_its_parent_is_on_its_channel(physics):
    floor = Floor(Mix(repeaters=1, stations=40, physics=physics), 1)
    parent, clients = floor.layout.building.parents[3], on_5_ghz(floor, 3)
    (link,) = floor.topology(3).links
    assert link.uplink_bssid == floor.topology(parent).links[1].bssid
    assert clients == np.flatnonzero(floor.layout.ap == 3).tolist() != []
    assert not floor.unreachable
    elsewhere = 36 if link.channel != 36 else 52
    switch(floor, elsewhere, f"ap{parent + 1}")
    play(floor, 3)
    assert floor.unreachable == {"ap4"}
    assert "ap4" not in floor.reports(1)
    assert floor.tally.disturbance.cut_off == dict.fromkeys(clients, 3)
    assert floor.tally.got_mbps[-1][clients].sum() == 0 < floor.tally.got_mbps[-1].sum()
    switch(floor, elsewhere, "ap4")
    assert floor.layout.served.all()


def test_clients_that_lack_a_channel_roam_or_are_cut_off_and_most_said_so():
    floor = on_36(aps=1, stations=40, lacking_share=1)
    told = [client.operating_classes for client in floor.details(0).clients.values()]
    assert told.count(None) == 8
    gaps, were_on_5 = floor.layout.building.gap, on_5_ghz(floor)
    switch(floor, 100, "ap1")
    play(floor, 4)
    cut_off = floor.tally.disturbance.cut_off
    assert cut_off == {i: {1: 1, 3: 4}[gaps[i]] for i in were_on_5 if gaps[i] != 2}
    assert set(cut_off.values()) == {1, 4}
    assert all((121 in told[i]) == (i not in cut_off) for i in were_on_5 if told[i])


def test_a_client_that_misses_a_switch_stays_listed_and_silent_for_five_minutes():
    floor = on_36(aps=1, missing_share=1, outage_rounds=62)
    id_ = floor.ids[on_5_ghz(floor)[0]]
    switch(floor, 100, "ap1")
    reading = play(floor, 60)[id_]
    assert (reading.throughput_mbps, reading.backlogged, reading.inactive_s) == (0, False, 300)
    assert id_ not in play(floor, 2)
    assert play(floor, 2)[id_].throughput_mbps > 0


def test_it_is_back_at_once_if_the_switch_is_undone():
    floor = on_36(aps=1, missing_share=1)
    for channel in (100, 36):
        switch(floor, channel, "ap1")
        play(floor)
    assert floor.tally.disturbance.cut_off == dict.fromkeys(on_5_ghz(floor), 1)


def test_a_missing_report_is_waited_for_or_else_given_up():
    coordinator, waits = Coordinator(), []
    aps = FloorAps(coordinator, on_36(lost_report_share=0.25), lambda: waits.append(1))
    arrived = []
    for _ in range(30):
        coordinator.reports.clear()
        aps.play_round()
        arrived.append(len(coordinator.reports))
    assert np.mean(arrived) == pytest.approx(3, abs=0.4)
    assert len(waits) == 30 - arrived.count(4)
    FloorAps(coordinator, on_36(lost_report_share=1)).play_round()
    assert [report.stations for report in coordinator.reports.values()] == [[]] * 4
