"""What the stations want in each round, whatever they were given, and what the air carries."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.simulation.floor.mix import Mix

STREAM_MBPS = (4.0, 50.0)


@dataclass(frozen=True, eq=False)
class Traffic:
    """One round's flows, one to a station. Each array is (stations,)."""

    demand_mbps: Floats
    """0 when idle or absent, and infinite in a bulk transfer."""
    uplink: Bools
    present: Bools

    @property
    def flows(self) -> bytes:
        """Equal in two rounds if every station wants the same in both."""
        return self.demand_mbps.tobytes() + (self.uplink & (self.demand_mbps > 0)).tobytes()


@dataclass(frozen=True, eq=False)
class Carried:
    """What the air makes of one round's flows. Each array is (allocations, stations, links)."""

    mbps: Floats
    airtime: Floats
    """The share of the time for which the flow is on the air."""
    phy_mbps: Floats
    """Its mean PHY rate."""

    def utilisation(self, ap: Ints, aps: int) -> Floats:
        """(allocations, APs, links): the airtime of each AP with its stations, who are in `ap`."""
        return np.asarray((np.arange(aps)[:, None] == ap) @ self.airtime)


def spells(mix: Mix, rng: np.random.Generator) -> Iterator[Traffic]:
    """In each round, each station draws a new spell with the chance 1 / `mix.spell_rounds`."""
    now = _drawn(mix, rng)
    for played in count():
        if played < mix.rush_rounds:
            yield Traffic(np.full(mix.stations, np.inf), now.uplink, np.ones(mix.stations, bool))
        else:
            yield now
        new, ends = _drawn(mix, rng), rng.random(mix.stations) < 1 / mix.spell_rounds
        now = Traffic(
            np.where(ends, new.demand_mbps, now.demand_mbps),
            np.where(ends, new.uplink, now.uplink),
            np.where(ends, new.present, now.present),
        )


def _drawn(mix: Mix, rng: np.random.Generator) -> Traffic:
    kind, direction, presence = rng.random((3, mix.stations))
    streams_mbps = rng.uniform(*STREAM_MBPS, mix.stations)
    demand_mbps = np.select(
        [kind < mix.bulk_share, kind < mix.bulk_share + mix.streaming_share], [np.inf, streams_mbps]
    )
    present = presence >= mix.absent_share
    return Traffic(np.where(present, demand_mbps, 0), direction >= mix.downlink_share, present)
