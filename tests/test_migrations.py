import asyncio
import sys
from contextlib import ExitStack
from pathlib import Path
from subprocess import PIPE, Popen

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from dawn_service.errors import DawnError
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import metadata
from tests.harness import new_database, sql

ROOT = Path(__file__).parents[1]


async def migrate_and_compare(url):
    async with Database(url) as database:
        await database.migrate()
        async with database.transaction() as connection:
            return await connection.run_sync(
                lambda sync: compare_metadata(MigrationContext.configure(sync), metadata)
            )


def test_the_migrations_build_the_schema_that_the_code_uses(database_server):
    with new_database(database_server) as url:
        assert asyncio.run(migrate_and_compare(url)) == []


def test_a_database_from_a_newer_release_is_refused(database_server):
    with new_database(database_server) as url:
        asyncio.run(migrate_and_compare(url))
        sql(url, "UPDATE alembic_version SET version_num = '9999'")
        with pytest.raises(DawnError, match="newer release"):
            asyncio.run(migrate_and_compare(url))


def test_processes_that_start_together_migrate_once(database_server):
    script = (
        "import sys; from tests.releases.stored import migrate;"
        "print(flush=True); sys.stdin.read(); migrate(sys.argv[1])"
    )
    with new_database(database_server) as url, ExitStack() as stack:
        command = [sys.executable, "-c", script, url]
        processes = [
            stack.enter_context(Popen(command, stdin=PIPE, stdout=PIPE, cwd=ROOT)) for _ in range(4)
        ]
        for process in processes:
            process.stdout.readline()
        for process in processes:
            process.stdin.close()
        assert [process.wait(60) for process in processes] == [0] * 4
        assert len(sql(url, "SELECT FROM alembic_version")) == 1
        assert asyncio.run(migrate_and_compare(url)) == []
