"""Why a station's links change, in words for an operator."""

import numpy as np

from mlo_coordinator.following.cells import Cells
from mlo_coordinator.following.policy import Choice

NO_TRAFFIC = "It has no traffic, so its restriction is lifted."
NO_GAIN = "Its restriction no longer pays under the present demand, and is lifted."
UNSATISFIED = "Its stream may want more than it gets, so its restriction is lifted."
HARM = "Its AP's stations measured worse than without the restrictions, so they are lifted."


def for_restriction(cells: Cells, index: int, choice: Choice) -> str:
    station, (before, after) = cells.stations[index], choice.mbps
    bands = " and ".join(station.link(link_id).channel.band for link_id in choice.links[station.id])
    beside = np.flatnonzero(cells.ap == cells.ap[index])
    winner = int(beside[(after - before)[beside].argmax()])
    parts = [
        f"{station.ap}'s stations {before[beside].sum():.0f} → {after[beside].sum():.0f} Mbit/s"
    ]
    for other in dict.fromkeys((index, winner)):
        name = "its own" if other == index else cells.stations[other].id
        parts.append(f"{name} {before[other]:.0f} → {after[other]:.0f}")
    if spared_mbps := round(choice.spared_mbps[cells.ap[index]]):
        parts.append(f"the APs around {spared_mbps:+}")
    return f"It is kept on {bands} GHz. Predicted: {', '.join(parts)}."
