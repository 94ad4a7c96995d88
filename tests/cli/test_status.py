import json
import re
from dataclasses import replace

import httpx
import pytest

from mlo_coordinator import Client, create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.cli import main
from mlo_coordinator.cli.terminal.tables import table
from tests.support import Site, ok, refusing_port, settings_for, topology

TOKEN = "a-token-that-is-long-enough-for-tests"


@pytest.fixture
def api(tmp_path, clock):
    app = create_app(settings_for(f"sqlite:///{tmp_path}/mlo.db"), clock=clock)
    with local_service(app) as url, httpx.Client(base_url=url, trust_env=False, timeout=120) as api:
        yield api


@pytest.fixture
def status(api, capsys):
    def run(*arguments):
        assert main(["status", "--url", str(api.base_url), *arguments]) == 0
        return capsys.readouterr().out

    return run


@pytest.fixture
def office(api, clock):
    """ap2 has fallen silent, and b is pinned."""
    site = Site(api, "office").populate(strategy="bai-mcts")
    ok(api.put(f"{site.path}/stations/b/rule", json={"pinned_link_ids": [0, 2]}))
    for _ in range(3):
        site.report("ap1")
        clock.now += 121
    for _ in range(8):
        site.report("ap1")
    return site


def cells(output, first):
    line = next(line for line in output.splitlines() if line.startswith(f"{first} "))
    return re.split(r"  +", line)


def test_the_list_has_phase_gain_and_what_needs_attention(api, office, status):
    Site(api, "annex").configure()
    session, output = office.session(), status()
    assert cells(output, "annex") == ["annex", "waiting", "0", "0", "0", "-", "-", "-"]
    assert cells(output, "office")[1:] == [
        session["phase"],
        str(session["round"]),
        "2",
        "3",
        f"{session['baseline']['throughput_mbps']:.1f}",
        f"{session['best']['throughput_mbps']:.1f}",
        f"{session['gain']:+.1%}",
        "1 AP silent; 1 station left out of the search",
    ]


def test_one_network_has_its_stations_aps_and_events(office, status):
    output, b = status("office"), office.get("/stations")["items"][1]
    assert cells(output, "ATTENTION") == ["ATTENTION", "1 AP silent: ap2"]
    assert cells(output, "gain")[1] == f"{office.session()['gain']:+.1%} over the baseline"
    assert re.search(r"over the baseline\n +\w+ stations? loses? over 10%\n", output)
    mbps = [f"{b[f'{kind}throughput_mbps']:.1f}" for kind in ("", "baseline_", "best_")]
    assert cells(output, "b") == ["b", "ap1", "2.4+6", "2.4+6", *mbps, "pinned"]
    assert cells(output, "c")[-1] == "left out: ap-silent"
    assert cells(output, "ap2") == ["ap2", "silent", "1", "3"]
    assert "b: The operator pinned it to 2.4 and 6 GHz." in output


def test_json_has_the_apis_own_objects(office, status):
    detail = json.loads(status("office", "--json"))
    assert detail == {
        "network": office.get(),
        "session": office.session(),
        "attention": [
            {"text": "1 AP silent", "names": ["ap2"]},
            {"text": "1 station left out of the search", "names": ["c"]},
        ],
        "aps": office.get("/aps")["items"],
        "stations": office.get("/stations")["items"],
        "events": office.get("/events", order="newest", limit=10)["items"],
    }
    overview = {key: detail[key] for key in ("network", "session", "attention")}
    assert json.loads(status("--json")) == {"networks": [overview]}


def test_a_prediction_is_never_printed_as_a_measurement(office, status, monkeypatch):
    real = Client.session

    def unmeasured(client):
        session = real(client)
        best = replace(session.best, throughput_mbps=None, predicted_throughput_mbps=98765.4)
        return replace(session, best=best, gain=None)

    monkeypatch.setattr(Client, "session", unmeasured)
    output = status("office")
    assert cells(output, "best") == ["best", "not measured yet"]
    assert "(predicted by the model: about 98,765 Mbit/s)" in output
    assert "98,765" not in status()


def test_nothing_to_show_is_said(api, status):
    assert "no networks yet" in status()
    assert json.loads(status("--json")) == {"networks": []}
    Site(api, "annex").configure()
    assert status("annex") == "annex: waiting, round 0\nNo AP has announced a station.\n"


def test_names_cannot_steer_the_terminal(api, status):
    name = "left\u202eright"
    site = Site(api, name)
    site.configure(strategy="bai-mcts")
    site.announce(name, topology(name))
    for output in (status(), status(name), status(name, "--json")):
        assert "\u202e" not in output
        assert r"left\u202eright" in output


def test_a_table_escapes_controls_and_lines_up_wide_letters():
    rows = [("会議室", "1"), ("e\u0301", "22"), ("\x1b[2J\n", "3")]
    assert table(rows, "<>").splitlines() == [
        "会議室      1",
        "e\u0301          22",
        r"\x1b[2J\n   3",
    ]


def test_failures_end_in_one_line(tmp_path, monkeypatch, capsys):
    def failure(*arguments):
        assert main(["status", *arguments]) == 1
        (line,) = capsys.readouterr().err.splitlines()
        return line

    with refusing_port() as port:
        assert "cannot reach a coordinator" in failure("--url", f"127.0.0.1:{port}")
    with local_service(create_app(settings_for(f"sqlite:///{tmp_path}/mlo.db", TOKEN))) as url:
        assert "MLO_OPERATOR_TOKEN" in failure("--url", url)
        monkeypatch.setenv("MLO_OPERATOR_TOKEN", TOKEN)
        assert "there is no network 'absent'" in failure("--url", url, "absent")
