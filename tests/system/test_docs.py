"""The examples in the README and the manual work as they are written."""

import json
import os
import re
import shutil
import subprocess

import pytest

from tests.support import Site
from tests.support.manual import DOCUMENTED_URL, example


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_curl_walk_through_gives_the_replies_that_it_shows(service_url):
    script = example("README.md", "A round by hand").replace(DOCUMENTED_URL, service_url)
    shown_reply = re.compile(r"^#> (.*)$", re.MULTILINE)
    replies = subprocess.check_output(
        ["sh", "-eu", "-c", shown_reply.sub("echo", script)],
        env={**os.environ, "no_proxy": "*"},
        text=True,
    ).splitlines()
    assert len(replies) == script.count("curl ") > 0
    for shown, reply in zip(shown_reply.findall(script), replies, strict=True):
        assert re.fullmatch(".*".join(map(re.escape, shown.split("…"))), reply)


def test_the_python_example_plays_a_round(service_url, capsys):
    exec(example("docs/api.md", "Python").replace(DOCUMENTED_URL, service_url), {})
    assert capsys.readouterr().out == "advanced\n"


def test_the_example_bodies_make_a_measured_round(http):
    site = Site(http)
    site.configure()
    site.announce("lobby", json.loads(example("docs/api.md", "Topology")))
    site.report("lobby", json.loads(example("docs/api.md", "Reports")))
    assert [one["ending"] for one in site.rounds()] == ["measured"]


def test_the_search_example_improves_on_the_baseline():
    names = {}
    exec(example("docs/search.md", "In code"), names)
    world, best = names["world"], names["search"].recommendation()
    assert world.mean_mbps(best).sum() > world.mean_mbps(world.network.baseline).sum()
