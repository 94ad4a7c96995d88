"""The client and the commands read a service whose replies have unknown fields and values."""

import json

import httpx
import pytest
from pydantic import ValidationError

from mlo_coordinator import Client, Report, SettingsChange, Topology, create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.cli import main
from mlo_coordinator.schemas.open_enums import parse_reply
from mlo_coordinator.schemas.replies import AllocationView, Outcome, Receipt
from tests.support import Site, assert_problem, settings_for, topology
from tests.support.newer import pose_as_newer, seeded_and_switching


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    app = create_app(settings_for(f"sqlite:///{tmp_path_factory.mktemp('newer')}/mlo.db"))
    with local_service(pose_as_newer(app)) as url:
        with httpx.Client(base_url=url, trust_env=False, timeout=120) as api:
            seeded_and_switching(Site(api, "office"))
        yield url


def test_an_ap_plays_a_round_through_the_client(url):
    with Client(url, "lab") as client:
        assert client.configure().settings.strategy == "new-strategy"
        asked = client.announce("ap", Topology.model_validate(topology("a")))
        assert (asked.phase, asked.stations[0].links[0].band) == ("new-phase", "new-band")
        assert client.ready("ap", asked.round).waiting_for == []
        report = Report(round=asked.round, stations=[{"id": "a", "throughput_mbps": 50}])
        outcome = client.report("ap", report).outcome
    assert isinstance(outcome, Outcome)
    assert outcome.value == str(outcome) == "new-outcome"
    assert outcome not in list(Outcome)


@pytest.mark.parametrize(
    ("command", "in_text", "in_json"),
    [
        ("status", "phase", "mode objective channel_planning"),
        ("status office", "phase mode steering state source band left_out", "kind mlo_mode"),
        ("channels office", "band progress", "band progress state"),
    ],
)
def test_a_command_shows_unknown_values_as_they_are(url, capsys, command, in_text, in_json):
    arguments = [*command.split(), "--url", url]
    assert main(arguments) == 0
    text = capsys.readouterr().out
    assert [field for field in in_text.split() if f"new-{field}" not in text] == []
    assert main([*arguments, "--json"]) == 0
    facts = json.dumps(json.loads(capsys.readouterr().out))
    assert [field for field in in_json.split() if f'"{field}": "new-{field}"' not in facts] == []


def test_a_known_value_is_still_the_member_itself():
    allocation = {"round": 1, "phase": "paused", "stations": []}
    body = json.dumps({"outcome": "stale", "allocation": allocation})
    assert parse_reply(Receipt, body.encode()).outcome is Outcome.STALE


def test_a_value_that_is_no_string_is_still_refused():
    with pytest.raises(ValidationError, match="phase"):
        parse_reply(AllocationView, b'{"round": 1, "phase": 7, "stations": []}')


def test_requests_stay_strict_once_a_reply_has_had_the_value(url):
    with Client(url, "office") as client:
        assert client.session().strategy == "new-strategy"
    with pytest.raises(ValidationError, match="strategy"):
        SettingsChange(strategy="new-strategy")
    with httpx.Client(base_url=url, trust_env=False, timeout=120) as api:
        refusal = api.put("/v1/networks/office", json={"strategy": "new-strategy"})
    assert_problem(refusal, 422, "strategy")
