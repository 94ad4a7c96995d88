"""hostapd's control socket: one datagram there, one back."""

import re
import socket
from dataclasses import dataclass

from .errors import HostapdError

UNKNOWN_COMMAND = "UNKNOWN COMMAND"
_MAX_REPLY_BYTES = 65536


@dataclass(frozen=True)
class Control:
    path: str
    timeout_s: float = 5.0

    def ask(self, command: str, link_id: int | None = None) -> str:
        """hostapd's reply. With a link id, the command goes to that link of the MLD."""
        line = command if link_id is None else f"LINKID {link_id} {command}"
        try:
            # A socket for each command: none outlives a restart of hostapd, and a late reply
            # cannot pass for the answer to the next command.
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as own:
                own.settimeout(self.timeout_s)
                # Linux picks an abstract address, so no file is left behind, and a hostapd that
                # is jailed or runs as another user can still reply.
                own.bind("")
                own.connect(self.path)
                own.send(line.encode("ascii"))
                return own.recv(_MAX_REPLY_BYTES).decode(errors="replace").strip()
        except OSError as error:
            cause = error.strerror or error
            raise HostapdError(f"hostapd does not answer at {self.path}: {cause}") from None


class Fields(dict[str, str]):
    """The `key=value` lines of a reply."""

    def __init__(self, reply: str) -> None:
        lines = (line.partition("=") for line in reply.split("\n"))
        super().__init__((key, value) for key, equals, value in lines if equals)

    def number(self, key: str) -> int | None:
        text = self.get(key, "")
        return int(text) if re.fullmatch(r"-?[0-9]{1,20}", text) else None

    def indices(self, name: str) -> set[int]:
        """Each n for which there is a `name[n]`."""
        found = (re.fullmatch(rf"{name}\[([0-9]{{1,2}})\]", key) for key in self)
        return {int(match[1]) for match in found if match}
