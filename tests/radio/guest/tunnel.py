"""TCP connections over one serial port: the only way from the guest to the coordinator.

Both ends run this. The guest's accepts connections, and the host's opens their counterparts.
"""

import contextlib
import itertools
import socket
import struct
import threading
from collections.abc import Callable
from typing import BinaryIO

# A connection's number, and the length of what follows. No bytes mean that it has closed.
_HEADER = struct.Struct("!II")


class Tunnel:
    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._writing = threading.Lock()
        self._connections: dict[int, socket.socket] = {}

    def accept_from(self, listener: socket.socket) -> None:
        """Be the guest's end, in the background."""

        def accept() -> None:
            for number in itertools.count():
                self._adopt(number, listener.accept()[0])

        _in_background(accept)
        _in_background(self._deliver, None)

    def connect_to(self, address: tuple[str, int]) -> None:
        """Be the host's end, in the background."""
        _in_background(self._deliver, address)

    def _deliver(self, address: tuple[str, int] | None) -> None:
        seen = set()
        with contextlib.suppress(OSError):
            while len(header := self._incoming.read(_HEADER.size)) == _HEADER.size:
                number, length = _HEADER.unpack(header)
                data = self._incoming.read(length)
                if address and number not in seen:
                    seen.add(number)
                    try:
                        self._adopt(number, socket.create_connection(address))
                    except OSError:
                        self._send(number, b"")
                with contextlib.suppress(KeyError, OSError):
                    if data:
                        self._connections[number].sendall(data)
                    else:
                        self._connections[number].shutdown(socket.SHUT_RDWR)

    def _adopt(self, number: int, connection: socket.socket) -> None:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._connections[number] = connection
        _in_background(self._forward, number)

    def _forward(self, number: int) -> None:
        with contextlib.suppress(OSError):
            while data := self._connections[number].recv(65536):
                self._send(number, data)
        self._connections.pop(number).close()
        with contextlib.suppress(OSError):
            self._send(number, b"")

    def _send(self, number: int, data: bytes) -> None:
        with self._writing:
            self._outgoing.write(_HEADER.pack(number, len(data)) + data)
            self._outgoing.flush()


def _in_background(work: Callable[..., None], *arguments: object) -> None:
    threading.Thread(target=work, args=arguments, daemon=True).start()
