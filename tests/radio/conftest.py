"""The built agent and the service on a real Linux WiFi stack. Run by `make test-radio`.

One guest serves the whole run, and each module gets a site of its own in it.
"""

import os
import shutil
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from tests.radio import builds, packages
from tests.radio.machine import Guest
from tests.radio.office import Office
from tests.radio.premises import Site
from tests.radio.service import Service

HERE = Path(__file__).parent
LOGS = HERE / ".last-run"
ZIPAPP = HERE.parents[1] / "dist/mlo-agent.pyz"
_OPTIONAL = {"test_mld.py": ["MLD"], "test_steering.py": ["MediaTek", "Qualcomm"]}
_NOTES = pytest.StashKey[list[str]]()


def pytest_configure(config):
    if config.rootpath != HERE:
        return
    for case in builds.wanted(*builds.NEEDS):
        if complaint := builds.complaint(case):
            raise pytest.UsageError(complaint)


def pytest_ignore_collect(collection_path, config):
    """They run only when asked for, and those of an MLD only with the programs that they need."""
    cases = _OPTIONAL.get(collection_path.name)
    is_unwanted = cases and not builds.wanted(*cases)
    return config.rootpath != HERE or is_unwanted or None


def pytest_terminal_summary(terminalreporter, exitstatus, config):
    if _NOTES not in config.stash:
        return
    terminalreporter.section("on virtual radios")
    for line in config.stash[_NOTES]:
        terminalreporter.line(line)
    for case, variables in builds.NEEDS.items():
        if not builds.wanted(case):
            terminalreporter.line(f"The {case} case was not run: it takes {', '.join(variables)}.")
    if exitstatus and (load := os.getloadavg()[1]) > 1.5 * os.cpu_count():
        terminalreporter.line(f"The host's load is {load:.1f}: a starved guest keeps time badly.")
    terminalreporter.line(f"The logs are in {LOGS}", red=bool(exitstatus))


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


@pytest.fixture(scope="session")
def open_site(guest, service):
    return partial(Site, guest, service, guest.copy_in_compiled(ZIPAPP))


@pytest.fixture(scope="module")
def site(request, open_site):
    """Empty, and named after the module, which may set `MLO = True` or another `COUNTRY`."""
    name, module = request.path.stem.removeprefix("test_"), vars(request.module)
    options = {"mlo": module.get("MLO", False), "country": module.get("COUNTRY", "US")}
    with closing(open_site(name, **options)) as site:
        yield site


@pytest.fixture(scope="module")
def network(site):
    return site.network


@pytest.fixture(scope="module")
def office(site):
    return Office(site)
