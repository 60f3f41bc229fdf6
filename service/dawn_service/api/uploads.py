"""Takes files from a request, and has a worker process read them.

FastAPI reads a declared form before it checks the token, so these routes declare none.
"""

import logging
from collections.abc import Callable
from http import HTTPStatus
from typing import Any, TypeVar

from fastapi import Request
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from dawn_service.api.body_limit import raise_limit
from dawn_service.api.context import Context
from dawn_service.domain.values import MAX_MESSAGE_BYTES
from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.files import File
from dawn_service.importers.options import Given
from dawn_service.workers import kernels
from dawn_service.workers.frames import WorkerFailed

logger = logging.getLogger(__name__)

_LIMIT_S = 120
_REPEATABLE = ("layer", "weight", "role", "where")

T = TypeVar("T")


def documented(options: type[Given] | None = None, *more_parts: str) -> dict[str, Any]:
    """The request body, for a route's `openapi_extra`."""
    schema: dict[str, Any] = options.model_json_schema() if options else {"type": "object"}
    files = {"type": "array", "items": {"type": "string", "format": "binary"}}
    file_parts = dict.fromkeys(("files", *more_parts), files)
    schema["properties"] = file_parts | schema.get("properties", {})
    return {
        "requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}
    }


async def receive(
    request: Request, max_bytes: int = limits.MAX_IMPORT_BYTES
) -> tuple[list[File], dict[str, Any]]:
    """The files of a form, or the body as one file; and the options of the form and the query."""
    try:
        raise_limit(request, max_bytes + MAX_MESSAGE_BYTES)  # with room for the form around them
        files, fields = await _parts(request)
    except HTTPException as error:
        if error.status_code == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
            error.detail = limits.too_many_bytes(max_bytes)
        raise
    except ClientDisconnect:
        raise DawnError("the upload was broken off") from None
    if not files:
        raise DawnError("send at least one file, as multipart/form-data")
    options: dict[str, Any] = {}
    for name, value in (*request.query_params.multi_items(), *fields):
        if value:  # a browser sends a field that was left blank
            options[name] = [*options.get(name, []), value] if name in _REPEATABLE else value
    return files, options


async def _parts(request: Request) -> tuple[list[File], list[tuple[str, str]]]:
    if not request.headers.get("content-type", "").startswith("multipart/form-data"):
        body = await request.body()
        return [File("upload", body)] if body else [], []
    files, fields = [], []
    async with request.form(max_files=limits.MAX_FILES) as form:
        for name, part in form.multi_items():
            if isinstance(part, str):
                fields.append((name, part))
            elif part.filename or part.size:
                file_name = (part.filename or "upload")[-255:]
                files.append(File(file_name, await part.read(), name))
    return files, fields


async def one_list(request: Request) -> File:
    """A list of vehicles or teams."""
    files, given = await receive(request, MAX_MESSAGE_BYTES)
    if len(files) > 1 or given:
        raise DawnError("send one file, with no options")
    return files[0]


async def until_terrain_is_ready() -> None:
    """Waits for the terrain code to compile, so that stored elevation can be assessed at once."""
    await kernels.TERRAIN.until_compiled(_LIMIT_S)


async def in_worker(service: Context, read: Callable[[], T]) -> T:
    try:
        return await service.background.call(read, _LIMIT_S)
    except WorkerFailed as error:
        logger.error("reading an upload failed: %s", error)
        raise DawnError(
            f"the files broke the reader or took over the limit of {_LIMIT_S} s;"
            " the service's log has the cause"
        ) from None
