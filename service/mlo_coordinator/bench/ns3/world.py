"""The paper's room in ns-3: one run of `scenario.cc` a round, seen as ordinary APs would see it.

Positions, power and path loss are the paper's. The rest is ns-3's 802.11be: there is no fading,
and carrier sensing starts at −82 dBm, so everyone in the room hears everyone else.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Self

import numpy as np

from mlo_coordinator.bench.ns3 import program
from mlo_coordinator.bench.ns3.scene import Flow, Scene, description, parse
from mlo_coordinator.simulation import scenarios
from mlo_coordinator.simulation.reporting import Reporting
from mlo_coordinator.wifi import radio
from mlo_coordinator.wifi.network import (
    Allocation,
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
        flows = [Flow(*flow) for flow in enumerate(allocation)]
        for station, link_set in zip(self.layout.stations, allocation, strict=True):
            if link_set not in station.link_sets:
                raise ValueError(f"station {station.id} cannot use the links {link_set}")
        output = program.run(list(map(str, command)), description(self.scene, flows))
        return tuple(StationThroughput(delivery.mbps) for delivery in parse(output, flows))

    @cached_property
    def scene(self) -> Scene:
        aps, stations, power_dbm = self.layout.aps, self.layout.stations, radio.TRANSMIT_POWER_DBM
        places = [_known(ap.position) for ap in aps] + [_known(s.position) for s in stations]
        received_dbm = [
            [radio.received_dbm(a.distance_m(b), x.band) for x in scenarios.PAPER_CHANNELS]
            for a, b in product(places, places)
        ]
        names = [ap.name for ap in aps]
        return Scene(
            channels=[scenarios.PAPER_CHANNELS] * len(aps),
            ap_power_dbm=power_dbm,
            client_power_dbm=power_dbm,
            station_aps=[names.index(station.ap) for station in stations],
            places_m=np.array([(place.x_m, place.y_m) for place in places]),
            loss_db=power_dbm - np.reshape(received_dbm, (len(places), len(places), -1)),
        )


def _known(position: Position | None) -> Position:
    if position is None:
        raise ValueError("ns-3 needs the position of every AP and station")
    return position
