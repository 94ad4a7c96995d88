"""Keeping users' text as text in CSV files."""

_FORMULA_MARKS = ("=", "+", "-", "@")


def as_text(name: str) -> str:
    """A spreadsheet would run a name that looks like a formula. Dropping one `'` undoes this."""
    return f"'{name}" if name.lstrip().startswith((*_FORMULA_MARKS, "'")) else name
