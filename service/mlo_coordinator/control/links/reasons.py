"""Why a station's links change, in words for an operator."""

import numpy as np

from mlo_coordinator.arrays import Ints
from mlo_coordinator.control.links.policy import Choice
from mlo_coordinator.domain.events import with_detail
from mlo_coordinator.model.active_stations import ActiveStations
from mlo_coordinator.model.objective import LEAST_MBPS

_LEAST_CHANGE = 0.01

DRIFT = "Its stations get a different throughput than before, so the model is learning it anew."
NO_TRAFFIC = "It has no traffic, so its restriction is lifted."
NO_GAIN = "Its restriction no longer pays under the present demand, and is lifted."
UNSATISFIED = "Its stream may want more than it gets, so its restriction is lifted."


def for_restriction(active: ActiveStations, index: int, choice: Choice) -> str:
    """Who gains by it and what it costs the station, with the predicted numbers as the detail."""
    station, (_, before, after) = active.stations[index], choice.mbps
    bands = " and ".join(station.link(link_id).channel.band for link_id in choice.links[station.id])
    beside = np.flatnonzero(active.ap == active.ap[index])
    changes = after / np.maximum(before, LEAST_MBPS) - 1
    winner = int(beside[(after - before)[beside].argmax()])
    neighbour_mbps = float(choice.neighbour_mbps[active.ap[index]])
    if neighbour_mbps > after[winner] - before[winner] or changes[winner] < _LEAST_CHANGE:
        purpose = f"to leave more airtime to the others at and around {station.ap}"
    elif winner == index:
        purpose = f"where it should run {_faster(changes[index])}"
    else:
        purpose = f"so that {active.stations[winner].id} runs {_faster(changes[winner])}"
    sentence = f"It is kept on {bands} GHz{',' if purpose.startswith('where') else ''} {purpose}."
    if changes[index] <= -_LEAST_CHANGE:
        sentence += f" It loses about {-changes[index]:.0%} itself."

    def figure(who: str, places: Ints | int) -> str:
        return f"{who} {after[places].sum():.0f} instead of {before[places].sum():.0f}"

    figures = [figure(active.stations[x].id, x) for x in dict.fromkeys((index, winner))]
    figures.append(figure(f"all at {station.ap}", beside))
    if round(neighbour_mbps):
        more = "more" if neighbour_mbps > 0 else "less"
        figures.append(f"the APs around {abs(neighbour_mbps):.0f} {more}")
    return with_detail(sentence, f"Predicted Mbit/s: {'; '.join(figures)}.")


def _faster(change: float) -> str:
    return f"about {1 + change:.0f} times as fast" if change >= 2 else f"about {change:.0%} faster"
