"""Writes a database to a file, and loads such a file into an empty database."""

import os
import shutil
import tempfile
from pathlib import Path
from subprocess import PIPE

from dawn_service.backup import seal
from dawn_service.backup.client import Client
from dawn_service.embedded.files import os_errors_explained, rename_durably
from dawn_service.errors import DawnError
from dawn_service.store.db.tables import heartbeats, installation, metadata

_PORTABLE = ("--no-owner", "--no-privileges")
# pg_restore always writes this among its first lines, and servers before 17 refuse it.
_NEWER_SETTING = b"SET transaction_timeout = 0;\n"
_HEAD_BYTES = 4096

_OWN_TABLES = ["alembic_version", *metadata.tables]
_FILLED_BY_A_START = ["alembic_version", heartbeats.name, installation.name]
# Drops DAWN's tables, but only in a database that holds no data and that no service is using.
_MAKE_ROOM = f"""
SET LOCAL client_min_messages = error;
DO $$
DECLARE
    name text;
    has_rows boolean;
BEGIN
    FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = current_schema() LOOP
        EXECUTE format('SELECT EXISTS (SELECT FROM %I)', name) INTO has_rows;
        IF has_rows AND name <> ALL (ARRAY{_FILLED_BY_A_START}) THEN
            RAISE 'the database holds data, in the table %; restore into an empty one', name;
        END IF;
    END LOOP;
    IF EXISTS (
        SELECT FROM pg_stat_activity
        WHERE (datname, usename, backend_type) = (current_database(), user, 'client backend')
        AND pid <> pg_backend_pid()
    ) THEN
        RAISE 'the database is in use; stop the service first';
    END IF;
    FOREACH name IN ARRAY ARRAY{_OWN_TABLES} LOOP
        EXECUTE format('DROP TABLE IF EXISTS %I CASCADE', name);
    END LOOP;
END $$;
"""


def count_incidents(database: Client) -> int:
    if not database.ask("SELECT to_regclass('incidents')"):
        raise DawnError("the database has none of DAWN's tables")
    return int(database.ask("SELECT count(*) FROM incidents"))


def write(database: Client, path: Path) -> None:
    """One moment of the database. An older file at the path stays until the new one is whole."""
    with os_errors_explained(f"write {path}"):
        path = path.resolve()
        if path.exists() and not path.is_file():
            raise DawnError(f"{path} is not a regular file")
        descriptor, draft = tempfile.mkstemp(".partial", f".{path.name}.", path.parent)
        try:
            with os.fdopen(descriptor, "r+b") as file:
                options = ("--format=custom", "--no-unlogged-table-data", *_PORTABLE)
                with database.running("pg_dump", *options, *database.login, stdout=file):
                    pass
                seal.add(file)
                file.flush()
                os.fsync(descriptor)
            rename_durably(Path(draft), path)
        finally:
            Path(draft).unlink(missing_ok=True)


def check(path: Path) -> None:
    with os_errors_explained(f"read {path}"), path.open("rb") as file:
        seal.check(file)


def load(database: Client, path: Path) -> None:
    """In one transaction, which commits only after the whole file has been read."""
    as_sql = ("pg_restore", *_PORTABLE, "--file=-", str(path.absolute()))
    with (
        os_errors_explained(f"restore {path}"),
        database.running(*database.psql, stdin=PIPE) as psql,
    ):
        assert psql.stdin
        psql.stdin.write(f"BEGIN; {_MAKE_ROOM}".encode())
        with database.running(*as_sql, stdout=PIPE) as script:
            assert script.stdout
            psql.stdin.write(script.stdout.read(_HEAD_BYTES).replace(_NEWER_SETTING, b"", 1))
            shutil.copyfileobj(script.stdout, psql.stdin)
        psql.stdin.write(b"COMMIT;\n")
