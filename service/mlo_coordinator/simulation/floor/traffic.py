"""What the stations want in each round. It never depends on what they were given."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.simulation.floor.mix import Mix

STREAM_MBPS = (4.0, 50.0)


@dataclass(frozen=True, eq=False)
class Traffic:
    """One round's flows, one to a station. Each array is (stations,)."""

    demand_mbps: Floats
    """0 when idle or absent, and infinite in a bulk transfer."""
    uplink: Bools
    present: Bools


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
