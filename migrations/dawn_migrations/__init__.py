"""The schema's history, as Alembic revisions that ship in the wheel."""

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select

_LOCK_KEY = int.from_bytes(b"dawn")


class NewerDatabase(Exception):
    pass


def upgrade(connection: Connection) -> None:
    """Brings the schema up to date inside the caller's transaction, one process at a time."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", f"{__name__}:")
    connection.execute(select(func.pg_advisory_xact_lock(_LOCK_KEY)))
    current = MigrationContext.configure(connection).get_current_revision()
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if current is not None and current not in known:
        raise NewerDatabase(
            f"the database has schema {current}, from a newer release of DAWN;"
            f" this one knows up to {max(known)}, so upgrade it"
        )
    command.upgrade(config, "head")
