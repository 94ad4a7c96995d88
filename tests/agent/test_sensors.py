"""Ten silent sensors, each of which associates for eight seconds a minute."""

import numpy as np
import pytest

from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.profiles import MEDIATEK_25_12
from mlo_coordinator.simulation.scenarios import office
from tests.agent.air import Air
from tests.agent.rig import on
from tests.agent.virtual_time import SharedClock

SECONDS = 100


@pytest.fixture
def clock():
    return SharedClock()


@on(MEDIATEK_25_12)
def test_they_supersede_no_round(clock, start_hostapd, start_agent, site, profile):
    site.configure(strategy="guided-bai-mcts")
    air = Air(office(4, np.random.default_rng(2), ap_count=2), clock, [profile] * 2, start_hostapd)
    hostapds = list(air.hostapds.values())

    def wake_and_sleep(_seconds):
        for n in range(10):
            clients, mac = hostapds[n % 2].clients, f"02:00:00:00:ee:{n:02x}"
            if clock.now() > 10 and (clock.now() - 6 * n) % 60 < 8:
                clients.setdefault(mac, Client((0,), mbps=0, backlog_bytes=0, connected_s=0))
            else:
                clients.pop(mac, None)

    clock.listeners.append(wake_and_sleep)
    agents = [start_agent(hostapd, ap=ap) for ap, hostapd in air.hostapds.items()]
    clock.run([agent.supervisor.run for agent in agents], until=lambda: clock.now() > SECONDS)

    joins = [e for e in site.get("/events", limit=1000)["items"] if e["kind"] == "station-joined"]
    assert len(joins) > 12
    endings = [one["ending"] for one in site.rounds()]
    after_the_start = endings[endings.index("measured") :]
    assert after_the_start[:-1] == ["measured"] * (len(after_the_start) - 1)
    assert len(after_the_start) >= SECONDS // 8
    assert not site.session()["following_demand"]
