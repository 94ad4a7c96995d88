import json
import re
from dataclasses import replace
from types import SimpleNamespace
from unittest.mock import patch

import httpx
import pytest

from mlo_coordinator import Client, create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.cli import main
from mlo_coordinator.cli.factory import plan_channels
from mlo_coordinator.cli.terminal.channels import plan_page
from tests.support import Site, settings_for
from tests.support.spectrum import Office, moves

SMALL_FACTORY = ["demo", "--scenario", "factory", "--aps", "2", "--stations", "6", "--rounds", "3"]
BUSY = ["--bulk-share", "1", "--streaming-share", "0"]


@pytest.fixture
def air(tmp_path):
    app = create_app(settings_for(f"sqlite:///{tmp_path}/mlo.db"))
    with local_service(app) as url, httpx.Client(base_url=url, trust_env=False, timeout=120) as api:
        air = Office(Site(api, "office"), bands=("5",))
        air.play(3)
        yield air


@pytest.fixture
def run(air, capsys):
    def run(*arguments):
        assert main([*arguments, "--url", str(air.site.http.base_url)]) == 0
        return capsys.readouterr().out

    return run


def test_advice_is_shown_applied_cancelled_and_rolled_back(air, run):
    (((ap, _), (channel, _)),) = moves(air.plan()).items()
    advice = run("channels", "office")
    assert advice.startswith("office: Moving 1 radio is predicted to give +")
    assert re.search(rf"proposed\n{ap} +0 +5 GHz +36 at 80 MHz +{channel} at 80 MHz\n +Now", advice)
    assert json.loads(run("channels", "office", "--json")) == air.plan()
    assert not air.plan()["under_way"]

    assert "under way: 0 of 1 radio switched" in run("channels", "office", "--apply")
    assert "Applying a channel plan" in run("status", "office")
    assert "switching channels" in run("status")
    assert "The last plan was cancelled" in run("channels", "office", "--cancel")

    run("channels", "office", "--apply")
    air.hidden[air.block(0, channel)] = 0.95
    air.see_it_through()
    page = run("channels", "office")
    assert re.search(r"(?s)ROLLED BACK on .* It measured worse.*moved back: busy stations", page)
    assert re.search(rf"{ap}, link 0, until .* \d\d:\d\d\. .*did harm", page)
    assert "Held back" not in run("channels", "office", "--clear-holds")

    air.hidden.clear()
    air.play(5)
    run("channels", "office", "--apply")
    air.see_it_through()
    assert re.search(
        r"Total throughput: measured \+100\.0% \(.*predicted", run("channels", "office")
    )


def test_a_terminal_obeys_nothing_in_a_plan(air):
    with Client(str(air.site.http.base_url), "office") as client:
        plan = client.channel_plan()
    text = "\x1b[2J\u202e\n"
    links = [replace(plan.links[0], ap=text, reason=text)]
    page = plan_page(text, replace(plan, links=links, lacking=[text]))
    assert page.count(r"\x1b[2J\u202e\n") == 4


def test_an_unwatched_demo_applies_the_plan_and_splits_the_gain(capsys):
    assert main([*SMALL_FACTORY, *BUSY]) == 0
    printed = capsys.readouterr().out
    assert "press Apply" not in printed
    assert re.search("(?s)Applying the advice.*plan was applied.*Played 3 rounds", printed)
    total, channels, links = (
        1 + float(re.search(rf"{label}: (\S+)%", printed)[1]) / 100
        for label in ("over no coordinator", "new channels", "on top of them")
    )
    assert channels > 1.1
    assert total == pytest.approx(channels * links, abs=0.01)
    assert "from channel plans: +" in printed


@pytest.mark.parametrize("cancels", [False, True])
def test_a_watched_demo_waits_and_then_applies_unless_the_watcher_has_decided(air, capsys, cancels):
    with Client(str(air.site.http.base_url), "office") as client:
        waited = []

        def play_round(least_s):
            if least_s:
                waited.append(least_s)
                if cancels and len(waited) == 1:
                    client.apply_channel_plan()
                    client.cancel_channel_plan()
                air.play()

        clock = SimpleNamespace(monotonic=lambda: 45 * len(waited))
        with patch("mlo_coordinator.cli.factory.time", clock):
            plan_channels(client, play_round, "the page")
    printed = capsys.readouterr().out
    assert "press Apply at the page" in printed
    assert len(waited) == 2 if cancels else len(waited) > 2
    assert air.plan()["last_plan"]["state"] == ("cancelled" if cancels else "applied")
