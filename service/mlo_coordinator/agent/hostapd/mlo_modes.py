"""How a multi-link client uses its links: `str`, `nstr` or `emlsr`."""

from dataclasses import dataclass

from ..fields import Fields
from .elements import elements_in

_EXTENSION, _MULTI_LINK, _PER_STA_PROFILE = 255, 107, 0
_SUBELEMENT_FRAGMENT = 254
# The optional fields of the Basic Multi-Link element's Common Info, in order: the bit of the
# control field that announces each, and its octets (IEEE 802.11be, 9.4.2.322.2.3).
_EML_CAPABILITIES, _MLD_CAPABILITIES = 0x80, 0x100
_COMMON_FIELDS = ((0x10, 1), (0x20, 1), (0x40, 2), (_EML_CAPABILITIES, 2), (_MLD_CAPABILITIES, 2))
_NSTR_LINK_PAIR_PRESENT, _NSTR_BITMAP_SIZE = 0x200, 0x400


@dataclass(frozen=True)
class MloCapabilities:
    """What a multi-link client can do. None means that the source does not say."""

    emlsr: bool | None = None
    nstr: bool | None = None
    max_links: int | None = None

    def __or__(self, other: "MloCapabilities") -> "MloCapabilities":
        """Return these capabilities, with the unknown ones taken from the other's."""
        return MloCapabilities(
            other.emlsr if self.emlsr is None else self.emlsr,
            other.nstr if self.nstr is None else self.nstr,
            self.max_links or other.max_links,
        )

    @property
    def mode(self) -> str | None:
        if self.emlsr:
            return "emlsr"
        if self.nstr:
            return "nstr"
        # A client with one radio has no NSTR pair either, and is none of the three.
        return "str" if self.nstr is False and self.max_links != 1 else None


def from_fields(fields: Fields, max_links: int | None) -> MloCapabilities:
    """Read the lines that MediaTek's and Qualcomm's builds add to a `STA` reply."""
    types = {value.upper() for key, value in fields.items() if key.startswith("link_type")}
    emlsr = {"0": False, "1": True}.get(fields.get("emlsr_support", ""))
    is_stated = emlsr is not None or bool(types & {"STR", "NSTR"})
    return MloCapabilities(
        emlsr=True if "EMLSR" in types else emlsr,
        nstr="NSTR" in types if is_stated else None,
        max_links=max_links,
    )


def from_elements(elements: bytes) -> MloCapabilities:
    """Read the Basic Multi-Link element of an association request."""
    for element_id, body in elements_in(elements):
        is_multi_link = element_id == _EXTENSION and len(body) >= 10 and body[0] == _MULTI_LINK
        if is_multi_link and body[1] & 0x7 == 0:
            return _basic_multi_link(int.from_bytes(body[1:3], "little"), body[3:])
    return MloCapabilities()


def _basic_multi_link(control: int, body: bytes) -> MloCapabilities:
    # Common Info starts with its own length and the MLD's address.
    common, offset, values = body[: body[0]], 7, {}
    for bit, octets in _COMMON_FIELDS:
        if control & bit:
            values[bit] = int.from_bytes(common[offset : offset + octets], "little")
            offset += octets
    if offset > len(common):
        return MloCapabilities()
    subelements = elements_in(body[len(common) :], _SUBELEMENT_FRAGMENT)
    mld = values.get(_MLD_CAPABILITIES)
    return MloCapabilities(
        emlsr=bool(values.get(_EML_CAPABILITIES, 0) & 1),
        nstr=any(_has_nstr_pair(data) for kind, data in subelements if kind == _PER_STA_PROFILE),
        max_links=None if mld is None else (mld & 0xF) + 1,
    )


def _has_nstr_pair(profile: bytes) -> bool:
    control = int.from_bytes(profile[:2], "little")
    if len(profile) < 3 or not control & _NSTR_LINK_PAIR_PRESENT:
        return False
    # In a client's profile, the bitmap is the last field of STA Info.
    sta_info = profile[2 : 2 + profile[2]]
    return any(sta_info[-2:] if control & _NSTR_BITMAP_SIZE else sta_info[-1:])
