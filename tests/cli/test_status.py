import json
import re
from dataclasses import replace

import httpx
import pytest

from mlo_coordinator import Client, create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.cli import main
from mlo_coordinator.cli.terminal.outcome import verdict
from mlo_coordinator.cli.terminal.tables import table
from tests.dashboard.sessions import GAINS, LEVERS
from tests.support import Site, measured, ok, refusing_port, settings_for, topology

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


def change_session(monkeypatch, **changes):
    real = Client.session
    monkeypatch.setattr(Client, "session", lambda client: replace(real(client), **changes))


def test_the_list_leads_with_the_realised_gain(api, office, status, monkeypatch):
    Site(api, "annex").configure()
    assert cells(status(), "annex") == ["annex", "no estimate yet", "0", "waiting", "0", "0"]
    change_session(monkeypatch, realised_gain=GAINS["unclear"][0])
    session = office.session()
    assert cells(status(), "office")[1:] == [
        "+2.0% (-1.0% to +5.0%), no clear difference",
        str(len(session["restrictions"])),
        session["phase"],
        "2",
        "3",
        "1 AP offline; 1 station left out of the search",
    ]


def test_only_an_interval_clear_of_zero_helps_or_hurts():
    for expected, gains in GAINS.items():
        assert [verdict(gain) for gain in gains] == [expected] * len(gains)


def test_hurting_is_said_first_with_what_to_do(office, status, monkeypatch):
    change_session(monkeypatch, realised_gain=GAINS["hurting"][0])
    output = status("office")
    assert re.match(
        r"realised gain +-12.0% \(-16.0% to -8.0%\), trials included.*\n"
        r" +Users lately got 12.0% less throughput than with no link steering.\n"
        r"ATTENTION +Users get less",
        output.split("\n\n")[2],
    )
    assert cells(output, "what to do")[1].startswith("Review your pins")
    assert cells(status(), "office")[-1].startswith("1 AP offline; Users get less than with no")


def test_each_lever_has_its_gain(office, status, monkeypatch):
    change_session(monkeypatch, **LEVERS["both at work"])
    assert re.search(
        r"realised gain +\+28.4% .*\n.* than with no coordinator.\n"
        r" +link steering: \+7.0% .*\n +channel plans: \+20.0% ",
        status("office"),
    )
    assert cells(status(), "office")[1].endswith("; link steering +7.0%; channel plans +20.0%")


def test_what_is_held_back_is_predicted_in_place_of_no_difference(office, status, monkeypatch):
    change_session(monkeypatch, **LEVERS["both held back"])
    for output in (status(), status("office")):
        assert "no difference" not in output
        assert re.findall(r"would add (\S+%)", output) == ["+7.0%", "+20.0%", "+28.4%"]


def test_the_baseline_says_that_it_has_pins(office, status):
    assert re.search(r"\nbaseline .*\n +1 station restricted by your rules", status("office"))


def test_light_traffic_is_followed_and_nothing_speaks_of_a_search(api, status):
    def light(allocation, ap):
        body = measured(allocation, ap)
        quiet = {"throughput_mbps": 2, "backlogged": False}
        return body | {"stations": [{"id": one["id"]} | quiet for one in body["stations"]]}

    site = Site(api, "annex").populate()
    site.play(4, light)
    output = status("annex")
    assert output.startswith("annex: following demand\n")
    assert "Nobody is restricted. No restriction promises a clear gain at present." in output
    assert cells(output, "station") == ["station", "AP", "links now", "last round", "notes"]
    assert cells(status(), "annex")[1:4] == ["no difference", "0", "following demand"]
    assert re.findall("search|settled|best|baseline|not measured", output + status()) == []

    for station in "abc":
        ok(api.put(f"{site.path}/stations/{station}/rule", json={"excluded": True}))
    assert "Nobody is restricted. No station can be steered" in status("annex")


def test_200_restrictions_leave_the_top_short_and_lose_no_reason(office, status, monkeypatch):
    real = Client.stations

    def crowd(client):
        b = real(client)[1]
        tried = [replace(b, id=f"s{n:03}", reason="A trial.") for n in range(199)]
        return [*tried, replace(b, id="rare", reason="\x1b[2J")]

    monkeypatch.setattr(Client, "stations", crowd)
    output = status("office")
    lines = output.split("\n\n")[3].splitlines()
    assert cells(lines[1], "rare") == ["rare", "ap1", "2.4+6", r"\x1b[2J"]
    assert lines[13:] == ["and 188 more, with their reasons in the notes below"]
    assert output.count("A trial.") == 199


def test_one_network_has_its_stations_aps_and_events(office, status):
    output, b = status("office"), office.get("/stations")["items"][1]
    assert cells(output, "ATTENTION") == ["ATTENTION", "1 AP silent: ap2"]
    assert cells(output, "b") == ["b", "ap1", "2.4+6", b["reason"]]
    output = output.partition("\nbest ")[2]
    assert cells(output, "gain")[1].startswith(f"{office.session()['gain']:+.1%} over the baseline")
    assert re.search(r"the best allocation\n +\w+ stations? loses? over 10%\n", output)
    mbps = [f"{b[f'{kind}throughput_mbps']:.1f}" for kind in ("", "baseline_", "best_")]
    assert cells(output, "b") == ["b", "ap1", "2.4+6", "2.4+6", *mbps, "pinned"]
    assert cells(output, "c")[-1] == "left out: ap-silent"
    assert cells(output, "ap2")[:3] == ["ap2", "offline", "1"]
    assert "ap2 is offline.\n  Why: It stopped calling" in status("office")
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
        "findings": office.get("/findings")["items"],
        "client_moves": office.get("/client-moves"),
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
    assert status("annex") == "annex: waiting\nNo AP has announced a station.\n"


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


def test_the_tree_shows_each_layer_that_has_a_leader(api, status):
    site = Site(api, "lab").populate(strategy="bai-mcts")
    assert "The tree has no trials yet." in status("lab")
    site.play(4)
    top = site.session()["tree"]["layers"][0]
    tree = status("lab").partition("tree, pass 1")[2]
    _, _, rounds, mean, _, _, rivals_mean, settling = cells(tree, "a")
    assert (rounds, settling) == ("1", "0%")
    assert [mean, rivals_mean] == [f"{top[x]['mean_mbps']:.1f}" for x in ("leader", "challenger")]
    assert "The leaders have yet to reach 2 layers." in tree
