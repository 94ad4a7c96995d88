"""Waiting, for a bounded time, until assertions hold."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
_POLL_S = 0.25


def eventually(check: Callable[[], T], within_s: float = 45) -> T:
    """Repeat `check` until it passes, and return its result. Otherwise its last failure stands."""
    deadline_s = time.monotonic() + within_s
    while True:
        try:
            return check()
        except AssertionError as failure:
            if time.monotonic() > deadline_s:
                failure.add_note(f"Still so after {within_s:g} s.")
                raise
        time.sleep(_POLL_S)
