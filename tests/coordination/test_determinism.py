"""The same seed and reports give the same allocations, whatever happens to the service."""

import json
import random
import signal
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from itertools import count

import httpx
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
    serve_process,
    serving,
    topology,
)

pytestmark = pytest.mark.parametrize("strategy", list(Strategy))

APS = ("ap1", "ap2")


def links_in(allocation):
    return tuple(tuple(station["link_ids"]) for station in allocation["stations"])


def test_the_service_decides_as_the_search_core_does_through_convergence(http, strategy):
    body = topology("a", "b", links=LINKS[1:])
    site = Site(http)
    site.configure(strategy=strategy, seed=7, epsilon=0.3)
    allocation = site.announce("ap1", body)
    network = Network((Topology.model_validate(body).access_point("ap1"),))
    core = open_search(network, SearchSettings(strategy=strategy, seed=7, epsilon=0.3))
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


def test_raced_reports_advance_each_round_exactly_once(database_url, strategy):
    """Two services on one database, so that no lock inside a process can help."""
    with serving(database_url) as one, serving(database_url) as other:
        expected = Site(one).populate(strategy=strategy).play(6)
        site = Site(one).populate(strategy=strategy)
        senders = [(Site(http, site.name), ap) for http in (one, other) * 2 for ap in APS]
        start = threading.Barrier(len(senders), timeout=60)

        def race(sender, ap, allocation):
            start.wait()
            return sender.report(ap, measured(allocation, ap))["outcome"]

        with ThreadPoolExecutor(len(senders)) as pool:
            for allocation in expected:
                assert site.allocation() == allocation
                raced = [pool.submit(race, *sender, allocation) for sender in senders]
                outcomes = Counter(future.result() for future in raced)
                assert outcomes == {"recorded": 1, "advanced": 1, "duplicate": 6}
        assert site.session()["rounds_measured"] == 6


def test_kill_9_at_random_moments_changes_no_allocation(http, database_url, strategy):
    # The processes run on the real clock and `http` does not, so no round may time out.
    settings = {"strategy": strategy, "seed": 5, "round_timeout_s": 1e9}
    calm, site = (Site(http).populate(**settings) for _ in range(2))
    played = calm.play(12)
    script = [(ap, allocation) for allocation in played for ap in APS]
    rng = random.Random(f"{strategy} {database_url.partition(':')[0]}")
    # Two kills fall in reports that complete a round, which write the most.
    kills = [rng.randrange(3, 8, 2), rng.randrange(10, 15), rng.randrange(17, 22, 2)]
    answered = 0
    for kill in kills:
        with (
            serve_process(database_url) as (process, url),
            httpx.Client(base_url=url, trust_env=False, timeout=60) as remote,
        ):
            for ap, allocation in script[answered:kill]:
                began = time.perf_counter()
                receipt = Site(remote, site.name).report(ap, measured(allocation, ap))
                latency_s = time.perf_counter() - began
                assert receipt["outcome"] != "stale"
            answered = kill
            ap, allocation = script[kill]
            assert Site(remote, site.name).allocation() == allocation
            with closing(HTTPConnection(url.removeprefix("http://"))) as unanswered:
                body = json.dumps(measured(allocation, ap))
                unanswered.request("POST", f"{site.path}/aps/{ap}/reports", body)
                time.sleep(rng.uniform(0.2, 1.5) * latency_s)
                process.kill()
                assert process.wait() == -signal.SIGKILL
    for ap, allocation in script[answered:]:
        site.report(ap, measured(allocation, ap))
    assert [one["stations"] for one in site.rounds()] == [one["stations"] for one in calm.rounds()]
    assert (site.session(), site.allocation()) == (calm.session(), calm.allocation())
