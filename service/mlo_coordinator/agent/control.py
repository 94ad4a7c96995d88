"""hostapd's control socket: one datagram there, one back."""

import re
import socket
from dataclasses import dataclass, field, replace

from .errors import HostapdError, HostapdTimeoutError

UNKNOWN_COMMAND = "UNKNOWN COMMAND"
MAC = re.compile(r"[0-9a-f]{2}(?::[0-9a-f]{2}){5}", re.IGNORECASE)
_MAX_REPLY_BYTES = 65536
_NUMBER = re.compile(r"(-?[0-9]{1,20})(?:\s|$)")


@dataclass(frozen=True)
class Control:
    """A socket, or one link of the MLD behind it.

    After a time-out, it and its copies fail at once, so a hung hostapd costs one wait and not one
    for each station. A new `Control` tries again.
    """

    path: str
    timeout_s: float = 5.0
    link_id: int | None = None
    _timed_out: set[str] = field(default_factory=set, compare=False, repr=False)

    def for_link(self, link_id: int) -> "Control":
        return replace(self, link_id=link_id)

    def ask(self, command: str) -> str:
        line = command if self.link_id is None else f"LINKID {self.link_id} {command}"
        try:
            if self.path in self._timed_out:
                raise TimeoutError
            return self._exchange(line.encode("ascii")).decode(errors="replace").strip()
        except TimeoutError:
            self._timed_out.add(self.path)
            message = f"hostapd does not answer at {self.path}: timed out"
            raise HostapdTimeoutError(message) from None
        except OSError as error:
            remedy = "run as root" if isinstance(error, PermissionError) else "is it running?"
            cause = f"{error.strerror or error} ({remedy})"
            raise HostapdError(f"hostapd does not answer at {self.path}: {cause}") from None

    def _exchange(self, request: bytes) -> bytes:
        # A socket for each command: none outlives a restart of hostapd, and a late reply cannot
        # pass for the answer to the next command.
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as own:
            own.settimeout(self.timeout_s)
            # Linux picks an abstract address, so no file is left behind, and a hostapd that is
            # jailed or runs as another user can still reply.
            own.bind("")
            own.connect(self.path)
            own.send(request)
            return own.recv(_MAX_REPLY_BYTES)


class Fields(dict[str, str]):
    """The `key=value` lines of a reply."""

    @classmethod
    def parse(cls, reply: str) -> "Fields":
        lines = (line.partition("=") for line in reply.split("\n"))
        return cls((key, value.strip()) for key, equals, value in lines if equals)

    def number(self, key: str) -> int | None:
        """The whole number that the value starts with. A rate is followed by words."""
        match = _NUMBER.match(self.get(key, ""))
        return int(match[1]) if match else None

    def indices(self, name: str) -> set[int]:
        """Each n for which there is a `name[n]`."""
        keys = (key for key in self if key.startswith(name))
        found = (re.fullmatch(rf"{name}\[([0-9]{{1,9}})\]", key) for key in keys)
        return {int(match[1]) for match in found if match}
