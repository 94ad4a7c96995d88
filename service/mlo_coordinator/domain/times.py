"""Ranges of time."""

from typing import NamedTuple

_END_OF_TIME = 2.0**37  # After the year 6000, and before the last that `datetime` has.


class Span(NamedTuple):
    """In Unix seconds. Both ends belong to it."""

    since: float = 0.0
    until: float = _END_OF_TIME

    def after(self, oldest: float) -> "Span":
        return Span(max(self.since, oldest), self.until)
