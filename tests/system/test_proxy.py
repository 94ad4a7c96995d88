"""The API, the client, the commands and the agent, through nginx as the manual sets it up."""

import json
import logging
import os

import certifi
import pytest

from mlo_coordinator import ApiError, Client, Topology, create_app
from mlo_coordinator.agent.coordinator.calls import Coordinator
from mlo_coordinator.agent.coordinator.transport import Transport
from mlo_coordinator.agent.errors import CoordinatorError
from mlo_coordinator.agent.notices import Notices
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.cli import main
from tests.support import ok, refusing_port, settings_for, topology, wait_until
from tests.support.nginx import documented_server, nginx

TOKEN = "the-operators-token"
BEARER = {"Authorization": f"Bearer {TOKEN}"}


@pytest.fixture(scope="module")
def upstream(tmp_path_factory):
    database = f"sqlite:///{tmp_path_factory.mktemp('proxied')}/mlo.db"
    with local_service(create_app(settings_for(database, TOKEN))) as url:
        yield url


@pytest.fixture(scope="module")
def proxy(upstream):
    with refusing_port() as port:
        more = f"""
            location /plain/and/deep/ {{ proxy_pass {upstream}/; }}
            location /down/ {{ proxy_pass http://127.0.0.1:{port}/; }}
            location /moved/ {{ return 307 /elsewhere; }}
            location / {{ return 404; }}"""
        with nginx(documented_server(upstream, more)) as running:
            yield running


@pytest.fixture(scope="module")
def http(proxy):
    with proxy.http(headers=BEARER) as client:
        yield client


@pytest.fixture(params=["/mlo", "/plain/and/deep"])
def prefix(request):
    return request.param


@pytest.fixture
def url(proxy, monkeypatch):
    """With the private CA trusted."""
    monkeypatch.setenv("SSL_CERT_FILE", str(proxy.authority))
    monkeypatch.delenv("SSL_CERT_DIR", raising=False)
    return f"{proxy.origin}/mlo"


@pytest.mark.parametrize(
    ("asked", "reached"),
    [
        ("", "/"),
        ("/docs/", "/docs"),
        ("/v1/networks/?limit=1&after=a%26b", "/v1/networks?limit=1&after=a%26b"),
    ],
)
def test_a_redirect_keeps_the_prefix(proxy, http, prefix, asked, reached):
    reply = http.get(prefix + asked, follow_redirects=True)
    assert (reply.status_code, len(reply.history)) == (200, 1)
    assert reply.url == proxy.origin + prefix + reached


def test_a_redirected_write_keeps_its_name_and_body(http, prefix):
    path = f"{prefix}/v1/networks/a:b%20%231%3F%2541%C3%A9/"
    network = ok(http.put(path, json={"seed": 4}, follow_redirects=True))
    assert (network["name"], network["settings"]["seed"]) == ("a:b #1?%41é", 4)


def test_the_spec_leads_to_the_prefix(proxy, http, prefix):
    reply = http.get(f"{prefix}/openapi.json")
    (server,) = ok(reply)["servers"]
    assert reply.url.join(server["url"]) == f"{proxy.origin}{prefix}/"


@pytest.mark.parametrize("path", ["metrics", "metrics/", "/metrics", "metrics%0A"])
def test_the_metrics_are_not_public(http, path):
    assert http.get(f"/mlo/{path}", follow_redirects=True).status_code == 404


def test_the_largest_body_gets_through(http):
    body = b"{}".ljust(4 << 20)
    assert ok(http.put("/mlo/v1/networks/large", content=body))["name"] == "large"


def test_the_log_shows_the_caller_and_not_what_it_claims(http, caplog):
    with caplog.at_level(logging.INFO, "mlo_coordinator.requests"):
        ok(http.get("/mlo/v1/networks", headers={"X-Forwarded-For": "192.0.2.1"}))
        wait_until(lambda: caplog.records)
    assert {one.fields["client"] for one in caplog.records} == {"127.0.0.1"}


def test_without_the_prefix_it_serves_at_the_root(upstream):
    server = documented_server(upstream).replace("location /mlo", "location ")
    with nginx(server) as proxy, proxy.http(follow_redirects=True) as http:
        assert http.get("/docs/").url == f"{proxy.origin}/docs"
        assert [http.head(path).status_code for path in ("/readyz", "/metrics")] == [200, 404]


def test_the_commands_work_under_a_prefix(url, monkeypatch, capsys):
    monkeypatch.setenv("MLO_OPERATOR_TOKEN", TOKEN)
    simulate = ["simulate", "--network", "floor #2?", "--rounds", "2", "--strategy", "bai-mcts"]
    assert main([*simulate, "--url", url]) == 0
    capsys.readouterr()
    assert main(["status", "floor #2?", "--json", "--url", f"{url}/"]) == 0
    assert json.loads(capsys.readouterr().out)["session"]["rounds_measured"] == 2
    assert main(["channels", "floor #2?", "--url", url]) == 0
    assert "floor #2?" in capsys.readouterr().out


def test_the_agent_plays_a_round_under_a_prefix(http, url):
    ok(http.put("/mlo/v1/networks/site%201"))
    token = ok(http.post("/mlo/v1/networks/site%201/aps/lobby%231/token"))["token"]
    agent = Coordinator(Transport(f"{url}/", lambda: token), "site 1", "lobby#1", Notices())
    agent.announce(topology("a"))
    asked = agent.allocation()
    assert agent.allocation() is asked
    report = {"round": asked.round, "stations": [{"id": "a", "throughput_mbps": 50}]}
    assert agent.report(report) == "advanced"
    agent.close()


def test_a_name_that_nginx_would_resolve_is_not_sent(url):
    with Client(url, "dots", token=TOKEN) as client:
        client.configure()
        client.announce("a..b", Topology.model_validate(topology("a")))
        with pytest.raises(ApiError, match="cannot be names under a path prefix"):
            client.allocation("..")


@pytest.mark.parametrize(
    ("path", "advice"),
    [
        ("", "404.*path prefix"),
        ("/down", "502.*the proxy cannot reach it"),
        ("/moved", "redirect to /elsewhere is not followed"),
        ("/mlo/#network=office", "leave out the query or fragment"),
    ],
)
def test_a_wrong_url_is_explained(proxy, url, path, advice):
    with pytest.raises(ApiError, match=advice), Client(proxy.origin + path, token=TOKEN) as client:
        client.networks()


def client_answers(url):
    with Client(url, "trusting", token=TOKEN) as client:
        return client.configure().name == "trusting"


def agent_answers(url):
    transport = Transport(url, lambda: None)
    try:
        return transport.call("/healthz").body == {"status": "ok"}
    finally:
        transport.close()


@pytest.mark.parametrize("answers", [client_answers, agent_answers])
@pytest.mark.parametrize("has_other_file", [False, True])
def test_a_folder_of_authorities_is_trusted(proxy, url, monkeypatch, answers, has_other_file):
    monkeypatch.setenv("SSL_CERT_DIR", f"/absent{os.pathsep}{proxy.authority.parent}")
    monkeypatch.delenv("SSL_CERT_FILE")
    if has_other_file:
        monkeypatch.setenv("SSL_CERT_FILE", certifi.where())
    assert answers(url)


@pytest.mark.parametrize(
    ("answers", "variables", "cause"),
    [
        (client_answers, {}, "CERTIFICATE_VERIFY_FAILED.*for a private CA, set SSL_CERT_FILE"),
        (client_answers, {"SSL_CERT_FILE": "/absent"}, "SSL_CERT_FILE, /absent: No such file"),
        (client_answers, {"SSL_CERT_FILE": __file__}, "SSL_CERT_FILE .* not PEM certificates"),
        (client_answers, {"SSL_CERT_DIR": "/absent"}, "SSL_CERT_DIR .* not a folder"),
        (agent_answers, {}, r"CERTIFICATE_VERIFY_FAILED[^;]*$"),
        (agent_answers, {"SSL_CERT_FILE": "/absent"}, "cannot read SSL_CERT_FILE, /absent"),
        (agent_answers, {"SSL_CERT_DIR": "/absent"}, "cannot read SSL_CERT_DIR, /absent"),
    ],
)
def test_a_certificate_that_cannot_be_verified_is_explained(
    url, monkeypatch, answers, variables, cause
):
    monkeypatch.delenv("SSL_CERT_FILE")
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    with pytest.raises((ApiError, CoordinatorError), match=cause):
        answers(url)


def test_plain_http_needs_no_authority(upstream, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", "/absent")
    assert client_answers(upstream)
