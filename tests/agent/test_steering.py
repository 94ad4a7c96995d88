from itertools import chain, permutations

import pytest

from mlo_coordinator.agent.steering import Steering
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.clock import TimeIsUp
from mlo_coordinator.simulation.hostapd.profiles import MEDIATEK_25_12, QUALCOMM
from tests.agent.rig import A, B, access_point, announced, on


@pytest.fixture(params=[MEDIATEK_25_12, QUALCOMM], ids=lambda profile: profile.name)
def profile(request):
    return request.param


def steering_of(hostapd):
    steering = Steering(hostapd.clock)
    steering.update(access_point(hostapd).snapshot())
    return steering


def only(*link_ids):
    return frozenset(link_ids)


def test_a_restriction_is_requested_once_and_read_back(hostapd, caplog):
    steering, wanted = steering_of(hostapd), {A: only(1, 2)}
    assert steering.complying(wanted) == {B}
    steering.apply(wanted)
    assert steering.complying(wanted) == {A, B}
    steering.apply(wanted)
    assert hostapd.changes == [
        f"LINKID 0 NEGOTIATED_TTLM request {A} dir=2 def_link_map=0 link_map_size=1 num_tids=8 "
        "0 6 1 6 2 6 3 6 4 6 5 6 6 6 7 6"
    ]
    assert not caplog.messages


@pytest.mark.parametrize("wanted", [{}, {A: only(0, 1, 2)}])
@pytest.mark.parametrize("obeys_teardown", [True, False])
def test_a_restriction_is_lifted_once_and_for_any_client(hostapd, wanted, obeys_teardown, caplog):
    hostapd.clients[A].obeys_teardown = obeys_teardown
    steering = steering_of(hostapd)
    steering.apply({A: only(1)})
    steering.apply(wanted)
    assert not hostapd.mappings
    assert steering.complying(wanted) == {A, B}
    assert hostapd.changes[-1].endswith(f"NEGOTIATED_TTLM teardown {A}")
    hostapd.commands.clear()
    steering.apply(wanted)
    assert not hostapd.changes
    assert not caplog.messages


def test_any_mapping_can_follow_any_other(hostapd, caplog):
    """A client hears only its present links, and Qualcomm's links keep outdated records."""
    link_sets = [only(0), only(1), only(2), only(0, 1), only(1, 2), only(0, 1, 2)]
    steering, client = steering_of(hostapd), hostapd.clients[A]
    for link_ids in chain.from_iterable(permutations(link_sets, 2)):
        steering.apply({A: link_ids})
        assert set(client.mapping or client.links) == link_ids
        assert [x for x in link_sets if A in steering.complying({A: x})] == [link_ids]
    assert not caplog.messages


@pytest.mark.parametrize("wanted", [{}, {A: only(1)}])
def test_a_new_agent_is_not_misled_by_the_records_of_an_earlier_one(hostapd, wanted):
    earlier = steering_of(hostapd)
    earlier.apply({A: only(1)})
    earlier.apply({A: only(2)})
    earlier.release()
    steering = steering_of(hostapd)
    steering.apply(wanted)
    hostapd.clock.sleep(1)
    assert hostapd.mappings == {mac: tuple(link_ids) for mac, link_ids in wanted.items()}
    assert steering.complying(wanted) == {A, B}


def test_a_client_that_missed_its_second_mapping_still_gets_all_its_links_back(hostapd):
    steering = steering_of(hostapd)
    steering.apply({A: only(1)})
    hostapd.clients[A].answer_s = None
    steering.apply({A: only(2)})
    hostapd.clients[A].answer_s = 0.25
    steering.release()
    assert not hostapd.mappings


def test_a_high_link_id_and_a_station_that_lacks_the_first_link(hostapd):
    hostapd.radios[9] = hostapd.radios.pop(2)
    hostapd.clients = {A: Client((1, 9))}
    steering_of(hostapd).apply({A: only(9)})
    assert hostapd.mappings == {A: (9,)}


def test_hostapds_ok_is_not_the_clients(hostapd, caplog):
    hostapd.clients[A].answer_s = None
    steering, wanted = steering_of(hostapd), {A: only(1), B: only(2)}
    steering.apply(wanted)
    assert steering.complying(wanted) == {B}
    assert caplog.messages == [f"{A} did not take links [1]"]


@on(QUALCOMM)
def test_without_ttlm_enable_no_station_is_called_steerable(hostapd):
    hostapd.ttlm_enable = False
    assert [station["steerable"] for station in announced(hostapd).values()] == [False, False]
    assert "ttlm_enable=1" in access_point(hostapd).snapshot().ssids[0].build.obstacle


def test_a_client_that_ignores_its_second_mapping_is_left_with_none(hostapd):
    hostapd.clients[A].obeys_teardown = True
    steering = steering_of(hostapd)
    steering.apply({A: only(1)})
    hostapd.clients[A].answer_s = None
    steering.apply({A: only(2)})
    assert A not in steering.complying({A: only(2)})
    assert (A in steering.complying({})) == (not hostapd.mappings)
    steering.release()
    assert not hostapd.mappings


@on(MEDIATEK_25_12)
def test_no_request_follows_a_teardown_that_failed(hostapd):
    steering = steering_of(hostapd)
    steering.apply({A: only(1)})
    route = hostapd._route
    hostapd._route = lambda line, link: "FAIL\n" if "teardown" in line else route(line, link)
    steering.apply({A: only(2)})
    assert len(hostapd.changes) == 1


def test_a_station_that_is_left_out_for_now_still_loses_its_mapping(hostapd):
    steering = steering_of(hostapd)
    steering.apply({A: only(1)})
    hostapd.clients[A].has_counters = False
    steering.update(access_point(hostapd).snapshot())
    steering.release()
    assert not hostapd.mappings


@on(QUALCOMM)
def test_qualcomms_refusal_says_what_to_check(hostapd, caplog):
    hostapd.distort = lambda command, reply: "FAIL\n" if "request" in command else reply
    steering_of(hostapd).apply({A: only(1)})
    (message,) = caplog.messages
    assert "ttlm_enable=1" in message


def test_a_station_that_has_gone_does_not_comply(hostapd):
    steering = steering_of(hostapd)
    del hostapd.clients[A]
    assert steering.complying({}) == {B}


def test_no_command_names_a_stranger_or_a_link_that_the_station_lacks(hostapd):
    steering = steering_of(hostapd)
    hostapd.commands.clear()
    wanted = {A: only(1, 5), f"{B} dir=0": only(1), "02:00:00:00:00:99": only(1)}
    steering.apply(wanted)
    assert not hostapd.changes
    assert all(command.endswith(A) for command in hostapd.commands)
    assert A not in steering.complying(wanted)


def test_a_killed_agents_mapping_is_removed_but_a_clients_own_stays(hostapd):
    hostapd.clients[A].accept_mapping((1,))
    steering = steering_of(hostapd)
    hostapd.clients[B].accept_mapping((2,))
    steering.update(access_point(hostapd).snapshot())
    steering.release()
    assert hostapd.mappings == {B: (2,)}


def test_a_request_that_is_in_flight_at_exit_is_undone(hostapd, clock):
    hostapd.clients[A].answer_s = 2
    steering = steering_of(hostapd)
    clock.stop_after(1)
    with pytest.raises(TimeIsUp):
        steering.apply({A: only(1)})
    steering.release()
    clock.sleep(10)
    assert not hostapd.mappings
