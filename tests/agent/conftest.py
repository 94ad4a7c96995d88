from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import pytest

from mlo_coordinator import create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.clock import VirtualClock
from mlo_coordinator.simulation.hostapd.profiles import PROFILES
from mlo_coordinator.simulation.hostapd.programs import SimulatedHost
from mlo_coordinator.simulation.hostapd.server import TRI_BAND
from mlo_coordinator.simulation.hostapd.status import radio
from tests.agent.rig import PATIENCE_S, A, Agent, B, WatchedHostapd
from tests.support import Clock, Site, empty_database, settings_for


@pytest.fixture(params=PROFILES, ids=lambda profile: profile.name)
def profile(request):
    """A test that starts a hostapd runs on every build, unless it is marked with `on`."""
    return request.param


@pytest.fixture
def clock():
    return VirtualClock()


@pytest.fixture
def socket_folder():
    """pytest's own folders can be too deep for a socket's address."""
    with TemporaryDirectory() as folder:
        yield folder


@pytest.fixture
def host(socket_folder):
    return SimulatedHost(Path(socket_folder))


@pytest.fixture
def start_hostapd(clock, host, profile):
    started = host.hostapds
    (folder := host.root / "var/run/hostapd").mkdir(parents=True)

    def start(build=profile, clients=None, radios=None, **sockets):
        radios = radios or dict(enumerate(map(radio, TRI_BAND)))
        clients = {A: Client(), B: Client(mbps=40)} if clients is None else clients
        hostapd = WatchedHostapd(f"{folder}/ap{len(started)}", clock, build, radios, clients)
        hostapd.host = host
        hostapd.start(**sockets)
        started.append(hostapd)
        host.write_files(hostapd)
        return hostapd

    yield start
    for hostapd in started:
        hostapd.stop()


@pytest.fixture
def hostapd(start_hostapd):
    return start_hostapd()


@pytest.fixture(scope="session")
def service_clock():
    """It stands still unless a test moves it, so no round times out."""
    return Clock()


@pytest.fixture(scope="session")
def operator(service_clock):
    """A client of the real service on loopback."""
    with (
        empty_database("sqlite") as database_url,
        local_service(create_app(settings_for(database_url), clock=service_clock)) as url,
        httpx.Client(base_url=url, trust_env=False, timeout=PATIENCE_S) as http,
    ):
        yield http


@pytest.fixture
def url(operator):
    return str(operator.base_url)


@pytest.fixture
def site(operator):
    """An empty network, with the strategy that costs the least to run."""
    site = Site(operator)
    site.configure(strategy="bai-mcts")
    return site


@pytest.fixture
def start_agent(url, site):
    with ExitStack() as stack:

        def start(hostapd, **options):
            agent = Agent(hostapd, url, site.name, **options)
            stack.callback(agent.rounds.close)
            return agent

        yield start


@pytest.fixture
def agent(start_agent, hostapd):
    return start_agent(hostapd)
