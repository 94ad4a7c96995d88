"""The command line, and the zipapp as a process."""

import os
import signal
import subprocess
import sys
import threading

import pytest

from mlo_coordinator.cli import main
from tests.agent.rig import PATIENCE_S, guarded_site, on_steering_builds
from tests.support import ROOT, refusing_port

# What OpenWrt keeps in packages that the manual does not ask for.
NOT_INSTALLED = [
    "_ssl",
    "_hashlib",
    "asyncio",
    "ctypes",
    "decimal",
    "lzma",
    "multiprocessing",
    "sqlite3",
    "unittest",
    "uuid",
    "xml",
]


@pytest.fixture(scope="module")
def zipapp(tmp_path_factory):
    file = tmp_path_factory.mktemp("dist") / "mlo-agent.pyz"
    make = ["make", "--silent", "agent", f"ZIPAPP={file}", f"PYTHON={sys.executable}"]
    subprocess.run(make, cwd=ROOT, check=True)
    return file


@pytest.fixture
def bare_python(tmp_path):
    """How to start a Python without site-packages or those modules."""
    for name in NOT_INSTALLED:
        (tmp_path / f"{name}.py").write_text("raise ImportError")
    return {"env": {"PYTHONPATH": str(tmp_path)}, "cwd": tmp_path, "text": True}


def flags(url, ctrl, network="lab"):
    return ["--coordinator", url, "--network", network, "--ap", "ap1", "--ctrl", ctrl]


@on_steering_builds
def test_the_zipapp_steers_and_cleans_up_on_sigterm(zipapp, bare_python, hostapd, clock):
    assert zipapp.stat().st_size < 110_000
    is_steering = threading.Event()

    def follow_the_process(command):
        clock.sleep(0.3)
        if hostapd.mappings and " STA " in command:
            is_steering.set()

    hostapd.before_answering = follow_the_process
    bare_python["env"]["MLO_AP_TOKEN"] = token = "a-token-that-is-long-enough-to-pass"
    with guarded_site(token) as (url, site):
        site.configure(strategy="bai-mcts")
        command = [sys.executable, "-S", zipapp, *flags(url, hostapd.path, site.name)]
        command += ["--interval", "0.1", "--settle", "0", "--verbose"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, **bare_python) as process:
            try:
                is_steering.wait(PATIENCE_S)
                process.send_signal(signal.SIGTERM)
                log = process.communicate(timeout=PATIENCE_S)[1]
            finally:
                process.kill()
        assert site.session()["rounds_measured"] >= 1, log
    assert process.returncode == 0, log
    assert "NEGOTIATED_TTLM request" in log
    assert token not in log
    assert not hostapd.mappings


def test_the_zipapp_says_what_https_needs(zipapp, bare_python, socket_folder):
    with refusing_port() as port:
        arguments = flags(f"https://127.0.0.1:{port}", f"{socket_folder}/none")
        command = [sys.executable, "-S", zipapp, *arguments]
        done = subprocess.run(command, capture_output=True, timeout=PATIENCE_S, **bare_python)
    assert done.returncode == 1
    assert done.stderr.startswith("mlo-agent: https needs")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (["--coordinator", "127.0.0.1:8000"], "must look like https://host:port"),
        (["--coordinator", "http://127.0.0.1:port"], "not a usable URL"),
        (["--coordinator", "http://me:secret@127.0.0.1"], "no user, password"),
        (["--coordinator", "http://127.0.0.1/a b"], "without spaces"),
        (["--network", "a/b"], "without a slash"),
        (["--ap", ""], "is not a name"),
        (["--ctrl", ""], "is not a path"),
        (["--interval", "0"], "from 0.1 to 3600"),
        (["--interval", "nan"], "from 0.1 to 3600"),
        (["--settle", "soon"], "invalid number value"),
        (["--token-file", "missing"], "cannot read the token file missing"),
        (["--token-file", os.devnull], "must hold a token"),
        (["--token-file", "two-lines"], "two-lines must hold a token"),
    ],
)
def test_a_wrong_setting_ends_it_with_the_cause(change, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("mlo_coordinator.agent.command.Supervisor", None)
    (tmp_path / "two-lines").write_text("secret\nsecret")
    with refusing_port() as port, pytest.raises(SystemExit) as ended:
        sys.exit(main(["agent", *flags(f"http://127.0.0.1:{port}", "socket"), *change]))
    assert ended.value.code
    error = capsys.readouterr().err
    assert cause in error
    assert "secret" not in error
