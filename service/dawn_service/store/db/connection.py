"""Runs statements on one connection.

SQLAlchemy writes the SQL, and asyncpg runs it. SQLAlchemy's own way of running a statement costs
more than most of these statements take in PostgreSQL.
"""

from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, Self

import asyncpg
from pydantic_core import from_json
from sqlalchemy import Executable

from dawn_service.store.db.statements import Parameters, compiled

Isolation = Literal["READ COMMITTED", "REPEATABLE READ"]

# SQLSTATE classes: connection, read-only, rollback, resources, locks, operator, system.
_TRANSIENT_STATES = ("08", "25", "40", "53", "55", "57", "58")
# What comes before the text, in each type's binary format.
_JSON_HEADERS = {"json": b"", "jsonb": b"\x01"}


class StatementRefused(Exception):
    """PostgreSQL refused a statement, and would do so again."""

    def __init__(self, error: asyncpg.PostgresError) -> None:
        super().__init__(str(error))
        self.lacks_parent = isinstance(error, asyncpg.ForeignKeyViolationError)
        self.is_duplicate = isinstance(error, asyncpg.UniqueViolationError)


class Row(asyncpg.Record):  # type: ignore[misc]
    """A tuple whose columns can also be read by name, as keys or as attributes."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def _asdict(self) -> dict[str, Any]:
        return dict(self.items())


@dataclass(frozen=True)
class Result:
    """The rows that a statement returned, and how many it returned or wrote."""

    _rows: list[Row]
    rowcount: int

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def all(self) -> list[Row]:
        return self._rows

    def first(self) -> Row | None:
        return self._rows[0] if self._rows else None

    def one(self) -> Row:
        (row,) = self._rows
        return row

    def scalar_one(self) -> Any:
        return self.one()[0]


class Connection:
    """One of a pool's connections. Any error but `StatementRefused` may be an outage."""

    def __init__(self, driver: Any) -> None:
        self._driver = driver
        self._is_midway = False

    @classmethod
    async def over(cls, driver: Any) -> Self:
        """Takes over a new asyncpg connection."""
        try:
            for name, header in _JSON_HEADERS.items():
                await _use_json_codec(driver, name, header)
        except BaseException:
            driver.terminate()
            raise
        return cls(driver)

    @property
    def is_usable(self) -> bool:
        """False once it is closed, or an exchange was broken off and may yet be answered."""
        return not (self._is_midway or self._driver.is_closed())

    @property
    def is_in_transaction(self) -> bool:
        return bool(self._driver.is_in_transaction())

    async def execute(self, statement: Executable, parameters: Parameters | None = None) -> Result:
        parameters = parameters or {}
        ready = compiled(statement, parameters)
        arguments = ready.arguments(parameters)
        with self._exchange():
            if ready.returns_rows:
                rows = await self._driver.fetch(ready.sql, *arguments, record_class=Row)
                return Result(rows, len(rows))
            status = await self._driver.execute(ready.sql, *arguments)  # such as "UPDATE 3"
        return Result([], int(status.split()[-1]))

    async def execute_each(self, statement: Executable, each: Sequence[Parameters]) -> None:
        """Runs a write once for each set of parameters, in one round trip."""
        ready = compiled(statement, each[0])
        arguments = [ready.arguments(parameters) for parameters in each]
        with self._exchange():
            await self._driver.executemany(ready.sql, arguments)

    async def scalar(self, statement: Executable, parameters: Parameters | None = None) -> Any:
        """The first column of the first row, or None if there is no row."""
        row = (await self.execute(statement, parameters)).first()
        return None if row is None else row[0]

    async def scalars(
        self, statement: Executable, parameters: Parameters | None = None
    ) -> list[Any]:
        """The first column of every row."""
        return [row[0] for row in await self.execute(statement, parameters)]

    async def stream(
        self, statement: Executable, parameters: Parameters | None = None, *, at_once: int
    ) -> AsyncIterator[list[Row]]:
        """The rows in runs, for a result that may not fit in memory. It needs a transaction."""
        parameters = parameters or {}
        ready = compiled(statement, parameters)
        arguments = ready.arguments(parameters)
        with self._exchange():
            cursor = await self._driver.cursor(ready.sql, *arguments, record_class=Row)
        while True:
            with self._exchange():
                run = await cursor.fetch(at_once)
            if not run:
                return
            yield run

    async def begin(self, isolation: Isolation) -> None:
        await self._command(f"BEGIN ISOLATION LEVEL {isolation}")

    async def commit(self) -> None:
        # After an error that the caller has swallowed, PostgreSQL rolls back without complaint.
        if await self._command("COMMIT") != "COMMIT":
            raise RuntimeError("the transaction had failed, and was rolled back")

    async def roll_back(self) -> None:
        if self.is_usable and self.is_in_transaction:
            await self._command("ROLLBACK")

    async def close(self) -> None:
        await self._driver.close(timeout=1)

    def terminate(self) -> None:
        """Closes at once. PostgreSQL then rolls back whatever is not committed."""
        self._driver.terminate()

    async def _command(self, sql: str) -> str:
        with self._exchange():
            return str(await self._driver.execute(sql))

    @contextmanager
    def _exchange(self) -> Iterator[None]:
        """Around a round trip. Only an answer from the server ends it."""
        self._is_midway = True
        try:
            yield
        except asyncpg.PostgresError as error:
            if self._driver.is_closed() or error.sqlstate.startswith(_TRANSIENT_STATES):
                raise
            self._is_midway = False
            raise StatementRefused(error) from error
        self._is_midway = False


async def _use_json_codec(driver: Any, name: str, header: bytes) -> None:
    """A statement's arguments are JSON text already. What is read is parsed here."""
    await driver.set_type_codec(
        name,
        schema="pg_catalog",
        format="binary",
        encoder=lambda text: header + text.encode(),
        decoder=lambda data: from_json(data[len(header) :]),
    )
