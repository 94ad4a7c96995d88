"""Every error as an RFC 9457 problem document."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict
from sqlalchemy import exc as sql
from starlette.exceptions import HTTPException

from mlo_coordinator.api.middleware.json_body import UnreadableBodyError
from mlo_coordinator.errors import CoordinatorError, RetryLaterError, UnauthorizedError
from mlo_coordinator.schemas import examples
from mlo_coordinator.schemas.fields import field_path

MEDIA_TYPE = "application/problem+json"
_MAX_FAULTS = 20
# RFC 9110 renamed these, and Python follows it only from 3.13.
_TITLES = {413: "Content Too Large", 422: "Unprocessable Content"}

logger = logging.getLogger(__name__)


class Fault(BaseModel):
    field: str
    message: str

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"


class Problem(BaseModel):
    model_config = ConfigDict(json_schema_extra={"examples": [examples.PROBLEM]})

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = []


def install(app: FastAPI) -> None:
    app.exception_handler(CoordinatorError)(_refused)
    app.exception_handler(RequestValidationError)(_invalid)
    app.exception_handler(UnreadableBodyError)(_unreadable)
    app.exception_handler(HTTPException)(_http)
    # PostgreSQL's InternalError is what a standby answers to a write during a failover.
    for outage in (sql.OperationalError, sql.InterfaceError, sql.InternalError, sql.TimeoutError):
        app.exception_handler(outage)(_database_away)
    app.exception_handler(Exception)(_unexpected)


def faults(errors: Sequence[Mapping[str, Any]], skip: int = 0) -> list[Fault]:
    """Pydantic's errors by field. The input is never echoed: it may not be valid JSON."""
    return [
        Fault(
            field=field_path([*error["loc"][skip:], *error.get("ctx", {}).get("where", ())]),
            message="no such field" if error["type"] == "extra_forbidden" else error["msg"],
        )
        for error in errors[:_MAX_FAULTS]
    ]


def _reply(
    status: int,
    detail: str,
    errors: Sequence[Fault] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    title = _TITLES.get(status) or HTTPStatus(status).phrase
    problem = Problem(title=title, status=status, detail=detail, errors=list(errors))
    return Response(problem.model_dump_json(), status, headers, MEDIA_TYPE)


def refusal(error: CoordinatorError) -> Response:
    errors = [Fault(field=error.field, message=error.message)] if error.field else []
    headers = {}
    if isinstance(error, UnauthorizedError):
        headers["WWW-Authenticate"] = "Bearer"
    if isinstance(error, RetryLaterError):
        headers["Retry-After"] = str(error.retry_after_s)
    return _reply(error.status, str(error), errors, headers)


async def _refused(_: Request, error: CoordinatorError) -> Response:
    return refusal(error)


async def _invalid(_: Request, error: RequestValidationError) -> Response:
    errors = faults(error.errors(), skip=1)
    return _reply(422, "; ".join(map(str, errors)), errors)


async def _unreadable(_: Request, error: UnreadableBodyError) -> Response:
    fault = Fault(field="body", message=error.detail)
    return _reply(error.status_code, str(fault), [fault])


async def _http(_: Request, error: HTTPException) -> Response:
    return _reply(error.status_code, error.detail, headers=error.headers)


async def _database_away(_: Request, error: sql.SQLAlchemyError) -> Response:
    logger.error("the database is unavailable: %s", getattr(error, "orig", error))
    detail = "the database is unavailable or full; it is safe to send the same request again"
    return refusal(RetryLaterError(detail))


async def _unexpected(_: Request, __: Exception) -> Response:
    return _reply(500, "an unexpected error; the server's log has the details")
