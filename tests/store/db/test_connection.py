"""Statements, transactions and the pool, on a real server."""

import asyncio
import gc
import weakref

import pytest
from sqlalchemy import JSON, Column, Integer, MetaData, Table, bindparam, func, select, text
from sqlalchemy.dialects.postgresql import JSONB, insert

from dawn_service.store.db.connection import StatementRefused
from dawn_service.store.db.database import Database, is_outage
from tests.harness import new_database, sql

things = Table(
    "things",
    MetaData(),
    Column("id", Integer, primary_key=True),
    Column("plain", JSON(none_as_null=True)),
    Column("binary", JSONB),
)
ADD = insert(things)
IDS = select(things.c.id).order_by(things.c.id)
PID = select(func.pg_backend_pid())


@pytest.fixture(scope="module")
def url(database_server):
    with new_database(database_server) as url:
        sql(url, 'CREATE TABLE things (id integer PRIMARY KEY, plain json, "binary" jsonb)')
        yield url


@pytest.fixture
def run(url):
    async def with_database(work):
        async with Database(url) as database:
            return await work(database)

    sql(url, "DELETE FROM things")
    return lambda work: asyncio.run(with_database(work))


async def ask(database, statement, parameters=None):
    async with database.statement() as connection:
        return await connection.scalars(statement, parameters)


def test_one_statement_serves_other_values_and_other_columns(run):
    async def work(database):
        async with database.transaction() as connection:
            await connection.execute(ADD, {"id": 1, "plain": {"é": [1]}})
            await connection.execute(ADD, {"id": 2, "plain": None})
            await connection.execute_each(ADD, [{"id": n, "binary": f"text {n}"} for n in (3, 4)])
            changed = await connection.execute(things.delete().where(things.c.id.in_([4, 5])))
            rows = await connection.execute(select(things).order_by(things.c.id))
        assert changed.rowcount == 1
        assert [tuple(row) for row in rows] == [
            (1, {"é": [1]}, None),
            (2, None, None),
            (3, None, "text 3"),
        ]
        assert rows.first().id == 1
        assert not hasattr(rows.first(), "other")

    run(work)


def test_a_list_for_in_is_refused_as_a_parameter_since_its_length_would_be_kept(run):
    listed = IDS.where(things.c.id.in_(bindparam("ids")))
    with pytest.raises(AssertionError, match="any"):
        run(lambda database: ask(database, listed, {"ids": [1]}))


def test_what_is_compiled_does_not_keep_a_statement_alive(run):
    statement = IDS.where(things.c.id.in_([1, 2]), things.c.binary["a"].astext == "b")
    run(lambda database, statement=statement: ask(database, statement))
    alive = weakref.ref(statement)
    del statement
    gc.collect()
    assert alive() is None


def test_a_refusal_rolls_back_and_is_no_outage_and_keeps_the_connection(run):
    async def work(database):
        with pytest.raises(StatementRefused) as refusal:
            async with database.transaction() as connection:
                pid = await connection.scalar(PID)
                for _ in range(2):
                    await connection.execute(ADD, {"id": 1})
        assert refusal.value.is_duplicate
        assert not is_outage(refusal.value)
        async with database.transaction() as connection:
            assert await connection.scalar(PID) == pid
            assert await connection.scalars(IDS) == []

    run(work)


def test_a_transaction_whose_error_was_swallowed_does_not_pass_for_committed(run):
    async def work(database):
        async with database.transaction() as connection:
            await connection.execute(ADD, {"id": 1})
            with pytest.raises(StatementRefused):
                await connection.execute(ADD, {"id": 1})

    with pytest.raises(RuntimeError, match="rolled back"):
        run(work)


@pytest.mark.parametrize("is_in_statement", [False, True])
def test_cancelled_transactions_leave_nothing_behind(run, is_in_statement):
    async def work(database):
        async def hang(number, began):
            async with database.transaction() as connection:
                await connection.execute(ADD, {"id": number})
                began.set()
                if is_in_statement:
                    await connection.execute(text("SELECT pg_sleep(1)"))
                await asyncio.Event().wait()

        for number in range(8):  # more than the pool holds
            task = asyncio.create_task(hang(number, began := asyncio.Event()))
            await began.wait()
            task.cancel()
            await asyncio.wait([task])
        async with database.transaction() as connection:
            await connection.execute(ADD, {"id": 99})
        assert await ask(database, IDS) == [99]

    run(work)


def test_a_session_that_is_ended_is_an_outage_and_is_replaced(run):
    async def work(database):
        with pytest.raises(Exception) as failure:
            await ask(database, select(func.pg_terminate_backend(func.pg_backend_pid())))
        assert is_outage(failure.value)
        assert await ask(database, IDS) == []

    run(work)


def test_many_users_share_a_few_connections(run):
    async def work(database):
        pids = await asyncio.gather(*(ask(database, PID) for _ in range(40)))
        assert len({pid for (pid,) in pids}) <= 6

    run(work)
