"""What hostapd tells an attached listener: probes, beacon reports and answers to transitions."""

import re
import select
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from ..errors import HostapdError
from ..fields import MAC, is_individual

_ATTACH = b"ATTACH probe_rx_events=1"
_MAX_EVENT_BYTES = 4096
_ADDRESS = f"({MAC.pattern})"
_PROBE = re.compile(rf"<[0-9]>RX-PROBE-REQUEST sa={_ADDRESS} signal=(-[0-9]{{1,3}})\b")
_ANSWER = re.compile(rf"<[0-9]>BSS-TM-RESP {_ADDRESS} .*?\bstatus_code=([0-9]{{1,3}})\b")
# After the dialog token comes the report's mode, which is not zero in a refusal.
_BEACON = re.compile(rf"<[0-9]>BEACON-RESP-RX {_ADDRESS} [0-9]+ 00 ?((?:[0-9a-f]{{2}})*)")
# Where a Beacon report has them (IEEE 802.11, 9.4.2.21.7).
_RCPI, _BSSID = 13, slice(15, 21)
# The ends of the scale stand for anything beyond them, and 255 for no measurement.
_MEASURED_RCPI = range(1, 220)
_PLAUSIBLE_DBM = range(-103, 0)


@dataclass(frozen=True)
class Probe:
    mac: str
    link_id: int
    rssi_dbm: int


@dataclass(frozen=True)
class BeaconReport:
    mac: str
    heard: tuple[str, float] | None
    """A BSSID and its signal at the client, or None if the client heard nothing."""


@dataclass(frozen=True)
class TransitionAnswer:
    mac: str
    status: int


Event = Probe | BeaconReport | TransitionAnswer


def parse_event(line: str, link_id: int | None) -> Event | None:
    """Return None for any other event, and for one with an impossible address or signal."""
    if (match := _PROBE.match(line)) and link_id is not None:
        is_sound = is_individual(match[1]) and int(match[2]) in _PLAUSIBLE_DBM
        return Probe(match[1], link_id, int(match[2])) if is_sound else None
    if (match := _ANSWER.match(line)) and int(match[2]) <= 255:
        return TransitionAnswer(match[1], int(match[2]))
    if match := _BEACON.match(line):
        if not (report := bytes.fromhex(match[2])):
            return BeaconReport(match[1], None)
        bssid = report[_BSSID].hex(":")
        if is_individual(bssid) and report[_RCPI] in _MEASURED_RCPI:
            return BeaconReport(match[1], (bssid, report[_RCPI] / 2 - 110))
    return None


class Monitor:
    """Receives one socket's events in a thread, because the kernel may queue as few as ten.

    The socket is not connected, on purpose. A connected one has no such limit, so if the agent
    were suspended, unread events would fill hostapd's send buffer, and hostapd would hang at its
    next reply to anyone.
    """

    def __init__(
        self, path: str, link_id: int | None, deliver: Callable[[Event], None], timeout_s: float
    ) -> None:
        """`link_id` is the link whose events the socket has, or None if it has several links'."""
        self._path, self._link_id, self._deliver = path, link_id, deliver
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._reading, self._is_closed = threading.Lock(), False
        try:
            self._socket.settimeout(timeout_s)
            self._socket.bind("")
            self._socket.sendto(_ATTACH, path)
            reply, self._sender = self._socket.recvfrom(_MAX_EVENT_BYTES)
        except OSError as error:
            reply = str(error).encode()
        if reply.strip() != b"OK":
            self._socket.close()
            raise HostapdError(f"ATTACH gave {reply[:40].decode(errors='replace').strip()!r}")
        self._socket.setblocking(False)
        self._thread = threading.Thread(target=self._receive, daemon=True)
        self._thread.start()

    def renew(self) -> None:
        """hostapd forgets a listener at a restart, or if it has missed events, and does not say."""
        self._send(_ATTACH)

    def catch_up(self) -> None:
        """Deliver every event that has arrived."""
        with self._reading, suppress(OSError):
            while not self._is_closed:
                line, sender = self._socket.recvfrom(_MAX_EVENT_BYTES)
                event = parse_event(line.decode(errors="replace"), self._link_id)
                if event and sender == self._sender:
                    self._deliver(event)

    def close(self) -> None:
        self._send(b"DETACH")
        self._is_closed = True
        # This wakes the thread.
        self._socket.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        self._socket.close()

    def _send(self, command: bytes) -> None:
        with suppress(OSError):
            self._socket.sendto(command, self._path)

    def _receive(self) -> None:
        arrivals = select.poll()
        arrivals.register(self._socket, select.POLLIN)
        while not self._is_closed:
            arrivals.poll()
            self.catch_up()
