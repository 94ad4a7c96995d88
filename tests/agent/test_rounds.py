"""One agent and the real service."""

import logging

import pytest

from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.profiles import MEDIATEK_24_10, STOCK, WPAD_BASIC
from mlo_coordinator.simulation.hostapd.status import radio
from mlo_coordinator.wifi.channels import Band, Channel
from tests.agent.rig import A, B, C, link_ids, on, on_steering_builds, throughputs
from tests.support import ok, topology


def test_it_announces_first_and_reports_what_the_counters_say(agent, site):
    vars(agent.hostapd.clients[B]).update(mbps=0, backlog_bytes=0)
    both = {"applied": True, "tx_rate_mbps": 1200.9, "rx_rate_mbps": 1200.9, "inactive_s": 0.02}
    assert agent.play() == {
        A: {"id": A, "throughput_mbps": 80, "uplink_mbps": 20, "backlogged": True, **both},
        B: {"id": B, "throughput_mbps": 0, "uplink_mbps": 0, "backlogged": False, **both},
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


@on(STOCK)
def test_an_association_is_as_old_as_when_it_is_announced_however_slow_iw_is(agent, host, clock):
    run = host.run
    host.run = lambda *command: clock.sleep(2 * ("channels" in command)) or run(*command)
    agent.play()
    assert agent.stations[A]["connected_s"] == 100 + agent.wire.calls[0].at_s == 106


def test_an_ap_without_stations_waits_for_one(start_hostapd, start_agent, clock):
    agent = start_agent(start_hostapd(clients={}))
    clock.after(5, lambda: agent.hostapd.clients.update({A: Client()}))
    assert list(agent.play()) == [A]


def test_it_measures_only_once_the_other_ap_is_ready_and_reports_once(agent, site, clock):
    site.announce("ap2", topology("other"))

    def other_is_ready():
        ok(site.post("/aps/ap2/ready", {"round": site.allocation()["round"]}))

    clock.after(7, other_is_ready)
    # Traffic that stops before the other is ready and it has settled must not be measured.
    clock.after(7 + 1, lambda: setattr(agent.hostapd.clients[A], "mbps", 0))
    assert throughputs(agent.play()) == {A: 0, B: 40}
    agent.step_until(lambda: clock.now() > 30)
    assert len(agent.reports) == 1


def test_a_round_that_ends_at_the_barrier_is_not_measured(agent, site, clock):
    site.announce("ap2", topology("other"))
    clock.after(0.7, lambda: site.announce("ap2", topology()))
    agent.play()
    assert agent.reports[0]["round"] > agent.wire.sent("ready")[0]["round"]


def test_stations_that_lack_the_first_link_are_placed_and_measured(start_hostapd, start_agent):
    clients = {A: Client((1, 2)), B: Client((1,), mbps=40), C: Client((2,), mbps=20)}
    agent = start_agent(start_hostapd(clients=clients))
    assert throughputs(agent.play()) == {A: 80, B: 40, C: 20}
    assert link_ids(agent.stations) == {A: [1, 2], B: [1], C: [2]}


@pytest.mark.parametrize("first_age_s", [100, 0])
def test_a_laptop_that_roams_away_and_back_is_where_it_came_last(
    start_hostapd, start_agent, site, clock, service_clock, first_age_s
):
    # The service dates an association by its own clock.
    clock.listeners.append(
        lambda seconds: vars(service_clock).update(now=service_clock() + seconds)
    )
    a = start_agent(start_hostapd(clients={A: Client(connected_s=first_age_s)}), ap="a")
    b = start_agent(start_hostapd(clients={}), ap="b")

    def where():
        return [station["ap"] for station in site.allocation()["stations"]]

    a.play()
    clock.sleep(10)
    b.hostapd.clients[A] = Client(connected_s=0)
    b.play()
    assert where() == ["b"]
    a.hostapd.clients[A].reassociate()
    # Long enough that, after a short first stay, its age has not even fallen.
    clock.sleep(10)
    a.supervisor.step()
    b.supervisor.step()
    assert where() == ["a"]
    assert throughputs(a.play()) == {A: 80}


@pytest.mark.parametrize("after_s", [0.5, 3], ids=["settling", "measuring"])
@pytest.mark.parametrize(
    "change",
    [radio(Channel(Band.GHZ_5, 149, 80)), radio(Channel(Band.GHZ_5, 36, 40)), {"state": "DFS"}],
    ids=["channel", "width", "radar"],
)
@on(STOCK, WPAD_BASIC)
def test_a_change_of_links_drops_the_measurement(agent, site, clock, change, after_s):
    clock.after(after_s, lambda: agent.hostapd.radios[1].update(change))
    assert throughputs(agent.play(2)) == {A: 80, B: 40}
    assert agent.reports[0] == {"round": agent.reports[1]["round"] - 1, "stations": []}
    assert [call.route for call in agent.wire.calls][3:5] == ["topology", "reports"]
    assert site.rounds()[0]["ending"] == "superseded"


def test_a_switch_there_and_back_drops_the_measurement_too(agent, site, clock):
    radios = agent.hostapd.radios
    clock.after(3.5, lambda before=radios[1]: radios.update({1: before}))
    clock.after(2.5, lambda: radios.update({1: radio(Channel(Band.GHZ_5, 149, 80))}))
    agent.play()
    assert agent.reports[0]["stations"] == []
    assert site.rounds()[0]["ending"] != "measured"


def test_a_station_that_is_listed_without_counters_is_left_out(agent, site):
    agent.play()
    agent.hostapd.clients[A].has_counters = False
    assert throughputs(agent.play(2)) == {B: 40}
    assert [station["id"] for station in site.allocation()["stations"]] == [B]
    assert site.rounds()[-1]["ending"] == "measured"


def next_restricted(agent, site):
    """Play until the open round restricts a station, and return its address."""

    def restricted():
        stations = site.allocation()["stations"]
        return [s["id"] for s in stations if s["restricted"] and len(s["link_ids"]) < 3]

    agent.step_until(restricted)
    return restricted()[0]


@on_steering_builds
def test_a_client_that_ignores_the_request_is_reported_as_such(agent, site):
    mac = next_restricted(agent, site)
    agent.hostapd.clients[mac].answer_s = None
    assert not agent.play()[mac]["applied"]
    assert site.rounds()[-1]["ending"] == "not-applied"


@on_steering_builds
def test_a_mapping_that_comes_only_during_the_measurement_was_not_applied(agent, site):
    mac = next_restricted(agent, site)
    agent.hostapd.clients[mac].answer_s = 6
    assert not agent.play()[mac]["applied"]
    assert mac in agent.hostapd.mappings


@on_steering_builds
def test_a_mapping_that_goes_during_the_measurement_was_not_applied(agent, site, clock):
    mac = next_restricted(agent, site)
    client = agent.hostapd.clients[mac]
    clock.after(4, lambda: client.accept_mapping(client.links))
    assert not agent.play()[mac]["applied"]


@on(STOCK, WPAD_BASIC, MEDIATEK_24_10)
def test_a_build_that_cannot_steer_says_so_once_and_still_reports(agent, site, profile, caplog):
    assert agent.play(3)[A]["throughput_mbps"] == 80
    assert [s["steerable"] for s in agent.wire.sent("topology")[0]["stations"]] == [False, False]
    assert site.session()["baseline"]["throughput_mbps"] == pytest.approx(120)
    assert not agent.hostapd.changes
    (message,) = caplog.messages
    assert f"is {profile.name}, which cannot negotiate" in message


@on_steering_builds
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
    hostapd.clients[A].accept_mapping((1,))
    agent = start_agent(hostapd, dry_run=True)
    agent.play()
    agent.supervisor.stop()
    assert hostapd.mappings == {A: (1,)}
