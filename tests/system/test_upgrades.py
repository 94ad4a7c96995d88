"""Each released format is migrated and continued, and the manual's backup steps work."""

import json
import os
import re
import secrets
import shutil
import sqlite3
import subprocess
from contextlib import closing, contextmanager

import pytest

from mlo_coordinator.domain.network import Phase
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.migrate import VERSION_TABLE
from tests.support import BACKENDS, POSTGRES_URL, ROOT, Site, all_rows, measured, serving, topology
from tests.support.field import links

REVISIONS = sorted({path.name[:4] for path in (ROOT / "tests/system/dumps").glob("*.sql")})


def load(database, script):
    with closing(database), closing(database.engine.raw_connection()) as connection:
        if database.is_sqlite:
            with closing(sqlite3.connect(database.url.database)) as without_foreign_keys:
                without_foreign_keys.executescript(script)
        else:
            connection.cursor().execute(script)
            connection.commit()


@pytest.fixture(params=REVISIONS)
def recorded(request, empty_url, clock):
    """Loads a released database, and gives what that release answered about it."""
    database = Database(empty_url)
    dump = ROOT / f"tests/system/dumps/{request.param}-{database.url.get_backend_name()}.sql"
    load(database, dump.read_text())
    recorded = json.loads(dump.with_suffix(".json").read_text())
    recorded["tables"] = set(re.findall(r"CREATE TABLE (?:\w+\.)?(\w+)", dump.read_text()))
    recorded["tables"] -= {VERSION_TABLE, "beliefs"}  # The model is fitted anew.
    clock.now = recorded["now"]
    return recorded


def assert_keeps(new, old, where):
    """Replies may gain fields, and a better model may predict otherwise."""
    if where.endswith("predicted_throughput_mbps") and old:
        assert old / 2 < new < 2 * old, where
    elif old is None and re.search(r"/stations.*\.throughput_mbps$", where):
        return  # It is now from the last round that had reports.
    elif isinstance(old, dict):
        for key in old:
            assert_keeps(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        for index, (new_item, old_item) in enumerate(zip(new, old, strict=True)):
            assert_keeps(new_item, old_item, f"{where}[{index}]")
    else:
        assert new == (pytest.approx(old) if isinstance(old, float) else old), where


def test_networks_in_every_phase_open_whole_and_go_on(empty_url, clock, recorded):
    phases = {replies[""]["phase"] for replies in recorded["replies"].values()}
    assert phases == set(Phase)
    with serving(empty_url, clock) as http:
        for name, replies in recorded["replies"].items():
            site = Site(http, name)
            for route, reply in replies.items():
                assert_keeps(site.get(route), reply, name + route)
            assert site.get()["settings"]["max_station_loss"] == 1
            site.announce("ap2", topology("c", "new"))
            site.play(4)
            measured_before = replies["/session"]["rounds_measured"]
            assert site.session()["rounds_measured"] - measured_before == 4 * (name != "paused")


def test_a_search_caught_in_the_middle_of_a_round_goes_on(empty_url, clock, recorded):
    with serving(empty_url, clock, token="operator") as http:
        assert {table for table, _ in all_rows(http)} >= recorded["tables"]
        for name, kept in recorded["mid-round"].items():
            site = Site(http, name)
            http.headers["Authorization"] = "Bearer operator"
            assert links(site.allocation()) == links(kept["allocation"])
            assert site.session()["baseline"]["throughput_mbps"] == kept["baseline_mbps"]
            assert [one["throughput_mbps"] for one in site.rounds()] == kept["totals_mbps"]
            assert site.report("ap1", kept["report"])["outcome"] == "duplicate"

            http.headers["Authorization"] = f"Bearer {kept['token']}"
            assert site.report("ap2", measured(kept["allocation"], "ap2"))["outcome"] == "advanced"

            http.headers["Authorization"] = "Bearer operator"
            assert all(links(one)["pinned"] == [1] for one in site.play(5))
            session = site.session()
            assert session["rounds_measured"] == kept["rounds_measured"] + 6
            assert (session["strategy"], session["seed"]["source"]) == (name, "manual")
        Site(http).populate().play(1)


@contextmanager
def whole_database(backend, folder):
    """Not a schema, as in other tests: the steps dump all of a database."""
    if backend == "sqlite":
        yield f"sqlite:///{folder}/mlo-coordinator.db"
        return
    name = f"test_{secrets.token_hex(8)}"
    with closing(Database(POSTGRES_URL)) as server, server.engine.connect() as connection:
        connection.execution_options(isolation_level="AUTOCOMMIT")
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        try:
            url = server.url.set(drivername="postgresql", database=name)
            yield url.render_as_string(hide_password=False)
        finally:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_manuals_backup_and_restore_bring_a_search_back(backend, tmp_path):
    tool = {"sqlite": "sqlite3", "postgresql": "pg_"}[backend]
    manual = (ROOT / "docs/operations.md").read_text("utf-8")
    back_up, restore = re.findall(rf"^{tool}.*", manual, re.MULTILINE)
    if not shutil.which(back_up.split()[0]):
        pytest.skip(f"needs {back_up.split()[0]}")

    def run(command, url):
        environment = {**os.environ, "MLO_DATABASE_URL": url}
        subprocess.check_call(command, shell=True, cwd=tmp_path, env=environment)

    with whole_database(backend, tmp_path) as url, whole_database(backend, tmp_path) as restored:
        with serving(url) as http:
            site = Site(http).populate(round_timeout_s=1e9)
            site.play(3)
            run(back_up, url)
            saved, following = all_rows(http), site.play(3)
        run(restore, restored)
        with serving(restored) as site.http:
            assert all_rows(site.http) == saved
            assert site.play(3) == following
