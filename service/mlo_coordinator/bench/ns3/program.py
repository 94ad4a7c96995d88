"""Compile the scenario against the installed ns-3, once, and run it."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from mlo_coordinator.errors import SetupError

NS3_VERSION = "3.44"
TIMEOUT_S = 600

_SOURCE = Path(__file__).with_name("scenario.cc")
_LIBRARIES = ("wifi", "spectrum", "propagation", "mobility", "network", "core")
# The wheel's one dependency serves its Python bindings, which are not used.
_INSTALL = f"pip install --no-deps 'ns3=={NS3_VERSION}.*'"


class Ns3Error(SetupError):
    """ns-3 is unavailable, or one of its runs cannot be trusted."""


def compiled() -> Path:
    """The scenario's executable, from the user's cache if it has been built before."""
    arguments = compiler_arguments(_ns3_root())
    digest = hashlib.sha256(_SOURCE.read_bytes() + repr(arguments).encode()).hexdigest()
    executable = _cache_directory() / f"ns3-scenario-{digest[:16]}"
    if executable.exists():
        return executable
    compiler = shutil.which("g++")
    if compiler is None:
        raise Ns3Error("the ns-3 world needs g++ with C++20 support, and there is none on PATH")
    executable.parent.mkdir(parents=True, exist_ok=True)
    # Built aside and renamed, so that a parallel process never finds half a program.
    with tempfile.TemporaryDirectory(dir=executable.parent) as scratch:
        built = Path(scratch, executable.name)
        run([compiler, str(_SOURCE), "-o", str(built), *arguments])
        built.replace(executable)
    return executable


def compiler_arguments(ns3_root: Path) -> list[str]:
    libraries = ns3_root / "lib64"
    return [
        "-std=c++20",
        "-O1",
        f"-I{ns3_root / 'include'}",
        f"-L{libraries}",
        f"-Wl,-rpath,{libraries}",
        *(f"-lns{NS3_VERSION}-{name}" for name in _LIBRARIES),
    ]


def run(command: Sequence[str], stdin: str = "") -> str:
    """What the command prints, provided that it succeeds."""
    name = Path(command[0]).name
    try:
        done = subprocess.run(
            command, input=stdin, capture_output=True, text=True, timeout=TIMEOUT_S
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Ns3Error(f"{name} could not be run: {error}") from error
    if done.returncode:
        raise Ns3Error(f"{name} failed with status {done.returncode}: {done.stderr[-2000:]}")
    return done.stdout


def _ns3_root() -> Path:
    try:
        wheel = metadata.distribution("ns3")
    except metadata.PackageNotFoundError:
        raise Ns3Error(f"the ns-3 world needs ns-3: {_INSTALL}") from None
    if wheel.version.split(".")[:2] != NS3_VERSION.split("."):
        raise Ns3Error(f"the ns-3 world needs ns-3 {NS3_VERSION}, not {wheel.version}: {_INSTALL}")
    return Path(str(wheel.locate_file("ns3")))


def _cache_directory() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mlo-coordinator"
