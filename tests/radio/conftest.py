"""The built agent and the service on a real Linux WiFi stack. Run by `make test-radio`.

One guest serves the whole run, and each module gets a site of its own in it.
"""

import os
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from tests.radio import packages
from tests.radio.machine import Guest
from tests.radio.office import Office
from tests.radio.premises import Site
from tests.radio.service import Service

HERE = Path(__file__).parent
LOGS = HERE / ".last-run"
ZIPAPP = HERE.parents[1] / "dist/mlo-agent.pyz"
MLD_PROGRAMS = ("MLD_HOSTAPD", "MLD_WPA_SUPPLICANT")
_NOTES = pytest.StashKey[list[str]]()


def pytest_configure(config):
    if config.rootpath != HERE or not _wants_mld():
        return
    for name in MLD_PROGRAMS:
        path = os.environ.get(name, "")
        if not (Path(path).is_file() and os.access(path, os.X_OK)):
            raise pytest.UsageError(f"{name} must be the path of a program, but is {path!r}")


def pytest_ignore_collect(collection_path, config):
    """They run only when asked for, and the MLD's only with the programs that it needs."""
    is_unwanted = collection_path.name == "test_mld.py" and not _wants_mld()
    return config.rootpath != HERE or is_unwanted or None


def pytest_terminal_summary(terminalreporter, exitstatus, config):
    if _NOTES not in config.stash:
        return
    terminalreporter.section("on virtual radios")
    for line in config.stash[_NOTES]:
        terminalreporter.line(line)
    if not _wants_mld():
        terminalreporter.line(f"No MLD was run: that takes {' and '.join(MLD_PROGRAMS)}.")
    if exitstatus and (load := os.getloadavg()[1]) > 1.5 * os.cpu_count():
        terminalreporter.line(f"The host's load is {load:.1f}: a starved guest keeps time badly.")
    terminalreporter.line(f"The logs are in {LOGS}", red=bool(exitstatus))


def _wants_mld():
    return any(os.environ.get(name) for name in MLD_PROGRAMS)


@pytest.fixture(scope="session")
def note(pytestconfig):
    """Adds a line to the run's summary."""
    return pytestconfig.stash.setdefault(_NOTES, []).append


@pytest.fixture(scope="session")
def logs(note):
    shutil.rmtree(LOGS, ignore_errors=True)
    LOGS.mkdir()
    return LOGS


@pytest.fixture(scope="session")
def service(logs):
    with closing(Service(logs)) as service:
        yield service


@pytest.fixture(scope="session")
def guest(logs, service, note):
    if not (packages.are_fetched() and ZIPAPP.exists()):
        pytest.fail("Debian's packages or the built agent are missing: run `make test-radio`")
    with closing(Guest(logs, service.address)) as guest:
        service.wait_until_ready()
        programs = [("uname", "-srv"), ("hostapd", "-v"), ("wpa_supplicant", "-v")]
        note("; ".join(guest.version(*command) for command in programs))
        yield guest


@pytest.fixture(scope="module")
def site(request, guest, service):
    """Empty, and named after the module. A module's `MLO = True` gives it multi-link radios."""
    name, mlo = request.path.stem.removeprefix("test_"), getattr(request.module, "MLO", False)
    with closing(Site(guest, service, guest.copy_in(ZIPAPP), name, mlo=mlo)) as site:
        yield site


@pytest.fixture(scope="module")
def network(site):
    return site.network


@pytest.fixture(scope="module")
def office(site):
    return Office(site)
