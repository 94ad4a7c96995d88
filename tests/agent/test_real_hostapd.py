"""The socket layer against a real hostapd that drives no radio."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from mlo_coordinator.agent.control import Control
from mlo_coordinator.agent.errors import HostapdError
from mlo_coordinator.agent.links import Link
from mlo_coordinator.agent.meter import measure
from mlo_coordinator.agent.stations import Station, read_stations, walk
from mlo_coordinator.agent.survey import Survey, take_survey
from tests.agent.rig import PATIENCE_S, A, B, C


@pytest.fixture
def control(socket_folder):
    return Control(f"{socket_folder}/sockets/ap0", PATIENCE_S)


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
        assert take_survey(control) == Survey(links=(), stations=(), dialect=None)


def test_its_authorized_stations_are_read(running_hostapd, control, clock):
    # Without a driver it gives no frequency, so the link is ours to supply.
    link = Link(0, "5", 36, 20, center_channel=None, route=None)
    with running_hostapd(A, B.upper(), C):
        assert control.ask(f"DEAUTHENTICATE {C}") == "OK"
        stations = read_stations(control, [link])
        assert stations == [Station(mac, (link,), 1, signal_dbm=None) for mac in (A, B)]
        # Nor does it give counters, and that must not read as zero.
        assert measure(control, clock, stations, 1) == {}


def test_a_station_leaving_mid_walk(running_hostapd, control):
    class Leaving(Control):
        def ask(self, command, link_id=None):
            if command == f"STA-NEXT {B}":
                # Only the broadcast address takes stations off the list at once.
                for step in ("DEAUTHENTICATE ff:ff:ff:ff:ff:ff", f"NEW_STA {A}", f"NEW_STA {C}"):
                    assert control.ask(step) == "OK"
            return control.ask(command, link_id)

    with running_hostapd(A, B, C):
        assert set(walk(Leaving(control.path), None)) == {A, C}


def test_a_crash_and_a_restart(running_hostapd, control):
    with running_hostapd(A):
        assert list(walk(control, None)) == [A]
    with pytest.raises(HostapdError, match="Connection refused"):
        walk(control, None)
    with running_hostapd():
        assert walk(control, None) == {}
