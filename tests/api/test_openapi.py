import json

import pytest

from mlo_coordinator.adapters import adapter
from mlo_coordinator.cli import main
from mlo_coordinator.schemas import examples
from mlo_coordinator.schemas.replies import AllocationView, Receipt, SessionView
from tests.support import ROOT, Site, topology


def test_the_committed_spec_is_not_stale(capsys):
    assert main(["openapi"]) == 0
    committed = json.loads((ROOT / "openapi/openapi.json").read_text())
    # Compared apart from the assertion, which would print both specs in full.
    is_current = json.loads(capsys.readouterr().out) == committed
    assert is_current, "run `make openapi`"


def test_no_two_schemas_share_the_title_that_generators_name_their_classes_after():
    schemas = json.loads((ROOT / "openapi/openapi.json").read_text())["components"]["schemas"]
    assert len({schema["title"] for schema in schemas.values()}) == len(schemas)


def test_the_example_requests_work_in_order(shared_http):
    site = Site(shared_http)
    assert site.configure(**examples.SETTINGS)["settings"].items() >= examples.SETTINGS.items()
    assert site.announce("lobby", examples.TOPOLOGY)["round"] == examples.REPORT["round"]
    assert site.report("lobby", examples.REPORT)["outcome"] == "advanced"


@pytest.mark.parametrize(
    ("view", "example"),
    [
        (AllocationView, examples.ALLOCATION),
        (Receipt, examples.RECEIPT),
        (SessionView, examples.SESSION),
    ],
)
def test_an_example_reply_has_only_real_fields(view, example):
    served = adapter(view).dump_python(adapter(view).validate_python(example), mode="json")
    assert {name: served[name] for name in example} == example


def test_the_example_problem_is_what_the_service_says(shared_http):
    body = topology("laptop", {"id": "laptop", "max_links": 1})
    assert Site(shared_http).post("/aps/lobby/topology", body).json() == examples.PROBLEM
