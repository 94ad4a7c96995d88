"""The paper's room in ns-3: one run of `scenario.cc` a round, seen as ordinary APs would see it.

Positions, power and path loss are the paper's. The rest is ns-3's 802.11be: there is no fading,
and carrier sensing starts at −82 dBm, so everyone in the room hears everyone else.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from mlo_coordinator.bench.ns3 import program
from mlo_coordinator.bench.ns3.program import Ns3Error
from mlo_coordinator.simulation import scenarios
from mlo_coordinator.simulation.reporting import Reporting
from mlo_coordinator.wifi import radio
from mlo_coordinator.wifi.network import (
    Allocation,
    LinkSet,
    Measurement,
    Network,
    Position,
    StationThroughput,
)

# Back-off windows start small and take longer to settle the more stations contend. Measuring
# sooner would understate all links on, and so flatter whatever is compared with it.
WARM_UP_S_PER_STATION = 0.025


@dataclass(frozen=True, eq=False)
class Ns3World:
    """A round measures for `measure_s` of simulated time: longer is quieter and costs more."""

    layout: Network
    """A network from `scenarios.paper`, with its positions."""
    executable: Path
    measure_s: float = 0.5
    warm_up_s_per_station: float = WARM_UP_S_PER_STATION

    @classmethod
    def paper(cls, stations: int, rng: np.random.Generator) -> Self:
        """Compiles the scenario on first use. Raises `Ns3Error` if ns-3 or g++ is missing."""
        return cls(scenarios.paper(stations, rng).network, program.compiled())

    @cached_property
    def network(self) -> Network:
        # Hiding hints draws nothing from the generator.
        return Reporting().topology(self.layout, np.random.default_rng(0))

    def measure(self, allocation: Allocation, rng: np.random.Generator) -> Measurement:
        run_number = rng.integers(1, 2**31)
        warm_up_s = self.warm_up_s_per_station * len(allocation)
        command = [self.executable, run_number, warm_up_s, self.measure_s]
        output = program.run(list(map(str, command)), description(self.layout, allocation))
        return parse(output, allocation)


def description(layout: Network, allocation: Allocation) -> str:
    """The scenario's input; `scenario.cc` gives the format."""
    return "".join(f"{record}\n" for record in _records(layout, allocation))


def parse(output: str, allocation: Allocation) -> Measurement:
    """The scenario's output, refused unless every station sent, and only on its own links."""
    lines = output.splitlines()
    if len(lines) != len(allocation):
        raise Ns3Error(f"expected a line for each of {len(allocation)} stations, got {output!r}")
    return tuple(map(_throughput, lines, allocation))


def _records(layout: Network, allocation: Allocation) -> Iterator[str]:
    yield f"radio {radio.TRANSMIT_POWER_DBM} {radio.PATH_LOSS_EXPONENT} {radio.MIN_DISTANCE_M}"
    for channel in scenarios.PAPER_CHANNELS:
        loss_db = radio.TRANSMIT_POWER_DBM - radio.received_dbm(1, channel.band)
        yield f"link {channel.band} {channel.primary} {loss_db:.3f}"
    for ap in layout.aps:
        yield f"ap {_coordinates(ap.position)}"
    names = [ap.name for ap in layout.aps]
    for station, link_set in zip(layout.stations, allocation, strict=True):
        if link_set not in station.link_sets:
            raise ValueError(f"station {station.id} cannot use the links {link_set}")
        links = ",".join(map(str, link_set))
        yield f"station {_coordinates(station.position)} {names.index(station.ap)} {links}"


def _coordinates(position: Position | None) -> str:
    if position is None:
        raise ValueError("ns-3 needs the position of every AP and station")
    return f"{position.x_m:.4f} {position.y_m:.4f}"


def _throughput(line: str, allowed: LinkSet) -> StationThroughput:
    try:
        mbps, *frames = map(float, line.split())
    except ValueError:
        raise Ns3Error(f"unreadable line from ns-3: {line!r}") from None
    used = tuple(link_id for link_id, count in enumerate(frames) if count)
    if not used or not set(used) <= set(allowed):
        raise Ns3Error(f"a station mapped to the links {allowed} sent on {used}")
    return StationThroughput(mbps)
