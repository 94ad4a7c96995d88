"""The model and the stored JSON can change without losing or misreading what was measured."""

import json

import pytest
from sqlalchemy import delete, select, update

from mlo_coordinator.adapters import adapter
from mlo_coordinator.domain.network import Announcement, NetworkRecord
from mlo_coordinator.domain.roster import Roster
from mlo_coordinator.domain.rounds import Report
from mlo_coordinator.domain.seeds import Seed
from mlo_coordinator.model.interference import InterferenceGraph
from mlo_coordinator.model.kalman import ApPosterior
from mlo_coordinator.model.site import LastSurveyEstimate
from mlo_coordinator.rollout.channel_memory import Planning
from mlo_coordinator.search.memory import Memory
from mlo_coordinator.search.surrogate import model
from mlo_coordinator.search.surrogate.prior import structure_of
from mlo_coordinator.storage import tables
from mlo_coordinator.storage.channels import ApReports
from mlo_coordinator.storage.steering import Steering
from mlo_coordinator.wifi.network import Station
from tests.support import ROOT, Site, all_rows, assert_problem, database_of, measured, topology


@pytest.fixture
def site(http):
    site = Site(http).populate()
    site.play(10)
    site.predicted_mbps = site.session()["best"]["predicted_throughput_mbps"]
    return site


@pytest.fixture
def change_form(monkeypatch):
    return lambda: monkeypatch.setattr(model, "FORM", "another")


def rows(site, table):
    with database_of(site.http).reading() as connection:
        return connection.execute(select(table)).all()


def execute(site, statement):
    with database_of(site.http).writing() as connection:
        connection.execute(statement)


def assert_predicts_as_before(site):
    predicted_mbps = site.session()["best"]["predicted_throughput_mbps"]
    assert predicted_mbps == pytest.approx(site.predicted_mbps, rel=0.08)


def test_stations_leave_before_and_after_a_change_of_form(site, change_form):
    leaves = len(rows(site, tables.search.tree_leaves))
    site.announce("ap1", topology("a"))
    change_form()
    site.announce("ap2", topology())
    assert len(rows(site, tables.search.tree_leaves)) == leaves
    assert [row.key for row in rows(site, tables.search.posteriors)] == ["another"]
    site.play(3)
    assert site.session()["rounds_measured"] == 13


def test_a_spent_budget_is_raised_after_a_change_of_form(site, change_form):
    assert site.configure(round_budget=10)["phase"] == "converged"
    change_form()
    assert site.configure(round_budget=100)["phase"] == "searching"
    site.play(3)
    assert_predicts_as_before(site)


def test_a_converged_network_keeps_its_measurements_through_a_change_of_form(site, change_form):
    site.configure(round_budget=10)
    before = site.session()["baseline"]
    change_form()
    site.announce("ap2", topology())
    site.announce("ap2", topology("c"))
    assert site.session()["baseline"] == before


def test_effects_are_found_by_name_when_a_stations_identity_gains_a_field(
    site, monkeypatch, request
):
    placement = Station.placement.func
    monkeypatch.setattr(Station, "placement", property(lambda station: placement(station) + "new"))
    structure_of.cache_clear()
    request.addfinalizer(structure_of.cache_clear)
    (before,) = rows(site, tables.search.posteriors)
    assert_predicts_as_before(site)
    site.play(1)
    (after,) = rows(site, tables.search.posteriors)
    assert set() < set(before.names) & set(after.names) < set(before.names)


def test_the_order_of_stored_effects_means_nothing(site):
    (row,) = rows(site, tables.search.posteriors)
    backwards = {name: getattr(row, name)[::-1] for name in ("names", "effects", "information")}
    execute(site, update(tables.search.posteriors).values(backwards))
    assert_predicts_as_before(site)


def test_a_dropped_posterior_is_rebuilt_and_stored_even_while_converged(site):
    site.configure(round_budget=10)
    execute(site, delete(tables.search.posteriors))
    assert_predicts_as_before(site)
    site.play(40)
    assert len(rows(site, tables.search.posteriors)) == 1


@pytest.mark.parametrize(
    ("table", "column", "key"),
    [
        (tables.search.searches, "race", "cumulative_reward"),
        (tables.network.networks, "settings", "epsilon"),
        (tables.network.access_points, "topology", "position"),
    ],
)
def test_a_renamed_key_is_refused_by_name_and_not_reset(site, table, column, key):
    report = measured(site.allocation(), "ap2")
    site.report("ap1")
    value = getattr(rows(site, table)[0], column)
    value["old_name"] = value.pop(key)
    execute(site, update(table).values({column: value}))
    before = all_rows(site.http)
    reply = site.post("/aps/ap2/reports", report)
    assert_problem(reply, 500)
    assert f"{column}.old_name" in reply.json()["detail"]
    assert all_rows(site.http) == before


def test_json_of_another_version_is_refused(site):
    execute(site, update(tables.network.networks).values(json_version=tables.JSON_VERSION + 1))
    reply = site.http.get(f"{site.path}/session")
    assert_problem(reply, 500)
    assert "JSON version" in reply.json()["detail"]


def test_no_stored_key_is_renamed_or_removed_within_a_version():
    """A new key needs a default. Any other change needs a migration and a new `JSON_VERSION`."""
    stored = (NetworkRecord, Roster, Announcement, Report, Seed, Memory, Steering, ApPosterior)
    stored += (ApReports, Planning, LastSurveyEstimate, InterferenceGraph)
    schemas = [adapter(record_type).json_schema() for record_type in stored]
    definitions = [d for schema in schemas for d in (schema, *schema.get("$defs", {}).values())]
    keys = {f"{d['title']}.{key}" for d in definitions for key in d.get("properties", ())}
    recorded = json.loads((ROOT / "tests/storage/stored_keys.json").read_text())
    assert recorded["json_version"] == tables.JSON_VERSION
    assert keys >= set(recorded["keys"])
