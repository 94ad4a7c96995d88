"""When a radio may leave its channel to scan, and when it may not."""

from itertools import pairwise

import pytest

from mlo_coordinator.agent.errors import ProgramTimeoutError
from mlo_coordinator.agent.system.host import Host
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.profiles import STOCK
from mlo_coordinator.simulation.hostapd.status import radio
from mlo_coordinator.simulation.hostapd.wiphy import Bss
from mlo_coordinator.wifi.channels import Band, Channel
from tests.agent.rig import A, B, on
from tests.support import topology

NEIGHBOUR = Bss("06:00:00:00:00:01", Channel(Band.GHZ_5, 153, 80), -61)


@pytest.fixture
def scans(host, clock):
    """When each began, and its lowest frequency."""
    begun, run = [], host.run

    def watched(*command, **patience):
        if "ap-force" in command:
            begun.append((clock.now(), int(command[5])))
        return run(*command, **patience)

    host.run = watched
    return begun


@pytest.fixture
def lone_radio(start_hostapd):
    clients = {A: Client((0,), mbps=0, backlog_bytes=0)}
    return start_hostapd(radios={0: radio(Channel(Band.GHZ_5, 36, 80))}, clients=clients)


def step_after(agent, *pauses_s):
    for pause_s in pauses_s:
        agent.clock.sleep(pause_s)
        agent.supervisor.step()


def test_only_the_idle_radio_scans_and_what_it_heard_is_posted(start_hostapd, start_agent, scans):
    clients = {A: Client((0, 2), mbps=0.1), B: Client((1,), mbps=0.001)}
    hostapd = start_hostapd(clients=clients)
    hostapd.wiphy.neighbours, hostapd.wiphy.outsiders = [NEIGHBOUR], {5765: 0.5}
    agent = start_agent(hostapd, scan=True)
    step_after(agent, 0, 30)
    assert agent.links[1]["neighbours"] == [
        {"bssid": NEIGHBOUR.bssid, "channel": 153, "width_mhz": 80, "rssi_dbm": -61}
        | {"ssid": "next door"}
    ]
    assert {"channel": 153, "busy": 0.5} in agent.links[1]["survey"]
    step_after(agent, 100, 100)
    assert [mhz for _, mhz in scans] == [5180]
    assert not agent.wire.ignored


@pytest.mark.parametrize("options", [{}, {"scan": True, "dry_run": True}])
@on(STOCK)
def test_it_takes_the_flag_and_no_dry_run(lone_radio, start_agent, scans, options):
    step_after(start_agent(lone_radio, **options), 0, 100, 1000)
    assert not scans


@on(STOCK)
def test_radios_take_turns_and_silence_is_reported(start_hostapd, start_agent, scans):
    agent = start_agent(start_hostapd(clients={}), scan=True)
    step_after(agent, *[20] * 14, 500)
    assert sorted(mhz for _, mhz in scans) == [2412, 5180, 5955]
    assert all(later - earlier >= 60 for (earlier, _), (later, _) in pairwise(scans))
    assert [link["neighbours"] for link in agent.links.values()] == [[], [], []]
    step_after(agent, 600)
    assert len(scans) == 4


@on(STOCK)
def test_a_neighbour_is_forgotten_when_two_scans_miss_it(lone_radio, start_agent):
    lone_radio.wiphy.neighbours = [NEIGHBOUR]
    agent, counts = start_agent(lone_radio, scan=True), []
    for _ in range(3):
        step_after(agent, 0, 1100)
        counts.append(len(agent.links[0]["neighbours"]))
        lone_radio.wiphy.neighbours = []
    assert counts == [1, 1, 0]


@on(STOCK)
def test_no_scan_begins_once_the_other_aps_may_be_measuring(lone_radio, start_agent, site, scans):
    site.announce("ap2", topology("other"))
    agent = start_agent(lone_radio, scan=True)
    step_after(agent, 0, 100, 100)
    assert agent.wire.sent("ready")
    assert not scans
    site.announce("ap2", topology("another"))
    agent.wire.calls.clear()
    step_after(agent, 0)
    assert len(scans) == 1
    assert not agent.wire.sent("ready")


@on(STOCK)
def test_a_station_that_has_just_woken_puts_the_scan_off(lone_radio, start_agent, scans):
    agent = start_agent(lone_radio, scan=True)
    agent.play()
    lone_radio.clients[A].mbps = 5
    step_after(agent, 100)
    assert not scans
    lone_radio.clients[A].mbps = 0
    step_after(agent, 100)
    assert len(scans) == 1


@pytest.mark.parametrize(("region", "count"), [("DFS-FCC", 0), ("DFS-JP", 0), ("DFS-ETSI", 1)])
@on(STOCK)
def test_a_radio_on_a_radar_channel_leaves_it_only_in_europe(
    lone_radio, start_agent, scans, region, count
):
    lone_radio.wiphy.dfs_region = region
    lone_radio.radios[0] |= radio(Channel(Band.GHZ_5, 36, 160))
    step_after(start_agent(lone_radio, scan=True), 0, 100)
    assert len(scans) == count


@on(STOCK)
def test_a_driver_that_refuses_is_asked_less_and_less(lone_radio, start_agent, scans, caplog):
    lone_radio.clients.clear()
    lone_radio.wiphy.scan_error = "Operation not supported (-95)"
    agent = start_agent(lone_radio, scan=True)
    step_after(agent, *[600] * 14)
    first, second = (later - earlier for (earlier, _), (later, _) in pairwise(scans))
    assert 1800 <= first < 3600 <= second
    assert caplog.text.count("(-95)") == 1
    assert "neighbours" not in agent.links[0]


@on(STOCK)
def test_a_scan_that_does_not_end_is_aborted(lone_radio, start_agent, host):
    commands, run = [], host.run

    def endless(*command, **patience):
        commands.append(command[-2:])
        if "ap-force" in command:
            raise ProgramTimeoutError("iw did not finish")
        return run(*command, **patience)

    host.run = endless
    agent = start_agent(lone_radio, scan=True)
    step_after(agent, 0, 100)
    assert commands.count(("scan", "abort")) == 1
    assert A in agent.play()


def test_a_slow_job_does_not_make_its_program_count_as_hung():
    host = Host(timeout_s=60)
    with pytest.raises(ProgramTimeoutError):
        host.run("sleep", "60", slow_timeout_s=0.01)
    assert host.run("sleep", "0") == ""
