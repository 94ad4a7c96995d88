"""What the platform calls."""

from fastapi import APIRouter, HTTPException

from mlo_coordinator.api.parameters import TheCoordinator
from mlo_coordinator.api.problems import Problem

router = APIRouter(tags=["health"])


@router.get("/healthz")
async def liveness() -> dict[str, str]:
    """The process answers."""
    return {"status": "ok"}


@router.get("/readyz", responses={503: {"model": Problem, "description": "Not ready"}})
def readiness(coordinator: TheCoordinator) -> dict[str, str]:
    """The database answers and has the schema that this version needs."""
    if not coordinator.is_ready():
        raise HTTPException(503, "the database's schema is not this version's")
    return {"status": "ok"}
