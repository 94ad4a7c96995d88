"""The socket layer against a real hostapd that drives no radio."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from mlo_coordinator.agent.channels import Channel
from mlo_coordinator.agent.errors import HostapdError
from mlo_coordinator.agent.hostapd import dialects
from mlo_coordinator.agent.hostapd.control import ControlSocket
from mlo_coordinator.agent.hostapd.links import Link, read_links
from mlo_coordinator.agent.hostapd.station_info import is_authorized
from mlo_coordinator.agent.hostapd.station_list import walk
from mlo_coordinator.agent.notices import Notices
from mlo_coordinator.agent.topology.ssid import SsidReader
from tests.agent.rig import PATIENCE_S, A, B, C


def listed(control):
    return walk(control, list, Notices())


@pytest.fixture
def control(socket_folder):
    return ControlSocket(f"{socket_folder}/sockets/ap0", PATIENCE_S)


@pytest.fixture
def running_hostapd(socket_folder, control):
    program = shutil.which("hostapd") or shutil.which("hostapd", path="/usr/sbin")
    if not program:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("hostapd is not installed: apt-get install hostapd")
    settings = Path(socket_folder, "hostapd.conf")
    settings.write_text(
        f"driver=none\ninterface=ap0\nctrl_interface={socket_folder}/sockets\n"
        "ssid=test\nhw_mode=a\nchannel=36\n"
    )

    @contextmanager
    def running(*macs):
        with subprocess.Popen([program, settings], stdout=subprocess.PIPE, text=True) as process:
            try:
                assert any("AP-ENABLED" in line for line in process.stdout)
                for mac in macs:
                    assert control.ask(f"NEW_STA {mac}") == "OK"
                yield
            finally:
                process.kill()

    return running


def test_it_has_no_link_on_the_air_and_cannot_steer(running_hostapd, control):
    with running_hostapd(A):
        assert read_links(control, Notices()) == []
        assert dialects.detect(control) == dialects.STOCK


def test_its_stations_are_listed_but_left_out_for_want_of_counters(running_hostapd, control, host):
    # Without a driver it gives no frequency, so the link is ours to supply.
    link = Link(0, 0, Channel("5", 36), control, "ap0")
    with running_hostapd(A, B.upper(), C):
        assert control.ask(f"DEAUTHENTICATE {C}") == "OK"
        assert {mac for mac, fields in listed(control).items() if is_authorized(fields)} == {A, B}
        ssid = SsidReader(control.path, host, Notices()).read([link])
        assert ssid.listed >= {A, B}
        assert ssid.stations == ()


def test_a_station_leaving_mid_walk(running_hostapd, control):
    class Leaving(ControlSocket):
        def ask(self, command):
            if command == f"STA-NEXT {B}":
                # Only the broadcast address takes stations off the list at once.
                for step in ("DEAUTHENTICATE ff:ff:ff:ff:ff:ff", f"NEW_STA {A}", f"NEW_STA {C}"):
                    assert control.ask(step) == "OK"
            return control.ask(command)

    with running_hostapd(A, B, C):
        assert set(listed(Leaving(control.path))) == {A, C}


def test_a_crash_and_a_restart(running_hostapd, control):
    with running_hostapd(A):
        assert list(listed(control)) == [A]
    with pytest.raises(HostapdError, match="Connection refused"):
        listed(control)
    with running_hostapd():
        assert listed(control) == {}
