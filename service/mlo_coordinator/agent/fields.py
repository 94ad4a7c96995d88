"""hostapd's `key=value` lines, into which the output of `iw` and `ubus` is translated too."""

import re

MAC = re.compile(r"[0-9a-f]{2}(?::[0-9a-f]{2}){5}", re.IGNORECASE)
_NUMBER = re.compile(r"(-?[0-9]{1,20})(?:\s|$)")


class Fields(dict[str, str]):
    """The `key=value` lines of a reply."""

    @classmethod
    def parse(cls, reply: str) -> "Fields":
        lines = (line.partition("=") for line in reply.split("\n"))
        pairs = ((key, value) for key, equals, value in lines if equals)
        # Spaces around an SSID are part of it.
        return cls((k, value if k.startswith("ssid") else value.strip()) for k, value in pairs)

    def number(self, key: str) -> int | None:
        """Return the whole number that the value starts with. Words may follow it."""
        match = _NUMBER.match(self.get(key, ""))
        return int(match[1]) if match else None

    def octets(self, key: str) -> bytes | None:
        try:
            return bytes.fromhex(self[key])
        except (KeyError, ValueError):
            return None

    def indices(self, name: str) -> set[int]:
        """Return each n for which there is a key `name[n]`."""
        keys = (key for key in self if key.startswith(name))
        found = (re.fullmatch(rf"{name}\[([0-9]{{1,9}})\]", key) for key in keys)
        return {int(match[1]) for match in found if match}


def is_individual(address: str) -> bool:
    """Return whether this is one device's MAC address: no group address, and not all zeros."""
    return bool(MAC.fullmatch(address) and address.strip("0:")) and not int(address[:2], 16) & 1
