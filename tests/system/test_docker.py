"""What can be checked of the image, its lock and the recipes without a Docker engine."""

import json
import os
import re
import shlex
import shutil
import subprocess
from ipaddress import ip_address, ip_network
from itertools import pairwise

import pytest
import uvicorn
import yaml

from mlo_coordinator.cli import main
from mlo_coordinator.settings import load_settings
from tests.support import ROOT
from tests.support.manual import example
from tests.support.programs import missing

DOCKERFILE = (ROOT / "docker/Dockerfile").read_text()
IMAGE_COMMAND = json.loads(re.search(r"^CMD (.*)", DOCKERFILE, re.MULTILINE)[1])
SERVICE = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]["coordinator"]
SECRETS = {"MLO_OPERATOR_TOKEN": "secret", "POSTGRES_PASSWORD": "password"}
LOCKS = ["requirements.txt", "build-requirements.txt"]


@pytest.fixture
def served(monkeypatch, tmp_path):
    """The options that `serve` gives uvicorn, which does not start."""
    options = {}
    monkeypatch.setattr(uvicorn, "run", lambda *_, **given: options.update(given))
    monkeypatch.chdir(tmp_path)
    return options


@pytest.fixture
def drain_s(served):
    assert main(["serve"]) == 0
    return served["timeout_graceful_shutdown"]


@pytest.mark.parametrize("command", [IMAGE_COMMAND, SERVICE["command"]])
def test_the_container_serves_with_a_token_and_asks_for_one(command, served, monkeypatch, capsys):
    assert main(command) == 1
    assert "set MLO_OPERATOR_TOKEN" in capsys.readouterr().err
    monkeypatch.setenv("MLO_OPERATOR_TOKEN", "secret")
    assert main(command) == 0
    assert served["port"] == 8000


def test_compose_passes_on_every_setting():
    passed = {name.removeprefix("MLO_").lower() for name in SERVICE["environment"]}
    others = {"pgpassword", "forwarded_allow_ips"}
    assert passed - others == type(load_settings()).model_fields.keys()


def test_the_manuals_docker_run_is_local_and_waits_for_the_drain(drain_s):
    script = example("docs/deployment.md", "Docker").replace("\\\n", "")
    words = shlex.split(re.search(r"^docker run .*", script, re.MULTILINE)[0])
    options = list(pairwise(words))
    assert [value for flag, value in options if flag == "-p"] == ["127.0.0.1:8000:8000"]
    assert ("-e", "FORWARDED_ALLOW_IPS=$GATEWAY") in options
    assert int(dict(options)["--stop-timeout"]) > drain_s


@pytest.fixture(scope="module")
def compose():
    for command in (["docker", "compose"], ["docker-compose"]):
        if shutil.which(command[0]):
            done = subprocess.run([*command, "version", "--short"], capture_output=True, text=True)
            if done.returncode == 0 and not done.stdout.startswith("1."):
                return command
    return missing("this test needs Docker Compose 2 or newer")


@pytest.fixture
def configured(compose, tmp_path):
    """What Compose makes of the file, with these variables in .env and no others."""

    def read(**variables):
        shutil.copy(ROOT / "docker/compose.yaml", tmp_path)
        (tmp_path / ".env").write_text("".join(f"{k}={v}\n" for k, v in variables.items()))
        command = [*compose, "-f", tmp_path / "compose.yaml", "config", "--format", "json"]
        environment = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        return done.stderr or json.loads(done.stdout)

    return read


def published(project):
    ports = [port for one in project["services"].values() for port in one.get("ports", [])]
    return [(port["host_ip"], int(port["published"]), port["target"]) for port in ports]


@pytest.mark.parametrize("variables", [{}, {"SUBNET_PREFIX": "10.9.8", "PUBLISH_ADDRESS": ""}])
def test_compose_is_local_trusts_the_gateway_and_waits_for_the_drain(
    configured, drain_s, variables
):
    project = configured(**SECRETS, **variables)
    service = project["services"]["coordinator"]
    assert published(project) == [("127.0.0.1", 8000, 8000)]
    (network,) = service["networks"]
    assert network in project["services"]["database"]["networks"]
    (addresses,) = project["networks"][network]["ipam"]["config"]
    assert service["environment"]["FORWARDED_ALLOW_IPS"] == addresses["gateway"]
    assert ip_address(addresses["gateway"]) in ip_network(addresses["subnet"])
    assert addresses["subnet"].startswith(variables.get("SUBNET_PREFIX", "172.16.87"))
    assert int(service["stop_grace_period"].removesuffix("s")) > drain_s


@pytest.mark.parametrize("proxy", ["192.0.2.7", ""])
def test_compose_publishes_further_when_told_to(configured, proxy):
    told = {"PUBLISH_ADDRESS": "0.0.0.0", "PUBLISH_PORT": 9000, "FORWARDED_ALLOW_IPS": proxy}
    project = configured(**SECRETS, **told)
    assert published(project) == [("0.0.0.0", 9000, 8000)]
    assert project["services"]["coordinator"]["environment"]["FORWARDED_ALLOW_IPS"] == proxy


@pytest.mark.parametrize("name", SECRETS)
def test_compose_asks_for_a_missing_secret(configured, name):
    assert re.search(f"{name}.*set it in docker/.env", configured(**SECRETS | {name: ""}))


@pytest.mark.parametrize("name", LOCKS)
def test_a_lock_has_only_pins_with_hashes_and_names_no_index(name):
    text = (ROOT / "docker" / name).read_text()
    lines = [line for line in text.replace("\\\n", "").splitlines() if line.strip()[0] != "#"]
    pin = re.compile(r"[\w.-]+==[\w.]+ (; [\w'=!<>. ()]+)?( +--hash=sha256:[0-9a-f]{64})+")
    assert lines
    assert [line[:80] for line in lines if not pin.fullmatch(line)] == []
    assert "/" not in text


def test_the_image_fetches_only_what_is_locked():
    installs = re.findall(r"pip install (.*)", DOCKERFILE)
    fetching = [options.split() for options in installs if "--no-index" not in options]
    assert [(options[-1], "--require-hashes" in options) for options in fetching] == [
        (name, True) for name in LOCKS
    ]


def test_what_the_image_copies_is_in_its_context():
    let_in = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    copied = " ".join(re.findall(r"^COPY (?!--from)(.*) \S+$", DOCKERFILE, re.MULTILINE)).split()
    assert sorted(copied) == sorted(let_in)
    assert all((ROOT / path).exists() for path in copied)
