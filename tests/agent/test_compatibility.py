"""An agent and a service need not be upgraded together."""

from mlo_coordinator.simulation.hostapd.profiles import MEDIATEK_25_12
from tests.agent.rig import A, B, on, throughputs

# What the first release's agent sent, which has nulls and none of the later fields.
FIRST_TOPOLOGY = {
    "links": [
        {"link_id": 0, "band": "2.4", "channel": 1, "width_mhz": 20, "center_channel": None},
        {"link_id": 1, "band": "5", "channel": 36, "width_mhz": 80, "center_channel": None},
    ],
    "stations": [
        {
            "id": A,
            "max_links": 2,
            "steerable": True,
            "links": [{"link_id": 0, "rssi_dbm": None}, {"link_id": 1, "rssi_dbm": None}],
        }
    ],
}
FIRST_READING = {"id": A, "throughput_mbps": 80.0, "applied": True, "backlogged": True}


def test_the_first_releases_bodies_make_a_measured_round(site):
    allocation = site.announce("ap1", FIRST_TOPOLOGY)
    report = {"round": allocation["round"], "duration_s": 5.0, "stations": [FIRST_READING]}
    receipt = site.report("ap1", report)
    assert not allocation.get("ignored")
    assert not receipt.get("ignored")
    assert site.rounds()[-1]["ending"] == "measured"


@on(MEDIATEK_25_12)
def test_the_agent_steers_by_replies_that_lack_ignored(agent):
    def as_first_released(_route, send):
        reply = send()
        (reply.body or {}).pop("ignored", None)
        return reply

    agent.wire.intercept = as_first_released
    agent.play_until_restricting()
    assert throughputs(agent.play()) == {A: 80, B: 40}
