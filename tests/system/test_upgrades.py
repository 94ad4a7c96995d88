"""Each released format is migrated and continued, and the manual's backup steps work."""

import json
import lzma
import os
import re
import secrets
import shutil
import sqlite3
import subprocess
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from statistics import mean

import pytest

from mlo_coordinator.storage.database import Database
from tests.support import (
    BACKENDS,
    POSTGRES_URL,
    ROOT,
    Site,
    all_rows,
    assert_problem,
    empty_database,
    measured,
    ok,
    serving,
    topology,
)
from tests.support.field import command, links, restricted
from tests.system.dumps.worlds import CHANNELS, FAST_LINK, Flats, Hall, both_at, moves, saturated

DUMPS = ROOT / "tests/system/dumps"
REVISIONS = sorted({path.name[:4] for path in DUMPS.glob("*.sql*")})
FIRST_REVISION, *LATER_REVISIONS = REVISIONS


def read(name):
    plain = DUMPS / name
    if plain.exists():
        return plain.read_text("utf-8")
    return lzma.decompress((DUMPS / f"{name}.xz").read_bytes()).decode()


def load(url, revision):
    """Loads a released database, and returns what that release answered about it."""
    database = Database(url)
    name = f"{revision}-{database.url.get_backend_name()}"
    script = read(f"{name}.sql")
    with closing(database), closing(database.engine.raw_connection()) as connection:
        if database.is_sqlite:
            with closing(sqlite3.connect(database.url.database)) as without_foreign_keys:
                without_foreign_keys.execute("PRAGMA synchronous = OFF")
                without_foreign_keys.executescript(script)
        else:
            connection.cursor().execute(script)
            connection.commit()
    return json.loads(read(f"{name}.json"))


@contextmanager
def upgraded(backend, revision):
    """Today's service on a released database. Each test plays networks of its own in it."""
    with empty_database(backend) as url:
        recorded = load(url, revision)
        with serving(url, lambda: recorded["now"], token="operator") as http:
            http.headers["Authorization"] = "Bearer operator"
            yield http, recorded


@pytest.fixture(scope="module")
def services():
    """Starts each upgraded service when a test first asks for it."""
    with ExitStack() as stack:
        yield cache(lambda backend, revision: stack.enter_context(upgraded(backend, revision)))


@pytest.fixture(params=BACKENDS)
def backend(request):
    return request.param


@pytest.fixture(params=LATER_REVISIONS)
def reopen(request, services, backend):
    """Checks that a network of `dumps/at_work.py` shows what it showed, and knows its token."""
    http, recorded = services(backend, request.param)

    def network(name):
        site, kept = Site(http, name), recorded["at-work"][name]
        for route, reply in kept["replies"].items():
            shown = without_advice(reply) if route == "/channel-plan" else reply
            assert_keeps(site.get(route, limit=1000), shown, name + route)
        as_ap1 = {"Authorization": f"Bearer {kept['token']}"}
        ok(http.get(f"{site.path}/aps/ap1/allocation", headers=as_ap1))
        assert_problem(http.get(f"{site.path}/aps/ap2/allocation", headers=as_ap1), 403)
        return site, kept["notes"]

    return network


def without_advice(plan):
    """Advice on channels is worked out at each request, so a better planner may change it."""
    if plan["under_way"]:
        return plan
    facts = ("ap", "link_id", "band", "current", "rule", "reports_channels")
    radios = [{key: radio[key] for key in facts} for radio in plan["links"]]
    return {"links": radios} | {key: plan[key] for key in ("under_way", "last_plan", "band_rules")}


def assert_keeps(new, old, where):
    """Replies may gain fields, and a better model may predict otherwise."""
    if where.endswith("predicted_throughput_mbps") and old:
        assert old / 2 < new < 2 * old, where
    elif old is None and re.search(r"/stations.*\.throughput_mbps$", where):
        return  # It is now from the last round that had reports.
    elif isinstance(old, dict):
        for key in old:
            assert key in new, f"{where}.{key}"
            assert_keeps(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for index, (new_item, old_item) in enumerate(zip(new, old, strict=True)):
            assert_keeps(new_item, old_item, f"{where}[{index}]")
    else:
        assert new == (pytest.approx(old) if isinstance(old, float) else old), where


def test_no_table_of_the_first_release_loses_its_rows(backend):
    script = read(f"{FIRST_REVISION}-{backend}.sql")
    tables = set(re.findall(r"CREATE TABLE (?:\w+\.)?(\w+)", script))
    tables -= {"mlo_coordinator_version", "beliefs"}  # The model is fitted anew.
    with upgraded(backend, FIRST_REVISION) as (http, _):
        assert {table for table, _ in all_rows(http)} >= tables


@pytest.mark.parametrize("revision", REVISIONS)
def test_networks_in_every_phase_open_whole_and_go_on(services, backend, revision):
    http, recorded = services(backend, revision)
    phases = {replies[""]["phase"] for replies in recorded["replies"].values()}
    assert phases == {"waiting", "searching", "converged", "paused"}
    for name, replies in recorded["replies"].items():
        site = Site(http, name)
        for route, reply in replies.items():
            assert_keeps(site.get(route), reply, name + route)
        loss_limit = replies[""]["settings"].get("max_station_loss", 1)
        assert site.get()["settings"]["max_station_loss"] == loss_limit
        site.announce("ap2", topology("c", "new"))
        site.play(4)
        measured_before = replies["/session"]["rounds_measured"]
        assert site.session()["rounds_measured"] - measured_before == 4 * (name != "paused")


@pytest.mark.parametrize("revision", REVISIONS)
def test_a_search_caught_in_the_middle_of_a_round_goes_on(services, backend, revision):
    http, recorded = services(backend, revision)
    for name, kept in recorded["mid-round"].items():
        site = Site(http, name)
        assert links(site.allocation()) == links(kept["allocation"])
        assert site.session()["baseline"]["throughput_mbps"] == kept["baseline_mbps"]
        assert [one["throughput_mbps"] for one in site.rounds()] == kept["totals_mbps"]
        assert site.report("ap1", kept["report"])["outcome"] == "duplicate"

        last, as_ap2 = (
            measured(kept["allocation"], "ap2"),
            {"Authorization": f"Bearer {kept['token']}"},
        )
        receipt = ok(http.post(f"{site.path}/aps/ap2/reports", json=last, headers=as_ap2))
        assert receipt["outcome"] == "advanced"

        assert all(links(one)["pinned"] == [1] for one in site.play(5))
        session = site.session()
        assert session["rounds_measured"] == kept["rounds_measured"] + 6
        assert (session["strategy"], session["seed"]["source"]) == (name, "manual")
    Site(http).populate().play(1)


def keeps_far_on_its_fast_link(allocation, *aps):
    return all(links(allocation)[f"{ap}-far"] == [FAST_LINK[ap]] for ap in aps)


def test_a_follower_steers_from_what_it_had_learned(reopen):
    site, _ = reopen("following")
    flats, gain_before = Flats(site), site.session()["realised_gain"]["estimate"]
    assert keeps_far_on_its_fast_link(flats.play(both_at("ap3", "ap4")), "ap3", "ap4")
    assert site.session()["realised_gain"]["estimate"] == pytest.approx(gain_before, abs=0.05)

    # These reports are alike at ap1 and ap2, so only the stored model can tell the two apart.
    played = [flats.play(both_at("ap1", "ap2", "ap3")) for _ in range(3)]
    assert keeps_far_on_its_fast_link(played[-1], "ap1", "ap2", "ap3")
    assert "ap4-far" not in restricted(played[-1])


def test_stations_that_refused_or_were_backed_off_are_still_left_alone(reopen):
    flats = Flats(reopen("backing-off")[0])
    for _ in range(4):
        allocation = flats.play(both_at(*flats.APS))
        assert restricted(allocation).isdisjoint({"ap1-far", "ap2-far"})
    assert keeps_far_on_its_fast_link(allocation, "ap3", "ap4")


def test_a_paused_follower_stays_paused_and_resumes_under_its_rules(reopen):
    site, _ = reopen("paused-follower")
    flats, held = Flats(site), links(site.allocation())
    allocation = flats.play(both_at(*flats.APS))
    assert (allocation["phase"], links(allocation)) == ("paused", held)
    command(site, "resume")
    for _ in range(3):
        allocation = flats.play(both_at("ap1", "ap2"))
    assert keeps_far_on_its_fast_link(allocation, "ap1")
    assert "ap2-far" not in restricted(allocation)
    assert links(allocation)["ap4-far"] == [1]


def test_a_plan_caught_in_the_middle_of_a_stage_runs_to_its_end(reopen):
    site, _ = reopen("switching")
    hall, plan = Hall(site), site.get("/channel-plan")
    ending = hall.finish_plan()
    assert ending["state"] == "applied"
    assert ending["started_round"] == plan["last_plan"]["started_round"]
    assert hall.tuned == {(x["ap"], x["link_id"]): x["proposed"]["channel"] for x in plan["links"]}


def test_a_plan_that_measures_worse_than_before_the_upgrade_is_rolled_back_whole(reopen):
    hall = Hall(reopen("switching-for-the-worse")[0], is_adverse=True)
    assert hall.finish_plan()["state"] == "rolled-back"
    assert hall.tuned == {(ap, link): CHANNELS[link][0] for ap, link in hall.tuned}


def test_new_advice_respects_the_setbacks_of_an_ended_plan_and_the_rules(reopen):
    site, notes = reopen("set-back")
    site.play(2, Hall(site).measure)
    advice = moves(site.get("/channel-plan"))
    assert advice
    assert advice.keys().isdisjoint({tuple(notes["deaf"]), tuple(notes["pinned"])})
    assert all(advice.get((ap, link)) != channel for ap, link, channel in notes["barred"])
    assert all(channel in CHANNELS[1][:2] for (_, link), channel in advice.items() if link == 1)


@pytest.mark.parametrize("name", ["guided", "tree"])
def test_a_long_search_goes_on_from_where_it_was(reopen, name):
    site, _ = reopen(name)
    before = site.session()
    assert all(links(one)["pinned"] == [1] for one in site.play(10, saturated))
    after = site.session()
    assert after["rounds_measured"] == before["rounds_measured"] + 10
    assert after["converged_layers"] >= before["converged_layers"]
    assert after["best"]["throughput_mbps"] > 0.9 * before["best"]["throughput_mbps"]
    totals = [one["throughput_mbps"] for one in site.rounds() if one["ending"] == "measured"]
    assert mean(totals[-10:]) > 0.9 * mean(totals[-60:-10])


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
