"""Names for the replies of use cases that know only ids."""

from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from mlo_coordinator.coordination.naming import names_in
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.names import Names

View = TypeVar("View")

_SENTENCES = {"message", "reason", "lacking", "obstacles"}


def with_names(coordinator: Coordinator, name: str, view: View) -> View:
    """A copy of a reply with names in each of its sentences, at any depth."""
    with coordinator.reading(name) as state:
        names = names_in(state, [repr(view)])
    copy: View = _named(names, view, None, is_sentence=False) if names else view
    return copy


def _named(names: Names, part: Any, subject: str | None, *, is_sentence: bool) -> Any:
    if isinstance(part, str):
        return names.within(part, subject) if is_sentence else part
    if type(part) in (list, tuple):
        return type(part)(_named(names, x, subject, is_sentence=is_sentence) for x in part)
    if not is_dataclass(part) or isinstance(part, type):
        return part
    own = {field.name: getattr(part, field.name) for field in fields(part)}
    station = own.get("station")
    return replace(
        part, **{k: _named(names, v, station, is_sentence=k in _SENTENCES) for k, v in own.items()}
    )
