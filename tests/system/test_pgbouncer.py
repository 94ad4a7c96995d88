"""PostgreSQL through a real PgBouncer in transaction mode."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg
import pytest

from mlo_coordinator.bench.load.servers import listens
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.urls import parse, postgres_parameters
from tests.support import (
    POSTGRES_URL,
    Site,
    assert_problem,
    empty_database,
    measured,
    refusing_port,
    serving,
    wait_until,
)
from tests.support.programs import program

pytestmark = pytest.mark.skipif(not POSTGRES_URL, reason="needs TEST_POSTGRES_URL")

SERVERS = 2
CONFIGURATION = """
[databases]
mlo = {server} connect_query='SET search_path = {schema}'
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = {servers}
server_round_robin = 1
"""


@contextmanager
def pgbouncer(direct_url):
    server = postgres_parameters(parse(direct_url))
    schema = server.pop("options").rpartition("=")[2]
    with refusing_port() as port:
        server = " ".join(f"{key}={value}" for key, value in server.items())
    with TemporaryDirectory() as folder:
        path = Path(folder) / "pgbouncer.ini"
        path.write_text(
            CONFIGURATION.format(server=server, schema=schema, port=port, servers=SERVERS)
        )
        as_nobody = ["--user", "nobody"] if os.geteuid() == 0 else []
        with subprocess.Popen([program("pgbouncer"), "--quiet", *as_nobody, path]) as process:
            try:
                wait_until(lambda: process.poll() is not None or listens(port))
                yield f"postgresql://mlo@127.0.0.1:{port}/mlo"
            finally:
                process.kill()


@pytest.fixture
def urls():
    """Of an empty database: directly, and through the pooler."""
    with empty_database("postgresql") as direct, pgbouncer(direct) as pooled:
        yield direct, pooled


def test_two_replicas_migrate_and_count_every_report_once(urls):
    def play(number):
        with serving(urls[1]) as http, ThreadPoolExecutor(2) as pool:
            site = Site(http, f"site-{number}").populate(strategy="bai-mcts")
            for _ in range(8):
                asked = site.get("/aps/ap1/allocation")
                repeats = pool.map(site.report, ["ap1"] * 2, [measured(asked, "ap1")] * 2)
                assert sorted(reply["outcome"] for reply in repeats) == ["duplicate", "recorded"]
                site.report("ap2")
            return site.session()["rounds_measured"]

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(play, range(2))) == [8, 8]


def test_the_lock_time_out_holds_on_every_server_and_stays_out_of_the_pool(urls):
    direct, pooled = urls
    with serving(pooled, database_timeout_s=0.3) as http, closing(Database(direct)) as database:
        site = Site(http).populate()
        report = measured(site.allocation(), "ap1")
        with database.changing(site.name):
            for _ in range(SERVERS):
                assert_problem(site.post("/aps/ap1/reports", report), 503)
        assert site.report("ap1", report)["outcome"] == "recorded"
    with psycopg.connect(pooled) as first, psycopg.connect(pooled) as second:
        assert [x.execute("SHOW lock_timeout").fetchone() for x in (first, second)] == [("0",)] * 2


def test_a_pool_without_a_free_server_is_503_until_there_is_one(urls):
    with serving(urls[1], database_timeout_s=0.3) as http:
        site = Site(http).populate()
        report = measured(site.allocation(), "ap1")
        with psycopg.connect(urls[1]) as first, psycopg.connect(urls[1]) as second:
            for hog in (first, second):
                hog.execute("SELECT 1")
            assert_problem(site.post("/aps/ap1/reports", report), 503)
            assert_problem(http.get(f"{site.path}/aps/ap1/allocation"), 503)
        assert site.report("ap1", report)["outcome"] == "recorded"


def test_the_first_of_several_hosts_that_answers_is_used(urls):
    with refusing_port() as port, serving(urls[1].replace("@", f"@127.0.0.1:{port},")) as http:
        assert Site(http).populate().get("/aps/ap1/allocation")["round"] == 2
