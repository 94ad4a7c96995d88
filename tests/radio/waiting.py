"""Waiting, for a bounded time, until assertions hold."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
_POLL_S = 0.5
PATIENCE_S = 180
"""Only a failure uses this up. A guest on a busy host can take a minute to start Python."""


def eventually(check: Callable[[], T], within_s: float = PATIENCE_S) -> T:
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
