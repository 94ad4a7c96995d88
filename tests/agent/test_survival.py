"""The agent when stations, hostapd or the coordinator fail it, and when it ends."""

from itertools import pairwise

import pytest

from mlo_coordinator.agent.coordinator.transport import Reply
from mlo_coordinator.agent.errors import CoordinatorError
from mlo_coordinator.simulation.hostapd.clock import TimeIsUp
from mlo_coordinator.simulation.hostapd.profiles import STOCK
from tests.agent.rig import A, B, on_steering_builds
from tests.support import ok, topology

AWAY = CoordinatorError("no answer")


@on_steering_builds
def test_a_reassociation_leaves_a_gap_and_its_mapping_is_made_again(agent, site, clock):
    agent.play_until_restricting()
    clock.after(3, agent.hostapd.clients[A].reassociate)
    assert list(agent.play()) == [B]
    assert [reading["applied"] for reading in agent.play().values()] == [True, True]
    assert [r["ending"] for r in site.rounds()[-2:]] == ["incomplete", "measured"]


def test_hostapd_restarting_mid_round_costs_only_that_round(agent, site, clock, caplog):
    agent.play(3)
    clock.after(3, agent.hostapd.stop)
    clock.after(8, agent.hostapd.start)
    assert [reading["applied"] for reading in agent.play(2).values()] == [True, True]
    assert [r["ending"] for r in site.rounds()[-2:]] == ["incomplete", "measured"]
    assert agent.reports[-2]["stations"] == []
    assert caplog.text.count("hostapd does not answer") == 1


def test_no_round_waits_for_a_hostapd_that_stays_away(agent, site):
    agent.play()
    agent.hostapd.stop()
    agent.step_until(lambda: not site.allocation()["stations"])
    agent.hostapd.profile = STOCK
    agent.hostapd.start()
    agent.step_until(lambda: site.allocation()["stations"])
    assert not agent.wire.sent("topology")[-1]["stations"][0]["steerable"]


def retry_pauses(agent, error, count):
    agent.wire.calls.clear()
    agent.wire.fail_with(error)
    for _ in range(count + 1):
        agent.supervisor.step()
    return [later.at_s - call.at_s for call, later in pairwise(agent.wire.calls)]


def test_retries_back_off_with_jitter_and_start_over(hostapd, start_agent, caplog):
    agent = start_agent(hostapd)
    pauses = retry_pauses(agent, AWAY, 8)
    for pause, ceiling in zip(pauses, [1, 2, 4, 8, 16, 30, 30, 30], strict=True):
        assert ceiling / 2 <= pause <= ceiling
    assert caplog.text.count("no answer") == 1
    assert retry_pauses(start_agent(hostapd, seed=1), AWAY, 8) != pytest.approx(pauses)
    agent.wire.mend()
    agent.play()
    assert retry_pauses(agent, AWAY, 1)[0] <= 1


def test_retry_after_is_obeyed(agent):
    assert min(retry_pauses(agent, CoordinatorError("busy", 429, 45), 3)) >= 45


@pytest.mark.parametrize(
    "error", [AWAY, CoordinatorError("revoked", 401), CoordinatorError("busy", 503, 600)]
)
@on_steering_builds
def test_mappings_outlast_a_short_absence_but_not_a_long_one(agent, clock, error):
    agent.play_until_restricting()
    agent.wire.fail_with(error)
    held = []
    for seconds in (59, 61):
        clock.after(seconds, lambda: held.append(bool(agent.hostapd.mappings)))
    agent.step_until(lambda: len(held) == 2)
    assert held == [True, False]
    agent.wire.mend()
    agent.play_until_restricting()


@on_steering_builds
def test_unusable_answers_reach_no_command_and_count_as_absence(agent):
    agent.play_until_restricting()
    agent.hostapd.commands.clear()
    station = {"id": A, "restricted": True, "link_ids": ["1 dir=0"]}
    agent.wire.intercept = lambda *_: Reply({"round": 99, "stations": [station]}, None)
    agent.step_until(lambda: not agent.hostapd.mappings)
    assert all("teardown" in c or c.endswith(" 6 7 7 7") for c in agent.hostapd.changes)


def test_a_round_in_which_it_let_go_is_forfeited(agent, site, clock):
    site.announce("ap2", topology("other"))
    agent.supervisor.step()
    open_round = site.allocation()["round"]
    agent.wire.fail_with(AWAY)
    agent.step_until(lambda: clock.now() > 70)
    agent.wire.mend()
    agent.play()
    assert agent.reports == [{"round": open_round, "stations": []}]


def test_a_report_whose_answer_was_lost_is_sent_again_unchanged(agent, site):
    def lose_an_answer(route, send):
        reply = send()
        if route == "reports":
            agent.wire.mend()
            raise AWAY
        return reply

    agent.wire.intercept = lose_an_answer
    agent.play(3)
    first, again, following = agent.reports
    assert again == first
    assert following["round"] == first["round"] + 1
    assert site.session()["rounds_measured"] == 2


def test_a_new_agent_gets_past_a_round_that_the_old_one_reported(agent, start_agent, site):
    site.announce("ap2", topology("other"))
    agent.supervisor.step()
    ok(site.post("/aps/ap2/ready", {"round": site.allocation()["round"]}))
    agent.play()
    agent.hostapd.clients[A].mbps = 70
    successor = start_agent(agent.hostapd)
    successor.play()
    site.report("ap2")
    ok(site.post("/aps/ap2/ready", {"round": site.allocation()["round"]}))
    successor.play()
    assert successor.reports[1]["round"] == successor.reports[0]["round"] + 1


def test_it_waits_for_a_deleted_network_and_joins_the_new_one(agent, site, clock, caplog):
    agent.play()
    assert site.http.delete(site.path).is_success
    clock.after(5, site.configure)
    agent.play()
    assert "the operator creates the network" in caplog.text
    assert agent.reports[1]["round"] == agent.reports[0]["round"]
    assert site.session()["rounds_measured"] == 1


@on_steering_builds
def test_on_exit_it_removes_its_mappings_and_forfeits_the_round(agent, site, clock):
    agent.play_until_restricting()
    clock.stop_after(3)
    with pytest.raises(TimeIsUp):
        agent.supervisor.run()
    assert not agent.hostapd.mappings
    assert site.rounds()[-1]["ending"] == "incomplete"


@on_steering_builds
def test_an_exit_without_hostapd_says_what_may_remain(agent, caplog):
    agent.play_until_restricting()
    agent.hostapd.stop()
    agent.supervisor.stop()
    assert "mappings may remain: hostapd does not answer" in caplog.text
