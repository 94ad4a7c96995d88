import json
import os
import re
import signal
import subprocess
import sys
import time
from itertools import count
from types import SimpleNamespace

import httpx
import pytest

from mlo_coordinator import Client, Topology, create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.cli import main, patient_client
from mlo_coordinator.simulation import topology_file
from tests.support import LINKS, ROOT, refusing_port, settings_for, topology

EXAMPLE = ROOT / "docs/topology.json"
BODY = json.dumps(topology("a"))


def gain_percent(output):
    return float(re.search(r"Gain over the baseline .*: ([-+][\d.]+)%", output)[1])


def test_demo_improves_the_network_and_leaves_no_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["demo", "--scenario", "paper", "--rounds", "150"]) == 0
    printed = capsys.readouterr()
    assert gain_percent(printed.out) > 0
    assert re.search(r"\(realised_gains?\): .+\n(  from .+\n)*Users lately ", printed.out)
    assert printed.out.count("02:00:00:00:00:0") == 6
    assert re.search(r"Watch at http://127.0.0.1:\d+/#network=demo\n", printed.out)
    assert "/150" in printed.err
    assert list(tmp_path.iterdir()) == []


def test_the_demo_is_a_floor_and_ends_with_what_users_got(capsys):
    assert main(["demo", "--rounds", "4", "--legacy-share", "0.5"]) == 0
    printed = capsys.readouterr().out
    assert re.search(r"legacy +12 ", printed)
    before, after = map(float, re.search(r"all +24 +(\S+) +(\S+)", printed).groups())
    gain = float(re.search(r"over no coordinator: (\S+)% in total", printed)[1])
    assert gain == pytest.approx(100 * (after / before - 1), abs=0.1)
    assert "now following demand" in printed
    assert re.search(r"\(realised_gains?\): .+\n(  from .+\n)*Users lately ", printed)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--aps", "2"], "--aps needs --scenario floor or rush"),
        (["--detail", "basic"], "--detail needs --scenario floor or rush"),
        (["--scenario", "rush", "--reporting", "totals"], "takes --detail in place of --reporting"),
        (["--scenario", "floor", "--noise", "-1"], "noise is -1.0, and must be from 0 to 1"),
    ],
)
def test_a_flag_that_does_not_fit_the_scenario_is_explained(arguments, message, capsys):
    with refusing_port() as port:
        assert main(["simulate", "--url", f"127.0.0.1:{port}", *arguments]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_in_a_terminal_the_demo_goes_on_until_it_is_interrupted(tmp_path):
    screen, terminal = os.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "mlo_coordinator", "demo", "--rounds", "2"],
        stdin=terminal,
        stdout=terminal,
        stderr=terminal,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        # A shell has its background jobs ignore SIGINT, and they pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    with os.fdopen(screen) as lines:
        try:
            url = next(filter(None, (re.search(r"running at (\S+)/#", x) for x in lines)))[1]
            assert "<main" in httpx.get(url, trust_env=False, timeout=120).text
            with Client(url, "demo") as client:
                kinds = {finding.kind for finding in client.findings()}
                assert kinds >= {"ap-offline", "radio-congested", "sticky-client"}
                assert len(client.ap_history("ap1").items) > 80
                deadline = time.monotonic() + 120
                while client.session().rounds_measured <= 2:
                    assert time.monotonic() < deadline
                    time.sleep(0.2)
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 0
        finally:
            process.kill()
            process.wait()
    assert list(tmp_path.iterdir()) == []


def test_a_pace_fills_up_each_round_and_is_off_outside_a_terminal(monkeypatch):
    slept = []
    clock = SimpleNamespace(monotonic=count(step=0.5).__next__, sleep=slept.append)
    monkeypatch.setattr("mlo_coordinator.cli.simulate.time", clock)
    command = ["demo", "--rounds", "2", "--strategy", "bai-mcts"]
    assert main([*command, "--pace", "2"]) == 0
    assert slept == [1.5, 1.5]
    clock.monotonic = lambda: 0
    assert main(command) == 0
    assert slept == [1.5, 1.5]


@pytest.mark.parametrize("pace", ["-1", "nan", "61", "slow"])
def test_a_bad_pace_is_refused(pace, capsys):
    with pytest.raises(SystemExit):
        main(["demo", f"--pace={pace}"])
    assert f"{pace!r} is not from 0 to 60 seconds" in capsys.readouterr().err


def test_a_generated_network_plays_the_same_for_the_same_seed(service_url, capsys):
    command = ["simulate", "--url", service_url, "--scenario", "office", "--stations", "3"]
    command += ["--strategy", "bai-mcts"]
    summaries = []
    for seed in "112":
        assert main([*command, "--reporting", "totals", "--rounds", "5", "--seed", seed]) == 0
        summaries.append(capsys.readouterr().out.partition("\n")[2])
    assert "after 5 rounds" in summaries[0]
    assert summaries[0] == summaries[1] != summaries[2]


def test_a_file_is_played_once_and_never_over_existing_aps(service_url, capsys):
    command = ["simulate", "--url", service_url, "--network", "lab", "--topology", str(EXAMPLE)]
    assert main([*command, "--rounds", "4"]) == 0
    assert re.search(r"printer +lobby +unrestricted", capsys.readouterr().out)
    assert main(command) == 1
    assert "already has APs" in capsys.readouterr().err
    with Client(service_url, "lab") as client:
        assert client.describe().aps == ["lobby", "studio"]
        assert (client.session().rounds_measured, client.session().layers) == (4, 3)


def test_simulate_outlasts_a_restart_and_a_lost_network_and_resumes(service_url, monkeypatch):
    real, reports = httpx.Client.send, count()

    def send(http, request, **options):
        number = next(reports) if request.url.path.endswith("/reports") else None
        if number in (2, 3):
            raise httpx.ConnectError("the service is restarting")
        if number == 6:
            real(http, http.build_request("DELETE", f"{service_url}/v1/networks/lab"))
        return real(http, request, **options)

    monkeypatch.setattr(httpx.Client, "send", send)
    monkeypatch.setattr(patient_client, "_PAUSE_S", 0)
    command = ["simulate", "--url", service_url, "--network", "lab", "--rounds", "4"]
    assert main(command) == 0
    with Client(service_url, "lab") as client:
        before = client.session().rounds_measured
        assert main([*command, "--resume"]) == 0
        assert client.session().rounds_measured == before + 4
        client.announce("a-real-ap", Topology(links=[], stations=[]))
    assert main([*command, "--resume"]) == 1


def test_simulate_takes_the_token_from_the_environment(tmp_path, monkeypatch, capsys):
    with local_service(create_app(settings_for(f"sqlite:///{tmp_path}/mlo.db", "secret"))) as url:
        command = ["simulate", "--url", url, "--rounds", "1"]
        assert main(command) == 1
        assert "MLO_OPERATOR_TOKEN" in capsys.readouterr().err
        monkeypatch.setenv("MLO_OPERATOR_TOKEN", "secret")
        assert main(command) == 0


def test_a_missing_coordinator_is_explained(capsys):
    with refusing_port() as port:
        assert main(["simulate", "--url", f"http://127.0.0.1:{port}"]) == 1
    assert f"cannot reach a coordinator at http://127.0.0.1:{port}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot read"),
        ("aps:\n  lobby:", "is not valid JSON"),
        ("[]", "valid dictionary"),
        ('{"aps": {}}', "lists no stations"),
        (json.dumps({"stations": [{"id": "a"}]}), ": links: Field required"),
        (
            json.dumps({"aps": {"x": topology("a", links=[{**LINKS[1], "channel": 37}])}}),
            "x.links[0].channel: there is no channel 37",
        ),
        (f'{{"aps": {{"x": {BODY}, "x": {BODY}}}}}', "'x' is listed twice"),
        (f'{{"AA-00-00-00-00-01": {BODY}, "aa:00:00:00:00:01": {BODY}}}', "is listed twice"),
        (f'{{"aps": {{"floor/2": {BODY}}}}}', "slash"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_ends_in_one_line(tmp_path, capsys, content, message):
    path = tmp_path / "site.json"
    if content:
        path.write_text(content)
    with refusing_port() as port:
        assert main(["simulate", "--url", f"127.0.0.1:{port}", "--topology", str(path)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert str(path) in line
    assert message in line


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_the_same_network(tmp_path, encoding):
    path = tmp_path / "site.json"
    path.write_text(EXAMPLE.read_text(), encoding, newline="\r\n")
    assert topology_file.load(path) == topology_file.load(EXAMPLE)


def test_one_aps_body_is_a_network_even_if_it_is_all_but_deaf(tmp_path, capsys):
    path = tmp_path / "ap.json"
    path.write_text(json.dumps(topology({"id": "a", "links": [{"link_id": 2, "rssi_dbm": -103}]})))
    assert main(["demo", "--topology", str(path)]) == 0
    output = capsys.readouterr().out
    assert "Converged" in output
    assert gain_percent(output) == 0
