"""People who walk, clients that cling and obey, and what the APs can know of them."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from mlo_coordinator.domain.requests import BeaconRequest, TransitionRequest
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import MIXES, Mix
from mlo_coordinator.simulation.floor.radios import bssid_of
from mlo_coordinator.simulation.floor.roaming import (
    Radio,
    downlink_dbm,
    joinable,
    radio_of,
    uplink_dbm,
)
from mlo_coordinator.simulation.floor.transitions import ACCEPTED, NO_SUITABLE_CANDIDATE, REJECTED
from mlo_coordinator.simulation.floor.world import Floor

pytestmark = pytest.mark.one_database

WILLING = {"walking_share": 0, "transition_share": 1, "obeying_share": 1, "legacy_share": 1}


def people(seed=1, **parameters):
    return Floor(MIXES["people"].changed(parameters), seed)


def play(floor, rounds=1):
    for _ in range(rounds):
        readings = floor.play({})
    return readings


def other_radio(floor, *, above_threshold=True):
    """A client, and a radio of another AP that it can join."""
    layout = floor.layout
    is_above = downlink_dbm(layout) >= floor.habits.threshold_dbm[:, None, None]
    fits = joinable(layout) & (is_above == above_threshold)
    fits[np.arange(len(layout.ap)), layout.ap] = False
    station, *radio = np.argwhere(fits)[0].tolist()
    return station, Radio(*radio)


def ask(floor, station, radio):
    return floor.ask_to_move(floor.ids[station], bssid_of(*radio))


def off_their_best_ap(floor):
    layout = floor.layout
    return (layout.ap != layout.building.station_loss_db[..., 0].argmin(axis=1)).mean()


def test_a_floor_without_the_new_parameters_tells_nothing_of_its_clients():
    floor = Floor(Mix(), 1)
    network, readings = floor.network, play(floor, 5)
    assert floor.network is network
    assert not floor.details(0).bsss
    assert {reading.rssi_dbm for reading in readings.values()} == {None}
    assert not any(report.probes for report in floor.reports(1).values())


def test_walkers_walk_as_often_as_the_mix_says_and_some_meet():
    floor, walks = people(stations=200, walk_rounds=20), np.zeros(200)
    for _ in range(20):
        before = floor.layout.building.places_m[4:]
        play(floor)
        walks += (floor.layout.building.places_m[4:] != before).any(axis=1)
    assert not walks[~floor.habits.walks].any()
    assert walks.sum() == pytest.approx(0.7 * 200, rel=0.2)
    at_m = floor.layout.building.places_m[4:][floor.habits.walks]
    company = (np.abs(at_m[:, None] - at_m).max(axis=2) < 2.5).mean(axis=1)
    assert 0.25 < company.max() < 0.45


def test_sticky_clients_stay_on_a_far_ap_but_not_below_their_threshold():
    sticky = people(aps=9, stations=150, legacy_share=1, walk_rounds=5)
    play(sticky, 3)
    layout = sticky.layout
    own_dbm = downlink_dbm(layout)[np.arange(150), layout.ap][layout.links]
    assert (own_dbm >= sticky.habits.threshold_dbm).all()
    assert not (layout.links & ~layout.building.bands).any()
    assert off_their_best_ap(sticky) > 0.15
    nimble = people(aps=9, stations=150, walk_rounds=5, sticky_share=0)
    play(nimble, 3)
    assert off_their_best_ap(nimble) == 0


@pytest.mark.parametrize("physics", ["fluid", "turns"])
def test_the_twin_walks_and_roams_as_a_floor_that_is_left_alone(physics):
    left, steered = (people(walk_rounds=10, physics=physics) for _ in range(2))
    for _ in range(12):
        for station in range(24):
            ask(steered, station, Radio(0, 0))
        play(left), play(steered)
    assert np.allclose(left.tally.got_mbps, left.tally.baseline_mbps)
    assert np.allclose(left.tally.got_mbps, steered.tally.baseline_mbps, atol=0.5)
    assert steered.tally.score().bulk < 0.7
    assert left.tally.score().changes == left.tally.score().moves == 0


def test_a_baseline_that_is_given_is_used():
    given = [np.full(24, 7.0)]
    floor = Floor(MIXES["people"], 1, baseline=given)
    play(floor, 2)
    assert floor.tally.baseline_mbps[0] is given[0]
    assert floor.tally.score(np.s_[1:]).total == pytest.approx(1)


def test_a_client_that_obeys_moves_after_the_round_and_pays_for_the_roam():
    floor = people(**WILLING, bulk_share=1, streaming_share=0, spell_rounds=1e9)
    station, radio = other_radio(floor)
    assert ask(floor, station, radio) == ACCEPTED
    play(floor)
    assert floor.tally.score().total == pytest.approx(1)
    announced = next(s for s in floor.topology(radio.ap).stations if s.id == floor.ids[station])
    assert ([x.link_id for x in announced.links], announced.connected_s) == ([radio.link], 0)
    play(floor, 2)
    first, second = (mbps[station] for mbps in floor.tally.got_mbps[1:])
    assert first == pytest.approx(second * (1 - 0.3 / 5))
    assert floor.tally.score().moves == pytest.approx(1 / 3)


def test_a_multi_link_client_moves_whole():
    floor = people(**WILLING | {"legacy_share": 0})
    station, radio = other_radio(floor)
    ask(floor, station, radio)
    play(floor)
    moved = next(s for s in floor.network.stations if s.id == floor.ids[station])
    assert (moved.ap, moved.steerable) == (f"ap{radio.ap + 1}", False)
    assert len(moved.links) > 1


def test_only_those_that_advertise_answer_and_only_those_that_obey_move():
    floor = people(stations=40, walking_share=0, aps=1, legacy_share=1, band_blind_share=0)
    answers = [ask(floor, station, Radio(0, 0)) for station in range(40)]
    assert [answers.count(x) for x in (None, REJECTED, ACCEPTED)] == [10, 6, 24]
    advertised = [client.bss_transition for client in floor.details(0).clients.values()]
    assert advertised == [answer is not None for answer in answers]
    before = floor.layout.links[:, 0]
    play(floor)
    assert np.array_equal(floor.layout.links[:, 0], before | floor.habits.obeys)


def test_a_client_cannot_join_a_band_that_it_lacks_or_a_bss_that_does_not_exist():
    floor = people(**WILLING, transition_status=1)
    station = int(np.flatnonzero(~floor.layout.building.bands[:, 2])[0])
    before = radio_of(floor.layout, station)
    assert ask(floor, station, Radio(before.ap, 2)) == NO_SUITABLE_CANDIDATE
    assert floor.ask_to_move(floor.ids[station], "nowhere") == NO_SUITABLE_CANDIDATE
    assert play(floor)[floor.ids[station]].transition_status == NO_SUITABLE_CANDIDATE
    assert radio_of(floor.layout, station) == before
    assert floor.tally.disturbance.requests == {station: 2}


def test_a_client_leaves_a_signal_below_its_threshold():
    floor = people(**WILLING)
    station, radio = other_radio(floor, above_threshold=False)
    ask(floor, station, radio)
    play(floor)
    assert radio_of(floor.layout, station) == radio
    play(floor)
    assert radio_of(floor.layout, station) != radio


@pytest.mark.parametrize("returning_share", [0, 1])
def test_some_clients_obey_and_later_return(returning_share):
    floor = people(**WILLING, returning_share=returning_share)
    station, radio = other_radio(floor)
    home = radio_of(floor.layout, station)
    ask(floor, station, radio)
    play(floor, 50)
    assert radio_of(floor.layout, station) == (home if returning_share else radio)


def test_sending_a_client_back_counts_as_back_and_forth():
    floor = people(**WILLING)
    station, radio = other_radio(floor)
    for count, target in enumerate((radio, radio_of(floor.layout, station), radio)):
        ask(floor, station, target)
        play(floor)
        assert floor.tally.disturbance.back_and_forth == count


def test_beacon_reports_and_probes_differ_by_the_power_and_come_only_from_some():
    floor = people(walking_share=0, rssi_error_db=0, rssi_noise_db=0, probe_rounds=1)
    for id_ in floor.ids:
        floor.ask_for_beacons(id_)
    readings, layout = list(play(floor).values()), floor.layout
    assert [r.beacons is not None for r in readings] == floor.habits.answers_beacons.tolist()
    probes = {(x.id, x.link_id): x.rssi_dbm for x in floor.reports(1)["ap1"].probes}
    heard = {id_ for id_, _ in probes}
    assert heard & set(floor.ids) == set(np.array(floor.ids)[floor.habits.probes_openly])
    assert heard - set(floor.ids)
    both = int(np.flatnonzero(floor.habits.answers_beacons & floor.habits.probes_openly)[0])
    beacons = {x.bssid: x.rssi_dbm for x in readings[both].beacons}
    assert probes[floor.ids[both], 0] == round(uplink_dbm(layout)[both, 0, 0])
    assert beacons[bssid_of(0, 0)] == probes[floor.ids[both], 0] + 5
    assert not any(reading.beacons for reading in play(floor).values())


def test_a_signal_has_a_lasting_error_and_noise():
    floor = people(stations=150, walking_share=0, legacy_share=1, bulk_share=1, streaming_share=0)
    true_dbm = uplink_dbm(floor.layout)[np.arange(150), floor.layout.ap][floor.layout.links]
    errors_db = np.array([[r.rssi_dbm for r in play(floor).values()] for _ in range(12)]) - true_dbm
    assert errors_db.mean(axis=0).std() == pytest.approx(3, rel=0.2)
    assert errors_db.std(axis=0, ddof=1).mean() == pytest.approx(2, rel=0.2)


class Coordinator:
    """It asks the same in every round."""

    def __init__(self, **requests):
        none = dict.fromkeys(("stations", "channels", "transitions", "beacon_requests"), ())
        self.asked, self.posted, self.reports = SimpleNamespace(round=1, **none | requests), [], {}

    def allocation(self):
        return self.asked

    def announce(self, ap, topology):
        self.posted.append(ap)

    def report(self, ap, report):
        self.reports[ap] = report


def test_the_aps_send_a_request_once_and_post_only_what_has_changed():
    floor = people(**WILLING, beacon_share=1)
    station, radio = other_radio(floor)
    old, id_ = radio_of(floor.layout, station), floor.ids[station]
    request = TransitionRequest(
        bssid=bssid_of(*radio), ssid="floor", band="2.4", channel=1, width_mhz=20, station=id_, id=1
    )
    coordinator = Coordinator(transitions=[request], beacon_requests=[BeaconRequest(id_)])
    aps = FloorAps(coordinator, floor)
    for _ in range(5):
        aps.play_round()
    assert coordinator.posted[4:] == [f"ap{ap + 1}" for ap in sorted((old.ap, radio.ap))]
    assert floor.tally.disturbance.requests == {station: 1}
    assert any(reading.beacons for reading in coordinator.reports[f"ap{radio.ap + 1}"].stations)
    coordinator.asked.transitions = [replace(request, id=2)]
    aps.play_round()
    assert floor.tally.disturbance.requests == {station: 2}


def test_an_ap_without_stations_still_reports():
    coordinator = Coordinator()
    FloorAps(coordinator, people(stations=1)).play_round()
    assert [len(report.stations) for report in coordinator.reports.values()] == [0, 0, 0, 1]
