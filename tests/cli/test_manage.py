"""Running a network from the command line, and so through the Python client."""

import json
import shlex

import httpx
import pytest

from mlo_coordinator import create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.cli import main
from tests.support import Site, settings_for, topology
from tests.support.school import LAPTOP, School

TOKEN = "the-operators-token"


@pytest.fixture
def api(tmp_path, clock, monkeypatch):
    monkeypatch.setenv("MLO_OPERATOR_TOKEN", TOKEN)
    app = create_app(settings_for(f"sqlite:///{tmp_path}/mlo.db", TOKEN), clock=clock)
    options = {"headers": {"Authorization": f"Bearer {TOKEN}"}, "trust_env": False, "timeout": 120}
    with local_service(app) as url, httpx.Client(base_url=url, **options) as api:
        yield api


@pytest.fixture
def run(api, capsys):
    def run(line, status=0):
        assert main([*shlex.split(line), "--url", str(api.base_url)]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def test_a_network_from_its_creation_to_its_deletion(api, run, monkeypatch):
    site = Site(api, "lab")
    assert "there is no network 'lab'" in run("network set lab observe_only=true", 1)
    assert "no such setting" in run("network create lab steering=auto", 1)
    run("network create lab client-steering=auto round_timeout_s=30")
    assert json.loads(run("network set lab observe_only=true --json")) == site.get()["settings"]
    assert (
        site.get()["settings"].items() >= {"client_steering": "auto", "observe_only": True}.items()
    )

    as_ap = {"Authorization": f"Bearer {run('ap add lab ap1 --name Hall').strip()}"}
    assert api.post(f"{site.path}/aps/ap1/topology", json=topology("a/b"), headers=as_ap).is_success
    run("client rule lab a/b --pin 0 2 --forbid 5 6")
    run("client name lab a/b Printer")
    printer = site.get("/stations/a/b")
    assert (printer["name"], printer["rule"]["pinned_bands"]) == ("Printer", ["2.4", "6"])
    assert "Printer joined Hall." in run("events lab --kind station-joined")
    run("client free lab a/b")
    run("radio rule lab --radio ap1/1 --pin")
    run("radio rule lab --band 2.4 --channels 1 6")
    run("radio free lab --radio ap1/1")
    plan = site.get("/channel-plan")
    assert (site.get("/rules")["items"], plan["band_rules"]["2.4"]["channels"]) == ([], [1, 6])
    assert not any(link["rule"] for link in plan["links"])

    monkeypatch.setenv("MLO_TOKEN", run("token issue wall --network lab").strip())
    assert "Printer" in run("clients lab print")
    assert "a viewer's token changes nothing" in run("network pause lab", 1)
    monkeypatch.delenv("MLO_TOKEN")
    assert "wall  viewer  lab" in run("token list")
    run("token revoke wall")
    assert json.loads(run("token list --json")) == []

    run("client forget lab a/b --yes")
    run("ap retire lab ap1 --yes")
    assert "add --yes" in run("network delete lab", 1)
    assert site.get()["aps"] == []
    run("network delete lab --yes")
    assert api.get(site.path).status_code == 404


def test_findings_and_history_have_clock_times_and_stay_text(api, run, clock):
    school = School(Site(api, "school"), clock, step_s=300)
    school.devices[LAPTOP].dbm, school.devices[LAPTOP].told["name"] = (
        -84,
        "a\N{NO-BREAK SPACE}tv\N{RIGHT-TO-LEFT OVERRIDE}",
    )
    school.play(3)
    found = run("findings school --open --ap room-4 --since 2027-01-14")
    assert "Since " in found
    assert "a\N{NO-BREAK SPACE}tv\\u202e has a weak signal at room-4" in found
    assert run("findings school --until 2027-01-14") == "There are no findings.\n"
    assert "channel 36, 20% busy" in run("history school --ap room-4 --since 2027-01-14")
    assert "-84" in run(f"history school --client {LAPTOP} --since 2027-01-14")
