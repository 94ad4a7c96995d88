"""What only `iw reg get` says of the regulatory domain: indoor-only bands, and the radar rules."""

import re
from dataclasses import dataclass

from ..errors import ProgramError
from ..system.host import Host

_SECTION = re.compile(
    r"^(global|phy#[0-9]+).*\ncountry (..): (\S+)\n((?:\s+\(.*\n)*)", re.MULTILINE
)
_RULE = re.compile(r"\(([0-9]{1,6}) - ([0-9]{1,6}) @(.*)")


@dataclass(frozen=True)
class Domain:
    has_country: bool
    """The codes 00, 97, 98 and 99 stand for none, and their rules never mention the outdoors."""
    keeps_radar_clearance: bool
    """In Europe a channel stays cleared while the radio is away from it."""
    rules: tuple[tuple[int, int, str], ...]
    """The lowest and highest frequency of each rule, in MHz, and the rest of its line."""

    def has_flag(self, frequency_mhz: int, flag: str) -> bool:
        """Return whether any part of this 20 MHz channel is under a rule with the flag."""
        return any(
            flag in flags and low < frequency_mhz + 10 and frequency_mhz - 10 < high
            for low, high, flags in self.rules
        )


def read_domain(host: Host, wiphy: int) -> Domain:
    """A driver may have a domain of its own beside the global one, and then both apply."""
    sections = _SECTION.findall(host.run("iw", "reg", "get"))
    own = [section for section in sections if section[0] in ("global", f"phy#{wiphy}")]
    if not own:
        raise ProgramError("iw reg get names no regulatory domain")
    rules = (rule for *_, lines in own for rule in _RULE.findall(lines))
    return Domain(
        has_country=any(country.isalpha() for _, country, _, _ in own),
        keeps_radar_clearance=all(region == "DFS-ETSI" for _, _, region, _ in own),
        rules=tuple((int(low), int(high), flags) for low, high, flags in rules),
    )
