"""The connection pool, and the schema's upkeep."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from typing import Any, Self, TypeVar, TypeVarTuple
from weakref import WeakSet

import asyncpg
from pydantic_core import from_json, to_json
from sqlalchemy import select
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine, create_async_engine

import dawn_migrations
from dawn_service.errors import DawnError
from dawn_service.store.db.database_url import DatabaseUrl
from dawn_service.store.db.dialer import Dialer

logger = logging.getLogger(__name__)

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.05, 1.0
_POOL_SIZE = 6
# SQLSTATE classes: connection, read-only, rollback, resources, locks, operator, system.
_TRANSIENT_STATES = ("08", "25", "40", "53", "55", "57", "58")
# SQLAlchemy wraps the driver's errors, except while connecting and on sessions outside the pool.
_DRIVER_ERRORS = (
    asyncpg.PostgresError,
    asyncpg.InterfaceError,
    asyncpg.InternalClientError,  # raised while the server is ending the session
)
OUTAGE_TYPES = (DBAPIError, OSError, PoolTimeout, *_DRIVER_ERRORS)


def is_outage(error: BaseException) -> bool:
    """Whether the same work may well succeed later."""
    if isinstance(error, DBAPIError):
        if error.connection_invalidated:
            return True
        state = getattr(error.orig, "sqlstate", None)
        if state is None:
            return isinstance(error, InterfaceError | OperationalError)
        return str(state).startswith(_TRANSIENT_STATES)
    return isinstance(error, OUTAGE_TYPES)


def describe(error: BaseException) -> str:
    cause = error.orig if isinstance(error, DBAPIError) else error
    return str(cause).partition("\n")[0] or type(cause).__name__


class Database:
    """Connections to PostgreSQL, for a transaction, a snapshot or a single statement."""

    def __init__(self, url: str) -> None:
        self._dialer = Dialer(DatabaseUrl.parse(url))
        self._connections: WeakSet[Any] = WeakSet()
        self._obstacles: dict[object, str] = {}
        # A pool for each mode, since switching a connection costs as much as a statement.
        self._transactions = self._engine("READ COMMITTED")
        self._snapshots = self._engine("REPEATABLE READ")
        self._autocommit = self._engine("AUTOCOMMIT")

    def _engine(self, isolation_level: str) -> AsyncEngine:
        return create_async_engine(
            "postgresql+asyncpg://",
            async_creator=self.dial,
            isolation_level=isolation_level,
            pool_size=_POOL_SIZE,
            max_overflow=0,
            pool_use_lifo=True,
            pool_reset_on_return=None,  # every use ends its own transaction
            json_serializer=lambda value: to_json(value).decode(),
            json_deserializer=from_json,
            hide_parameters=True,
        )

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        for engine in (self._transactions, self._snapshots, self._autocommit):
            await engine.dispose()

    async def dial(self) -> Any:
        """A connection outside the pool."""
        connection = await self._dialer.dial()
        self._connections.add(connection)
        return connection

    def drop_connections(self) -> None:
        for connection in list(self._connections):
            connection.terminate()

    async def retrying(
        self, work: Callable[[Self, *Arguments], Awaitable[T]], *arguments: *Arguments
    ) -> T:
        """Repeats work, which must be safe to repeat, until the database lets it through."""
        wait_s = _FIRST_WAIT_S
        ticket = object()  # this call's key among the obstacles
        try:
            while True:
                try:
                    return await work(self, *arguments)
                except Exception as error:
                    if not is_outage(error):
                        raise
                    if not self._obstacles:
                        logger.warning("waiting for the database: %s", describe(error))
                    self._obstacles[ticket] = f"cannot use the database: {describe(error)}"
                await asyncio.sleep(wait_s)
                wait_s = min(2 * wait_s, _LONGEST_WAIT_S)
        finally:
            self._obstacles.pop(ticket, None)

    @property
    def obstacle(self) -> str | None:
        """The error that some `retrying` work is waiting out, if any.

        A probe is not enough to find it: a database with a full disk still answers `SELECT 1`.
        """
        return next(iter(self._obstacles.values()), None)

    def transaction(self) -> AbstractAsyncContextManager[AsyncConnection]:
        return self._transactions.begin()

    def snapshot(self) -> AbstractAsyncContextManager[AsyncConnection]:
        """For several reads that must see one moment."""
        return self._snapshots.begin()

    @asynccontextmanager
    async def statement(self) -> AsyncIterator[AsyncConnection]:
        """For one statement, which needs no transaction around it."""
        async with self._autocommit.connect() as connection:
            yield connection

    async def migrate(self) -> None:
        try:
            async with self.transaction() as connection:
                await connection.run_sync(dawn_migrations.upgrade)
        except dawn_migrations.NewerDatabase as error:
            raise DawnError(str(error)) from None
        except (ValueError, *OUTAGE_TYPES) as error:
            raise DawnError(f"cannot use the database: {describe(error)}") from None

    async def health_error(self) -> str | None:
        try:
            async with asyncio.timeout(2), self.statement() as connection:
                await connection.execute(select(1))
        except Exception as error:
            return f"cannot reach the database: {describe(error)}"
        return self.obstacle
