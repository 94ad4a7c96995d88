"""A radio that also carries a station or a mesh interface, with which a switch stops the AP."""

import pytest

from tests.radio.access_point import Channel
from tests.radio.client import CONFIGURATION
from tests.radio.node import INTERFACE, IP

SHARED = Channel("5", 40, width_mhz=40, center=38)
# An iw that lists no interfaces, as if the mesh had come up just after the agent looked.
BLIND_IW = '#!/bin/sh\n[ "$*" = dev ] || exec /usr/sbin/iw "$@"\n'


@pytest.fixture(scope="module")
def parent(site):
    return site.add_ap("parent", SHARED)


@pytest.fixture(scope="module")
def repeater(site, parent):
    ap = site.add_ap("repeater", SHARED)
    ap.run("iw", "dev", INTERFACE, "interface", "add", "sta0", "type", "managed")
    ap.run(IP, "link", "set", "sta0", "address", "02:00:00:bb:00:01")
    where = f"scan_freq={SHARED.frequency_mhz}\nbssid={parent.bssids[0]}"
    settings = CONFIGURATION.replace("disabled=1", where)
    uplink = ap.start(
        "wpa_supplicant", "-i", "sta0", "-c", ap.write("sta0.conf", settings), log="sta0.log"
    )
    uplink.wait_for(f"Connection to {parent.bssids[0]} completed")
    return ap


@pytest.fixture(scope="module")
def node(site):
    """An AP of a mesh."""
    ap = site.add_ap("node", SHARED)
    ap.run("iw", "dev", INTERFACE, "interface", "add", "mesh0", "type", "mp")
    ap.run(IP, "link", "set", "mesh0", "address", "02:00:00:bb:00:02", "up")
    where = ("freq", str(SHARED.frequency_mhz), "HT40-", "beacon-interval", "100")
    ap.run("iw", "dev", "mesh0", "mesh", "join", "backhaul", *where)
    return ap


def test_check_names_a_station_interface_and_its_uplink(repeater, parent):
    output = repeater.check_channels("--switch-channels")
    assert "FAIL  link 0 cannot be switched: it also carries a station interface, sta0" in output
    assert f"its uplink, {parent.bssids[0]}" in output
    assert "does not name the driver" not in output


def test_a_radio_with_a_mesh_interface_is_left_where_it_is(site, node):
    node.start_agent("--switch-channels")
    site.network.call("PUT", "/aps/node/links/0/rule", json={"channels": [149, 153]})

    site.network.await_rules("node")
    plan = site.network.call("POST", "/channel-plan/apply")
    assert (plan["is_by_hand"], plan["under_way"]) == (True, False), plan
    assert node.agent.stop() == 0
    assert "CHAN_SWITCH" not in node.agent.output()
    assert node.is_on(SHARED)


def test_a_radio_that_a_switch_has_stopped_is_brought_back(site, node):
    node.run("sh", "-c", f"cp {node.write('iw', BLIND_IW)} /run/iw && chmod +x /run/iw")
    node.start_agent("--switch-channels", prefix=("env", "PATH=/run:/usr/sbin:/usr/bin"))
    site.network.call("PUT", "/aps/node/links/0/rule", json={"channels": [149, 153]})
    site.start_plan()
    node.agent.wait_for("link 0 is back on the air")
    assert "AP-DISABLED" in node.hostapd.output()
    assert node.is_on(SHARED)
    site.expect_links(node)
    visitor = site.add_client("visitor")
    visitor.join(node)
