"""Keeping a network's neighbourhoods up to date, without disturbing a search that is under way."""

from copy import copy
from dataclasses import replace
from itertools import count

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.topology.earshot import earshot
from mlo_coordinator.coordination.topology.neighbourhoods import divide
from mlo_coordinator.domain.roster import Neighbourhood


def review(state: NetworkState) -> None:
    """When an AP is new, and now and then. The paper's search keeps the network as one."""
    record, network, config = state.record, state.scope.announced, state.config.neighbourhoods
    placed = record.neighbourhood_of
    is_due = len(network.aps) > 1 and record.round % config.review_rounds == 0
    if not (state.is_guided and (is_due or any(ap.name not in placed for ap in network.aps))):
        return
    reports = dict(state.channels.all_reports())
    heard = earshot(network, reports, state.roster.roams, state.config.planning.hearing)
    state.stored_following.state.vicinity = heard.vicinity(config.nearby_aps)
    before = {n: {ap.name for ap in aps} & placed.keys() for n, aps in state.scope.aps.items()}
    fixed = [sorted(aps) for n, aps in before.items() if aps and _has_something_to_lose(state, n)]
    _adopt(state, before, divide(network, heard, fixed, placed, config))


def _has_something_to_lose(state: NetworkState, neighbourhood: int) -> bool:
    if state.follows(neighbourhood) and not state.rows.seed:
        return False
    progress = state.searches[neighbourhood].progress
    return bool(progress.rounds or progress.hold or progress.warm_start)


def _adopt(state: NetworkState, before: dict[int, set[str]], groups: list[list[str]]) -> None:
    """A group that contains a former neighbourhood goes on with its search. Others start anew."""
    record, roster = state.record, state.roster
    unused = (n for n in count() if n not in before)
    numbers, neighbourhoods = dict[str, int](), dict[int, Neighbourhood]()
    for group in groups:
        origins = sorted({*map(record.neighbourhood, group)}, key=lambda n: (-len(before[n]), n))
        contained = (n for n in origins if before[n].issubset(group) and n not in neighbourhoods)
        number = next(contained, None)
        if number is None:
            number = next(unused)
            state.searches.erase(number)
        origin = roster.neighbourhood(number if number in origins else origins[0])
        neighbourhoods[number] = replace(origin, pace=copy(origin.pace))
        numbers |= dict.fromkeys(group, number)
    record.neighbourhood_of, roster.neighbourhoods = numbers, neighbourhoods
    for number in before.keys() - neighbourhoods.keys():
        state.searches.erase(number)
    state.rescope()
