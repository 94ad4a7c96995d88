"""With no token. Every request here goes to the application in this process, over no socket."""

import pytest
from fastapi.testclient import TestClient

from tests.support import LOCAL_URL, Site, all_rows, assert_problem, empty_database, serving


@pytest.fixture(scope="module")
def site():
    with empty_database("sqlite") as url, serving(url) as http:
        yield Site(http).populate()


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Host", "rebound.example"),
        ("Host", "127.0.0.1.example:8000"),
        ("Host", "localhost.example"),
        ("Host", ""),
        ("Origin", "https://elsewhere.example"),
        ("Origin", "http://127.0.0.1:9000"),
        ("Origin", "null"),
        ("Sec-Fetch-Site", "cross-site"),
    ],
)
def test_a_foreign_name_or_site_changes_nothing(site, header, value):
    before = all_rows(site.http)
    reply = site.http.post(f"{site.path}/session/reset", headers={header: value})
    assert_problem(reply, 403, header)
    assert "MLO_OPERATOR_TOKEN" in reply.json()["detail"]
    assert all_rows(site.http) == before


@pytest.mark.parametrize("host", ["127.0.0.1:8000", "LOCALHOST", "[::1]:8000"])
def test_the_services_own_pages_may_write(site, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert site.http.post(f"{site.path}/session/reset", headers=headers).status_code == 200


def test_a_link_from_another_site_opens_the_dashboard_and_a_foreign_name_does_not(site):
    assert site.http.get("/", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 200
    assert_problem(site.http.get("/", headers={"Host": "rebound.example"}), 403, "Host")


def test_another_asgi_server_cannot_serve_it_beyond_loopback(site):
    async def elsewhere(scope, receive, send):
        await site.http.app({**scope, "server": ("lan.example", 80)}, receive, send)

    assert_problem(TestClient(elsewhere, LOCAL_URL).get(site.path), 403)


def test_with_a_token_any_name_will_do(tmp_path):
    with serving(f"sqlite:///{tmp_path}/mlo.db", token="secret") as http:
        headers = {"Host": "mlo.example", "Authorization": "Bearer secret"}
        assert http.get("/v1/networks", headers=headers).status_code == 200
