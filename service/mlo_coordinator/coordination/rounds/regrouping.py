"""Keeping the interference graph and the neighbourhoods up to date, without disturbing a search."""

from copy import copy
from dataclasses import replace
from itertools import count

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.topology.neighbourhoods import divide
from mlo_coordinator.domain.roster import Neighbourhood
from mlo_coordinator.model.interference import InterferenceGraph, known_near
from mlo_coordinator.model.site import Site
from mlo_coordinator.search.settings import Strategy

_REVIEW_ROUNDS = 50


def review(state: NetworkState) -> None:
    """This is due when an AP is new, and now and then. The paper's search has one neighbourhood."""
    record, network, placed = state.record, state.scope.announced, state.record.neighbourhood_of
    is_due = len(network.aps) > 1 and record.round % _REVIEW_ROUNDS == 0
    if not (is_due or any(ap.name not in placed for ap in network.aps)):
        return
    site = Site.of(network, dict(state.rows.channels.all_reports()))
    near = known_near(network, state.roster.roams)
    state.rows.graph.replace(graph := InterferenceGraph.of(site, state.rows.graph.value, near))
    if record.settings.strategy is Strategy.BAI_MCTS:
        record.neighbourhood_of = {ap.name: 0 for ap in network.aps}
        return
    before = {n: {ap.name for ap in aps} & placed.keys() for n, aps in state.scope.aps.items()}
    fixed = [
        sorted(aps) for n, aps in before.items() if aps and not state.controllers.may_regroup(n)
    ]
    _adopt(state, before, divide(network, graph, fixed, placed))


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
        neighbourhoods[number] = replace(origin, stability=copy(origin.stability))
        numbers |= dict.fromkeys(group, number)
    record.neighbourhood_of, roster.neighbourhoods = numbers, neighbourhoods
    for number in before.keys() - neighbourhoods.keys():
        state.searches.erase(number)
    state.rescope()
