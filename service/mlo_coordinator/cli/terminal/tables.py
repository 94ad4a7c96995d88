"""Laying text out for a terminal."""

import sys
import unicodedata
from collections.abc import Sequence

_JOINERS = "\N{ZERO WIDTH JOINER}\N{ZERO WIDTH NON-JOINER}"


def table(rows: Sequence[Sequence[str]], sides: str) -> str:
    """Aligned columns. `sides` has "<" or ">" for each, and every cell is made `visible`."""
    cells = [[visible(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(_padded, row, sides, widths)).rstrip() for row in cells)


def visible(text: str) -> str:
    """With escapes for whatever a terminal would obey, hide or fail to encode."""
    shown = "".join(c if _is_harmless(c) else c.encode("unicode_escape").decode() for c in text)
    encoding = sys.stdout.encoding or "utf-8"
    return shown.encode(encoding, "backslashreplace").decode(encoding)


def _is_harmless(character: str) -> bool:
    """Python calls the other spaces unprintable, and the joiners of emoji and Persian words."""
    is_space = unicodedata.category(character) == "Zs"
    return character.isprintable() or is_space or character in _JOINERS


def _padded(cell: str, side: str, width: int) -> str:
    padding = " " * (width - _width(cell))
    return cell + padding if side == "<" else padding + cell


def _width(text: str) -> int:
    spacing = (c for c in text if not (unicodedata.combining(c) or c in _JOINERS))
    return sum(2 if unicodedata.east_asian_width(c) in ("W", "F") else 1 for c in spacing)
