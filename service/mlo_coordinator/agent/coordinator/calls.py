"""The calls that an AP makes. Nothing that comes back is used before it is checked."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar
from urllib.parse import quote

from ..channels import FREQUENCIES_MHZ, Channel
from ..errors import CoordinatorError
from ..fields import is_individual
from ..hostapd.links import MAX_LINK_ID, LinkIds
from ..hostapd.neighbour_db import Target
from ..notices import Notices
from .transport import Transport

T = TypeVar("T")
# No AP has more clients than this to ask, or more neighbours.
_LONGEST_LIST = 1200


@dataclass(frozen=True)
class Switch:
    """A channel switch that the coordinator asks for. Its link and channel may not exist."""

    link_id: int
    channel: int
    width_mhz: int
    center: int | None

    def __str__(self) -> str:
        center = "" if self.center in (None, self.channel) else f", centre {self.center}"
        return f"link {self.link_id} to channel {self.channel}, {self.width_mhz} MHz{center}"


@dataclass(frozen=True)
class Transition:
    """A request that a client move. It keeps its `id` if its round is replaced."""

    id: int
    station: str
    target: Target


@dataclass(frozen=True)
class Allocation:
    round: int
    stations: frozenset[str]
    restrictions: dict[str, LinkIds]
    """Its keys serve only to look stations up. A command takes its address from hostapd."""
    switches: tuple[Switch, ...] = ()
    transitions: tuple[Transition, ...] = ()
    beacon_requests: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Readiness:
    round: int
    waiting_for: list[object]


class Coordinator:
    def __init__(self, transport: Transport, network: str, ap: str, notices: Notices) -> None:
        self._transport, self._notices = transport, notices
        self._path = f"/v1/networks/{quote(network, safe='')}/aps/{quote(ap, safe='')}"
        self._fetched: Allocation | None = None
        self._etag: str | None = None

    @property
    def has_token(self) -> bool:
        return self._transport.has_token

    def announce(self, topology: dict[str, object]) -> None:
        self._etag = None
        self._post("topology", topology)

    def allocation(self) -> Allocation:
        reply = self._transport.call(f"{self._path}/allocation", etag=self._etag)
        if not reply.is_unchanged or self._fetched is None:
            allocation = replace(
                parse_allocation(reply.body),
                switches=self._switches(reply.body),
                transitions=tuple(self._usable(reply.body, "transitions", _transition)),
                beacon_requests=frozenset(self._usable(reply.body, "beacon_requests", _station)),
            )
            self._fetched, self._etag = allocation, reply.etag
        return self._fetched

    def ready(self, round_number: int) -> Readiness:
        body = self._transport.call(f"{self._path}/ready", {"round": round_number}).body
        return Readiness(_field(body, "round", int), _field(body, "waiting_for", list))

    def report(self, report: dict[str, object]) -> str:
        """Send a round's measurements, and return the outcome that the coordinator names."""
        return _field(self._post("reports", report), "outcome", str)

    def neighbours(self) -> list[Target]:
        """Return the BSSs that this AP's clients could move to, the nearest first."""
        body = self._transport.call(f"{self._path}/neighbour-reports").body
        return self._usable(body, "items", _target)

    def close(self) -> None:
        self._transport.close()

    def _switches(self, body: object) -> tuple[Switch, ...]:
        """Return the allocation's switches, or none at all if one of them is unusable."""
        try:
            return _parse_switches(body)
        except CoordinatorError as error:
            self._notices.warn("no channel is switched, since %s", str(error))
            return ()

    def _usable(self, body: object, name: str, parse: Callable[[object], T]) -> list[T]:
        """Return those entries of a list that can be used. An older service sends no such list."""
        entries = body.get(name) if isinstance(body, dict) else None
        usable = []
        for entry in entries[:_LONGEST_LIST] if isinstance(entries, list) else ():
            try:
                usable.append(parse(entry))
            except CoordinatorError as error:
                self._notices.warn(f"an entry of {name} is passed over, since %s", str(error))
        return usable

    def _post(self, route: str, body: dict[str, object]) -> object:
        """Return the reply, after logging what the service says that it repaired or left out."""
        reply = self._transport.call(f"{self._path}/{route}", body).body
        ignored = reply.get("ignored") if isinstance(reply, dict) else None
        for entry in ignored if isinstance(ignored, list) else ():
            if isinstance(entry, dict):
                field = _by_address(str(entry.get("field")), body)
                self._notices.warn("the coordinator ignored %s", f"{field}: {entry.get('message')}")
        return reply


def _by_address(field: str, body: dict[str, Any]) -> str:
    """Replace the index in `stations[3]` with the address, which stays the same between rounds."""
    match = re.match(r"stations\[([0-9]{1,9})\]", field)
    if not match or int(match[1]) >= len(body["stations"]):
        return field
    return f"stations[{body['stations'][int(match[1])]['id']}]{field[match.end() :]}"


def parse_allocation(body: object) -> Allocation:
    stations: list[Any] = _field(body, "stations", list)
    return Allocation(
        round=_field(body, "round", int),
        stations=frozenset(_field(station, "id", str) for station in stations),
        restrictions={s["id"]: _link_ids(s) for s in stations if _field(s, "restricted", bool)},
    )


def _parse_switches(body: Any) -> tuple[Switch, ...]:
    entries: list[Any] = [] if body.get("channels") is None else _field(body, "channels", list)
    switches = tuple(
        Switch(
            _field(entry, "link_id", int),
            _field(entry, "channel", int),
            _field(entry, "width_mhz", int),
            None if entry.get("center_channel") is None else _field(entry, "center_channel", int),
        )
        for entry in entries
    )
    link_ids = [switch.link_id for switch in switches]
    if len(set(link_ids).intersection(range(MAX_LINK_ID + 1))) < len(link_ids):
        raise _unusable(f"channels must have distinct link ids from 0 to {MAX_LINK_ID}", link_ids)
    return switches


def _transition(entry: object) -> Transition:
    return Transition(_field(entry, "id", int), _station(entry), _target(entry))


def _station(entry: object) -> str:
    return _field(entry, "station", str)


def _target(entry: object) -> Target:
    bssid = _field(entry, "bssid", str)
    place = _field(entry, "band", str), _field(entry, "channel", int)
    if not is_individual(bssid):
        raise _unusable("bssid must be a device's MAC address", bssid)
    if place not in FREQUENCIES_MHZ:
        raise _unusable("band and channel must name a channel", place)
    return Target(bssid.lower(), _field(entry, "ssid", str), Channel(*place))


def _link_ids(station: object) -> LinkIds:
    ids: list[Any] = _field(station, "link_ids", list)
    if not ids or not all(type(n) is int and 0 <= n <= MAX_LINK_ID for n in ids):
        raise _unusable(f"link_ids must be one or more numbers from 0 to {MAX_LINK_ID}", ids)
    return frozenset(ids)


def _field(body: object, name: str, kind: type[T]) -> T:
    value = body.get(name) if isinstance(body, dict) else None
    # isinstance would accept true as a number.
    if type(value) is not kind:
        raise _unusable(f"{name} must be of type {kind.__name__}", value)
    return value


def _unusable(rule: str, value: object) -> CoordinatorError:
    return CoordinatorError(f"the coordinator's answer is unusable: {rule}, not {value!r:.60}")
