"""Algorithm 2, line 7: giving the search a seed, and taking it back.

Seeding from an LLM is two short transactions, and a long wait between them that holds nothing.
"""

import asyncio
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from mlo_coordinator.control.search.inactive_stations import InactiveStations
from mlo_coordinator.coordination.rounds import protocol, regrouping
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import session
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.seeds import Seed, SeedSource, SeedState, SeedStation
from mlo_coordinator.errors import ConflictError, InvalidInputError, LlmError, NotFoundError
from mlo_coordinator.llm.advisor import Advice, Advisor
from mlo_coordinator.llm.chat import request_body
from mlo_coordinator.llm.description import alias
from mlo_coordinator.llm.prompt import Prompt, build_prompt
from mlo_coordinator.schemas.replies import SessionView
from mlo_coordinator.search.settings import Objective, Strategy
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Network

_LAYERS_LEFT_BY_DEFAULT = 8
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class SeedOptions:
    """How firmly a seed binds the search."""

    fixed_stations: int | None = None
    auto_release: bool = True

    def held_count(self, network: Network, strategy: Strategy) -> int:
        """The paper's L. By default as many as leave a tree that converges soon.

        The guided search has no tree, and would only be capped by them.
        """
        if self.fixed_stations is None:
            if strategy is not Strategy.BAI_MCTS:
                return 0
            return max(0, len(Space(network).layers) - _LAYERS_LEFT_BY_DEFAULT)
        if self.fixed_stations > (count := len(network.stations)):
            raise InvalidInputError(f"the network has only {count} stations", "fixed_stations")
        return self.fixed_stations


def seed_manually(
    coordinator: Coordinator, name: str, stations: Sequence[SeedStation], options: SeedOptions
) -> SessionView:
    with coordinator.changing(name) as state:
        regrouping.review(state)
        _admit(state, stations)
        _check_legal(state, stations)
        _apply_seed(state, SeedSource.MANUAL, stations, options)
        return session.view(state)


def release(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.changing(name) as state:
        if state.searches.seed is None:
            raise NotFoundError("this network's search has no seed")
        if held := state.searches.held():
            state.roster.free_from_pause(held)
            for search in set(held.values()):
                search.release()
            state.searches.log_milestones(SeedState.RELEASED_BY_OPERATOR)
            protocol.supersede(state)
        return session.view(state)


def _admit(state: NetworkState, stations: Sequence[SeedStation]) -> None:
    """The stations that a seed names are searched, whether or not they have shown traffic."""
    for station in stations:
        InactiveStations(state.roster, state.log).admit(station.id, at_once=True)
    state.rescope()


def _apply_seed(
    state: NetworkState, source: SeedSource, stations: Sequence[SeedStation], options: SeedOptions
) -> Seed:
    """Seed the searches that it concerns, and open the first round."""
    network, named = state.scope.searched, {s.id: s.link_ids for s in stations}
    ranked = sorted(stations, key=lambda station: -station.confidence)
    layers = {network.stations[index].id for index in Space(network).layers}
    count = options.held_count(network, state.record.settings.strategy)
    held = {*[station.id for station in ranked if station.id in layers][:count]}
    state.roster.free_from_pause(state.searches.held())
    if state.roster.paused_on is not None:
        state.roster.paused_on |= {station: named[station] for station in sorted(held)}
    for search in state.searches:
        best = search.network.by_id(search.recommendation())
        if named.keys() & best.keys():
            # The stations that are not named follow the recommendation.
            suggestion = tuple(named.get(station, links) for station, links in best.items())
            own = [index for index, station in enumerate(best) if station in held]
            search.seed(suggestion, own, auto_release=options.auto_release)
        else:
            search.release()
    state.searches.skip_milestones()
    giver = "An LLM" if source is SeedSource.LLM else "The operator"
    state.log.add(
        EventKind.SEEDED, f"{giver} seeded {len(stations)} stations, of which {len(held)} are held."
    )
    outcome = SeedState.HELD if held else SeedState.NOTHING_HELD
    marked = tuple(replace(station, held=station.id in held) for station in ranked)
    seed = Seed(
        source, outcome, state.record.round + 1, options.auto_release, marked, is_untried=True
    )
    state.searches.seed = seed
    protocol.supersede(state)
    return seed


def _check_legal(state: NetworkState, stations: Sequence[SeedStation]) -> None:
    link_sets = {station.id: station.link_sets for station in state.scope.searched.stations}
    absent = state.scope.left_out
    for index, station in enumerate(stations):
        if station.id not in link_sets:
            message = f"no AP of this network has announced {station.id!r}"
            if station.id in absent:
                message = f"{station.id!r} is left out of the search: {absent[station.id]}"
            raise InvalidInputError(message, f"stations[{index}].id")
        if station.link_ids not in link_sets[station.id]:
            message = f"must be one of {[list(ids) for ids in link_sets[station.id]]}"
            raise InvalidInputError(message, f"stations[{index}].link_ids")


@dataclass(frozen=True)
class _Question:
    prompt: Prompt
    objective: Objective


def preview(coordinator: Coordinator, advisor: Advisor, name: str) -> dict[str, Any]:
    return request_body(advisor.settings, _pose(coordinator, name, SeedOptions()).prompt.messages)


async def seed_from_llm(
    coordinator: Coordinator, advisor: Advisor, name: str, options: SeedOptions
) -> SessionView:
    question = await asyncio.to_thread(_pose, coordinator, name, options)
    try:
        advice = await advisor.ask(question.prompt)
    except LlmError as error:
        logger.warning("network %r was not seeded: %s", name, error)
        raise
    return await asyncio.to_thread(_take_advice, coordinator, name, question, advice, options)


def _pose(coordinator: Coordinator, name: str, options: SeedOptions) -> _Question:
    with coordinator.reading(name) as state:
        network, objective = state.scope.searched, state.record.settings.objective
        if not Space(network).layers:
            raise ConflictError("no station of this network has a choice of links")
        # Refuse a bad count before the call is paid for.
        options.held_count(network, state.record.settings.strategy)
        measured = state.searches.measured_leaves()
    return _Question(build_prompt(network, measured, objective), objective)


def _take_advice(
    coordinator: Coordinator, name: str, question: _Question, advice: Advice, options: SeedOptions
) -> SessionView:
    with coordinator.changing(name) as state:
        stations = state.scope.searched.stations
        if stations != question.prompt.network.stations:
            raise ConflictError("the topology changed while the LLM was answering; ask again")
        if state.record.settings.objective is not question.objective:
            raise ConflictError("the objective changed while the LLM was answering; ask again")
        named = [
            SeedStation(stations[index].id, advice.allocation[index], sure, alias=alias(index))
            for index, sure in advice.confidence.items()
        ]
        regrouping.review(state)
        _admit(state, named)
        applied = _apply_seed(state, SeedSource.LLM, named, options)
        state.searches.seed = replace(
            applied,
            model=advice.model,
            prompt_tokens=advice.prompt_tokens,
            completion_tokens=advice.completion_tokens,
            reasoning=advice.reasoning,
        )
        return session.view(state)
