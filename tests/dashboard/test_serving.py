"""The pages' files and headers, and the history that the chart reads. No browser is needed."""

import re

import pytest
from sqlalchemy import delete, insert, select

from mlo_coordinator.storage.tables.history import rounds
from mlo_coordinator.storage.tables.network import networks
from tests.support import Site, assert_problem, database_of, serving


def test_the_pages_need_no_token_and_may_load_only_from_the_service(tmp_path):
    with serving(f"sqlite:///{tmp_path}/mlo.db", token="a-token-that-is-long-enough") as http:
        for path in ("/", "/docs"):
            page = http.get(path)
            policy = page.headers["content-security-policy"]
            assert "default-src 'none'" in policy
            assert "frame-ancestors 'none'" in policy
            assert not re.search(r"unsafe|\*|http", policy)
            files = re.findall(r'<(?:link|script|img)[^>]* (?:href|src)="([^"]+)"', page.text)
            assert len(files) >= 4
            for file in files:
                assert http.get(f"/{file}").status_code == 200, file

        script = http.get("/static/main.js")
        assert script.headers["content-type"].startswith("text/javascript")
        assert script.headers["cache-control"] == "no-cache"
        unchanged = http.get("/static/main.js", headers={"If-None-Match": script.headers["etag"]})
        assert unchanged.status_code == 304
        for path in ("/static/absent.js", "/static/%2e%2e/routes.py"):
            assert_problem(http.get(path), 404)


def site_with(http, mbps_by_round):
    site = Site(http)
    site.configure()
    same = {
        "opened_at": 0,
        "closed_at": 0,
        "ending": "measured",
        "link_ids": {},
        "station_mbps": {},
    }
    with database_of(http).writing() as connection:
        same["network_id"] = connection.scalar(select(networks.c.id).filter_by(name=site.name))
        rows = [same | {"round": n, "throughput_mbps": mbps} for n, mbps in mbps_by_round.items()]
        connection.execute(insert(rounds), rows)
    return site


def series(site, **query):
    reply = site.get("/session/series", **query)
    return reply["rounds_per_point"], [tuple(point.values()) for point in reply["points"]]


def test_a_short_history_is_given_round_by_round(shared_http):
    site = Site(shared_http)
    site.configure(strategy="bai-mcts")
    assert series(site) == (1, [])
    site.populate().play(3)
    totals = [(one["round"], one["throughput_mbps"]) for one in site.rounds()]
    assert [mbps is None for _, mbps in totals] == [True, False, False, False]
    assert series(site) == (1, [(n, n, int(x is not None), x, x, x) for n, x in totals])


def test_a_long_history_is_averaged_and_keeps_its_extremes_and_gaps(shared_http):
    site_with(shared_http, {5: 999.0})
    mbps = {3: 1.0, 4: 10.0, 5: None, 6: 0.0, 7: 50.0} | dict.fromkeys(range(8, 12)) | {12: 7.0}
    site = site_with(shared_http, mbps)
    assert series(site, points=4) == (
        4,
        [
            (3, 3, 1, 1, 1, 1),
            (4, 7, 3, 20, 0, 50),
            (8, 11, 0, None, None, None),
            (12, 12, 1, 7, 7, 7),
        ],
    )
    assert series(site, points=3)[0] == 8
    assert series(site, last=1) == (1, [(12, 12, 1, 7, 7, 7)])
    assert series(site, last=2**63 - 1) == series(site)


def test_pruning_old_rounds_moves_no_later_point(shared_http):
    start = 2**40
    site = site_with(shared_http, {start + n: float(n) for n in range(1000)})
    width, before = series(site, points=100)
    with database_of(shared_http).writing() as connection:
        connection.execute(delete(rounds).where(rounds.c.round.between(start, start + 20)))
    _, after = series(site, points=100)
    assert (width, len(before)) == (16, 63)
    assert after[0][:3] == (start + 21, start + 31, 11)
    assert after[1:] == before[2:]


@pytest.mark.parametrize("query", ["points=1", "points=2001", "last=0", "last=many"])
def test_a_bad_query_is_named(shared_http, query):
    reply = shared_http.get(f"/v1/networks/any/session/series?{query}")
    assert_problem(reply, 422, query.partition("=")[0])


def test_an_unknown_network_has_no_series(shared_http):
    assert_problem(shared_http.get("/v1/networks/absent/session/series"), 404, "network")
