"""Finds the database: the one named, that of a running service, or a stopped one to start."""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from dawn_service.backup.client import Client
from dawn_service.embedded.data_dir import DataDir
from dawn_service.embedded.postgres import EmbeddedPostgres
from dawn_service.embedded.postgres_programs import postgres_programs
from dawn_service.errors import Conflict, DawnError
from dawn_service.store.db.database_url import DatabaseUrl


@contextmanager
def reach(data_dir: Path, programs: Path | None, *, to_restore: bool) -> Iterator[Client]:
    with ExitStack() as stack:
        url = os.environ.get("DAWN_DATABASE_URL") or _embedded(data_dir, stack, to_restore)
        if not programs and DatabaseUrl.parse(url).needs_tls:
            programs = _installed_programs()
        yield Client(url, programs or stack.enter_context(postgres_programs(False)))


def _installed_programs() -> Path | None:
    """The PostgreSQL programs installed on this machine, since the bundled ones lack TLS."""
    pg_dump = shutil.which("pg_dump")
    return Path(pg_dump).parent if pg_dump else None


def _embedded(data_dir: Path, stack: ExitStack, to_restore: bool) -> str:
    if not to_restore and not EmbeddedPostgres(data_dir).exists():
        raise DawnError(f"{data_dir} holds no database; give --data-dir or DAWN_DATABASE_URL")
    try:
        stack.enter_context(DataDir(data_dir))
    except Conflict as in_use:
        if to_restore:
            raise Conflict(f"{in_use}; stop the service first") from None
        return EmbeddedPostgres(data_dir).url_under_another_process()
    return stack.enter_context(EmbeddedPostgres(data_dir)).url
