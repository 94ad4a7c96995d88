"""One suite on both databases: SQLite always, and PostgreSQL when TEST_POSTGRES_URL is set."""

import os

import pytest

from mlo_coordinator import create_app
from mlo_coordinator.api.local_service import local_service
from tests.support import BACKENDS, Clock, Site, empty_database, serving, settings_for
from tests.support.databases import Databases


def pytest_collection_modifyitems(items):
    def is_redundant(item):
        return item.get_closest_marker("one_database") and "postgresql" in item.name

    items[:] = [item for item in items if not is_redundant(item)]


@pytest.fixture(autouse=True, scope="session")
def _no_inherited_settings():
    """A developer's own database or LLM must never be the one under test."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.upper().startswith(("MLO_", "OPENAI_"))]:
            patch.delenv(name)
        yield


@pytest.fixture(scope="session")
def databases():
    with Databases() as lender:
        yield lender


@pytest.fixture(params=BACKENDS)
def database_url(request, databases):
    """A migrated database without networks, for this test alone."""
    with databases.lend(request.param) as url:
        yield url


@pytest.fixture(params=BACKENDS)
def empty_url(request):
    """A database without tables. The service migrates it as it starts."""
    with empty_database(request.param) as url:
        yield url


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def http(database_url, clock):
    with serving(database_url, clock) as client:
        yield client


@pytest.fixture
def site(http):
    """A network at round 2, with stations a and b on ap1 and c on ap2."""
    return Site(http).populate()


@pytest.fixture(params=BACKENDS, scope="module")
def shared_http(request):
    """One service for a module's many small cases, each of which takes a network of its own."""
    with empty_database(request.param) as url, serving(url, Clock()) as client:
        yield client


@pytest.fixture
def service_url(database_url):
    """A service on a real loopback socket."""
    with local_service(create_app(settings_for(database_url))) as url:
        yield url
