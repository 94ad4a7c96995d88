"""One line of `--check`, and the lines under it."""

from collections.abc import Sequence
from dataclasses import dataclass

OK, NOTE, FAIL = "ok", "note", "FAIL"


@dataclass(frozen=True)
class Finding:
    verdict: str
    text: str
    details: Sequence[str] = ()
