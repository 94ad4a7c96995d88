"""Three agents, their stand-in hostapds on one simulated floor, and the real service."""

import numpy as np
import pytest

from mlo_coordinator.simulation.hostapd.profiles import MEDIATEK_25_12, QUALCOMM, WPAD_BASIC
from mlo_coordinator.simulation.scenarios import office
from tests.agent.air import Air
from tests.agent.rig import on
from tests.agent.virtual_time import SharedClock

ROUNDS = 24


@pytest.fixture
def clock():
    return SharedClock()


@on(MEDIATEK_25_12, WPAD_BASIC)
def test_throughput_improves(clock, start_hostapd, start_agent, site, profile):
    # The gain expected below is that of the best total, whoever loses by it.
    site.configure(strategy="guided-bai-mcts", max_station_loss=1)
    world = office(6, np.random.default_rng(2), ap_count=3)
    air = Air(world, clock, [MEDIATEK_25_12, QUALCOMM, profile], start_hostapd)
    agents = [start_agent(hostapd, ap=ap, interval_s=2) for ap, hostapd in air.hostapds.items()]
    # Slower than the others' settling, so only the barrier keeps them from measuring too early.
    for client in air.hostapds["ap2"].clients.values():
        client.answer_s = 2.5

    in_force = {}

    def watch(agent):
        has_same_links = agent.ap.has_same_links

        def note_after_each_sample(snapshot):
            measuring = agent.wire.sent("ready")[-1]["round"]
            in_force.setdefault(measuring, set()).add(air.allocation)
            return has_same_links(snapshot)

        agent.ap.has_same_links = note_after_each_sample

    for agent in agents:
        watch(agent)
    clock.run(
        [agent.supervisor.run for agent in agents],
        until=lambda: len(in_force) > ROUNDS or clock.now() > 20 * ROUNDS,
    )

    measured = [r["round"] for r in site.rounds() if r["ending"] == "measured"]
    assert len(measured) >= ROUNDS - 3
    assert all(len(in_force[number]) == 1 for number in measured)
    true_mbps = [world.mean_mbps(*in_force[number]).sum() for number in measured]
    baseline_mbps = world.mean_mbps(world.network.baseline).sum()
    assert np.mean(true_mbps[-10:]) > 1.2 * baseline_mbps
    assert [bool(agent.hostapd.changes) for agent in agents] == [True, True, profile != WPAD_BASIC]
    assert air.allocation == world.network.baseline
