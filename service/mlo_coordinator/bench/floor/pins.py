"""An operator's harmful pins, with which to test whether the coordinator reports harm."""

from dataclasses import dataclass

import httpx
import numpy as np

from mlo_coordinator.client import Client
from mlo_coordinator.simulation.floor.building import LINKS
from mlo_coordinator.simulation.floor.traffic import Traffic
from mlo_coordinator.simulation.floor.world import Floor

_PINNED_LINK = 0
# Steering the other stations wins some of this back, and users then lose about a tenth.
_UNSTEERED_LOSS = 0.15
_CHOICES, _SAMPLED_ROUNDS = 24, 20


@dataclass(frozen=True)
class Pins:
    """An operator pins multi-link stations to 2.4 GHz."""

    stations: int | None = None
    """None is all of them."""
    after_rounds: int = 0

    def chosen(self, floor: Floor, traffic: list[Traffic]) -> list[str]:
        """Of some random choices of stations, the one that costs about a tenth of that traffic."""
        steerable = {station.id for station in floor.network.stations if station.steerable}
        if self.stations is None or self.stations >= len(steerable):
            return sorted(steerable)
        layout, rng = floor.layout, np.random.default_rng(0)
        among = [index for index, id_ in enumerate(floor.ids) if id_ in steerable]
        choices = [rng.choice(among, self.stations, replace=False) for _ in range(_CHOICES)]
        mappings = np.stack([layout.links] * (1 + _CHOICES))
        for mapped, stations in zip(mappings[1:], choices, strict=True):
            mapped[stations] = np.arange(LINKS) == _PINNED_LINK
        sample = traffic[:: max(1, len(traffic) // _SAMPLED_ROUNDS)]
        mbps = np.sum([floor.air(layout, x, mappings).mbps for x in sample], axis=(0, 2, 3))
        nearest = np.abs(mbps[1:] - (1 - _UNSTEERED_LOSS) * mbps[0]).argmin()
        return sorted(floor.ids[index] for index in choices[nearest])


def pin(client: Client, stations: list[str]) -> None:
    for station in stations:
        url = f"{client.url}/v1/networks/{client.network}/stations/{station}/rule"
        rule = {"pinned_link_ids": [_PINNED_LINK]}
        httpx.put(url, json=rule, trust_env=False).raise_for_status()
