"""Every route under every kind of token."""

import re

import pytest

from tests.support import Site, all_rows, assert_problem, ok, serving
from tests.support.scraping import scrape

OWNER = "the-operators-token"
AP_ROUTES = {"topology", "allocation", "ready", "reports", "neighbour-reports"}
PUBLIC = {"/healthz", "/readyz", "/metrics"}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def issue(http, name, role, *networks):
    body = {"name": name, "role": role, "networks": networks or None}
    return ok(http.post("/v1/tokens", json=body))["token"]


@pytest.fixture
def http(database_url, clock):
    with serving(database_url, clock, token=OWNER, metrics_by_network=True) as http:
        http.headers.update(bearer(OWNER))
        for name in ("here", "there"):
            Site(http, name).populate()
        yield http


def may(kind, method, template):
    """The table of docs/operations.md."""
    if kind == "owner":
        return True
    if kind == "its AP":
        return re.sub(r".*/aps/\{ap}/", "", template) in AP_ROUTES
    role, _, where = kind.partition(" of ")
    if role not in ("viewer", "operator") or template.startswith("/v1/tokens"):
        return False
    is_covered = where != "there" or "{network}" not in template
    return is_covered and (role == "operator" or method == "get")


@pytest.mark.one_database
def test_the_whole_table(http):
    tokens = {"owner": OWNER, "revoked": issue(http, "gone", "operator"), "unknown": "x"}
    for role in ("viewer", "operator"):
        tokens[role] = issue(http, role, role)
        tokens |= {f"{role} of {x}": issue(http, role, role, x) for x in ("here", "there")}
    for kind, network, ap in (
        ("its AP", "here", "ap9"),
        ("another AP", "here", "ap2"),
        ("a namesake", "there", "ap9"),
    ):
        tokens[kind] = ok(http.post(f"/v1/networks/{network}/aps/{ap}/token"))["token"]
    http.delete("/v1/tokens/gone")
    paths = ok(http.get("/openapi.json"))["paths"]
    calls = [(method, template) for template in paths.keys() - PUBLIC for method in paths[template]]
    # What ends the AP's token, or the network, comes last.
    calls.sort(
        key=lambda call: (not may("its AP", *call), call == ("delete", "/v1/networks/{network}"))
    )
    before = all_rows(http, even_observations=True)
    for is_allowed in (False, True):
        for method, template in calls:
            path = template.format(
                network="here", ap="ap9", station="z", link_id=1, band="5", token="z"
            )
            for kind in (kind for kind in tokens if may(kind, method, template) == is_allowed):
                reply = http.request(method, path, headers=bearer(tokens[kind]), json={})
                if is_allowed:
                    assert reply.status_code not in (401, 403, 500), (kind, method, path)
                else:
                    assert_problem(reply, 401 if kind in ("revoked", "unknown") else 403)
        assert is_allowed or all_rows(http, even_observations=True) == before
    assert len(calls) > 45


def test_a_token_sees_only_its_networks_and_is_named_in_its_events(http):
    token = issue(http, "helpdesk", "operator", "there", "planned")
    listed = ok(http.get("/v1/networks?limit=1", headers=bearer(token)))
    assert ([x["name"] for x in listed["items"]], listed["next"]) == (["there"], None)
    ok(http.post("/v1/networks/there/session/pause", headers=bearer(token)))
    (event,) = Site(http, "there").get("/events", actor="helpdesk")["items"]
    assert event["message"].startswith("The operator (helpdesk) paused")
    assert ok(http.get("/v1/caller", headers=bearer(token)))["networks"] == ["planned", "there"]
    assert token[-20:] not in f"{all_rows(http)}{ok(http.get('/v1/tokens'))}"


def test_one_token_of_a_name_can_be_revoked_by_its_id(http):
    old, new = (ok(http.post("/v1/tokens", json={"name": "wall"})) for _ in range(2))
    assert http.delete(f"/v1/tokens/{old['id']}").status_code == 204
    replies = [http.get("/v1/networks", headers=bearer(x["token"])) for x in (old, new)]
    assert [reply.status_code for reply in replies] == [401, 200]


@pytest.mark.one_database
def test_a_doubtful_request_never_gives_a_wider_token(http, database_url):
    for doubtful in ({"networks": []}, {"network": "here"}, {"networks": "here"}, {"role": "root"}):
        assert_problem(http.post("/v1/tokens", json={"name": "x"} | doubtful), 422)
    with serving(database_url) as unguarded:
        assert_problem(unguarded.post("/v1/tokens", json={"name": "x"}), 403)


@pytest.mark.one_database
def test_a_setting_names_the_network_in_the_health_metrics(http, clock):
    clock.now += 600
    Site(http, "there").play(1)
    metrics = scrape(http)
    assert [metrics["mlo_aps_missing", x, "silent"] for x in ("here", "there")] == [2, 0]
    assert [metrics["mlo_networks_stalled", x] for x in ("here", "there")] == [1, 0]
