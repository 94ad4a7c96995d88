"""Schemathesis sends valid and invalid requests to every operation of the committed spec."""

from contextlib import ExitStack

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.specs.openapi import checks

from mlo_coordinator import create_app
from mlo_coordinator.api.local_service import local_service
from tests.support import BACKENDS, ROOT, empty_database, ok, settings_for, topology

SPEC = schemathesis.openapi.from_path(ROOT / "openapi/openapi.json")
CHECKS = [
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
EXISTING = {"network": "lab", "ap": "ap1", "station": "a", "link_id": 1, "band": "5", "token": "x"}


@pytest.fixture(scope="module")
def urls():
    """A service on each database, since making a request costs more than answering it."""
    with ExitStack() as stack:
        databases = [stack.enter_context(empty_database(backend)) for backend in BACKENDS]
        yield [stack.enter_context(local_service(create_app(settings_for(x)))) for x in databases]


@pytest.fixture
def session():
    with requests.Session() as direct:
        direct.trust_env = False
        yield direct


def test_no_request_gets_a_server_error_or_a_reply_outside_the_spec(urls, session, subtests):
    for operation in (one.ok() for one in SPEC.get_all_operations()):
        for url in urls:
            ok(session.put(f"{url}/v1/networks/lab"))
            ok(session.post(f"{url}/v1/networks/lab/aps/ap1/topology", json=topology("a", "b")))
        with subtests.test(operation.label):
            for mode in schemathesis.GenerationMode:
                if mode.is_positive or operation.body or operation.query:
                    fuzz(operation, mode, urls, session)


def fuzz(operation, mode, urls, session):
    @settings(
        max_examples=10 if operation.body else 3,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode), st.integers(0, 3))
    def send(case, strangeness):
        # Made-up names alone would get little but 404.
        if strangeness < 3:
            case.path_parameters = {name: EXISTING[name] for name in case.path_parameters}
        for url in urls:
            reply = case.call(base_url=url, session=session, timeout=120)
            has_no_llm = reply.status_code == 503 and "MLO_LLM_MODEL" in reply.text
            assert reply.status_code < 500 or has_no_llm, reply.text
            case.validate_response(reply, checks=CHECKS)

    send()
