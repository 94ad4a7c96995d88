import re

from tests.support import Site, all_rows, assert_problem, ok, serving

TOKEN = "a-token-for-tests"


def test_with_a_token_set_every_network_route_needs_it(database_url):
    with serving(database_url, token=TOKEN) as http:
        http.headers["Authorization"] = f"Bearer {TOKEN}"
        Site(http, "ap1").populate()
        del http.headers["Authorization"]
        before = all_rows(http)
        routes = [
            (method, re.sub(r"\{\w+\}", "ap1", path))
            for path, methods in ok(http.get("/openapi.json"))["paths"].items()
            for method in methods
            if path.startswith("/v1")
        ]
        assert len(routes) >= 12
        wrong = (b"", b"Bearer", b"Bearer wrong", b"Bearer \xff", f"Basic {TOKEN}".encode())
        for method, path in routes:
            for offered in wrong:
                reply = http.request(method, path, headers={b"Authorization": offered}, json={})
                assert_problem(reply, 401, "Authorization")
                assert reply.headers["www-authenticate"] == "Bearer"
        assert all_rows(http) == before
        for path in ("/healthz", "/readyz", "/docs"):
            assert http.get(path).status_code == 200


def test_with_no_token_a_page_of_another_site_is_refused(site):
    reset = f"{site.path}/session/reset"
    before = all_rows(site.http)
    for origin in ("https://elsewhere.example", "null"):
        assert_problem(site.http.post(reset, headers={"Origin": origin}), 403, "Origin")
    assert all_rows(site.http) == before
    assert ok(site.http.post(reset, headers={"Origin": "http://testserver"}))["round"] == 3
