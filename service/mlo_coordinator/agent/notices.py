"""Warnings about conditions that last, which would otherwise be logged in every round."""

import logging
from collections.abc import Callable, Hashable

log = logging.getLogger(__name__)

_MOST_OF_A_KIND = 100


class Notices:
    """Logs each warning once. It remembers a bounded number of subjects for each template."""

    def __init__(self, say: Callable[[str], object] = log.warning) -> None:
        self._say = say
        self._said: dict[str, set[int]] = {}

    def warn(self, template: str, subject: Hashable, *details: object) -> None:
        """Log `template % (subject, *details)`, unless it was logged for this subject before."""
        said = self._said.setdefault(template, set())
        if hash(subject) in said or len(said) >= _MOST_OF_A_KIND:
            return
        said.add(hash(subject))
        ending = "; no more of this kind are logged" if len(said) == _MOST_OF_A_KIND else ""
        self._say(printable(template % (subject, *details)) + ending)


def printable(text: str, limit: int = 500) -> str:
    """Make text from another program fit for one line of the log."""
    return "".join(c if c.isprintable() else " " for c in text[:limit])
