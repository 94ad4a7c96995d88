"""Dump both databases as this version writes them, with networks in every phase and at work.

Run `python -m tests.system.dumps.make` at each release that has a new migration, with
TEST_POSTGRES_URL set. The dumps of earlier releases are never written again.
"""

import json
import lzma
import re
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from sqlalchemy import text

from mlo_coordinator.search.settings import Strategy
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
from tests.support.field import TIMEOUT_S, altered, command, play_until, put_rule
from tests.system.dumps.at_work import NETWORKS

HERE = Path(__file__).parent
ROUTES = (
    "",
    "/allocation",
    "/session",
    "/aps",
    "/stations",
    "/rules",
    "/events",
    "/session/rounds",
)
MORE_ROUTES = ("/channel-plan", "/neighbours", "/tokens", "/session/series")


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


def in_every_phase(http, clock):
    """Returns each network's replies, by route."""
    sites = {}

    def new(name, rounds, **settings):
        sites[name] = Site(http, name).populate(**settings)
        sites[name].play(rounds)
        return sites[name]

    unwell = new("unwell", 3)
    unwell.play(12, altered("a", applied=False))
    for _ in range(3):
        unwell.report("ap1")
        clock.now += TIMEOUT_S
    new("idle", 3).play(3, altered("abc", throughput_mbps=0, backlogged=False))
    sites["waiting"] = Site(http, "waiting")
    sites["waiting"].configure(objective="max-min")
    new("searching", 8, objective="proportional-fair").announce("ap1", topology("a"))
    play_until(new("converged", 0, epsilon=0.5), lambda asked: asked["phase"] == "converged")
    new("budget-spent", 14, round_budget=6)
    new("observing", 3, observe_only=True)
    command(new("paused", 6, strategy="bai-mcts"), "pause")
    seed = {"source": "manual", "fixed_stations": 1, "stations": [{"id": "a", "link_ids": [2]}]}
    ok(new("held", 3).post("/session/seed", seed))
    return {name: {route: site.get(route) for route in ROUTES} for name, site in sites.items()}


def at_work(site, play):
    """Returns the network's notes, its replies by route, and the token of its first AP."""
    notes = play(site)
    token = ok(site.post("/aps/ap1/token"))["token"]
    replies = {route: site.get(route, limit=1000) for route in ROUTES + MORE_ROUTES}
    return {"notes": notes, "token": token, "replies": replies}


def dump(database):
    if database.is_sqlite:
        with closing(sqlite3.connect(database.url.database)) as connection:
            return "\n".join(connection.iterdump())
    schema = database.url.query["options"].rpartition("=")[2]
    options = ["--inserts", "--no-owner", "--no-privileges", "--schema", schema]
    script = subprocess.check_output(["pg_dump", *options, POSTGRES_URL], text=True)
    # What is left loads into whichever schema the connection is in.
    preamble = re.compile(r"$|--|\\|SET |CREATE SCHEMA|SELECT pg_catalog.set_config")
    lines = script.replace(f"{schema}.", "").splitlines()
    return "\n".join(line for line in lines if not preamble.match(line))


def main():
    for backend in ("sqlite", "postgresql"):
        with empty_database(backend) as url, serving(url, clock := Clock()) as http:
            replies = in_every_phase(http, clock)
            kept = {strategy: catch(http, strategy) for strategy in Strategy}
            recorded = {"now": clock.now, "mid-round": kept, "replies": replies}
            recorded["at-work"] = {n: at_work(Site(http, n), play) for n, play in NETWORKS.items()}
            with database_of(http).reading() as connection:
                revision = connection.scalar(text("SELECT * FROM mlo_coordinator_version"))
            for kind, content in (("sql", dump(database_of(http))), ("json", json.dumps(recorded))):
                packed = lzma.compress(f"{content}\n".encode())
                (HERE / f"{revision}-{backend}.{kind}.xz").write_bytes(packed)


if __name__ == "__main__":
    main()
