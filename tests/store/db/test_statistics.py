"""Look-ups stay cheap in an incident that is newer than PostgreSQL's statistics."""

import asyncio

from sqlalchemy import text

from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.domain.teams.intake import SentReport
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import changing
from dawn_service.store.incidents import incidents
from dawn_service.store.teams import reports, senders
from tests.harness import GRID, new_database

ROWS_READ = text("""
    SELECT coalesce(sum(pg_stat_get_xact_tuples_returned(oid)), 0) FROM pg_class
    WHERE relname ~ '^(reports|squares)' AND relnamespace = 'public'::regnamespace
""")


def sent(numbers):
    """Long ids make their index deeper than the primary key's, as a long log does."""
    return [
        SentReport(
            f"team-{n % 20}", {"id": f"{n:0128}", "row": n // 40, "col": n % 40, "state": "busy"}
        )
        for n in numbers
    ]


def test_reports_read_a_few_rows_each_in_a_young_incident(database_server):
    async def fill(database, name):
        spec, settings = GridSpec(**GRID), Settings(name="Test", range_m=450)
        async with incidents.creating(database, Incident(name, spec, spec.lay(), settings)) as new:
            await reports.take(new, sent(range(1500)))

    async def rows_read(url):
        async with Database(url) as database:
            await database.migrate()
            async with database.transaction() as connection:
                for table in ("reports", "squares"):
                    await connection.execute(
                        text(f"ALTER TABLE {table} SET (autovacuum_enabled = false)")
                    )
            await fill(database, "old")
            async with database.transaction() as connection:
                await connection.execute(text("ANALYZE"))
            await fill(database, "young")
            async with changing(database, "young") as change:
                before = await change.connection.scalar(ROWS_READ)
                await reports.take(change, sent(range(1450, 1550)))
                await senders.last_reports(change.connection, "young")
                return await change.connection.scalar(ROWS_READ) - before

    with new_database(database_server) as url:
        assert 100 <= asyncio.run(rows_read(url)) < 1000


def test_a_look_up_that_was_planned_for_an_empty_log_stays_cheap_as_the_log_fills(database_server):
    def short(numbers):
        return [SentReport("team", {"id": n, "row": 3, "col": 4, "ci": 1}) for n in numbers]

    async def rows_read(url):
        async with Database(url) as database:
            await database.migrate()
            async with database.transaction() as connection:
                await connection.execute(text("ALTER TABLE reports SET (autovacuum_enabled = off)"))
            spec, settings = GridSpec(**GRID), Settings(name="Test", range_m=450)
            await incidents.create(database, Incident("first", spec, spec.lay(), settings))
            # PostgreSQL keeps a plan from a statement's sixth run on.
            for batch in (*([number] for number in range(10)), range(10, 1500)):
                async with changing(database, "first") as change:
                    await reports.take(change, short(batch))
            async with changing(database, "first") as change:
                before = await change.connection.scalar(ROWS_READ)
                await reports.take(change, short(range(1450, 1550)))
                return await change.connection.scalar(ROWS_READ) - before

    with new_database(database_server) as url:
        assert 50 <= asyncio.run(rows_read(url)) < 1000
