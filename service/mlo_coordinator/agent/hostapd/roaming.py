"""What a client advertises of 802.11k and 802.11v, and which bands it has."""

from dataclasses import dataclass

from ..fields import Fields
from .elements import elements_in

_OPERATING_CLASSES, _RM_ENABLED_CAPABILITIES, _EXTENDED_CAPABILITIES = 59, 70, 127
_BSS_TRANSITION_BIT = 19
# A client that can only repeat its last scan is of no use, since nobody knows that scan's age.
_PASSIVE_OR_ACTIVE_BEACON_REPORT = 0x30
_RADIO_MEASUREMENT = 0x1000
# Lower numbers belong to the countries' own tables.
_GLOBAL_CLASSES = range(81, 192)
_CLASS_DELIMITER = 130


@dataclass(frozen=True)
class RoamingCapabilities:
    """None means that the source does not say."""

    bss_transition: bool | None = None
    beacon_reports: bool | None = None
    operating_classes: tuple[int, ...] | None = None


def read_capabilities(fields: Fields, association: bytes) -> RoamingCapabilities:
    """Read a station's entry, and the elements of its association request where `ubus` has them."""
    elements = dict(elements_in(association))

    def octets(key: str, element_id: int) -> bytes | None:
        if key in fields:
            return fields.octets(key)
        return elements.get(element_id, b"") if elements else None

    extended = octets("ext_capab", _EXTENDED_CAPABILITIES)
    if extended is None and "capability" in fields:
        # hostapd leaves the line out for a client that sent no such element.
        extended = b""
    measurements = octets("rrm_enabled_capa", _RM_ENABLED_CAPABILITIES)
    return RoamingCapabilities(
        bss_transition=None if extended is None else _has_bit(extended, _BSS_TRANSITION_BIT),
        beacon_reports=(
            claims_radio_measurement(fields)
            if measurements is None
            else any(octet & _PASSIVE_OR_ACTIVE_BEACON_REPORT for octet in measurements[:1])
        ),
        operating_classes=_global_classes(octets("supp_op_classes", _OPERATING_CLASSES) or b""),
    )


def claims_radio_measurement(fields: Fields) -> bool | None:
    """`STA` shows only that a client has 802.11k, and not which of its measurements."""
    try:
        return bool(int(fields["capability"], 16) & _RADIO_MEASUREMENT)
    except (KeyError, ValueError):
        return None


def _has_bit(octets: bytes, bit: int) -> bool:
    return bool(int.from_bytes(octets, "little") >> bit & 1)


def _global_classes(body: bytes) -> tuple[int, ...] | None:
    """The element has the present class, then the list, and after a zero pairs of other meaning."""
    listed = body[1:].partition(b"\0")[0]
    classes = {n for n in listed if n in _GLOBAL_CLASSES and n != _CLASS_DELIMITER}
    if classes and body[0] in _GLOBAL_CLASSES:
        classes.add(body[0])
    return tuple(sorted(classes)) or None
