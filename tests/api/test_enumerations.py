"""Released clients refuse a value that they don't know, and later ones must accept it."""

import json
from pathlib import Path

import pytest

from mlo_coordinator import Settings, create_app

# These are the enumerations in the replies of the last release whose client parsed strictly.
RELEASED = json.loads(Path(__file__).with_name("released_enumerations.json").read_text())


@pytest.fixture(scope="module")
def spec():
    return create_app(Settings.model_construct()).openapi()


def within(part, spec):
    """Yields every object in a part of the spec, and in whatever that refers to."""
    if isinstance(part, dict):
        yield part
        if "$ref" in part:
            yield from within(spec["components"]["schemas"][part["$ref"].split("/")[-1]], spec)
        part = list(part.values())
    for inner in part if isinstance(part, list) else ():
        yield from within(inner, spec)


def enumerations_in(spec, *sections):
    """Returns how often these sections of the operations have an enumeration, and an open one."""
    operations = [operation for path in spec["paths"].values() for operation in path.values()]
    parts = list(within([one.get(section) for one in operations for section in sections], spec))
    choices = [part["anyOf"] for part in parts if "anyOf" in part]
    opened = [x for x in choices if "$ref" in x[0] and x[-1].get("type") == "string"]
    return sum("enum" in part for part in parts), len(opened)


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_enumeration_never_gains_or_loses_a_value(spec, name):
    for field in RELEASED[name]["fields"]:
        schema, key = field.split(".")
        parts = within(spec["components"]["schemas"][schema]["properties"][key], spec)
        values = {value for part in parts for value in part.get("enum", ())}
        assert values == set(RELEASED[name]["values"]), f"{field}: add a field, and not a value"


def test_the_spec_is_the_same_each_time_it_is_asked_for(spec):
    app = create_app(Settings.model_construct())
    app.openapi()
    is_same = app.openapi() == spec  # The assertion would print both in full.
    assert is_same


def test_every_enumeration_is_open_in_replies_and_closed_in_requests(spec):
    in_replies, opened = enumerations_in(spec, "responses")
    assert opened == in_replies > 0
    in_requests, opened = enumerations_in(spec, "parameters", "requestBody")
    assert in_requests > opened == 0
