"""From the names on the command line to the methods that are played."""

from collections.abc import Iterable, Iterator
from functools import partial

from mlo_coordinator.bench import names
from mlo_coordinator.bench.method import Maker
from mlo_coordinator.bench.runs import METHODS
from mlo_coordinator.compare import seeded, user_method
from mlo_coordinator.errors import SetupError

BUILT_IN = (*METHODS, seeded.NAME)


def method_names(texts: Iterable[str]) -> list[str]:
    """Each method once, in the order given. A user's class is imported, to find faults early."""
    parts = (part.strip() for text in texts for part in text.split(","))
    return list(dict.fromkeys(name for part in parts for name in _meant_by(part)))


def maker(name: str) -> Maker:
    return METHODS.get(name) or partial(user_method.UserMethod, name)


def _meant_by(text: str) -> Iterator[str]:
    if text.lower() == "all":
        yield from METHODS
    elif name := names.matching(text, BUILT_IN):
        yield name
    elif ":" in text or "." in text:
        user_method.load(text)
        yield text
    else:
        raise SetupError(
            f"there is no method {text!r}; choose from {', '.join(map(names.typed, BUILT_IN))}, "
            "or name your own class as my.module:MyClass"
        )
