"""PostgreSQL says that it ends a session a moment before the connection closes."""

import asyncio
from urllib.parse import urlsplit

import pytest
from sqlalchemy import text

from dawn_service.store.db.database import Database, is_outage
from tests.faults.proxy import Proxy, by_way_of

END_SOON = "SET idle_session_timeout = '50ms'"


async def ask_alone(database, until_ended):
    session = await database.dial()
    await session.fetchval("SELECT 1")
    await session.execute(END_SOON)
    await until_ended()
    try:
        await session.fetchval("SELECT 1")
    finally:
        session.terminate()


async def ask_through_the_pool(database, until_ended):
    async with database.statement() as connection:
        await connection.execute(text("SELECT 1"))
        await connection.execute(text(END_SOON))
        await until_ended()
        await connection.execute(text("SELECT 1"))


@pytest.mark.parametrize("ask", [ask_alone, ask_through_the_pool])
def test_a_query_in_that_moment_is_an_outage_like_any_other(database_server, ask):
    if urlsplit(database_server).hostname != "127.0.0.1":
        pytest.skip("the proxy reaches only a server on loopback")

    async def run(proxy):
        async with Database(by_way_of(database_server, proxy)) as database:
            with pytest.raises(Exception, match="another operation") as failure:
                await ask(database, lambda: asyncio.to_thread(proxy.last_words.wait, 30))
            proxy.mend()
        assert is_outage(failure.value)

    with Proxy(urlsplit(database_server).port) as proxy:
        proxy.hide_closes()
        asyncio.run(run(proxy))
