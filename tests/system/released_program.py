"""A program written against the first release's manual. Never adapt it to a later one."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from fastapi.testclient import TestClient
from mlo_coordinator.api.report_body import Report as ReportAtHome
from mlo_coordinator.api.settings_body import SettingsChange as SettingsChangeAtHome
from mlo_coordinator.api.topology_body import Topology as TopologyAtHome

import mlo_coordinator
from mlo_coordinator import ApiError, Client, Report, Settings, SettingsChange, Topology, create_app
from mlo_coordinator.api.app import create_app as create_app_at_home
from mlo_coordinator.search.settings import SearchSettings, Strategy
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.simulation import scenarios

url, database_url = sys.argv[1:]

assert all(hasattr(mlo_coordinator, name) for name in mlo_coordinator.__all__)
assert (create_app, Report, SettingsChange, Topology) == (
    create_app_at_home,
    ReportAtHome,
    SettingsChangeAtHome,
    TopologyAtHome,
)

with TestClient(create_app(Settings(database_url=database_url)), "http://127.0.0.1") as http:
    assert http.get("/readyz").status_code == 200

topology = Topology(
    links=[{"link_id": 0, "band": "5", "channel": 36}, {"link_id": 1, "band": "6", "channel": 37}],
    stations=[{"id": "laptop"}],
)
with Client(url, "lab", token=None, timeout_s=60) as client:
    assert client.configure(SettingsChange(seed=3, epsilon=0.05)).settings.seed == 3
    allocation = client.announce("lobby", topology)
    assert allocation == client.allocation("lobby")
    report = Report(round=allocation.round, stations=[{"id": "laptop", "throughput_mbps": 210}])
    assert client.report("lobby", report).outcome == "advanced"
    assert client.session().baseline.throughput_mbps == 210
    assert [station.id for station in client.stations()] == ["laptop"]
    assert [ap.name for ap in client.aps()] == client.describe().aps == ["lobby"]
    assert [network.name for network in client.networks()] == ["lab"]
    assert (client.pause().phase, client.resume().phase) == ("paused", "searching")
    assert client.latest_events(1)[0].kind == "resumed"
    assert client.reset().rounds_measured == 0
    client.remove_ap("lobby")
    with ThreadPoolExecutor() as pool:
        error = pool.submit(client.for_network("other").describe).exception()
    assert isinstance(error, ApiError)
    assert error.status == 404

for settings in (SearchSettings(), SearchSettings(Strategy.BAI_MCTS, epsilon=0.05, seed=1)):
    rng = np.random.default_rng(0)
    world = scenarios.paper(6, rng)
    search = open_search(world.network, settings)
    for _ in range(20):
        search.tell(world.measure(search.ask(), rng))
    assert len(search.recommendation()) == 6
print("done")
