from contextlib import ExitStack
from tempfile import TemporaryDirectory

import httpx
import pytest

from mlo_coordinator import create_app
from mlo_coordinator.cli.local_service import local_service
from mlo_coordinator.wifi.channels import Band, Channel
from tests.agent.rig import PATIENCE_S, A, Agent, B
from tests.agent.stand_in import MEDIATEK, Client, Hostapd, radio
from tests.agent.virtual_time import VirtualClock
from tests.support import Clock, Site, empty_database, settings_for

CHANNELS = (Channel(Band.GHZ_2_4, 1), Channel(Band.GHZ_5, 36, 80), Channel(Band.GHZ_6, 37, 160))


@pytest.fixture
def clock():
    return VirtualClock()


@pytest.fixture
def socket_folder():
    """pytest's own folders can be too deep for a socket's address."""
    with TemporaryDirectory() as folder:
        yield folder


@pytest.fixture
def start_hostapd(clock, socket_folder):
    started = []

    def start(dialect=MEDIATEK, clients=None, radios=None):
        radios = radios or dict(enumerate(map(radio, CHANNELS)))
        clients = {A: Client(), B: Client(mbps=40)} if clients is None else clients
        started.append(Hostapd(f"{socket_folder}/{len(started)}", clock, dialect, radios, clients))
        return started[-1]

    yield start
    for hostapd in started:
        hostapd.stop()


@pytest.fixture
def hostapd(start_hostapd):
    return start_hostapd()


@pytest.fixture(scope="session")
def operator():
    """A client of the real service on loopback. Its clock stands still, so no round times out."""
    with (
        empty_database("sqlite") as database_url,
        local_service(create_app(settings_for(database_url), clock=Clock())) as url,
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
            stack.callback(agent.wire.close)
            return agent

        yield start


@pytest.fixture
def agent(start_agent, hostapd):
    return start_agent(hostapd)
