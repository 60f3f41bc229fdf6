"""What a request handler is given."""

import asyncio
import hmac
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from dawn_service.store.database import Database
from dawn_service.store.signals import Signals
from dawn_service.workers.pool import Pool


@dataclass(frozen=True)
class Context:
    database: Database
    signals: Signals
    background: Pool
    admin_token: str = field(repr=False)
    mqtt_port: int | None  # of the embedded broker
    troubles: Callable[[], Awaitable[dict[str, str | None]]]  # by part of the service
    stopping: asyncio.Event


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


Service = Annotated[Context, Depends(_context)]


async def _database(service: Service) -> Database:
    return service.database


Db = Annotated[Database, Depends(_database)]
IncidentId = Annotated[str, Path(examples=["ridge"])]


async def require_token(
    service: Service,
    given: Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))],
) -> None:
    # Starlette decodes headers as Latin-1; encoding them so gives back the bytes as sent.
    if given and hmac.compare_digest(
        given.credentials.encode("latin-1"), service.admin_token.encode()
    ):
        return
    detail = "the token is wrong" if given else "send the header Authorization: Bearer TOKEN"
    raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})
