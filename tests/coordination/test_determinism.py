"""The same seed and reports give the same allocations, whatever happens to the service."""

from itertools import count

import pytest
from sqlalchemy import event, exc

from mlo_coordinator import Topology
from mlo_coordinator.search.settings import SearchSettings, Strategy
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.wifi.network import Network, StationThroughput
from tests.support import (
    LINKS,
    Site,
    all_rows,
    assert_problem,
    database_of,
    measured,
    serving,
    topology,
)

pytestmark = pytest.mark.parametrize("strategy", list(Strategy))


def links_in(allocation):
    return tuple(tuple(station["link_ids"]) for station in allocation["stations"])


def test_the_service_decides_as_the_search_core_does_through_convergence(http, strategy):
    settings = {"strategy": strategy, "seed": 7, "epsilon": 0.3, "max_station_loss": 0.5}
    body = topology("a", "b", links=LINKS[1:])
    site = Site(http)
    site.configure(**settings)
    allocation = site.announce("ap1", body)
    network = Network((Topology.model_validate(body).access_point("ap1"),))
    core = open_search(network, SearchSettings(**settings))
    watched = 0
    while watched < 3 and allocation["round"] < 400:
        assert links_in(allocation) == core.ask()
        assert (allocation["phase"] == "converged") == core.converged
        watched += core.converged
        report = measured(allocation, "ap1")
        core.tell(tuple(StationThroughput(s["throughput_mbps"]) for s in report["stations"]))
        allocation = site.report("ap1", report)["allocation"]
    session, best = site.session(), core.recommendation()
    best_mbps, baseline_mbps = (sum(core.measured_mbps(one)) for one in (best, network.baseline))
    assert (watched, session["layers"], session["converged_layers"]) == (3, 2, 2)
    assert links_in(session["best"]) == best == links_in(allocation)
    assert session["best"]["throughput_mbps"] == best_mbps
    assert session["gain"] == pytest.approx(best_mbps / baseline_mbps - 1)


def test_restarts_and_the_order_of_aps_change_nothing(database_url, strategy):
    with serving(database_url) as http:
        expected = Site(http).populate(strategy=strategy, seed=3).play(9)
        site = Site(http)
        site.configure(strategy=strategy, seed=3)
        site.announce("ap2", topology("c"))
        site.announce("ap1", topology("b", "a"))
    seen = []
    for _ in range(3):
        with serving(database_url) as site.http:
            for _ in range(3):
                seen.append(site.allocation())
                site.report("ap2")
                site.report("ap1")
    assert seen == expected
    assert len(set(map(links_in, seen))) > 1


def test_a_report_that_fails_at_any_statement_leaves_nothing_behind(http, clock, strategy):
    expected = Site(http).populate(strategy=strategy).play(7)
    site = Site(http).populate(strategy=strategy)
    site.play(4)
    site.report("ap1")
    report, before = measured(site.allocation(), "ap2"), all_rows(http)
    engine = database_of(http).engine
    for fatal in count():

        def fail(*_, fatal=fatal, statements=count()):  # noqa: B008
            if next(statements) == fatal:
                raise exc.OperationalError("any", None, OSError("the disk is gone"))

        event.listen(engine, "after_cursor_execute", fail)
        reply = site.post("/aps/ap2/reports", report)
        event.remove(engine, "after_cursor_execute", fail)
        if reply.status_code == 200:
            break
        assert_problem(reply, 503)
        assert all_rows(http) == before
    assert fatal > 5
    assert site.play(2) == expected[5:]
