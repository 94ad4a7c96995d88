"""The coordinator sees the APs and stations that hostapd has, and `--check` says so too."""

from functools import partial

import pytest

from tests.radio.access_point import CONTROL_SOCKET
from tests.radio.waiting import eventually


def test_each_ap_has_its_band_channel_and_width(site, office):
    site.expect_links(office.lobby)
    site.expect_links(office.hall)


def test_each_station_is_on_its_aps_link_with_hostapds_signal(network, office):
    stations = network.stations()
    assert stations.keys() == {office.phone.mac, office.laptop.mac}
    for client, ap in office.places.items():
        station, signal_dbm = stations[client.mac], int(ap.entry(client.mac)["signal"])
        assert station["ap"] == ap.name
        (link,) = station["links"]
        assert link.items() >= ap.channels[0].as_link(0).items()
        assert link["rssi_dbm"] == signal_dbm, f"{client.name}'s signal is not hostapd's"


def test_an_ordinary_client_is_no_relay_and_has_no_links_to_choose_from(network, office):
    station = network.stations()[office.laptop.mac]
    assert (station["relay"], station["mlo_mode"]) == (False, None)
    assert station["steering"] == "no-choice"


def test_an_agent_that_is_given_no_socket_finds_hostapds(office):
    log = office.hall.agent.output()
    assert CONTROL_SOCKET in log, f"hall's agent does not name its socket:\n{log}"


def test_check_shows_the_link_and_the_station_and_passes(office):
    status, output = office.hall.check()
    assert status == 0, output
    for expected in (CONTROL_SOCKET, "44", "80 MHz", office.laptop.mac, "not steerable"):
        assert expected in output, f"--check does not say {expected!r}:\n{output}"
    assert office.phone.mac not in output, f"--check shows another AP's station:\n{output}"


def test_check_fails_on_a_wrong_token(office):
    status, output = office.hall.check("--token-file", office.hall.write("wrong-token", "wrong"))
    assert status == 1, output
    failures = [line for line in output.splitlines() if line.startswith("FAIL")]
    assert len(failures) == 1, output
    assert "token" in failures[0], output


def test_a_station_is_as_old_as_its_association(network, office):
    def agrees(client, ap):
        """Each topology renews the age, which a slow guest is late to pass on."""
        earliest_s = int(ap.entry(client.mac)["connected_time"])
        connected_s = network.stations()[client.mac]["connected_s"]
        assert connected_s == pytest.approx(earliest_s, abs=4), f"hostapd says {earliest_s} s"

    for client, ap in office.places.items():
        eventually(partial(agrees, client, ap))


def test_a_station_that_leaves_is_dropped_and_one_that_joins_is_added(site, office):
    office.phone.leave()
    try:
        site.expect({office.laptop: office.hall})
    finally:
        office.phone.join(office.lobby)
    site.expect(office.places)
