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

from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.tables import metadata
from tests.live.field import links
from tests.support import BACKENDS, POSTGRES_URL, ROOT, Site, all_rows, measured, serving

REVISIONS = sorted({path.name[:4] for path in (ROOT / "tests/production/dumps").glob("*.sql")})


def load(database, script):
    with closing(database), closing(database.engine.raw_connection()) as connection:
        if database.is_sqlite:
            with closing(sqlite3.connect(database.url.database)) as without_foreign_keys:
                without_foreign_keys.executescript(script)
        else:
            connection.cursor().execute(script)
            connection.commit()


@pytest.mark.parametrize("revision", REVISIONS)
def test_a_search_caught_in_the_middle_of_a_round_goes_on(database_url, clock, revision):
    database = Database(database_url)
    dump = ROOT / f"tests/production/dumps/{revision}-{database.url.get_backend_name()}.sql"
    load(database, dump.read_text())
    with serving(database_url, clock, token="operator") as http:
        if revision == REVISIONS[-1]:
            assert {table for table, _ in all_rows(http)} == metadata.tables.keys()
        for name, kept in json.loads(dump.with_suffix(".json").read_text()).items():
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
    with whole_database(backend, tmp_path) as url:
        shell = {"shell": True, "cwd": tmp_path, "env": {**os.environ, "MLO_DATABASE_URL": url}}
        with serving(url) as http:
            site = Site(http).populate(round_timeout_s=1e9)
            site.play(3)
            subprocess.check_call(back_up, **shell)
            saved, following = all_rows(http), site.play(3)
        subprocess.check_call(restore, **shell)
        with serving(url) as site.http:
            assert all_rows(site.http) == saved
            assert site.play(3) == following
