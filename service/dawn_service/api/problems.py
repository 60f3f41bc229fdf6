"""Every error as an RFC 9457 problem document."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from pydantic import BaseModel, Field
from pydantic.json_schema import SkipJsonSchema
from starlette.exceptions import HTTPException

from dawn_service.errors import Choice, Conflict, DawnError, NeedsOption, NotFound, explain
from dawn_service.store.db.database import OUTAGE_TYPES, describe, is_outage

logger = logging.getLogger(__name__)

_MEDIA_TYPE = "application/problem+json"


class Problem(BaseModel):
    """The body of every error response."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    option: str | None = Field(default=None, description="An upload option that would cure it.")
    choices: SkipJsonSchema[list[Choice] | None] = None


# Written in place, since a reference would be resolved against the whole OpenAPI document.
_SCHEMA = Problem.model_json_schema()
_SCHEMA.pop("$defs", None)
_SCHEMA["properties"]["choices"] = {"type": "array", "items": Choice.model_json_schema()}
_DOCUMENTED = {
    "description": "A problem document, whose `detail` names the cause.",
    "content": {_MEDIA_TYPE: {"schema": _SCHEMA}},
}
RESPONSES: dict[int | str, dict[str, Any]] = {"4XX": _DOCUMENTED, 503: _DOCUMENTED}


def problem(
    status: int, detail: str, headers: Mapping[str, str] | None = None, **members: Any
) -> Response:
    printable = detail.encode(errors="backslashreplace").decode()
    document = Problem(title=HTTPStatus(status).phrase, status=status, detail=printable, **members)
    return Response(document.model_dump_json(exclude_none=True), status, headers, _MEDIA_TYPE)


async def _answer(request: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return problem(error.status_code, error.detail, error.headers)
        case RequestValidationError():
            return problem(422, _explain_request(request, error))
        case NotFound():
            return problem(404, str(error))
        case Conflict():
            return problem(409, str(error))
        case NeedsOption():
            return problem(422, error.cause, option=error.option, choices=error.choices)
        case DawnError():
            return problem(422, str(error))
    if is_outage(error):
        return problem(503, f"cannot reach the database: {describe(error)}", {"Retry-After": "1"})
    logger.error("%s %r failed", request.method, _loggable_path(request), exc_info=error)
    return problem(500, "the service failed; its log has the cause")


def _loggable_path(request: Request) -> str:
    secret = request.path_params.get("secret")
    return request.url.path.replace(secret, "SECRET") if secret else request.url.path


def _explain_request(request: Request, error: RequestValidationError) -> str:
    first = error.errors()[0]
    if first["type"] == "json_invalid":
        return f"the body is not JSON: {first['ctx']['error']} at character {first['loc'][-1]}"
    if first["loc"][0] == "body" and "json" not in request.headers.get("content-type", ""):
        return "send a JSON body, with the header Content-Type: application/json"
    return explain([{**fault, "loc": fault["loc"][1:]} for fault in error.errors()])


def install(app: FastAPI) -> None:
    for kind in (HTTPException, RequestValidationError, DawnError, *OUTAGE_TYPES, Exception):
        app.add_exception_handler(kind, _answer)
