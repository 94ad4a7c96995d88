"""Other ways to choose channels, and the yardstick by which all are judged."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from mlo_coordinator.simulation.floor.building import CHANNELS, LINKS
from mlo_coordinator.simulation.floor.layout import Channels, boot_channels
from mlo_coordinator.simulation.floor.radios import SCANNED_DBM
from mlo_coordinator.simulation.floor.tally import LEAST_MBPS
from mlo_coordinator.simulation.floor.traffic import spells
from mlo_coordinator.simulation.floor.turns import Turns
from mlo_coordinator.simulation.floor.world import Floor

_DRAWS = 100
_TURNS_IN_A_BATCH = 32  # Over so many draws, the error of few turns in each averages out.
_PASSES = 5


class Yield(NamedTuple):
    total: float
    bulk: float
    """The geometric mean over bulk transfers."""

    def over(self, other: "Yield") -> "Yield":
        return Yield(self.total / other.total, self.bulk / other.bulk)


def true_yield(floor: Floor, channels: Channels) -> Yield:
    """With nobody steered, over fresh draws of the traffic that are the same for any channels."""
    layout = floor.layout.retuned(channels, floor.mix)
    traffic = spells(replace(floor.mix, spell_rounds=1), np.random.default_rng(0))
    totals, bulk, air = [], [], floor.air
    if isinstance(air, Turns):
        air = Turns(np.random.default_rng(0), _TURNS_IN_A_BATCH)
    for flows in islice(traffic, _DRAWS):
        mbps = air(layout, flows, layout.links[None]).mbps[0].sum(axis=1)
        totals.append(mbps.sum())
        bulk.extend(np.maximum(mbps[np.isinf(flows.demand_mbps)], LEAST_MBPS))
    return Yield(float(np.mean(totals)), float(np.exp(np.log(bulk).mean())))


def least_used(floor: Floor) -> Channels:
    """A controller has each AP in turn take the channel on which its scan shows the fewest BSSs.

    It keeps the widths, and an AP stays unless another channel has fewer.
    """
    building = floor.layout.building
    ours = [list(own) for own in boot_channels(building)]
    for ap, link in [*np.ndindex(len(ours), LINKS)] * _PASSES:
        theirs = np.flatnonzero(building.neighbour_dbm[:, ap, link] >= SCANNED_DBM)
        others = np.flatnonzero(building.ap_dbm[:, ap, link] >= SCANNED_DBM)
        heard = [building.neighbours.channels[n][link] for n in theirs]
        heard += [ours[other][link] for other in others if other != ap]
        ours[ap][link] = min((ours[ap][link], *CHANNELS[link]), key=heard.count)
    return tuple(map(tuple, ours))
