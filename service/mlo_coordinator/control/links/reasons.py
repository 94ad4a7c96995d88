"""Why a station's links change, in words for an operator."""

import numpy as np

from mlo_coordinator.control.links.policy import Choice
from mlo_coordinator.model.active_stations import ActiveStations

DRIFT = "Its stations get a different throughput than before, so the model is learning it anew."
NO_TRAFFIC = "It has no traffic, so its restriction is lifted."
NO_GAIN = "Its restriction no longer pays under the present demand, and is lifted."
UNSATISFIED = "Its stream may want more than it gets, so its restriction is lifted."


def for_restriction(active: ActiveStations, index: int, choice: Choice) -> str:
    station, (_, before, after) = active.stations[index], choice.mbps
    bands = " and ".join(station.link(link_id).channel.band for link_id in choice.links[station.id])
    beside = np.flatnonzero(active.ap == active.ap[index])
    winner = int(beside[(after - before)[beside].argmax()])
    parts = [
        f"{station.ap}'s stations {before[beside].sum():.0f} → {after[beside].sum():.0f} Mbit/s"
    ]
    for other in dict.fromkeys((index, winner)):
        name = "its own" if other == index else active.stations[other].id
        parts.append(f"{name} {before[other]:.0f} → {after[other]:.0f}")
    if neighbour_mbps := round(choice.neighbour_mbps[active.ap[index]]):
        parts.append(f"the APs around {neighbour_mbps:+}")
    return f"It is kept on {bands} GHz. Predicted: {', '.join(parts)}."
