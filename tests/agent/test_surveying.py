"""What the links of a topology say for channel planning."""

import pytest

from mlo_coordinator.agent.radio.neighbours import MAX_NEIGHBOURS
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.profiles import STOCK
from mlo_coordinator.simulation.hostapd.status import radio
from mlo_coordinator.simulation.hostapd.wiphy import Bss, Times
from mlo_coordinator.wifi.channels import Band, Channel
from tests.agent.rig import A, B, on, watch

FIVE = Channel(Band.GHZ_5, 36, 80)
WITHOUT_RADAR = [36, 40, 44, 48, 149, 153, 157, 161, 165]
LOW_AND_MIDDLE, HIGH = [*range(36, 65, 4), *range(100, 145, 4)], range(149, 178, 4)


def cache(hostapd, *neighbours):
    hostapd.wiphy.cache = {bss.bssid: (bss, hostapd.clock.now()) for bss in neighbours}


def busy(link):
    return {entry["channel"]: entry["busy"] for entry in link.get("survey", ())}


def address(number):
    return f"06:00:00:00:{number >> 8:02x}:{number & 255:02x}"


def test_each_link_is_described_and_then_surveyed_once_a_minute(agent, hostapd, clock):
    hostapd.wiphy.outsiders = {5180: 0.4}
    agent.play()
    assert agent.links[1] == {
        "bsss": [{"bssid": hostapd.bssid(1), "ssid": "a=b"}],
        "channel_power": [
            {"channel": number, "max_dbm": 23} for number in (*LOW_AND_MIDDLE, *HIGH)
        ],
        "radar_channels": LOW_AND_MIDDLE[4:],
        **{"link_id": 1, "band": "5", "channel": 36, "width_mhz": 80, "switchable": False},
        **{"bssid": hostapd.bssid(1), "allowed_channels": WITHOUT_RADAR, "max_width_mhz": 160},
    }
    assert agent.links[0]["allowed_channels"] == [*range(1, 12)]
    assert [agent.links[n]["max_width_mhz"] for n in (0, 2)] == [20, 320]
    hostapd.wiphy.outsiders = {5180: 0.4, 2412: 0.01}
    agent.play()
    assert len(agent.wire.sent("topology")) == 1
    clock.sleep(60)
    agent.play(2)
    assert len(agent.wire.sent("topology")) == 2
    assert (agent.links[1]["utilisation"], busy(agent.links[1])) == (0.3, {36: 0.4})
    del hostapd.clients[B]
    agent.play()
    assert agent.links[1].keys() >= {"utilisation", "allowed_channels", "channel_power"}
    assert "survey" not in agent.links[1]
    assert not agent.wire.ignored


@pytest.mark.parametrize(
    ("channel", "modes", "hardware_mhz", "widest_mhz"),
    [
        (Channel(Band.GHZ_5, 36), (), 160, 20),
        (Channel(Band.GHZ_5, 36), ("ht",), 160, 40),
        (Channel(Band.GHZ_5, 36), ("ht", "vht"), 80, 80),
        (Channel(Band.GHZ_5, 36, 160), ("ht", "vht", "he"), 80, 160),
        (Channel(Band.GHZ_6, 37), ("he",), 320, 160),
        (Channel(Band.GHZ_6, 37), ("he", "eht"), 80, 80),
        (Channel(Band.GHZ_2_4, 1, 40, 3), ("ht",), 160, 40),
    ],
)
@on(STOCK)
def test_the_widest_channel_follows_the_generation_and_the_hardware(
    start_hostapd, channel, modes, hardware_mhz, widest_mhz
):
    hostapd = start_hostapd(radios={0: radio(channel, modes)}, clients={})
    hostapd.wiphy.max_width_mhz = hardware_mhz
    assert watch(hostapd)(0)[0]["max_width_mhz"] == widest_mhz


@on(STOCK)
def test_a_radar_channel_is_allowed_only_while_it_is_cleared(hostapd):
    after = watch(hostapd)
    hostapd.wiphy.states |= {5260: "available", 5280: "unavailable"}
    assert after(0)[1]["allowed_channels"] == sorted([*WITHOUT_RADAR, 52])
    hostapd.wiphy.states[5260] = "unavailable"
    assert after(60)[1]["allowed_channels"] == WITHOUT_RADAR


def test_without_iw_hostapd_and_the_stations_airtime_stand_in(
    start_hostapd, start_agent, host, clock, caplog
):
    host.installed.remove("iw")
    status = radio(FIVE, ("ht", "vht")) | {"chan_util_avg": 153}
    client = Client((0,), mbps=140, rate_mbps=1000, airtime=0.2)
    agent = start_agent(start_hostapd(radios={0: status}, clients={A: client}))
    agent.play()
    clock.sleep(60)
    assert agent.play()[A]["throughput_mbps"] == 140
    assert (agent.links[0]["utilisation"], busy(agent.links[0])) == (0.2, {36: 0.4})
    assert not agent.links[0].keys() & {"allowed_channels", "max_width_mhz", "neighbours"}
    assert caplog.text.count("iw is not installed") == 1


@on(STOCK)
def test_our_uplink_is_not_taken_for_outsiders_where_the_driver_lumps_them(
    start_hostapd, start_agent, clock
):
    hostapd = start_hostapd(radios={0: radio(FIVE)}, clients={A: Client((0,), airtime=0.3)})
    hostapd.wiphy.counts_bss_receive, hostapd.wiphy.outsiders = False, {5180: 0.4}
    agent = start_agent(hostapd)
    agent.play()
    clock.sleep(60)
    agent.play()
    assert (agent.links[0]["utilisation"], busy(agent.links[0])) == (0.3, {36: 0.4})


@pytest.mark.parametrize("driver", ["ath10k_pci", "ath11k", "ath12k_pci", "mt7915e"])
@on(STOCK)
def test_our_own_airtime_is_taken_from_where_each_driver_counts_it(hostapd, host, driver):
    vars(hostapd.wiphy).update(driver=driver, receiving=0.5, outsiders={5180: 0.1})
    host.write_files(hostapd)
    (after := watch(hostapd))(0)
    link = after(60)[1]
    assert (link["utilisation"], busy(link)) == (0.7, {36: 0.1})


@pytest.mark.parametrize(
    "times",
    [Times(100, 40), Times(112, 45), Times(60_100, 30_000), Times(160, 45, 50, 10)],
    ids=["standing still", "wrapping", "in microseconds", "busy without our own sending"],
)
@on(STOCK)
def test_counters_that_cannot_be_right_give_no_survey(hostapd, times):
    hostapd.radios[1]["chan_util_avg"] = 200
    hostapd.wiphy.times[5180] = Times(100, 40)
    (after := watch(hostapd))(0)
    hostapd.clock.sleep(60)
    hostapd.wiphy.times[5180] = times
    hostapd.clients.clear()
    assert busy(after(0)[1]) == {}


@pytest.mark.parametrize("driver", ["brcmfmac", None])
@on(STOCK)
def test_a_driver_that_may_leave_its_channel_to_survey_is_never_asked(hostapd, host, driver):
    link, commands, run = host.root / "sys/class/net/ap0/device/driver", [], host.run
    link.unlink()
    if driver:
        link.symlink_to(f"../drivers/{driver}")
    host.run = lambda *command: commands.append(command) or run(*command)
    (after := watch(hostapd))(0)
    assert after(60)[1]["allowed_channels"] == WITHOUT_RADAR
    assert not any("survey" in command for command in commands)


@on(STOCK)
def test_other_channels_count_from_a_visit_until_they_are_stale(hostapd):
    after, times = watch(hostapd), hostapd.wiphy.times
    times[5200] = Times(0.1, 0.09)
    times[5220] = Times(100, 90)
    assert busy(after(0)[1]) == {}
    times[5745] = Times(0.1, 0.02)
    times[5220] = Times(100.1, 90.01)
    assert busy(after(60)[1]) == {36: 0, 44: 0.1, 149: 0.2}
    times[5745] = Times(0.11, 0.044)
    assert busy(after(60)[1])[149] == 0.3
    assert busy(after(3601)[1]) == {36: 0}


@on(STOCK)
def test_odd_survey_counters_cost_only_their_own_interval(hostapd, caplog):
    after, wiphy = watch(hostapd), hostapd.wiphy
    after(0)
    for active_s in (20, 10):
        hostapd.clock.sleep(60)
        wiphy.times |= {5180: Times(active_s), 5745: Times(0.1, busy=active_s)}
        links = after(0)
        assert (busy(links[0]), busy(links[1])) == ({1: 0}, {})
    wiphy.outsiders = {5180: 0.5}
    assert busy(after(60)[1]) == {36: 0.5}
    assert caplog.text.count("started anew") == caplog.text.count("impossible time") == 1


@on(STOCK)
def test_cached_neighbours_keep_their_width_and_outlast_the_kernels_cache(hostapd):
    after = watch(hostapd)
    assert "neighbours" not in after(0)[1]
    channels = [
        *(Channel(Band.GHZ_2_4, 6, *bonding) for bonding in ((20,), (40, 4), (40, 8))),
        *(Channel(Band.GHZ_5, 48, width_mhz) for width_mhz in (20, 40, 80, 160)),
        *(Channel(Band.GHZ_6, 37, width_mhz) for width_mhz in (20, 40, 80, 160)),
        *(Channel(Band.GHZ_6, 37, 320, center) for center in (31, 63)),
    ]
    hostapd.clock.sleep(60)
    own = Bss(hostapd.bssid(1), FIVE)
    cache(hostapd, own, *(Bss(address(n), channel) for n, channel in enumerate(channels)))
    for seconds in (0, 600):
        heard = [
            Channel(band, entry["channel"], entry["width_mhz"], entry.get("center_channel"))
            for band, link in zip(Band, after(seconds).values(), strict=True)
            for entry in link["neighbours"]
        ]
        assert heard == channels
    assert "neighbours" not in after(3600)[1]


@on(STOCK)
def test_names_from_the_air_become_short_printable_text(hostapd):
    names = {
        "Café 東".encode(): "Café 東",
        b"a\nBSS \x1b[0m\xff\\": "a\\nBSS \\x1b[0m\\xff\\",
        "\u202egnp".encode(): "\\u202egnp",
        b"\x80" * 32: "\\x80" * 32,
        "a\xa0b \U0001f469\u200d\U0001f4bb".encode(): "a\xa0b \U0001f469\u200d\U0001f4bb",
        bytes(8): None,
        b"": None,
    }
    cache(hostapd, *(Bss(address(n), FIVE, ssid=name) for n, name in enumerate(names)))
    assert [entry.get("ssid") for entry in watch(hostapd)(0)[1]["neighbours"]] == [*names.values()]


@on(STOCK)
def test_the_strongest_sound_neighbours_are_sent(agent, hostapd, caplog):
    odd = [Bss("ff:ff:ff:ff:ff:ff", FIVE), Bss(address(999), FIVE, signal_dbm=0)]
    weak = [Bss(address(1000 + n), FIVE, signal_dbm=-90) for n in range(50)]
    cache(hostapd, *odd, *weak, *(Bss(address(n), FIVE) for n in range(MAX_NEIGHBOURS)))
    agent.play()
    assert [entry["rssi_dbm"] for entry in agent.links[1]["neighbours"]] == [-70] * MAX_NEIGHBOURS
    assert caplog.text.count("are left out") == 1
    assert not agent.wire.ignored
