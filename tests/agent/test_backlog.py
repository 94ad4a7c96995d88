"""`backlogged`, from the AP's queues and rates to the report."""

import pytest

from mlo_coordinator.agent.traffic.airtime import AirtimeShares
from mlo_coordinator.agent.traffic.backlog import BacklogDetector
from mlo_coordinator.agent.traffic.meter import Measurement
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.profiles import STOCK, WPAD_BASIC
from tests.agent.rig import A, B, C, on, on_listing_builds

AQM = """target 19999us interval 99999us ecn yes
tid ac backlog-bytes backlog-packets new-flows drops marks overlimit collisions tx-bytes tx-packets
0 2 {backlog} 9 4 0 0 0 0 {sent} 90 0x2(RUN AMPDU)
1 3 0 0 0 0 0 0 0 0 0 0x0(RUN)
"""


def client(mbps, **fields):
    """On 5 GHz at a PHY rate of 600 Mbit/s, downloading, with nothing queued."""
    usual = {"links": (1,), "rate_mbps": 600.4, "uplink_share": 0.02, "backlog_bytes": 0}
    return Client(mbps=mbps, **usual | fields)


@pytest.fixture
def verdicts(start_hostapd, start_agent):
    def play(*clients, prepare=lambda hostapd: None, **options):
        hostapd = start_hostapd(clients=dict(zip((A, B, C), clients, strict=False)))
        prepare(hostapd)
        readings = start_agent(hostapd, **options).play()
        return [reading.get("backlogged", "unsaid") for reading in readings.values()]

    return play


def test_the_queue_decides_where_iw_shows_one(verdicts):
    starved, fast_stream = client(0.1, backlog_bytes=90_000), client(400, backlog_bytes=3000)
    assert verdicts(starved, fast_stream, client(25)) == [True, False, False]


def test_an_empty_queue_says_nothing_of_the_uplink_or_of_offloaded_traffic(verdicts):
    upload, offloaded = client(400, uplink_share=0.98), client(400, links=(2,), is_offloaded=True)
    video_call = client(6, links=(0,), uplink_share=0.5)
    assert verdicts(upload, offloaded, video_call) == [True, True, False]


@on(STOCK)
def test_a_burst_in_the_queue_is_no_backlog(verdicts, clock):
    stream = client(25)
    clock.after(2.5, lambda: setattr(stream, "backlog_bytes", 500_000))
    clock.after(4.5, lambda: setattr(stream, "backlog_bytes", 0))
    assert verdicts(stream) == [False]


@on(STOCK, WPAD_BASIC)
def test_without_iw_the_queue_is_read_from_debugfs(verdicts, host):
    host.installed = {"ubus"}
    for mac, backlog in ((A, 90_000), (B, 0)):
        folder = host.root / "sys/kernel/debug/ieee80211/phy0/netdev:ap0/stations" / mac
        folder.mkdir(parents=True)
        (folder / "aqm").write_text(AQM.format(backlog=backlog, sent=7))
    assert verdicts(client(5), client(5)) == [True, False]


@pytest.mark.parametrize(
    ("clients", "expected"),
    [
        pytest.param([client(25)], [False], id="a video stream"),
        pytest.param([client(25), client(15), client(8)], [False] * 3, id="three streams"),
        pytest.param([client(400)], [True], id="a download"),
        pytest.param([client(130)] * 3, [True] * 3, id="three downloads on one link"),
        pytest.param([client(190), client(190), client(25)], [True, True, False], id="mixed"),
        pytest.param(
            [client(35), client(35, rate_mbps=57.8)], [True, True], id="held up by a slow station"
        ),
        pytest.param([client(400), client(25, links=(2,))], [True, False], id="on other links"),
        pytest.param([client(150)], ["unsaid"], id="a neighbour may have the rest"),
        pytest.param([client(80, rate_mbps=0)], ["unsaid"], id="no rate"),
        pytest.param([client(80, rate_mbps=6)], ["unsaid"], id="a management frame's rate"),
        pytest.param([client(0, rate_mbps=0)], [False], id="no traffic"),
    ],
)
@on(STOCK)
def test_without_a_queue_airtime_decides(verdicts, host, clients, expected):
    host.installed.clear()
    assert verdicts(*(Client(**vars(model)) for model in clients)) == expected


def test_the_drivers_airtime_counts_for_more_than_the_rate(verdicts, host):
    host.installed = {"iw"}
    assert verdicts(client(25, airtime=0.9, is_offloaded=True)) == [True]


@on_listing_builds
def test_little_airtime_on_a_crowded_channel_proves_nothing(verdicts, host):
    host.installed.clear()
    crowded = verdicts(client(25), prepare=lambda ap: ap.radios[1].update(chan_util_avg=240))
    assert crowded == ["unsaid"]


@on(STOCK)
def test_traffic_below_busy_mbps_is_idle(verdicts, host):
    host.installed.clear()
    assert verdicts(client(4, rate_mbps=0), client(6, rate_mbps=0), busy_mbps=5) == [
        False,
        "unsaid",
    ]


def judge(backlog, slices_mbps, restriction=None):
    """Of a station that is on the air all the time when it has traffic."""
    measured = {A: Measurement(sum(slices_mbps) / len(slices_mbps), 0, slices_mbps, airtime=1)}
    shares = AirtimeShares(measured, {A: frozenset({1})}, {})
    return backlog.judge(measured, {A: restriction} if restriction else {}, shares)[A]


@pytest.mark.parametrize(
    ("slices_mbps", "is_backlogged"), [((9, 0, 18, 9, 9), True), ((900, 900, 900, 0, 0), False)]
)
def test_only_steady_traffic_is_a_backlog(slices_mbps, is_backlogged):
    assert judge(BacklogDetector(0.2), slices_mbps) is is_backlogged


@pytest.mark.parametrize(
    ("rounds", "expected"),
    [
        pytest.param([(9, None)] + [(0, {1})] * 5, "yyyynn", id="cut off by a restriction"),
        pytest.param([(9, {1}), (0, {1})], "yn", id="paused on links that worked"),
        pytest.param([(9, {1}), (0, None)], "yn", id="paused while unrestricted"),
        pytest.param([(9, {1}), (0, {2}), (0, {0})], "yyn", id="silent on other links too"),
        pytest.param([(0, None), (0, {1})], "nn", id="never busy"),
    ],
)
def test_a_silence_is_blamed_on_the_restriction_that_it_began_with(rounds, expected):
    backlog = BacklogDetector(0.2)
    judged = [judge(backlog, (mbps,), restriction) for mbps, restriction in rounds]
    assert judged == [verdict == "y" for verdict in expected]
