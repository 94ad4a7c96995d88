"""Which channels a radio is offered, and when it may not be switched at all."""

import pytest

from mlo_coordinator.agent.channels import Channel as AgentChannel
from mlo_coordinator.agent.errors import ProgramTimeoutError
from mlo_coordinator.agent.radio.regulatory import Regulatory
from mlo_coordinator.simulation.hostapd.profiles import STOCK
from mlo_coordinator.simulation.hostapd.status import radio
from mlo_coordinator.simulation.hostapd.wiphy import Interface
from mlo_coordinator.wifi.channels import Band, Channel
from tests.agent.rig import access_point, watch

PARENT = "06:00:00:00:00:01"
LOW, HIGH = [36, 40, 44, 48], [149, 153, 157, 161, 165]
SHORT_RANGE = [*HIGH, 169, 173]
RADAR = [*range(52, 65, 4), *range(100, 141, 4)]


@pytest.fixture
def profile():
    return STOCK


@pytest.fixture
def start_radio(start_hostapd, host):
    """Starts one radio in Germany, with these further settings."""

    def start(channel=36, width_mhz=80, band=Band.GHZ_5, **settings):
        on = Channel(band, channel, width_mhz)
        hostapd = start_hostapd(radios={0: radio(on)}, clients={})
        hostapd.wiphy.move_to_germany()
        low_mhz, high_mhz = on.range_mhz
        for mhz in hostapd.wiphy.states.keys() & range(low_mhz, high_mhz):
            hostapd.wiphy.states[mhz] = "available"
        hostapd.settings |= {"channel": channel, **settings}
        host.write_files(hostapd)
        return hostapd

    return start


def told(hostapd, link_id=0):
    return watch(hostapd)(0)[link_id]


def permissions(hostapd):
    radios = access_point(hostapd).snapshot().radios
    return Regulatory(hostapd.host).permissions(radios[0], radios)


def configuration_file(hostapd):
    return hostapd.host.root / f"var/run/hostapd-{hostapd.interface}.conf"


def test_a_european_radio_tells_its_power_limits_and_its_radar_channels(start_radio, start_agent):
    hostapd = start_radio()
    hostapd.wiphy.states[5600] = "unavailable"
    agent = start_agent(hostapd, switch_channels=True)
    agent.supervisor.step()
    link = agent.links[0]
    power_dbm = {entry["channel"]: entry["max_dbm"] for entry in link["channel_power"]}
    assert link["allowed_channels"] == [*LOW, *SHORT_RANGE]
    assert link["radar_channels"] == [number for number in RADAR if number != 120]
    assert power_dbm.keys() == {*LOW, *RADAR, *SHORT_RANGE}
    assert [power_dbm[number] for number in (36, 100, 149)] == [23, 26, 13]
    assert "switchable" not in link
    assert not agent.wire.ignored


@pytest.mark.parametrize(
    ("settings", "allowed", "after_a_check"),
    [
        ({"country3": "0x4f", "chanlist": "100-140"}, [100, 104, 108, 112], RADAR[8:]),
        ({"country3": "4F"}, [100, 104, 108, 112, *SHORT_RANGE], RADAR[8:]),
        ({"chanlist": "36 100-116,149"}, [36, 100, 104, 108, 112, 149], [116]),
        ({"freqlist": "5500-5580"}, [100, 104, 108, 112], [116]),
        ({"min_tx_power": 21}, [*LOW, 100, 104, 108, 112], RADAR[8:]),
        ({"chanlist": "100"}, [*LOW, 100, 104, 108, 112, *SHORT_RANGE], [*RADAR[:4], *RADAR[8:]]),
    ],
    ids=[
        "outdoors and a list",
        "outdoors",
        "a list",
        "frequencies",
        "power",
        "OpenWrt's fixed one",
    ],
)
def test_hostapds_settings_narrow_what_is_offered(start_radio, settings, allowed, after_a_check):
    link = told(start_radio(100, **settings))
    assert link["allowed_channels"] == allowed
    assert link["radar_channels"] == after_a_check


def test_a_switch_outside_them_is_refused_and_a_list_names_primary_channels(start_radio):
    objection = permissions(start_radio(100, country3="0x4f", chanlist="100 116 149")).objection
    assert objection(AgentChannel("5", 36, 80)) == "channel 36 is for indoor use only"
    assert "outside hostapd's own list" in objection(AgentChannel("5", 153, 80))
    assert objection(AgentChannel("5", 100, 160)) == "channel 116 is not cleared of radar"
    assert objection(AgentChannel("5", 149, 80)) is None


@pytest.mark.parametrize("settings", [{"ieee80211h": 0}, {"acs_exclude_dfs": 1}], ids=str)
def test_no_radar_channel_is_offered_to_a_hostapd_that_avoids_them(start_radio, settings):
    hostapd = start_radio(**settings)
    hostapd.wiphy.states[5500] = "available"
    link = told(hostapd)
    assert (link["allowed_channels"], link["radar_channels"]) == ([*LOW, *SHORT_RANGE], [])


@pytest.mark.parametrize(
    ("channel", "country3", "is_offered"),
    [
        (149, None, False),
        (149, "0x20", False),
        (149, "0x49", True),
        (36, None, True),
        (36, "0x4F", False),
    ],
)
def test_without_its_file_an_ap_gets_indoor_channels_only_if_it_is_known_to_be_indoors(
    start_radio, channel, country3, is_offered
):
    hostapd = start_radio(channel)
    configuration_file(hostapd).unlink()
    hostapd.radios[0] |= {"country3": country3} if country3 else {}
    after = watch(hostapd)
    assert (40 in after(0)[0]["allowed_channels"]) == is_offered
    hostapd.radios[0] |= radio(Channel(Band.GHZ_5, 157))
    assert (40 in after(0)[0]["allowed_channels"]) == is_offered


def test_the_file_is_found_on_hostapds_command_line_and_by_its_links_band(start_hostapd, host):
    hostapd = start_hostapd(clients={})
    configuration_file(hostapd).unlink()
    (process := host.root / "proc/7/cwd").mkdir(parents=True)
    (process.parent / "comm").write_text("hostapd\n")
    (process.parent / "cmdline").write_text("hostapd\0-B\0two.conf\0-b\0phy0:/five.conf\0/other\0")
    (process / "two.conf").write_text("interface=ap0\nhw_mode=g\nchanlist=1 6\n")
    (host.root / "five.conf").write_text(
        "interface=x\r\nhw_mode=a\r\nchanlist=36-40\r\nbss=ap0\r\n"
    )
    (host.root / "other").write_text("interface=ap1\nhw_mode=a\nchanlist=44\n")
    links = watch(hostapd)(0)
    assert [links[n]["allowed_channels"] for n in (0, 1)] == [[1, 6], [36, 40]]


@pytest.mark.parametrize(
    "words",
    [
        "\t\t* Idx {}:\n\t\t\tFrequency Range: {} MHz - {} MHz\n",
        "\twiphy radio {}:\n\t\tfreq range: {}.0 MHz - {}.0 MHz\n",
    ],
    ids=["upstream's iw", "OpenWrt 24.10's"],
)
def test_a_radio_with_half_a_band_is_offered_only_that_half(start_hostapd, host, words):
    halves = {0: radio(Channel(Band.GHZ_5, 36, 80)), 1: radio(Channel(Band.GHZ_5, 149, 80))}
    hostapd, run = start_hostapd(radios=halves, clients={}), host.run
    assert [link.keys() for link in watch(hostapd)(0).values()] == [{"bssid", "switchable"}] * 2
    ranges = words.format(0, 5490, 5895) + words.format(1, 5170, 5330)
    host.run = lambda *command: run(*command) + ranges * (command[1:] == ("phy#0", "info"))
    assert [link["allowed_channels"] for link in watch(hostapd)(0).values()] == [LOW, HIGH]


@pytest.mark.parametrize(
    ("interface", "named", "uplink"),
    [
        (Interface("sta0", "managed", 5180, PARENT), "a station interface, sta0", PARENT),
        (Interface("sta0", "managed", None), "a station interface, sta0", None),
        (Interface("mesh0", "mesh point", 5180, PARENT), "a mesh interface, mesh0", PARENT),
        (Interface("adhoc0", "IBSS", 5180), "adhoc0", None),
        (Interface("other0", "AP", 5180), "another AP, other0", None),
    ],
    ids=lambda value: getattr(value, "kind", None),
)
def test_a_radio_that_carries_another_interface_neither_switches_nor_scans(
    start_radio, interface, named, uplink
):
    hostapd = start_radio()
    hostapd.wiphy.interfaces = [interface]
    link, rules = told(hostapd), permissions(hostapd)
    assert (link["switchable"], link.get("uplink_bssid")) == (False, uplink)
    assert named in rules.objection(AgentChannel("5", 44, 80))
    assert named in rules.reason_to_stay


def test_an_interface_that_is_elsewhere_down_or_only_listening_is_no_obstacle(hostapd, host):
    hostapd.wiphy.interfaces = [
        Interface("sta0", "managed", 2412, PARENT),
        Interface("sta1", "managed", None),
        Interface("mon0", "monitor", 5180),
        Interface("ap0.sta1", "AP/VLAN", 5180),
    ]
    (host.root / "sys/class/net/sta1").mkdir()
    (host.root / "sys/class/net/sta1/flags").write_text("0x1002\n")
    assert [link.get("switchable") for link in watch(hostapd)(0).values()] == [False, None, None]


def test_a_radio_is_not_switchable_where_safety_or_the_law_is_in_doubt(start_radio, host):
    stateless = start_radio(149, country3="0x4f")
    stateless.wiphy.country = "00"
    assert "set country_code" in permissions(stateless).obstacle
    assert "AFC" in permissions(start_radio(5, band=Band.GHZ_6, he_6ghz_reg_pwr_type=1)).obstacle
    hostapd, run = start_radio(), host.run
    host.run = lambda *command: run(*command) + "\tSupported commands:\n\t\t * start_ap\n"
    assert "its driver cannot change channel" in permissions(hostapd).obstacle
    host.run = lambda *command: "" if "reg" in command else run(*command)
    assert told(hostapd) == {"bssid": hostapd.bssid(0), "switchable": False}


def test_an_iw_that_is_slow_for_once_takes_no_radio_out_of_the_plan(start_radio, host):
    hostapd, run = start_radio(), host.run
    rules = (after := watch(hostapd))(0)[0]["allowed_channels"]

    def hang(*_):
        raise ProgramTimeoutError("iw did not finish in 3 s")

    host.run = hang
    assert after(60)[0]["allowed_channels"] == rules
    host.run, hostapd.wiphy.states[5180] = run, "disabled"
    assert after(15)[0]["allowed_channels"] == rules[1:]
