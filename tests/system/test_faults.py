"""Races, kills and outages, with two real workers on one database."""

import random
import resource
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from types import SimpleNamespace

import httpx
import pytest

from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.storage.database import Database
from tests.support import BACKENDS, Site, assert_problem, empty_database, measured, serving
from tests.support.scraping import scrape
from tests.system.nursery import workers
from tests.system.relay import relayed

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks, and limits file sizes")

APS = ("ap1", "ap2")
KILLS = 50
PATIENCE_S = 120
# A real clock runs, and no round may time out on a slow machine.
SETTINGS = {"seed": 5, "round_timeout_s": 1e9}


@pytest.fixture(scope="module", params=BACKENDS)
def cluster(request):
    """Its workers start together on an empty database, so both set out to migrate it."""
    with ExitStack() as stack:
        url = stack.enter_context(empty_database(request.param))
        relay = None if request.param == "sqlite" else stack.enter_context(relayed(url))
        pair = stack.enter_context(workers(relay.url if relay else url, 2))
        clients = [
            stack.enter_context(httpx.Client(base_url=one, trust_env=False, timeout=PATIENCE_S))
            for one in pair.pids
        ]
        database = stack.enter_context(closing(Database(url)))
        yield SimpleNamespace(
            url=url, relay=relay, workers=pair, clients=clients, database=database
        )


@pytest.mark.parametrize("strategy", list(Strategy))
def test_reports_raced_at_two_workers_advance_each_round_exactly_once(cluster, strategy):
    site = Site(cluster.clients[0]).populate(strategy=strategy, **SETTINGS)
    senders = [(Site(http, site.name), ap) for http in cluster.clients * 2 for ap in APS]
    start = threading.Barrier(len(senders), timeout=PATIENCE_S)

    def race(sender, ap, allocation):
        start.wait()
        return sender.report(ap, measured(allocation, ap))["outcome"]

    with ThreadPoolExecutor(len(senders)) as pool:
        for _ in range(8):
            allocation = site.allocation()
            raced = [pool.submit(race, *sender, allocation) for sender in senders]
            outcomes = Counter(future.result() for future in raced)
            assert outcomes == {"recorded": 1, "advanced": 1, "duplicate": 6}
    assert (site.session()["rounds_measured"], site.session()["round"]) == (8, 10)


class Reporter:
    """Plays rounds without a pause, and repeats only what got no answer."""

    def __init__(self, http, strategy):
        self.site = Site(http).populate(strategy=strategy, **SETTINGS)
        self.strategy, self.allocation = strategy, self.site.allocation()
        self.played, self.unanswered = [], 0
        self.answered = threading.Event()

    def run(self, stop):
        while not stop.is_set():
            self.played.append(asked := self.allocation)
            receipts = [self._report(ap, measured(asked, ap)) for ap in APS]
            # Had the first been lost, the second would not have closed the round.
            assert [one["round"] - asked["round"] for one in receipts] == [0, 1]
            stations = self._retried(self.site.allocation)["stations"]
            self.allocation = {**receipts[1], "stations": stations}

    def _report(self, ap, report):
        before = self.unanswered
        receipt = self._retried(self.site.report, ap, report)
        repeats = {"duplicate"} if self.unanswered > before else set()
        assert receipt["outcome"] in {"recorded" if ap == APS[0] else "advanced", *repeats}
        self.answered.set()
        return receipt["allocation"]

    def _retried(self, call, *arguments):
        for _ in range(KILLS):
            try:
                return call(*arguments)
            except httpx.TransportError:
                self.unanswered += 1
        return call(*arguments)


def test_fifty_kills_under_load_lose_no_report_and_count_none_twice(cluster):
    reporters = list(map(Reporter, cluster.clients, Strategy))
    targets = list(zip(cluster.workers.pids, reporters, strict=True))
    rng, stop = random.Random(1), threading.Event()
    with ThreadPoolExecutor() as pool:
        running = [pool.submit(one.run, stop) for one in reporters]
        try:
            for kill in range(KILLS):
                url, reporter = targets[kill % 2]
                reporter.answered.clear()
                if not reporter.answered.wait(PATIENCE_S):
                    break
                time.sleep(rng.uniform(0, 0.03))
                cluster.workers.kill(url)
        finally:
            stop.set()
        for one in running:
            one.result()
    assert sum(one.unanswered for one in reporters) >= KILLS // 2
    with serving(cluster.url) as http:
        for one in reporters:
            calm = Site(http).populate(strategy=one.strategy, **SETTINGS)
            assert calm.play(len(one.played)) == one.played
            site = Site(http, one.site.name)
            assert site.session() == calm.session()
            assert [x["stations"] for x in site.rounds()] == [x["stations"] for x in calm.rounds()]


@contextmanager
def disk_full(cluster):
    """SQLite's worker may write no file. PostgreSQL answers as it does when it has no room."""
    if cluster.database.is_sqlite:
        pid = next(iter(cluster.workers.pids.values()))
        usual = resource.prlimit(pid, resource.RLIMIT_FSIZE)
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (0, usual[1]))
        yield
        resource.prlimit(pid, resource.RLIMIT_FSIZE, usual)
        return
    with cluster.database.writing() as connection:
        connection.exec_driver_sql(
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS "
            "'BEGIN RAISE disk_full; END'; "
            "CREATE TRIGGER no_room BEFORE INSERT ON rounds EXECUTE FUNCTION no_room()"
        )
    yield
    with cluster.database.writing() as connection:
        connection.exec_driver_sql("DROP FUNCTION no_room CASCADE")


@contextmanager
def surviving(http):
    """A network's last report gets 503 in the outage that is entered, and succeeds after it."""
    site = Site(http).populate(**SETTINGS)
    site.play(2)
    site.report("ap1")
    report = measured(site.allocation(), "ap2")
    with ExitStack() as outage:
        yield site, outage
        for _ in range(3):
            assert_unavailable(site.post("/aps/ap2/reports", report))
        assert http.get("/healthz").status_code == 200
    assert site.report("ap2", report)["outcome"] == "advanced"
    assert site.session()["rounds_measured"] == 3
    assert http.get("/readyz").status_code == 200


def assert_unavailable(reply):
    assert_problem(reply, 503)
    assert int(reply.headers["retry-after"]) > 0


def test_a_full_disk_is_503_until_there_is_room(cluster):
    with surviving(cluster.clients[0]) as (site, outage):
        outage.enter_context(disk_full(cluster))
        assert site.get("/aps/ap1/allocation")["round"] == 4


def test_a_database_that_is_away_is_503_until_it_is_back(cluster):
    if cluster.database.is_sqlite:
        # A file cannot go away, but another program can keep its lock.
        with (
            workers(cluster.url, 1, MLO_DATABASE_TIMEOUT_S="0.2") as one,
            httpx.Client(base_url=min(one.pids), trust_env=False, timeout=PATIENCE_S) as http,
            surviving(http) as (_, outage),
        ):
            outage.enter_context(cluster.database.writing())
        return
    with surviving(http := cluster.clients[0]) as (site, outage):
        site.get("/aps/ap1/allocation")
        outage.enter_context(cluster.relay.cut())
        for path in ("/readyz", f"{site.path}/aps/ap1/allocation", f"{site.path}/session"):
            assert_unavailable(http.get(path))
        assert scrape(http)["mlo_database_up",] == 0
    with cluster.relay.cut():
        pass
    assert site.get("/aps/ap1/allocation")["round"] == 5
    assert site.report("ap1")["outcome"] == "recorded"
