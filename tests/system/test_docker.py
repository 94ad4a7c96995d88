"""What can be checked of the image and of Compose without a Docker engine."""

import json
import re

import pytest
import uvicorn
import yaml

from mlo_coordinator.cli import main
from mlo_coordinator.settings import load_settings
from tests.support import ROOT

IMAGE_COMMAND = re.search(r"^CMD (.*)", (ROOT / "docker/Dockerfile").read_text(), re.MULTILINE)[1]
SERVICE = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]["coordinator"]


@pytest.mark.parametrize("command", [json.loads(IMAGE_COMMAND), SERVICE["command"]])
def test_the_container_serves_with_a_token_and_asks_for_one(command, monkeypatch, tmp_path, capsys):
    ports = []
    monkeypatch.setattr(uvicorn, "run", lambda *_, port, **__: ports.append(port))
    monkeypatch.chdir(tmp_path)
    assert main(command) == 1
    assert "set MLO_OPERATOR_TOKEN" in capsys.readouterr().err
    monkeypatch.setenv("MLO_OPERATOR_TOKEN", "secret")
    assert main(command) == 0
    assert ports == [8000]


def test_compose_passes_on_every_setting():
    passed = {name.removeprefix("MLO_").lower() for name in SERVICE["environment"]}
    assert passed - {"pgpassword"} == type(load_settings()).model_fields.keys()
