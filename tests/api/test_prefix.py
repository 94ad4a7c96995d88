"""What a proxy relies on. Every request here goes to the application in this process."""

import httpx
import pytest
from fastapi.testclient import TestClient

from tests.support import LOCAL_URL, Site, assert_problem, empty_database, serving


@pytest.fixture(scope="module")
def http():
    with empty_database("sqlite") as url, serving(url) as client:
        yield client


@pytest.mark.parametrize(
    ("asked", "reached"),
    [
        ("/docs/", "/docs"),
        ("/static", "/static/"),
        ("/v1/networks/a:b/", "/v1/networks/a:b"),
        ("/v1/networks/a%23%3F%25/?x=%26&y=/", "/v1/networks/a%23%3F%25?x=%26&y=/"),
    ],
)
def test_a_redirect_holds_under_any_prefix(http, asked, reached):
    reply = http.get(asked, follow_redirects=False)
    assert reply.status_code == 307
    for base in (LOCAL_URL, "https://proxy.example/a/b"):
        assert httpx.URL(base + asked).join(reply.headers["location"]) == base + reached


@pytest.mark.parametrize("path", ["/v1/networks///", "/v1/networks/a%2f"])
def test_no_redirect_is_given_that_clients_would_read_differently(http, path):
    assert_problem(http.get(path, follow_redirects=False), 404, "path")


def test_a_server_may_be_told_the_prefix_too(http):
    reply = TestClient(http.app, LOCAL_URL, root_path="/mlo").get("/mlo/docs/")
    assert (reply.status_code, reply.url.path) == (200, "/mlo/docs")


@pytest.mark.parametrize("path", ["/healthz", "/readyz", "/metrics"])
def test_a_probe_may_use_head(http, path):
    reply = http.head(path)
    assert reply.status_code == 200
    assert reply.headers["content-type"] == http.get(path).headers["content-type"]


def test_head_tells_when_the_service_is_not_ready(http, monkeypatch):
    monkeypatch.setattr(type(http.app.state.coordinator), "is_ready", lambda _: False)
    assert [http.head(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]


def test_with_no_token_only_a_local_page_may_write_through_a_proxy_that_replaces_host(http):
    path = Site(http).path

    def page(origin, site="same-origin"):
        return {"Origin": origin, "Sec-Fetch-Site": site}

    assert_problem(http.put(path, headers=page("https://mlo.example")), 403, "Origin")
    assert_problem(http.put(path, headers=page("http://localhost:81", "same-site")), 403, "Origin")
    assert http.put(path, headers=page("http://localhost:81")).status_code == 200
    assert http.get(path, headers=page("https://mlo.example")).status_code == 200
    assert_problem(http.get(path, headers=page("https://mlo.example", "cross-site")), 403, "Origin")
