"""Real Chromium, and a coordinator on a loopback port for it to visit."""

import os
import shutil
from contextlib import ExitStack

import httpx
import pytest

from mlo_coordinator import Settings, create_app
from mlo_coordinator.api.local_service import local_service
from tests.dashboard.visit import PATIENCE_MS, Visit
from tests.llm.stand_in import llm
from tests.support import Site

__all__ = ["llm"]

# The headless shell has no window to draw, and so takes a third less CPU.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def _missing(reason):
    (pytest.fail if os.environ.get("TEST_REQUIRE_BROWSER") else pytest.skip)(reason)


# Playwright holds this thread's event loop, so it must stop before other modules' tests run.
@pytest.fixture(scope="module")
def browser():
    names = [chosen] if (chosen := os.environ.get("TEST_CHROMIUM")) else BROWSERS
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        _missing(
            "the dashboard's tests need Chromium: install it, or set TEST_CHROMIUM to its path"
        )
    try:
        from playwright import sync_api
    except ImportError:
        _missing("the dashboard's tests need Playwright: pip install '.[browser]'")
    sync_api.expect.set_options(timeout=PATIENCE_MS)
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--disable-quic"]
        )


@pytest.fixture
def app_settings():
    """A test overrides this for a token or an LLM."""
    return {}


@pytest.fixture
def app(tmp_path, clock, app_settings):
    settings = Settings(database_url=f"sqlite:///{tmp_path}/mlo.db", **app_settings)
    return create_app(settings, clock=clock)


@pytest.fixture
def url(app):
    with local_service(app) as address:
        yield address


@pytest.fixture
def api(url, app_settings):
    token = app_settings.get("operator_token")
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    with httpx.Client(base_url=url, headers=headers, trust_env=False, timeout=120) as client:
        yield client


@pytest.fixture
def office(api):
    """Stations a and b on ap1 and c on ap2, after three measured rounds."""
    site = Site(api, "office").populate(strategy="bai-mcts")
    site.play(3)
    return site


@pytest.fixture
def visit(browser, url):
    """Opens a tab. Whatever the test does there, no script may fail and nothing may leave."""
    visits = []

    def open_tab(**options):
        context = stack.enter_context(browser.new_context(**options))
        visits.append(Visit(context.new_page(), url))
        return visits[-1]

    with ExitStack() as stack:
        yield open_tab
    for one in visits:
        assert one.faults == []
        assert [address for address in one.requests if not address.startswith(f"{url}/")] == []


@pytest.fixture
def tab(visit):
    return visit()
