"""hostapd's control socket, which answers each command with one datagram."""

import socket
from dataclasses import dataclass, field, replace

from ..errors import HostapdError, HostapdTimeoutError

UNKNOWN_COMMAND = "UNKNOWN COMMAND"
_MAX_REPLY_BYTES = 65536


@dataclass(frozen=True)
class ControlSocket:
    """A socket, or one link of the MLD behind it.

    After a time-out, it and its copies fail at once, so a hung hostapd costs one wait and not one
    for each station. A new `ControlSocket` tries again.
    """

    path: str
    timeout_s: float = 5.0
    link_id: int | None = None
    _timed_out: set[str] = field(default_factory=set, compare=False, repr=False)

    def for_link(self, link_id: int) -> "ControlSocket":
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
        # Each command gets a new socket, so none outlives a restart of hostapd, and a late reply
        # cannot be taken for the answer to the next command.
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as own:
            own.settimeout(self.timeout_s)
            # Linux picks an abstract address, so no file is left behind, and a hostapd that is
            # jailed or runs as another user can still reply.
            own.bind("")
            own.connect(self.path)
            own.send(request)
            return own.recv(_MAX_REPLY_BYTES)
