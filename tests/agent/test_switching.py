"""Following the channel switches in an allocation, and refusing the unsafe ones."""

import logging

import pytest

from mlo_coordinator.agent.hostapd.control import ControlSocket
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.clock import TimeIsUp
from mlo_coordinator.simulation.hostapd.profiles import STOCK
from mlo_coordinator.simulation.hostapd.status import radio
from mlo_coordinator.simulation.hostapd.wiphy import Interface
from mlo_coordinator.wifi.channels import Band, Channel
from tests.agent.rig import A, B, C, on, throughputs
from tests.support import ok, topology


def switch(link_id=1, channel=149, width_mhz=80, center=None):
    place = {"channel": channel, "width_mhz": width_mhz, "center_channel": center}
    return {"link_id": link_id, **place}


def place(link):
    return link["channel"], link["width_mhz"]


@pytest.fixture
def agent(start_agent, hostapd):
    return start_agent(hostapd, switch_channels=True, interval_s=1)


def test_a_link_moves_between_rounds_and_its_clients_stay(agent, hostapd):
    agent.play()
    assert "switchable" not in agent.links[1]
    agent.wire.channels = [switch(center=155)]
    agent.wire.calls.clear()
    assert throughputs(agent.play(2)) == {A: 80, B: 40}
    assert hostapd.switches == [
        "LINKID 1 CHAN_SWITCH 10 5745 sec_channel_offset=1 center_freq1=5775 bandwidth=80"
        " ht vht he eht"
    ]
    asked, confirmed = agent.wire.calls[:2]
    assert (asked.route, confirmed.route) == ("allocation", "topology")
    assert 10 * 0.1024 < confirmed.at_s - asked.at_s < 3
    assert [place(link) for link in agent.links.values()] == [(1, 20), (149, 80), (37, 160)]
    assert hostapd.clients[A].connected_s > 100


@pytest.mark.parametrize(
    ("modes", "start", "target"),
    [
        ((), Channel(Band.GHZ_2_4, 1), Channel(Band.GHZ_2_4, 11)),
        (("ht",), Channel(Band.GHZ_2_4, 1, 40, 3), Channel(Band.GHZ_2_4, 6)),
        (("ht",), Channel(Band.GHZ_5, 36), Channel(Band.GHZ_5, 161, 40)),
        (("ht", "vht"), Channel(Band.GHZ_5, 36, 80), Channel(Band.GHZ_5, 165)),
        (("ht", "vht", "he"), Channel(Band.GHZ_5, 36, 40), Channel(Band.GHZ_5, 44, 80)),
        (("he",), Channel(Band.GHZ_6, 5, 80), Channel(Band.GHZ_6, 101, 160)),
        (("he", "eht"), Channel(Band.GHZ_6, 37, 320, 31), Channel(Band.GHZ_6, 37, 320, 63)),
    ],
)
@on(STOCK)
def test_a_single_link_of_any_generation_moves_and_comes_back_as_it_was(
    start_hostapd, start_agent, modes, start, target
):
    hostapd = start_hostapd(radios={0: radio(start, modes)}, clients={A: Client((0,))})
    agent = start_agent(hostapd, switch_channels=True)
    for channel in (target, start):
        agent.wire.channels = [switch(0, channel.primary, channel.width_mhz, channel.center)]
        agent.supervisor.step()
        assert hostapd.radios[0] == radio(channel, modes)
        assert place(agent.links[0]) == (channel.primary, channel.width_mhz)
    assert hostapd.clients[A].connected_s > 100


def test_a_radio_with_two_ssids_is_told_once_with_the_modes_of_both(start_hostapd, start_agent):
    status = radio(Channel(Band.GHZ_5, 36, 80))
    old = start_hostapd(radios={0: status}, clients={A: Client((0,))})
    new = start_hostapd(radios={0: status}, clients={C: Client((0,))})
    old.distort = lambda _, reply: reply.replace("80211be=1", "80211be=0").replace("eht_", "he_")
    agent = start_agent(old, sockets=[old.path, new.path], switch_channels=True, interval_s=1)
    agent.wire.channels = [switch(0)]
    assert agent.play().keys() == {A, C}
    (command,) = old.switches + new.switches
    assert command.endswith(" eht")
    assert [place(link) for link in agent.links.values()] == [(149, 80)]


UNSAFE = [
    ([switch(7)], "no such link"),
    ([switch(channel=6, width_mhz=20)], "no such channel on 5 GHz"),
    ([switch(channel=10**30)], "no such channel"),
    ([switch(width_mhz=60)], "no such channel"),
    ([switch(center=42)], "centre must be one of [155]"),
    ([switch(2, 37, 320)], "centre must be one of [31, 63]"),
    ([switch(channel=52)], "52 is not cleared of radar"),
    ([switch(channel=36, width_mhz=160)], "52 is not cleared of radar"),
    ([switch(channel=165, width_mhz=40)], "169 is not allowed"),
    ([switch(0, 13, 20)], "13 is not allowed"),
    ([switch(0, 6, 40, 8)], "goes up to 20 MHz"),
    ([switch(0, 6, 20), switch(), switch(2, 5)], "all that this AP has"),
    ([switch(), switch(channel=44)], "distinct link ids"),
    ([switch(channel="149\nDISABLE")], "channel must be of type int"),
    ([switch(link_id=True)], "link_id must be of type int"),
    ([switch(center=155.0)], "center_channel must be of type int"),
    ([switch(), None], "link_id must be of type int, not None"),
    ("149", "channels must be of type list"),
]


@on(STOCK)
def test_an_unsafe_switch_is_refused_once_and_the_rounds_go_on(agent, hostapd, caplog):
    for channels, cause in UNSAFE:
        caplog.clear()
        agent.wire.channels = channels
        assert throughputs(agent.play(2)) == {A: 80, B: 40}
        assert caplog.text.count(cause) == 1, (channels, caplog.text)
    assert not hostapd.switches


def test_radar_is_looked_up_at_the_moment_of_the_switch(agent, hostapd):
    hostapd.wiphy.states[5260] = "available"
    agent.play()
    assert 52 in agent.links[1]["allowed_channels"]
    hostapd.wiphy.states[5260] = "unavailable"
    agent.wire.channels = [switch(channel=52, width_mhz=20)]
    agent.play()
    assert not hostapd.switches
    hostapd.wiphy.states[5260] = "available"
    agent.play()
    assert place(agent.links[1]) == (52, 20)


@on(STOCK)
def test_a_width_that_the_country_bars_there_is_refused(agent, hostapd, host, caplog):
    run = host.run

    def narrow_above_149(*command):
        low, mark, high = run(*command).partition("5745 MHz [149]")
        return low + mark + high.replace(" VHT80", "")

    host.run, agent.wire.channels = narrow_above_149, [switch()]
    agent.play()
    assert "149 may not be part of 80 MHz" in caplog.text
    assert not hostapd.switches


@on(STOCK)
def test_nothing_moves_without_iw_or_onto_another_of_its_radios(agent, hostapd, host, caplog):
    hostapd.radios[2] = radio(Channel(Band.GHZ_5, 149, 80))
    agent.wire.channels = [switch()]
    agent.play()
    assert "link 2 is on that channel" in caplog.text
    host.installed.remove("iw")
    agent.wire.channels = [switch(channel=44)]
    agent.play()
    assert "80 MHz: iw is not installed" in caplog.text
    assert not hostapd.switches


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "start with --switch-channels"),
        ({"switch_channels": True, "dry_run": True}, "not sent: CHAN_SWITCH 10 5745"),
    ],
)
@on(STOCK)
def test_without_the_flag_or_in_a_dry_run_it_only_says_so(
    start_agent, hostapd, caplog, options, said
):
    agent = start_agent(hostapd, interval_s=1, **options)
    agent.wire.channels = [switch()]
    agent.play(2)
    assert agent.links[1]["switchable"] is False
    assert caplog.text.count(said) == 1
    assert not hostapd.switches


@pytest.mark.parametrize(
    ("reply", "state", "cause"),
    [
        ("FAIL\n", "ENABLED", "hostapd answered 'FAIL'"),
        ("OK\n", "ENABLED", "OK, but the link is on 5 GHz, channel 36"),
        ("OK\n", "DFS", "OK, but the link is off the air"),
    ],
)
@on(STOCK)
def test_a_failure_is_logged_once_spares_the_other_links_and_is_not_hammered(
    agent, hostapd, clock, caplog, reply, state, cause
):
    def fail(command, answer):
        if "CHAN_SWITCH 10 5745" not in command:
            return answer
        hostapd.radios[1] |= radio(Channel(Band.GHZ_5, 36, 80)) | {"state": state}
        return reply

    caplog.set_level(logging.INFO)
    hostapd.distort, agent.wire.channels = fail, [switch(), switch(0, 6, 20)]
    agent.supervisor.step()
    assert place(agent.links[0]) == (1, 20)
    agent.wire.channels = [switch()]
    assert throughputs(agent.play(2)) == {A: 80, B: 40}
    assert len(hostapd.switches) == caplog.text.count(cause) == 1
    assert "has switched" not in caplog.text
    hostapd.distort, hostapd.radios[1]["state"] = lambda _, answer: answer, "ENABLED"
    clock.sleep(600)
    agent.play()
    assert place(agent.links[1]) == (149, 80)


def join_mesh_at_the_switch(hostapd):
    """The agent has looked by then, so it cannot know."""

    def join(command):
        if "CHAN_SWITCH" in command:
            hostapd.wiphy.interfaces = [Interface("mesh0", "mesh point", 5180)]

    hostapd.before_answering = join


def test_a_radio_that_a_switch_leaves_down_is_brought_back_as_it_was(agent, hostapd, caplog):
    before = dict(hostapd.radios[1])
    join_mesh_at_the_switch(hostapd)
    agent.wire.channels = [switch(channel=161, width_mhz=40)]
    assert throughputs(agent.play()) == {A: 80, B: 40}
    assert hostapd.radios[1] == before
    assert place(agent.links[1]) == (36, 80)
    assert caplog.text.count("is restarted on 5 GHz, channel 36, 80 MHz") == 1


@on(STOCK)
def test_so_is_one_that_falls_later_but_not_one_that_is_turned_off_long_after(
    agent, hostapd, clock
):
    agent.wire.channels = [switch()]
    agent.play()
    hostapd.radios[1]["state"], agent.wire.channels = "DISABLED", []
    agent.play()
    assert place(agent.links[1]) == (36, 80)
    agent.wire.channels = [switch()]
    agent.play()
    clock.sleep(40)
    agent.play()
    hostapd.radios[1]["state"] = "DISABLED"
    agent.play(2)
    assert agent.links.keys() == {0, 2}


@on(STOCK)
def test_an_agent_that_is_stopped_during_a_switch_brings_the_radio_back_first(
    agent, hostapd, clock
):
    join_mesh_at_the_switch(hostapd)
    agent.wire.channels = [switch()]
    clock.stop_after(0.5)
    with pytest.raises(TimeIsUp):
        agent.supervisor.run()
    assert hostapd.radios[1] == radio(Channel(Band.GHZ_5, 36, 80))
    assert sum(command.endswith("ENABLE") for command in hostapd.commands) == 1


@on(STOCK)
def test_a_radio_that_will_not_come_back_is_tried_a_few_times_and_named(
    agent, hostapd, clock, caplog
):
    def stay_down(command, reply):
        if "CHAN_SWITCH" in command or command.endswith("ENABLE"):
            hostapd.radios[1]["state"] = "DISABLED"
        return reply

    hostapd.distort, agent.wire.channels = stay_down, [switch()]
    for _ in range(9):
        agent.supervisor.step()
        clock.sleep(200)
    assert sum(command.endswith("ENABLE") for command in hostapd.commands) == 6
    assert caplog.text.count("link 1 stays off the air: restart hostapd") == 1


@on(STOCK)
def test_a_switch_after_it_was_ready_gives_the_round_up(agent, site):
    site.announce("ap2", topology("other"))
    agent.supervisor.step()
    ready = agent.wire.sent("ready")[-1]
    agent.wire.channels = [switch()]
    agent.play()
    assert agent.reports == [{"round": ready["round"], "stations": []}]
    assert place(agent.links[1]) == (149, 80)


@on(STOCK)
def test_an_ap_without_stations_switches_too(start_hostapd, start_agent):
    agent = start_agent(start_hostapd(clients={}), switch_channels=True)
    agent.wire.channels = [switch(), switch(0, 11, 20)]
    agent.supervisor.step()
    assert [place(link) for link in agent.links.values()] == [(11, 20), (149, 80), (37, 160)]


def test_the_simulated_hostapd_has_the_real_ones_traps(start_hostapd, clock):
    mld = ControlSocket(start_hostapd().path).for_link(1)
    assert mld.ask("CHAN_SWITCH 10 5745 ht vht he") == "FAIL"
    status, client = radio(Channel(Band.GHZ_5, 36), ("ht", "vht")), Client((0,))
    ask = ControlSocket(start_hostapd(radios={0: status}, clients={A: client}).path).ask
    assert ask("CHAN_SWITCH 10 5745 sec_channel_offset=1 center_freq1=5210 bandwidth=80") == "FAIL"
    assert ask("CHAN_SWITCH 10 5745") == "OK"
    assert (status["ieee80211ac"], client.connected_s) == (0, 0)
    assert (ask("CHAN_SWITCH 10 5260"), status["state"]) == ("OK", "DFS")
    clock.sleep(61)
    assert status["state"] == "ENABLED"


def test_the_services_own_plan_is_carried_out(agent, hostapd, site, operator):
    agent.play()
    rule = {"channels": [149], "max_width_mhz": 20}
    ok(operator.put(f"/v1/networks/{site.name}/aps/ap1/links/1/rule", json=rule))
    ok(site.post("/channel-plan/apply"))
    agent.step_until(lambda: hostapd.switches)
    assert throughputs(agent.play(4)) == {A: 80, B: 40}
    assert (len(hostapd.switches), place(agent.links[1])) == (1, (149, 20))
    assert not site.get("/aps/ap1/allocation")["channels"]
