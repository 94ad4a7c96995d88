"""The AP's token. It is never a flag's value, which any user could read in the process list."""

import os
from pathlib import Path

from .errors import SettingError

TOKEN_VARIABLE = "MLO_AP_TOKEN"


def read_token(file: Path | None) -> str | None:
    if file is None:
        text = os.environ.get(TOKEN_VARIABLE)
        return _checked(text, TOKEN_VARIABLE) if text else None
    try:
        return _checked(file.read_bytes().decode("utf-8-sig", "replace"), str(file))
    except OSError as error:
        raise SettingError(f"cannot read the token file {file}: {error.strerror}") from None


def _checked(text: str, source: str) -> str:
    token = text.strip()
    if not (token and token.isascii() and token.isprintable()):
        raise SettingError(f"{source} must hold a token: one line of printable ASCII")
    return token
