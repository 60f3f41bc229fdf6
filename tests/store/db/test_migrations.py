import asyncio
import json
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
from dawn_service.store.incidents import deletion, incidents
from dawn_service.store.monitoring import emergencies
from tests.harness import new_database, sql
from tests.releases import stored

ROOT = Path(__file__).parents[3]


async def migrate_and_compare(url):
    async with Database(url) as database:
        await database.migrate()
        return await database.with_alembic(
            lambda connection: compare_metadata(MigrationContext.configure(connection), metadata)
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
        "import sys; from tests import former_paths; former_paths.restore();"
        "from tests.releases.stored import migrate;"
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


async def open_emergencies_then_delete(url, incident):
    async with Database(url) as database:
        async with database.statement() as connection:
            found = await emergencies.read(connection, incident)
        await incidents.set_closed(database, incident, closed=True)
        await deletion.delete_incident(database, incident)
    return [each.model_dump(mode="json") for each in found]


def test_emergencies_that_were_kept_as_features_stay_open(database_server):
    placed = {
        "id": "68eaed14b365-a",
        "device": "68eaed14b365",  # one of the stored incident "field"
        "team": "bravo",
        "vehicle": None,
        "caller": 'Zoë "Z" O\'Neil',
        "nature": "911 Alert",
        "place": {"lat": 39.791234567891, "lon": -121.65},
        "since": "2026-03-01T10:15:00.123456Z",
    }
    unplaced = placed | {"id": "68eaed14b365-b", "place": None, "nature": ""}
    with new_database(database_server) as url:
        stored.load(stored.FOLDER / "0.2.0.sql", url)
        features = sql(url, "SELECT * FROM features ORDER BY incident, kind, id")
        # The last is what a copy of an incident was given: a call from a device that it lacks.
        for incident, call in (("field", placed), ("field", unplaced), ("stored", placed)):
            content = json.dumps(call, ensure_ascii=False).encode()
            add = "INSERT INTO features VALUES ($1, 'emergency', $2, $3)"
            sql(url, add, incident, call["id"], content)

        stored.migrate(url)

        assert sql(url, "SELECT * FROM features ORDER BY incident, kind, id") == features
        assert asyncio.run(open_emergencies_then_delete(url, "field")) == [placed, unplaced]
        assert not sql(url, "SELECT FROM emergencies")
