"""What a request handler is given."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, TypeVar

from fastapi import Depends, Path, Query, Request

from dawn_service.api.accounts import BrokerAccounts
from dawn_service.api.health import HealthErrors
from dawn_service.api.rate_limits import Limits
from dawn_service.domain.incidents.exercise import Stage
from dawn_service.domain.values import Time
from dawn_service.embedded.lan import Lan
from dawn_service.embedded.tak_keys import TakPort
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import Notifications
from dawn_service.workers.pool import Pool

T = TypeVar("T")


@dataclass(frozen=True)
class Context:
    """What all the requests of one API process share."""

    database: Database
    notifications: Notifications
    background: Pool
    admin_token: str = field(repr=False)
    mqtt_port: int | None  # of the embedded broker
    health_errors: HealthErrors
    stopping: asyncio.Event
    stage: Stage
    tile_url: str | None
    broker_accounts: BrokerAccounts | None  # of the embedded broker
    lan: Lan | None = field(default=None, kw_only=True)
    tak: TakPort | None = field(default=None, kw_only=True)
    mesh_port: int | None = field(default=None, kw_only=True)  # to the broker, without TLS
    limits: Limits = field(default_factory=Limits, kw_only=True)

    async def draw(self, view: Callable[[], T]) -> T:
        """Works out a slow view in a thread."""
        async with self.limits.drawing:
            return await asyncio.to_thread(view)


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


Service = Annotated[Context, Depends(_context)]


async def _database(service: Service) -> Database:
    return service.database


Db = Annotated[Database, Depends(_database)]
IncidentId = Annotated[str, Path(examples=["ridge"])]
AsOf = Annotated[Time | None, Query(description="As it was at this time.")]
