"""The elements of an 802.11 frame, each an id, a length and a body."""

from collections.abc import Iterator

_FRAGMENT = 242


def element(element_id: int, body: bytes) -> bytes:
    return bytes([element_id, len(body)]) + body


def elements_in(data: bytes, fragment_id: int = _FRAGMENT) -> Iterator[tuple[int, bytes]]:
    """Yield each element's id and body, with the fragments of a long element joined."""
    offset = 0
    while offset + 2 <= len(data):
        element_id, body = data[offset], b""
        while True:
            length = data[offset + 1]
            body += data[offset + 2 : offset + 2 + length]
            offset += 2 + length
            if length < 255 or offset + 2 > len(data) or data[offset] != fragment_id:
                break
        yield element_id, body
