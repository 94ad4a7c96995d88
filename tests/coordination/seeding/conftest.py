"""A site with stations a and b on ap1 and c on ap2, under each strategy, with an LLM to ask."""

from contextlib import ExitStack

import pytest
from fastapi.testclient import TestClient

from mlo_coordinator import Settings, create_app
from mlo_coordinator.search.settings import Strategy
from tests.llm.stand_in import KEY, MODEL, llm
from tests.support import LOCAL_URL, Site

__all__ = ["llm"]


@pytest.fixture
def serve(llm, database_url, clock):
    """Starts a service on this test's database, with any settings changed."""

    def start(**changes):
        given = {"llm_model": MODEL, "openai_api_key": KEY, "openai_base_url": llm.url, **changes}
        app = create_app(Settings(database_url=database_url, **given), clock=clock)
        return services.enter_context(TestClient(app, LOCAL_URL))

    with ExitStack() as services:
        yield start


@pytest.fixture
def http(serve):
    return serve()


@pytest.fixture(params=list(Strategy))
def site(request, http):
    return Site(http).populate(strategy=request.param)
