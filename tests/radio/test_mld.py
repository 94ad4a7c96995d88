"""A two-link MLD, on the hostapd and wpa_supplicant in MLD_HOSTAPD and MLD_WPA_SUPPLICANT."""

from dataclasses import dataclass

import pytest

from tests.radio import builds
from tests.radio.access_point import CONTROL_SOCKET, AccessPoint, Channel
from tests.radio.client import Client
from tests.radio.flows import Flow
from tests.radio.waiting import eventually

MLO = True
LAPTOP, PRINTER = Flow(down_mbps=1.0, up_mbps=0.8), Flow(down_mbps=0.2, up_mbps=0.6)


@dataclass(frozen=True)
class Studio:
    """The laptop has both links. The printer has Debian's wpa_supplicant, and only the second."""

    ap: AccessPoint
    laptop: Client
    printer: Client


@pytest.fixture(scope="module")
def studio(guest, site, note):
    hostapd, wpa_supplicant = map(guest.copy_in, builds.files("MLD"))
    note(f"MLD: {guest.version(hostapd, '-v')}; {guest.version(wpa_supplicant, '-v')}")
    channels = Channel("5", 36, width_mhz=80, center=42), Channel("2.4", 6)
    ap = site.add_ap("studio", *channels, hostapd=hostapd)
    laptop = site.add_client("laptop", wpa_supplicant=wpa_supplicant)
    printer = site.add_client("printer")
    laptop.join(ap)
    printer.join(ap, link_id=1)
    entry = ap.entry(laptop.mac)
    assert {"peer_addr[0]", "peer_addr[1]"} <= entry.keys(), f"no two links were set up: {entry}"
    ap.start_agent("--switch-channels")
    site.expect({laptop: ap, printer: ap})
    return Studio(ap, laptop, printer)


def test_the_mld_has_both_links(site, studio):
    site.expect_links(studio.ap)


def test_a_multi_link_client_has_both_links_and_a_legacy_one_its_own(network, studio):
    links = {
        mac: [link["link_id"] for link in station["links"]]
        for mac, station in network.stations().items()
    }
    assert links == {studio.laptop.mac: [0, 1], studio.printer.mac: [1]}


def test_upstream_hostapd_cannot_steer_so_the_client_keeps_its_links(network, studio):
    station = network.stations()[studio.laptop.mac]
    assert (station["steering"], station["link_sets"]) == ("no-choice", [[0, 1]])


def test_check_takes_the_three_sockets_for_one_mld(studio):
    status, output = studio.ap.check()
    assert status == 0, output
    assert f"{CONTROL_SOCKET}_link" not in output, output
    for expected in (f"{studio.laptop.mac} on links [0, 1]", f"{studio.printer.mac} on links [1]"):
        assert output.count(expected) == 1, f"--check does not say {expected!r} once:\n{output}"


def test_a_legacy_client_of_the_mld_is_measured(site, studio, note):
    def measured():
        own = site.network.measurements(5).get(studio.printer.mac, [{}])
        return PRINTER.assert_total(own), PRINTER.assert_uplink(own)

    with site.traffic(studio.printer, PRINTER):
        mbps, uplink_mbps = eventually(measured)
    note(f"MLD, legacy client: {mbps:.2f} Mbit/s, {uplink_mbps:.2f} of it uplink, for {PRINTER}")


def test_a_multi_link_client_counts_once_though_each_link_repeats_it(site, studio, note):
    """Linux 6.12 counts what a station sends on only one of its links, and hostapd passes that on.

    No agent can see the rest, so the uplink is held to the share of frames that the kernel counted.
    """
    laptop = studio.laptop

    def measured():
        own = site.network.measurements(5).get(laptop.mac, [{}])
        share = int(studio.ap.entry(laptop.mac)["rx_packets"]) / laptop.frames_sent()
        assert 0.4 < share < 1.1, f"the kernel counted {share:.0%} of the client's frames"
        counted = Flow(LAPTOP.down_mbps, LAPTOP.up_mbps * share)
        return share, counted.assert_total(own), counted.assert_uplink(own)

    with site.traffic(laptop, LAPTOP):
        share, mbps, uplink_mbps = eventually(measured)
    note(
        f"MLD, two-link client: {mbps:.2f} Mbit/s, {uplink_mbps:.2f} of it uplink, for {LAPTOP}; "
        f"the kernel counted {share:.0%} of the uplink's frames"
    )


def test_the_plan_moves_one_link_and_both_clients_stay(site, studio):
    clients = studio.laptop, studio.printer
    associations = [client.associations() for client in clients]
    with site.traffic(studio.printer, PRINTER):
        site.network.call("PUT", "/aps/studio/links/0/rule", json={"pinned": True})
        site.network.call("PUT", "/aps/studio/links/1/rule", json={"channels": [11]})
        site.apply_plan(studio.ap)
        site.expect_traffic(studio.printer, flow=PRINTER)
    assert studio.printer.status()["freq"] == "2462"
    site.expect(dict.fromkeys(clients, studio.ap))
    assert [client.associations() for client in clients] == associations
