"""An SSID's octets, as hostapd and `iw` print them and as the coordinator is told of them."""

import re

_MOST_OCTETS = 32
_ESCAPE = re.compile(rb"\\(x[0-9a-f]{2}|[enrt\"\\])")
_NAMED = {b"e": b"\x1b", b"n": b"\n", b"r": b"\r", b"t": b"\t"}
# Control characters, line breaks, and those that reverse the text around them.
_DISRUPTIVE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def ssid_octets(printed: str) -> bytes:
    """Undo the escapes. A hidden network's row of zeros counts as no SSID."""

    def octet(escape: re.Match[bytes]) -> bytes:
        code = escape[1]
        return bytes([int(code[1:], 16)]) if len(code) == 3 else _NAMED.get(code, code)

    return _ESCAPE.sub(octet, printed.encode(errors="replace")).rstrip(b"\0")[:_MOST_OCTETS]


def ssid_text(octets: bytes) -> str | None:
    """Return the SSID as UTF-8 text, in which whatever is not text is escaped."""
    text = octets.decode(errors="backslashreplace")
    return _DISRUPTIVE.sub(lambda character: ascii(character[0])[1:-1], text) or None
