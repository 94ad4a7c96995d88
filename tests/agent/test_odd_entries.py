"""Whatever hostapd says, the agent sends only what the service takes as it is."""

import itertools
import random
import re
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from mlo_coordinator.agent.fields import Fields
from mlo_coordinator.agent.hostapd.links import read_channel
from mlo_coordinator.agent.notices import Notices
from mlo_coordinator.agent.topology import access_point as agents_limits
from mlo_coordinator.limits import MAX_STATIONS
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.profiles import STOCK
from mlo_coordinator.simulation.hostapd.server import TRI_BAND
from mlo_coordinator.simulation.hostapd.status import radio
from mlo_coordinator.simulation.hostapd.wiphy import Bss
from mlo_coordinator.wifi.channels import Band, Channel, ChannelError
from tests.agent.rig import A, B, C, access_point, on
from tests.support import ok

SOUND = "02:00:00:00:00:ff"
odd_values = st.one_of(
    st.integers(-300, 300),
    st.sampled_from([2**31, 2**32 - 1, 2**64, -(2**63), 10**400, "", "nan", "1e999", "0x10", "٣"]),
    st.text(st.characters(codec="utf-8", exclude_characters="\n"), max_size=5),
)
STATUS_KEYS = ["channel", "secondary_channel", "chan_util_avg", "link_id", "partner_link[15]"]
STATUS_KEYS += ["bssid[0]", "link_addr", "beacon_int", "ieee80211n"]
STATUS_KEYS += [
    f"{standard}_oper_{name}"
    for standard in ("eht", "he")
    for name in ("chwidth", "centr_freq_seg0_idx")
]
statuses = st.builds(
    lambda usual, frequency, bonding, odd: usual | frequency | bonding | odd,
    st.sampled_from([*TRI_BAND[1:], TRI_BAND[0]]).map(radio),
    st.just({})
    | st.fixed_dictionaries({"freq": st.integers(480, 1430).map(lambda n: 5 * n) | odd_values}),
    st.fixed_dictionaries({"eht_oper_chwidth": st.sampled_from([9, 2, 1, 0, 3, 8, 10])}),
    st.dictionaries(st.sampled_from(STATUS_KEYS), odd_values, max_size=3),
)
HINT_KEYS = ["signal", "connected_time", "tx_rate_info", "rx_rate_info", "max_simul_links"]
OTHER_KEYS = ["rx_bytes", "tx_bytes", "peer_addr[99]", "emlsr_support"]
overrides = st.builds(
    dict.__or__,
    st.fixed_dictionaries(
        dict.fromkeys(HINT_KEYS, st.sampled_from([2**32 - 1, -250, 120, 0]) | odd_values)
    ),
    st.dictionaries(st.sampled_from(OTHER_KEYS), odd_values, max_size=1),
)
clients = st.builds(
    Client,
    links=st.lists(st.integers(0, 4) | st.just(15), min_size=1, max_size=4, unique=True).map(tuple),
    radios=st.integers(1, 16),
    mode=st.sampled_from(["str", "nstr", "emlsr"]),
    mbps=st.sampled_from([80, 0, 1e-6, 49_000, 1e9]),
    uplink_share=st.sampled_from([0, 0.3, 1]),
    has_counters=st.sampled_from([True, True, True, False]),
    answer_s=st.sampled_from([0.25, None]),
    overrides=overrides,
)
macs = st.sampled_from([A, B, B.upper(), "00:00:00:00:00:00", "ff:ff:ff:ff:ff:ff", "02:00:00:1"])
garbage = st.lists(st.text(st.characters(codec="utf-8"), max_size=12), max_size=2)
neighbours = st.lists(
    st.builds(
        Bss,
        bssid=macs | st.binary(min_size=6, max_size=6).map(lambda octets: octets.hex(":")),
        channel=st.sampled_from([*TRI_BAND, Channel(Band.GHZ_6, 37, 320, 63)]),
        signal_dbm=st.integers(-130, 10),
        ssid=st.binary(max_size=32) | st.text(max_size=32).map(str.encode),
    ),
    max_size=8,
)
ODD_NUMBERS = ["0", "1", "2", "40", "320", "-7", "5180", "5955", "9" * 30, "", "nan", "٣"]


def garble_radios(host, rng):
    """Some of the numbers that iw prints about the radios become odd ones."""

    def run(*command, **patience):
        output = type(host).run(host, *command, **patience)
        if command[0] != "iw" or "station" in command:
            return output
        return re.sub(
            r"(?<= |\t)[0-9]+(?![0-9a-f:])",
            lambda number: rng.choice(ODD_NUMBERS) if rng.random() < 0.1 else number[0],
            output,
        )

    host.run = run


def test_nothing_that_the_agent_sends_is_refused_or_ignored(start_hostapd, start_agent, site, host):
    # One socket has a radio and a station that are sound, to show that they are never lost.
    first = start_hostapd(radios={0: radio(TRI_BAND[1])}, clients={SOUND: Client((0,))})
    odd = start_hostapd()
    sent_stations, sent_fields = [], set()
    garble_radios(host, random.Random(0))

    @settings(
        max_examples=25,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(
        st.dictionaries(st.integers(0, 4), statuses, min_size=1, max_size=4),
        st.dictionaries(macs, clients, min_size=1, max_size=5),
        garbage,
        st.sampled_from([{"iw"}, {"ubus"}, {"iw", "ubus"}]),
        neighbours,
    )
    def play_a_round(radios, stations, lines, installed, heard):
        for hostapd in (first, odd):
            hostapd.wiphy.cache = {bss.bssid: (bss, first.clock.now()) for bss in heard}
        odd.radios, odd.clients, host.installed = radios, stations, installed
        # The odd values also go to a link that is sure to be announced.
        first.clients[C] = replace(next(iter(stations.values())), links=(0,))
        odd.distort = lambda _, reply: "\n".join([reply, *lines]) if "=" in reply else reply
        agent = start_agent(first, sockets=[first.path, odd.path], interval_s=1)

        def fail_on_refusal(_route, send):
            try:
                return send()
            except Exception as refusal:
                pytest.fail(f"{agent.wire.calls[-1]} was refused: {refusal}")

        agent.wire.intercept = fail_on_refusal
        assert agent.play()[SOUND]["throughput_mbps"] == 80
        first.clock.sleep(60)
        agent.play()
        assert agent.wire.ignored == []
        sent_fields.update(*(x for body in agent.wire.sent("topology") for x in body["links"]))
        sent_stations.append(len(agent.stations))
        agent.wire.close()

    play_a_round()
    assert max(sent_stations) > 2
    assert sent_fields >= {"bssid", "allowed_channels", "utilisation", "survey", "neighbours"}


def test_every_channel_that_the_agent_sends_exists_and_every_one_that_exists_is_kept():
    """The agent has its own copy of the standard's tables, since the zipapp stands alone."""
    notices, real = Notices(lambda _: None), set()
    for band, primary, width_mhz in itertools.product(Band, range(240), (20, 40, 80, 160, 320)):
        for center in range(primary - 30, primary + 31, 2):
            try:
                real.add(Channel(band, primary, width_mhz, center))
            except ChannelError as error:
                if error.culprit != "center":
                    break

    def announced(status):
        channel = read_channel(Fields((k, str(v)) for k, v in status.items()), "link", notices)
        return channel and Channel(
            Band(channel.band), channel.primary, channel.width_mhz, channel.center
        )

    assert all(announced(radio(channel)) == channel for channel in real)
    rng, kept = random.Random(0), set()
    for frequency_mhz, code in itertools.product(range(2400, 7200), (0, 1, 2, 8, 9)):
        status = {"freq": frequency_mhz, "eht_oper_chwidth": code}
        status["secondary_channel"] = rng.randint(-2, 2)
        status["eht_oper_centr_freq_seg0_idx"] = rng.randrange(240)
        if channel := announced(status):
            kept.add((channel.band, channel.primary))
    assert kept == {(channel.band, channel.primary) for channel in real}


@on(STOCK)
def test_more_stations_than_the_service_takes_cost_only_the_excess(start_hostapd, site, caplog):
    assert agents_limits.MAX_STATIONS == MAX_STATIONS
    many = {f"02:00:00:00:{n >> 8:02x}:{n & 255:02x}": Client((0,)) for n in range(1203)}
    ap = access_point(start_hostapd(clients=many, radios={0: radio(TRI_BAND[1])}))
    reply = ok(site.post("/aps/ap1/topology", ap.snapshot().topology()))
    assert (len(reply["stations"]), reply.get("ignored", [])) == (MAX_STATIONS, [])
    assert "this AP has 1203" in caplog.text


def test_notices_are_given_once_and_their_number_is_bounded():
    said = []
    notices = Notices(said.append)
    for _ in range(2):
        for subject in range(1000):
            notices.warn("%s is odd", subject)
        notices.warn("%s says %s", "it", "two\nlines")
    assert said[:2] == ["0 is odd", "1 is odd"]
    assert said[99:] == ["99 is odd; no more of this kind are logged", "it says two lines"]
