"""What an operator calls to seed a search."""

import asyncio
from typing import Annotated, Any

from fastapi import Depends, Request

from mlo_coordinator.api.deps import NetworkName, TheCoordinator, api_router
from mlo_coordinator.api.errors import Problem
from mlo_coordinator.api.routing import SlowRoute
from mlo_coordinator.coordination.use_cases import seeding
from mlo_coordinator.coordination.use_cases.seeding import SeedOptions
from mlo_coordinator.domain.seeds import SeedSource
from mlo_coordinator.llm.advisor import Advisor
from mlo_coordinator.schemas import examples
from mlo_coordinator.schemas.commands import SeedRequest
from mlo_coordinator.schemas.replies import SessionView

router = api_router("operator", SlowRoute)


async def _advisor(request: Request) -> Advisor:
    advisor: Advisor = request.app.state.advisor
    return advisor


TheAdvisor = Annotated[Advisor, Depends(_advisor)]

_FAILURES = {
    409: "There is nothing to search, or the network changed while the LLM was answering",
    429: "Too many LLM calls are under way",
    502: "The LLM server failed, or its answer is unusable",
    503: "No LLM is configured, or the database is unavailable",
    504: "The LLM did not finish in time",
}


@router.post(
    "/{network}/session/seed",
    responses=examples.reply(examples.SEEDED_SESSION)
    | {status: {"model": Problem, "description": why} for status, why in _FAILURES.items()},
)
async def seed_session(
    coordinator: TheCoordinator, advisor: TheAdvisor, network: NetworkName, body: SeedRequest
) -> SessionView:
    """Hold the seed's most confident stations and try the rest first. A failure changes nothing."""
    options = SeedOptions(body.fixed_stations, body.auto_release)
    if body.source is SeedSource.LLM:
        return await seeding.seed_from_llm(coordinator, advisor, network, options)
    named = [station.record() for station in body.stations]
    return await asyncio.to_thread(seeding.seed_manually, coordinator, network, named, options)


@router.delete("/{network}/session/seed")
def release_seed(coordinator: TheCoordinator, network: NetworkName) -> SessionView:
    """Put the held stations back in the search. Safe to repeat."""
    return seeding.release(coordinator, network)


@router.get("/{network}/session/seed/prompt")
def get_seed_prompt(
    coordinator: TheCoordinator, advisor: TheAdvisor, network: NetworkName
) -> dict[str, Any]:
    """The chat completion request that seeding would send now. It needs no key."""
    return seeding.preview(coordinator, advisor, network)
