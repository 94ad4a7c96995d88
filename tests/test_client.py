import os
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from fastapi import FastAPI, Request
from fastapi.responses import HTMLResponse, JSONResponse

from mlo_coordinator import ApiError, Client, Report, SettingsChange, Topology, create_app
from mlo_coordinator.api.local_service import local_service
from tests.support import refusing_port, settings_for, topology

ONE_STATION = Topology.model_validate(topology("a"))


def test_a_round_through_the_client(service_url):
    with Client(service_url.removeprefix("http://") + "/", "floor #2?") as client:
        assert client.configure(SettingsChange(seed=4)).settings.seed == 4
        asked = client.announce("ap 1", ONE_STATION)
        assert asked == client.allocation("ap 1") == client.allocation()
        readiness = client.ready("ap 1", asked.round)
        assert (readiness.round, readiness.waiting_for) == (asked.round, [])
        report = Report(round=asked.round, stations=[{"id": "a", "throughput_mbps": 50}])
        assert client.report("ap 1", report).outcome == "advanced"
        assert (client.session().rounds_measured, client.reset().rounds_measured) == (1, 0)
        assert (client.describe().name, client.describe().aps) == ("floor #2?", ["ap 1"])
        with pytest.raises(ApiError, match="round: round 9 does not exist") as refused:
            client.report("ap 1", Report(round=9, stations=[]))
        assert refused.value.status == 409


def test_the_client_sends_every_field_and_names_what_was_ignored(service_url):
    station = {"id": "a", "mlo_mode": "emlsr", "relay": True, "connected_s": 9e5, "max_links": 0}
    reading = {"id": "a", "throughput_mbps": 50, "uplink_mbps": 5, "tx_rate_mbps": 600}
    with Client(service_url, "office") as client:
        client.configure()
        asked = client.announce("ap", Topology.model_validate(topology(station)))
        stranger = {"id": "b", "throughput_mbps": 1, "rx_rate_mbps": -1}
        receipt = client.report("ap", Report(round=asked.round, stations=[reading, stranger]))
        (seen,) = client.stations()
    assert [part.field for part in asked.ignored] == ["stations[0].max_links"]
    assert [part.field for part in receipt.ignored] == ["stations[1].rx_rate_mbps", "stations"]
    assert (seen.mlo_mode, seen.relay, seen.uplink_mbps, seen.tx_rate_mbps) == (
        "emlsr",
        True,
        5,
        600,
    )
    assert seen.connected_s >= 9e5


def test_lists_are_read_past_their_first_page(service_url, monkeypatch):
    monkeypatch.setattr("mlo_coordinator.client._PAGE_SIZE", 2)
    with Client(service_url) as client:
        for name in "abc":
            client.for_network(name).configure()
        assert [network.name for network in client.networks()] == ["a", "b", "c"]
        last = client.for_network("c")
        for ap in "xyz":
            last.announce(ap, Topology.model_validate(topology(f"{ap}&1", f"{ap}&2")))
        assert [ap.name for ap in last.aps()] == ["x", "y", "z"]
        assert [one.id for one in last.stations()] == [f"{a}&{n}" for a in "xyz" for n in "12"]
        assert [event.subject for event in last.latest_events(2)] == ["z&2", "z&1"]
        with pytest.raises(ApiError, match="cannot name a network"):
            client.session()


def test_a_name_never_leads_to_another_route(service_url):
    with Client(service_url, "office") as client:
        client.configure()
        client.announce("ap1", ONE_STATION)
        with pytest.raises(ApiError, match="has not posted its topology"):
            client.allocation("..")
    with Client(service_url, "office/session") as client, pytest.raises(ApiError, match="slash"):
        client.describe()


def test_the_token_is_sent(tmp_path):
    with local_service(create_app(settings_for(f"sqlite:///{tmp_path}/mlo.db", "secret"))) as url:
        with Client(url, "office", token="secret") as client:
            assert client.configure().name == "office"
        with Client(url, "office") as client, pytest.raises(ApiError, match="operator token"):
            client.describe()


def test_a_proxy_is_not_used_for_loopback(service_url, monkeypatch):
    with refusing_port() as port:
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{port}")
        monkeypatch.setenv("no_proxy", "")
        with Client(service_url, "office") as client:
            assert client.configure().name == "office"


@pytest.fixture
def as_if_remote(monkeypatch):
    """The client takes loopback for another machine, and has no SOCKS library or proxy."""
    monkeypatch.setattr("mlo_coordinator.client.is_loopback", lambda _: False)
    monkeypatch.setitem(sys.modules, "socksio", None)
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.mark.parametrize(
    ("variable", "proxy", "cause"),
    [
        ("ALL_PROXY", "socks5://u:hush@127.0.0.1:{}", r"SOCKS proxy in ALL_PROXY .*httpx\[socks"),
        ("https_proxy", "socks4://u:hush@127.0.0.1:{}", "proxy in https_proxy is not an http://"),
        ("HTTP_PROXY", "http://u:hush@127.0.0.1:x{}", "proxy in HTTP_PROXY is not an http://"),
    ],
)
@pytest.mark.usefixtures("as_if_remote")
def test_an_unusable_proxy_is_named_unless_the_host_is_exempt(
    service_url, monkeypatch, variable, proxy, cause
):
    with refusing_port() as port:
        monkeypatch.setenv(variable, proxy.format(port))
        with pytest.raises(ApiError, match=cause) as refused:
            Client(service_url)
        assert "hush" not in str(refused.value)
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        with Client(service_url) as client:
            assert client.networks() == []


@pytest.mark.usefixtures("as_if_remote")
def test_a_proxy_is_used_for_another_machine(service_url, monkeypatch):
    with refusing_port() as port:
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{port}")
        with Client(service_url) as client, pytest.raises(ApiError, match="cannot reach"):
            client.networks()


def test_a_coordinator_that_is_not_there_has_no_status():
    with (
        refusing_port() as port,
        Client(f"127.0.0.1:{port}", "office") as client,
        pytest.raises(ApiError, match="cannot reach a coordinator") as failed,
    ):
        client.session()
    assert failed.value.status is None


def test_a_malformed_url_is_explained():
    with pytest.raises(ApiError, match="is not a URL"):
        Client("127.0.0.1:port", "office")


def test_another_kind_of_server_is_recognised():
    other = FastAPI()
    other.get("/{path:path}")(lambda: HTMLResponse("<h1>It works</h1>"))
    with (
        local_service(other) as url,
        Client(url, "office") as client,
        pytest.raises(ApiError, match="not as a coordinator does"),
    ):
        client.session()


@pytest.fixture
def waits(monkeypatch):
    """The client's sleeps, which take no time and are all that moves its clock."""
    slept = []
    clock = SimpleNamespace(sleep=slept.append, monotonic=lambda: sum(slept))
    monkeypatch.setattr("mlo_coordinator.client.time", clock)
    return slept


@contextmanager
def limited_client(tmp_path, retry_afters):
    """A client of a coordinator that first answers 429 once for each of `retry_afters`."""
    app, left = create_app(settings_for(f"sqlite:///{tmp_path}/mlo.db")), list(retry_afters)

    @app.middleware("http")
    async def limit(request: Request, call_next):
        if not left:
            return await call_next(request)
        wait = left.pop(0)
        return JSONResponse({"detail": "slow down"}, 429, {"Retry-After": wait} if wait else {})

    with local_service(app) as url, Client(url, "office", timeout_s=30) as client:
        yield client


def test_a_rate_limit_is_waited_out_and_the_body_is_sent_again(tmp_path, waits):
    with limited_client(tmp_path, ["3", "0"]) as client:
        assert client.configure(SettingsChange(seed=4)).settings.seed == 4
    assert waits == [3, 1]


@pytest.mark.parametrize(
    ("retry_afters", "waited"), [(["20", "20"], [20]), (["31"], []), (["soon"], []), ([None], [])]
)
def test_a_rate_limit_that_outlasts_the_time_out_or_names_no_wait_is_raised(
    tmp_path, waits, retry_afters, waited
):
    with (
        limited_client(tmp_path, retry_afters) as client,
        pytest.raises(ApiError, match="slow down") as refused,
    ):
        client.configure()
    assert (refused.value.status, waits) == (429, waited)
