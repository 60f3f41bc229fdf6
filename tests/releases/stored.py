"""An incident as each release stored it, with what the API said of it then."""

import asyncio
import subprocess
from pathlib import Path

from dawn_service.backup.client import Client
from dawn_service.embedded.postgres_programs import postgres_programs
from dawn_service.store.database import Database

FOLDER = Path(__file__).parent
DUMPS = sorted(FOLDER.glob("*.sql"))
NEWEST = DUMPS[-1] if DUMPS else None
INCIDENT = "stored"


def load(dump, url):
    with postgres_programs(False) as programs:
        client = Client(url, programs)
        with client.running(*client.psql, "--single-transaction", f"--file={dump}"):
            pass


def dump(url):
    options = ("--no-owner", "--no-privileges", "--no-unlogged-table-data", "--restrict-key=dawn")
    with postgres_programs(False) as programs:
        client = Client(url, programs)
        with client.running("pg_dump", *options, *client.login, stdout=subprocess.PIPE) as process:
            lines = process.communicate()[0].decode().splitlines()
    # Servers before PostgreSQL 17 refuse that setting.
    left_out = ("--", "SET transaction_timeout")
    return "".join(f"{line}\n" for line in lines if line and not line.startswith(left_out))


def migrate(url):
    async def run():
        async with Database(url) as database:
            await database.migrate()

    asyncio.run(run())
