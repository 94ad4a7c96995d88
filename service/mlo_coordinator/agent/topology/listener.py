"""Staying attached to the events of every link, while SSIDs and hostapd itself come and go."""

from collections.abc import Callable

from ..errors import HostapdError
from ..hostapd.events import Event, Monitor
from ..notices import Notices
from .snapshot import Snapshot

_Source = tuple[str, int | None]
"""A socket's path, and the link whose events it has, or None if it has several links'."""


class Listener:
    def __init__(
        self, deliver: Callable[[Event], None], notices: Notices, timeout_s: float
    ) -> None:
        """`deliver` is called from other threads."""
        self._deliver, self._notices, self._timeout_s = deliver, notices, timeout_s
        self._monitors: dict[_Source, Monitor] = {}

    def follow(self, snapshot: Snapshot) -> None:
        sources = _sources(snapshot)
        for source in self._monitors.keys() - sources:
            self._monitors.pop(source).close()
        for monitor in self._monitors.values():
            monitor.renew()
        for source in sources - self._monitors.keys():
            try:
                self._monitors[source] = Monitor(*source, self._deliver, self._timeout_s)
            except HostapdError as error:
                message = "%s sends no events, so probes and clients' answers are missed: %s"
                self._notices.warn(message, source[0], error)

    def catch_up(self) -> None:
        for monitor in self._monitors.values():
            monitor.catch_up()

    def close(self) -> None:
        self.follow(Snapshot())


def _sources(snapshot: Snapshot) -> set[_Source]:
    """Upstream's MLD-wide socket accepts a listener, but only the per-link ones send events."""
    sources: set[_Source] = set()
    for ssid in snapshot.ssids:
        for link in ssid.links:
            path = link.own_control.path
            is_shared = path == ssid.socket and len(ssid.links) > 1
            sources.add((path, None if is_shared else link.id))
    return sources
