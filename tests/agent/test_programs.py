"""Stations from `iw` and `ubus`, where hostapd cannot list them."""

import json
import shutil

import pytest

from mlo_coordinator.agent.errors import ProgramError
from mlo_coordinator.agent.system import iw, ubus
from mlo_coordinator.agent.system.host import Host
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.profiles import QUALCOMM, WPAD_BASIC
from tests.agent.rig import PATIENCE_S, A, B, announced, link_ids, on, throughputs


@pytest.fixture
def profile():
    return WPAD_BASIC


@pytest.mark.parametrize("program", ["iw", "ubus"])
def test_either_program_is_enough(agent, host, site, program):
    host.installed = {program}
    agent.hostapd.clients[B].links = (1, 2)
    readings = agent.play()
    assert throughputs(readings) == {A: 80, B: 40}
    assert (readings[A]["uplink_mbps"], readings[A]["tx_rate_mbps"]) == (20, 1200.9)
    assert link_ids(agent.stations) == {A: [0, 1, 2], B: [1, 2]}


def test_without_either_the_full_package_is_named_once(agent, host, clock, caplog):
    host.installed.clear()
    agent.step_until(lambda: clock.now() > 30)
    (message,) = caplog.messages
    assert "wpad-mbedtls" in message
    host.installed.add("iw")
    assert list(agent.play()) == [A, B]


def test_a_station_whose_links_are_not_named_is_announced_on_all(start_hostapd, host, caplog):
    host.names_links = False
    assert link_ids(announced(start_hostapd(clients={A: Client((1,))}))) == {A: [0, 1, 2]}
    assert "do not say which links" in caplog.text


@pytest.mark.parametrize("program", ["iw", "ubus"])
def test_either_program_finds_a_backhaul(hostapd, host, program):
    host.installed = {program}
    (host.root / "sys/class/net/ap0.sta1").mkdir(parents=True)
    hostapd.clients[B].is_wds = True
    assert [station.get("relay") for station in announced(hostapd).values()] == [None, True]


@on(QUALCOMM)
def test_qualcomms_iw_names_the_links_in_its_heading(hostapd, host):
    hostapd.clients[B].links = (1, 2)
    assert iw.station_dump(host, "ap0")[B].indices("peer_addr") == {1, 2}


@pytest.mark.parametrize(
    ("rates", "tenths_of_mbps"),
    [
        pytest.param((86_670_000, 600_000), (8667, 60), id="since hostapd counts in kbit/s"),
        pytest.param((866_700, 6000), (8667, 60), id="before"),
        pytest.param((5_400_000, 600_000), (None, None), id="either"),
    ],
)
def test_the_unit_of_ubus_rates_is_inferred_or_left_open(host, rates, tenths_of_mbps):
    clients = {A: {"rate": dict(zip(("tx", "rx"), rates, strict=True))}, "nonsense": 7}
    host.run = lambda *_: json.dumps({"clients": clients})
    (fields,) = ubus.get_clients(host, "ap0").values()
    assert (fields.number("tx_rate_info"), fields.number("rx_rate_info")) == tenths_of_mbps


@pytest.mark.parametrize("output", ["", "[]", '{"clients": 3}', "[" * 100_000], ids=range(4))
def test_an_unusable_answer_from_ubus_is_an_error(host, output):
    host.run = lambda *_: output
    with pytest.raises(ProgramError, match="ubus"):
        ubus.get_clients(host, "ap0")


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes a shell script the only `iw` on PATH."""

    def write(script):
        (tmp_path / "iw").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "iw").chmod(0o755)

    monkeypatch.setenv("PATH", str(tmp_path))
    return write


def test_a_program_is_found_on_path_and_gets_its_arguments_as_text(install):
    host = Host(timeout_s=PATIENCE_S)
    with pytest.raises(ProgramError, match="iw is not installed"):
        host.run("iw")
    install("printf '%s|' \"$@\"")
    assert host.run("iw", "dev", "a b;$(exit)") == "dev|a b;$(exit)|"
    install("echo 'No such device' >&2; exit 237")
    with pytest.raises(ProgramError, match="iw failed: No such device"):
        host.run("iw")


def test_a_program_that_hangs_is_ended_and_not_tried_again_at_once(install, monkeypatch):
    monkeypatch.setattr("mlo_coordinator.agent.system.host._RETRY_HUNG_AFTER_S", PATIENCE_S)
    host = Host(timeout_s=0.05)
    for script in (f"exec {shutil.which('sleep', path='/bin:/usr/bin')} {PATIENCE_S}", "exit 1"):
        install(script)
        with pytest.raises(ProgramError, match=r"did not finish in 0\.05 s"):
            host.run("iw")
