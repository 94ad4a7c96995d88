"""The airtime model, at its prior mean with one thing changed."""

import numpy as np
import pytest

from mlo_coordinator.model import airtime
from mlo_coordinator.model.active_stations import ActiveStations
from mlo_coordinator.model.demand import Load, StationDemand
from mlo_coordinator.model.interference import InterferenceGraph
from mlo_coordinator.model.prior import MAC_MEAN, Layout
from mlo_coordinator.wifi.network import MloMode, Station, StationLink
from tests.support.games import CHANNELS, network_of


def client(name, *rssi_dbm, ap="ap", **fields):
    links = (StationLink(n, CHANNELS[n], dbm) for n, dbm in enumerate(rssi_dbm) if dbm)
    return Station(name, ap, tuple(links), **fields)


def mbps(*stations, demand=None, uplink="", **mac):
    """By station. Those that `demand` does not name are backlogged."""
    traffic = {
        s.id: StationDemand(Load.BACKLOG, uplink_share=float(s.id in uplink)) for s in stations
    } | {
        s: StationDemand(Load.STREAM, mbps=one, uplink_share=0) for s, one in (demand or {}).items()
    }
    active = ActiveStations(network_of(*stations), traffic, InterferenceGraph(), max_neighbours=6)
    layout = Layout(active)
    mean = airtime.MacParameters(*MAC_MEAN)._replace(**{"collision": -30, "slack": 30} | mac)
    parameters = layout.parameters(np.array([mean]), np.zeros((1, len(active.aps), layout.width)))
    each = airtime.solve(
        active, parameters, active.set_up[None], np.zeros(1, int), iterations=30
    ).mbps
    return dict(zip((s.id for s in active.stations), each[0].sum(axis=1), strict=True))


FAST, SLOW = client("f", None, -45), client("s", None, -80)


def test_equal_turns_give_a_fast_station_a_slow_ones_throughput():
    alone = mbps(FAST) | mbps(SLOW)
    harmonic = 1 / (1 / alone["f"] + 1 / alone["s"])
    assert mbps(FAST, SLOW, anomaly=1) == pytest.approx({"f": harmonic, "s": harmonic}, rel=1e-3)
    assert mbps(FAST, SLOW, anomaly=0) == pytest.approx({s: x / 2 for s, x in alone.items()}, 1e-3)


def test_a_stream_takes_what_it_needs_and_leaves_the_rest():
    alone = mbps(FAST) | mbps(SLOW)
    both = mbps(FAST, SLOW, demand={"s": alone["s"] / 4})
    assert both == pytest.approx({"s": alone["s"] / 4, "f": alone["f"] * 3 / 4}, rel=0.02)


def test_an_ap_contends_once_for_all_its_downlink():
    three = [client(name, None, -50) for name in "abu"]
    shares = mbps(*three, uplink="u", aggregation=1, uplink_db=0)
    assert shares["u"] == pytest.approx(shares["a"] + shares["b"], rel=1e-3)


def test_one_radio_uses_one_link_at_a_time():
    one_link = mbps(client("a", None, None, -50))["a"]
    assert mbps(client("a", None, -50, -50, mlo_mode=MloMode.STR))["a"] > 1.9 * one_link
    assert mbps(client("a", None, -50, -50, mlo_mode=MloMode.EMLSR))["a"] < 1.15 * one_link


def test_another_ap_on_the_channel_takes_airtime():
    assert mbps(FAST, client("o", None, -45, ap="other"))["f"] < 0.8 * mbps(FAST)["f"]
    assert mbps(FAST, client("o", -45, ap="other"))["f"] == pytest.approx(mbps(FAST)["f"])
