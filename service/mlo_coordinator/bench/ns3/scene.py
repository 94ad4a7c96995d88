"""What `scenario.cc` is told and what it answers; that file gives the formats."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench.ns3.program import Ns3Error
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import LinkSet


@dataclass(frozen=True, eq=False)
class Scene:
    channels: Sequence[Sequence[Channel]]
    """By AP, then by link. A link has the same band at every AP."""
    ap_power_dbm: float
    client_power_dbm: float
    station_aps: Sequence[int]
    places_m: Floats
    """(devices, 2), with the APs first and then the stations."""
    loss_db: Floats
    """(devices, devices, links)"""
    spectrum: bool = False
    """Costs more, and is needed wherever channels partly overlap."""


@dataclass(frozen=True)
class Flow:
    station: int
    links: LinkSet
    uplink: bool = True
    demand_mbps: float = math.inf


@dataclass(frozen=True)
class Delivery:
    mbps: float
    phy_mbps: float
    """In the flow's direction, on the link that carried most of its frames."""


def description(scene: Scene, flows: Sequence[Flow], *, airtime: bool = False) -> str:
    """A station without a flow is left out, since listening alone would cost time."""
    return "".join(f"{record}\n" for record in _records(scene, flows)) + "airtime\n" * airtime


def parse(output: str, flows: Sequence[Flow]) -> list[Delivery]:
    """The scenario's output, refused unless every flow was sent, and only on its own links."""
    lines = output.splitlines()
    if len(lines) != len(flows):
        raise Ns3Error(f"expected a line for each of {len(flows)} stations, got {output!r}")
    return [_delivery(line, flow.links) for line, flow in zip(lines, flows, strict=True)]


def parse_with_airtime(output: str, flows: Sequence[Flow]) -> tuple[list[Delivery], list[float]]:
    """Also each BSS's share of the time on the air, by AP and then by link."""
    stations, _, last = output.rstrip().rpartition("\n")
    return parse(stations, flows), _numbers(last)


def _records(scene: Scene, flows: Sequence[Flow]) -> Iterator[str]:
    for channel in scene.channels[0]:
        yield f"link {channel.band} {'spectrum' if scene.spectrum else 'yans'}"
    for channels in scene.channels:
        yield f"ap {scene.ap_power_dbm} {' '.join(map(_tuning, channels))}"
    for flow in flows:
        ap, links = scene.station_aps[flow.station], ",".join(map(str, flow.links))
        direction = "up" if flow.uplink else "down"
        demand = -1 if math.isinf(flow.demand_mbps) else round(flow.demand_mbps, 3)
        yield f"station {scene.client_power_dbm} {ap} {links} {direction} {demand}"
    aps = len(scene.channels)
    devices = [*range(aps), *(aps + flow.station for flow in flows)]
    for index, (x_m, y_m) in enumerate(scene.places_m[devices]):
        yield f"place {index} {x_m:.4f} {y_m:.4f}"
    for (i, one), (j, other) in combinations(enumerate(devices), 2):
        yield f"loss {i} {j} {' '.join(f'{db:.2f}' for db in scene.loss_db[one, other])}"


def _tuning(channel: Channel) -> str:
    return f"{channel.center} {channel.width_mhz} {channel.parts.index(channel.primary)}"


def _numbers(line: str) -> list[float]:
    try:
        first, *others = map(float, line.split())
    except ValueError:
        raise Ns3Error(f"unreadable line from ns-3: {line!r}") from None
    return [first, *others]


def _delivery(line: str, allowed: LinkSet) -> Delivery:
    mbps, *by_link = _numbers(line)
    frames, phy_mbps = by_link[: len(by_link) // 2], by_link[len(by_link) // 2 :]
    used = tuple(link_id for link_id, count in enumerate(frames) if count)
    if not used or not set(used) <= set(allowed):
        raise Ns3Error(f"a station mapped to the links {allowed} sent on {used}")
    return Delivery(mbps, phy_mbps[frames.index(max(frames))])
