"""Bodies from APs, in which one odd value or entry must not cost the rest."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any, ClassVar, Self, TypeVar

from pydantic import ModelWrapValidatorHandler, PrivateAttr, ValidationError, model_validator

from mlo_coordinator.schemas.fields import Body, field_path, invalid
from mlo_coordinator.schemas.replies import Ignored

MAX_NAMED = 100

Entry = TypeVar("Entry", bound=Body)


class TolerantBody(Body):
    """Drops each of its `hints` whose value does not fit. Any other fault refuses the body."""

    hints: ClassVar[frozenset[str]] = frozenset()
    """The names, at any depth, of the optional fields that the service can do without."""
    hint_lists: ClassVar[frozenset[str]] = frozenset()
    """And of the lists of which it can do without any entry, which then becomes None."""
    entry_hints: ClassVar[frozenset[str]] = frozenset()
    """And of the fields without which such an entry is still of use."""

    _ignored: list[Ignored] = PrivateAttr(default_factory=list)

    @property
    def ignored(self) -> tuple[Ignored, ...]:
        """What validation repaired or left out. Fields are named as they were sent."""
        return tuple(self._ignored)

    @model_validator(mode="wrap")
    @classmethod
    def _without_unfit_hints(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            return validate(data)
        except ValidationError as error:
            faults = error.errors(include_url=False, include_input=False)
            unfit = {path: fault["msg"] for fault in faults if (path := cls._hint(fault["loc"]))}
            if not unfit:
                raise
        data = deepcopy(data)
        for *steps, name in unfit:
            parent = data
            with suppress(TypeError, LookupError):  # It is no JSON value, and is refused below.
                for step in steps:
                    parent = parent[step]
                parent[name] = None
        body = validate(data)
        for path, message in unfit.items():
            body._ignore(f"{message}; taken as unknown", *path)
        return body

    @classmethod
    def _hint(cls, location: tuple[str | int, ...]) -> tuple[str | int, ...]:
        """The path of the hint in which a fault lies; empty if it lies in none."""
        for depth, step in enumerate(location):
            if step in cls.hints:
                return location[: depth + 1]
            if step in cls.hint_lists:
                return location if location[-1] in cls.entry_hints else location[: depth + 2]
        return ()

    def _ignore(self, message: str, *path: str | int) -> None:
        self._ignored.append(Ignored(field_path(path), message))

    def _distinct(
        self, entries: Mapping[int, Entry], key: str, collection: str
    ) -> dict[int, Entry]:
        """Entries by place, less exact repeats. One that contradicts its twin is refused."""
        first: dict[object, int] = {}
        for index, entry in entries.items():
            name = getattr(entry, key)
            if first.setdefault(name, index) == index:
                continue
            if entry != entries[first[name]]:
                raise invalid(f"{name!r} is listed twice, differently", collection, index, key)
            self._ignore("repeats an earlier entry", collection, index)
        return {index: entries[index] for index in first.values()}


def abridged(ignored: Sequence[Ignored]) -> tuple[Ignored, ...]:
    """Few enough for a reply."""
    if len(ignored) <= MAX_NAMED:
        return tuple(ignored)
    return (*ignored[:MAX_NAMED], Ignored("body", f"and {len(ignored) - MAX_NAMED} more"))
