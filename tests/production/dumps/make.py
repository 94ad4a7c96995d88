"""Dump both databases in the newest schema, caught in the middle of a round.

Run `python -m tests.production.dumps.make` once for each new migration, with TEST_POSTGRES_URL set.
"""

import json
import re
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.storage.schema import VERSION_TABLE
from tests.live.field import put_rule
from tests.support import (
    POSTGRES_URL,
    Clock,
    Site,
    database_of,
    empty_database,
    measured,
    ok,
    serving,
    topology,
)

HERE = Path(__file__).parent


def catch(http, strategy):
    """Puts a row in every table. Returns what an upgrade has to keep."""
    site = Site(http, strategy.value)
    site.configure(strategy=strategy, epsilon=1e-6, delta=1e-9)
    site.announce("ap1", topology("a", "b", "gone"))
    site.announce("ap2", topology("c", "pinned"))
    ok(put_rule(site, "pinned", pinned_link_ids=[1]))
    site.play(4)
    site.announce("ap1", topology("a", "b"))
    seed = {"source": "manual", "fixed_stations": 0, "stations": [{"id": "a", "link_ids": [2]}]}
    ok(site.post("/session/seed", seed))
    site.play(10)
    report = measured(site.allocation(), "ap1")
    site.report("ap1", report)
    session = site.session()
    return {
        "token": ok(site.post("/aps/ap2/token"))["token"],
        "report": report,
        "allocation": site.allocation(),
        "rounds_measured": session["rounds_measured"],
        "baseline_mbps": session["baseline"]["throughput_mbps"],
        "totals_mbps": [one["throughput_mbps"] for one in site.rounds()],
    }


def dump(database):
    if database.is_sqlite:
        with closing(sqlite3.connect(database.url.database)) as connection:
            return "\n".join(connection.iterdump())
    schema = database.url.query["options"].rpartition("=")[2]
    options = ["--inserts", "--no-owner", "--no-privileges", "--schema", schema]
    text = subprocess.check_output(["pg_dump", *options, POSTGRES_URL], text=True)
    # What is left loads into whichever schema the connection is in.
    preamble = re.compile(r"$|--|\\|SET |CREATE SCHEMA|SELECT pg_catalog.set_config")
    lines = text.replace(f"{schema}.", "").splitlines()
    return "\n".join(line for line in lines if not preamble.match(line))


def main():
    for backend in ("sqlite", "postgresql"):
        with empty_database(backend) as url, serving(url, Clock()) as http:
            kept = {strategy: catch(http, strategy) for strategy in Strategy}
            with database_of(http).reading() as connection:
                revision = connection.exec_driver_sql(f"SELECT * FROM {VERSION_TABLE}").scalar()
            (HERE / f"{revision}-{backend}.sql").write_text(dump(database_of(http)) + "\n")
            (HERE / f"{revision}-{backend}.json").write_text(json.dumps(kept) + "\n")


if __name__ == "__main__":
    main()
