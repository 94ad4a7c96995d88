"""Three agents, their stand-in hostapds on one simulated floor, and the real service."""

import numpy as np
import pytest

from mlo_coordinator.simulation.scenarios import office
from tests.agent.stand_in import MEDIATEK, QUALCOMM, STOCK, Air
from tests.agent.virtual_time import SharedClock

ROUNDS = 24


@pytest.fixture
def clock():
    return SharedClock()


@pytest.mark.parametrize("third", [MEDIATEK, STOCK])
def test_throughput_improves(clock, start_hostapd, start_agent, site, third):
    site.configure(strategy="guided-bai-mcts")
    world = office(6, np.random.default_rng(2), ap_count=3)
    air = Air(world, clock, [MEDIATEK, QUALCOMM, third], start_hostapd)
    agents = [start_agent(hostapd, ap=ap, interval_s=2) for ap, hostapd in air.hostapds.items()]
    # Slower than the others' settling, so only the barrier keeps them from measuring too early.
    for client in air.hostapds["ap2"].clients.values():
        client.answer_s = 2.5

    in_force = {}

    def watch(agent):
        def note(command):
            if " STA " in command:
                measuring = agent.wire.sent("ready")[-1]["round"]
                in_force.setdefault(measuring, set()).add(air.allocation)

        agent.hostapd.before_answering = note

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
    assert [bool(agent.hostapd.changes) for agent in agents] == [True, True, third != STOCK]
    assert air.allocation == world.network.baseline
