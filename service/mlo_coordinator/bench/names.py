"""Reading the names of methods and controllers as people type them."""

import re
from collections.abc import Iterable

# Keys and values are in the form that `_plain` gives.
_ALIASES = {
    "baimcts": ("bai",),
    "guidedbaimcts": ("guided", "default"),
    "llmbaimcts": ("llm",),
    "uct": ("ucb", "uctmcts"),
    "dngmcts": ("dng", "dgn", "dgnmcts"),  # The paper spells it both ways.
    "tpe": ("optuna", "optunatpe"),
    "random": ("randomsearch", "randomselection"),
    "alllinkson": ("alllinks", "baseline", "none", "unrestricted"),
    "none": ("alllinks", "alllinkson", "baseline", "unrestricted"),
}


def matching(text: str, known: Iterable[str]) -> str | None:
    """The known name that the text means, whatever its case, spaces and hyphens."""
    asked = _plain(text)
    for name in known:
        if asked == _plain(name) or asked in _ALIASES.get(_plain(name), ()):
            return name
    return None


def typed(name: str) -> str:
    """The form of a name that needs no quotes in a shell."""
    return name.lower().replace(" ", "-")


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.casefold())
