import csv
import json
import sys
from importlib.util import find_spec

import pytest

from mlo_coordinator.cli import compare as command
from mlo_coordinator.cli import main
from tests.llm.stand_in import llm

__all__ = ["llm"]


class Workspace:
    """A user's folder, in which `compare` runs small and, unless a test asks, draws no plots."""

    def __init__(self, folder, capsys):
        self.folder, self._capsys = folder, capsys
        self.missing = {"matplotlib"}

    def run(self, *arguments, status=0):
        self._capsys.readouterr()
        assert main(["compare", "--rounds", "20", "--runs", "2", *map(str, arguments)]) == status
        return self._capsys.readouterr()

    def refusal(self, *arguments):
        (line,) = self.run(*arguments, status=1).err.splitlines()
        return line

    def rows(self, name, folder="compare-results"):
        with (self.folder / folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def methods(self):
        return [row["method"] for row in self.rows("summary")]

    def topology(self, stations, name="site.json"):
        links = [
            {"link_id": 0, "band": "2.4", "channel": 6},
            {"link_id": 1, "band": "5", "channel": 36},
        ]
        body = {"aps": {"lobby": {"links": links, "stations": stations}}}
        (self.folder / name).write_text(json.dumps(body))
        return name


@pytest.fixture
def here(tmp_path, monkeypatch, capsys):
    workspace = Workspace(tmp_path, capsys)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(
        command, "find_spec", lambda name: name not in workspace.missing and find_spec(name)
    )
    before = set(sys.modules)
    yield workspace
    for name in set(sys.modules) - before:
        if str(tmp_path) in repr(sys.modules[name]):
            del sys.modules[name]
