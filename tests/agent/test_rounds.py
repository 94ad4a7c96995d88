"""One agent and the real service."""

import logging

import pytest

from tests.agent.rig import A, B, C
from tests.agent.stand_in import STOCK, Client
from tests.support import ok, topology


def test_it_announces_first_and_reports_what_the_counters_say(agent, site):
    agent.hostapd.clients[B].mbps = 0
    assert agent.play() == {
        A: {"id": A, "throughput_mbps": 80, "applied": True, "backlogged": True},
        B: {"id": B, "throughput_mbps": 0, "applied": True, "backlogged": False},
    }
    assert [call.route for call in agent.wire.calls] == [
        "topology",
        "allocation",
        "ready",
        "reports",
    ]
    assert site.rounds()[-1]["ending"] == "measured"


def test_it_announces_again_on_a_change_but_not_for_a_signal(agent, site):
    agent.play()
    agent.hostapd.clients[A].signal -= 20
    agent.play()
    assert len(agent.wire.sent("topology")) == 1
    agent.hostapd.clients[C] = Client((1,))
    agent.play()
    assert [station["id"] for station in site.allocation()["stations"]] == [A, B, C]
    agent.hostapd.radios[0].update(freq=2462, channel=11)
    agent.play()
    assert agent.wire.sent("topology")[2]["links"][0]["channel"] == 11


def test_a_signal_is_passed_on_in_time(start_hostapd, start_agent):
    agent = start_agent(start_hostapd(clients={A: Client((1,))}))
    agent.play()
    agent.hostapd.clients[A].signal = -75
    agent.step_until(lambda: len(agent.wire.sent("topology")) == 2)
    assert agent.wire.sent("topology")[1]["stations"][0]["links"][0]["rssi_dbm"] == -75


def test_an_ap_without_stations_waits_for_one(start_hostapd, start_agent, clock):
    agent = start_agent(start_hostapd(clients={}))
    clock.after(5, lambda: agent.hostapd.clients.update({A: Client()}))
    assert list(agent.play()) == [A]


def test_it_measures_only_once_the_other_ap_is_ready_and_reports_once(agent, site, clock):
    site.announce("ap2", topology("other"))

    def other_is_ready():
        ok(site.post("/aps/ap2/ready", {"round": site.allocation()["round"]}))

    clock.after(7, other_is_ready)
    sampled_at_s = []
    agent.hostapd.before_answering = lambda c: " STA " in c and sampled_at_s.append(clock.now())
    agent.play()
    assert min(sampled_at_s) >= 7 + 1
    agent.step_until(lambda: clock.now() > 30)
    assert len(agent.reports) == 1


def test_a_round_that_ends_at_the_barrier_is_not_measured(agent, site, clock):
    site.announce("ap2", topology("other"))
    clock.after(0.7, lambda: site.announce("ap2", topology()))
    agent.play()
    assert agent.reports[0]["round"] > agent.wire.sent("ready")[0]["round"]


def next_restricted(agent, site):
    """Play until the open round restricts a station, and return its address."""

    def restricted():
        stations = site.allocation()["stations"]
        return [s["id"] for s in stations if s["restricted"] and len(s["link_ids"]) < 3]

    agent.step_until(restricted)
    return restricted()[0]


def test_a_client_that_ignores_the_request_is_reported_as_such(agent, site):
    mac = next_restricted(agent, site)
    agent.hostapd.clients[mac].answer_s = None
    assert not agent.play()[mac]["applied"]
    assert site.rounds()[-1]["ending"] == "not-applied"


def test_a_mapping_that_comes_only_during_the_measurement_was_not_applied(agent, site):
    mac = next_restricted(agent, site)
    agent.hostapd.clients[mac].answer_s = 6
    assert not agent.play()[mac]["applied"]
    assert mac in agent.hostapd.mappings


def test_a_mapping_that_goes_during_the_measurement_was_not_applied(agent, site, clock):
    mac = next_restricted(agent, site)
    clock.after(4, lambda: setattr(agent.hostapd.clients[mac], "mapping", None))
    assert not agent.play()[mac]["applied"]


def test_stock_hostapd_says_so_once_and_still_reports(start_hostapd, start_agent, site, caplog):
    agent = start_agent(start_hostapd(STOCK))
    assert agent.play(3)[A]["throughput_mbps"] == 80
    assert [s["steerable"] for s in agent.wire.sent("topology")[0]["stations"]] == [False, False]
    assert site.session()["baseline"]["throughput_mbps"] == pytest.approx(120)
    assert not agent.hostapd.changes
    assert caplog.text.count("cannot negotiate") == 1


def test_a_dry_run_shows_its_commands_and_changes_nothing(hostapd, start_agent, site, caplog):
    caplog.set_level(logging.INFO)
    agent = start_agent(hostapd, dry_run=True)
    mac = next_restricted(agent, site)
    assert not agent.play()[mac]["applied"]
    assert f"not sent: NEGOTIATED_TTLM request {mac}" in caplog.text
    agent.supervisor.stop()
    assert not hostapd.changes
    assert site.allocation()["stations"] == []


def test_a_dry_run_leaves_an_old_mapping_alone(hostapd, start_agent):
    hostapd.clients[A].mapping = (1,)
    agent = start_agent(hostapd, dry_run=True)
    agent.play()
    agent.supervisor.stop()
    assert hostapd.mappings == {A: (1,)}
