"""Seeding from an LLM: two short transactions, and a long wait between them that holds nothing."""

import asyncio
import logging
from dataclasses import dataclass, replace
from typing import Any

from mlo_coordinator.coordination import seeding, session
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.seeding import Terms
from mlo_coordinator.coordination.views import SessionView
from mlo_coordinator.errors import ConflictError, LlmError
from mlo_coordinator.llm.advisor import Advice, Advisor
from mlo_coordinator.llm.chat import request_body
from mlo_coordinator.llm.description import alias
from mlo_coordinator.llm.prompt import Prompt, build_prompt
from mlo_coordinator.search.objectives import Objective
from mlo_coordinator.search.space import Space
from mlo_coordinator.storage.records import SeedSource, SeedStation

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Question:
    prompt: Prompt
    objective: Objective


def preview(coordinator: Coordinator, advisor: Advisor, name: str) -> dict[str, Any]:
    return request_body(advisor.settings, _pose(coordinator, name, Terms()).prompt.messages)


async def seed(coordinator: Coordinator, advisor: Advisor, name: str, terms: Terms) -> SessionView:
    question = await asyncio.to_thread(_pose, coordinator, name, terms)
    try:
        advice = await advisor.ask(question.prompt)
    except LlmError as error:
        logger.warning("network %r was not seeded: %s", name, error)
        raise
    return await asyncio.to_thread(_apply, coordinator, name, question, advice, terms)


def _pose(coordinator: Coordinator, name: str, terms: Terms) -> _Question:
    with coordinator.reading(name) as live:
        network, objective = live.searched, live.record.settings.objective
        if not Space(network).layers:
            raise ConflictError("no station of this network has a choice of links")
        terms.held_count(network)  # Refuse a bad count before the call is paid for.
        measured = live.measured_leaves()
    return _Question(build_prompt(network, measured, objective), objective)


def _apply(
    coordinator: Coordinator, name: str, question: _Question, advice: Advice, terms: Terms
) -> SessionView:
    with coordinator.changing(name) as live:
        stations = live.searched.stations
        if stations != question.prompt.network.stations:
            raise ConflictError("the topology changed while the LLM was answering; ask again")
        if live.record.settings.objective is not question.objective:
            raise ConflictError("the objective changed while the LLM was answering; ask again")
        named = [
            SeedStation(stations[index].id, advice.allocation[index], sure, alias=alias(index))
            for index, sure in advice.confidence.items()
        ]
        planted = seeding.plant(live, SeedSource.LLM, named, terms)
        live.rows.save_seed(
            replace(
                planted,
                model=advice.model,
                prompt_tokens=advice.prompt_tokens,
                completion_tokens=advice.completion_tokens,
                reasoning=advice.reasoning,
            )
        )
        return session.view(live)
