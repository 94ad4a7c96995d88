"""Who may call what."""

import re

import pytest

from tests.support import Site, all_rows, assert_problem, measured, ok, serving, topology

OPERATOR = "the-operators-token"
AP_ROUTES = {"topology", "allocation", "ready", "reports", "neighbour-reports"}
PUBLIC = {"/healthz", "/readyz", "/metrics"}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def issue(site, ap):
    return ok(site.post(f"/aps/{ap}/token"))["token"]


def poll(site, ap, token):
    return site.http.get(f"{site.path}/aps/{ap}/allocation", headers=bearer(token))


@pytest.fixture
def site(database_url):
    with serving(database_url, token=OPERATOR) as http:
        http.headers.update(bearer(OPERATOR))
        yield Site(http, "here").populate()


def test_every_route_refuses_no_token_a_wrong_one_and_another_aps(site):
    http = site.http
    own, neighbours = issue(site, "ap1"), issue(site, "ap2")
    namesakes = issue(Site(http, "there").populate(), "ap1")
    del http.headers["Authorization"]
    before, paths = all_rows(http), ok(http.get("/openapi.json"))["paths"]
    wrong = ["Bearer", "Bearer wrong", f"Basic {OPERATOR}", f"Bearer mlo_ap_{'0' * 48}", "Bearer ÿ"]
    walked = []
    for template in paths.keys() - PUBLIC:
        path = template.format(
            network="here", ap="ap1", station="a", link_id=1, band="5", token="x"
        )
        is_the_aps = re.sub(r".*/aps/\{ap}/", "", template) in AP_ROUTES
        for method in paths[template]:
            walked.append(is_the_aps)
            for headers in [{}, *({"Authorization": one.encode("latin-1")} for one in wrong)]:
                reply = http.request(method, path, headers=headers, json={})
                assert_problem(reply, 401, "Authorization")
                assert reply.headers["www-authenticate"] == "Bearer"
            for token in [neighbours, namesakes] + [own] * (not is_the_aps):
                reply = http.request(method, path, headers=bearer(token), json={})
                assert_problem(reply, 403, "Authorization")
    assert walked.count(True) == len(AP_ROUTES) < walked.count(False)
    assert all_rows(http) == before
    assert {http.get(path).status_code for path in (*PUBLIC, "/", "/docs")} == {200}


def test_a_new_ap_plays_a_round_with_its_own_token_however_its_mac_is_spelt(site):
    site.http.headers.update(bearer(issue(site, "02-00-00-00-00-AA")))
    ap = "02:00:00:00:00:aa"
    site.announce(ap.upper(), topology("d"))
    allocation = site.get(f"/aps/{ap}/allocation")
    assert (
        ap not in ok(site.post(f"/aps/{ap}/ready", {"round": allocation["round"]}))["waiting_for"]
    )
    assert site.report(ap, measured(allocation, ap))["outcome"] == "recorded"


@pytest.mark.parametrize(
    ("method", "route"),
    [
        ("DELETE", "/aps/ap1/token"),
        ("POST", "/aps/ap1/token"),
        ("DELETE", "/aps/ap1"),
        ("DELETE", ""),
    ],
)
def test_a_token_ends_at_once_on_every_replica(site, database_url, method, route):
    token = issue(site, "ap1")
    with serving(database_url, token=OPERATOR) as other:
        replica = Site(other, site.name)
        assert poll(replica, "ap1", token).status_code == 200
        assert site.http.request(method, site.path + route).is_success
        site.populate()
        assert_problem(poll(replica, "ap1", token), 401)


def test_a_token_is_shown_once_and_never_stored(site):
    reply = site.post("/aps/ap1/token")
    assert reply.headers["cache-control"] == "no-store"
    listed = site.get("/tokens")["items"]
    assert [one["ap"] for one in listed] == ["ap1"]
    assert ok(reply)["token"][-20:] not in f"{all_rows(site.http)}{listed}"
    assert_problem(site.http.delete(f"{site.path}/aps/ap2/token"), 404, "ap")


def test_each_token_has_a_rate_of_its_own(database_url):
    with serving(database_url, token=OPERATOR, ap_requests_per_s=0.1) as http:
        http.headers.update(bearer(OPERATOR))
        site = Site(http).populate()
        noisy, quiet = issue(site, "ap1"), issue(site, "ap2")
        replies = [poll(site, "ap1", noisy) for _ in range(5)]
        assert replies[0].status_code == 200
        refused = max(replies, key=lambda reply: reply.status_code)
        assert_problem(refused, 429)
        assert 1 <= int(refused.headers["retry-after"]) <= 10
        assert poll(site, "ap2", quiet).status_code == 200
        assert poll(site, "ap1", OPERATOR).status_code == 200
