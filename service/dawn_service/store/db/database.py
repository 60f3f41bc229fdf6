"""The connection pools, and the schema's upkeep."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from functools import partial
from typing import Any, Self, TypeVar, TypeVarTuple
from weakref import WeakSet

import asyncpg
import sqlalchemy
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import create_async_engine

import dawn_migrations
from dawn_service.errors import DawnError
from dawn_service.store.db.connection import Connection, StatementRefused
from dawn_service.store.db.database_url import DatabaseUrl
from dawn_service.store.db.dialer import Dialer
from dawn_service.store.db.pool import Pool

logger = logging.getLogger(__name__)

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.05, 1.0
_PING = sqlalchemy.select(1)
OUTAGE_TYPES = (
    OSError,
    asyncpg.PostgresError,
    asyncpg.InterfaceError,
    asyncpg.InternalClientError,  # raised while the server is ending the session
    StatementRefused,
)


def is_outage(error: BaseException) -> bool:
    """Whether the same work may well succeed later."""
    return isinstance(error, OUTAGE_TYPES) and not isinstance(error, StatementRefused)


def describe(error: BaseException) -> str:
    cause = error.orig if isinstance(error, DBAPIError) else error
    return str(cause).partition("\n")[0] or type(cause).__name__


class Database:
    """Connections to PostgreSQL, for a transaction, a snapshot or a single statement."""

    def __init__(self, url: str) -> None:
        self._dialer = Dialer(DatabaseUrl.parse(url))
        self._connections: WeakSet[Any] = WeakSet()
        self._obstacles: dict[object, str] = {}
        # A pool for each, so that long reads never leave a write without a connection.
        self._transactions = Pool(self.dial, "READ COMMITTED")
        self._snapshots = Pool(self.dial, "REPEATABLE READ")
        self._statements = Pool(self.dial)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        for pool in (self._transactions, self._snapshots, self._statements):
            await pool.close()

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

    def transaction(self) -> AbstractAsyncContextManager[Connection]:
        return self._transactions.lend()

    def snapshot(self) -> AbstractAsyncContextManager[Connection]:
        """For several reads that must see one moment."""
        return self._snapshots.lend()

    def statement(self) -> AbstractAsyncContextManager[Connection]:
        """For one statement, which needs no transaction around it."""
        return self._statements.lend()

    async def with_alembic(self, work: Callable[[sqlalchemy.Connection], T]) -> T:
        """Runs work in a transaction on a connection of SQLAlchemy's own, as Alembic needs."""
        engine = create_async_engine(
            "postgresql+asyncpg://",
            # A migration takes as long as the stored data needs.
            async_creator=partial(self._dialer.dial, statement_limit_s=None),
            isolation_level="READ COMMITTED",
            poolclass=sqlalchemy.NullPool,
            hide_parameters=True,
        )
        async with engine.begin() as connection:
            return await connection.run_sync(work)

    async def migrate(self) -> None:
        try:
            await self.with_alembic(dawn_migrations.upgrade)
        except dawn_migrations.NewerDatabase as error:
            raise DawnError(str(error)) from None
        except (ValueError, DBAPIError, *OUTAGE_TYPES) as error:
            raise DawnError(f"cannot use the database: {describe(error)}") from None

    async def health_error(self) -> str | None:
        try:
            async with asyncio.timeout(2), self.statement() as connection:
                await connection.execute(_PING)
        except Exception as error:
            return f"cannot reach the database: {describe(error)}"
        return self.obstacle
