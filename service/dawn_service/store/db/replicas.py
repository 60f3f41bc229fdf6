"""What the service's processes know of each other."""

import secrets
from collections.abc import Mapping
from datetime import timedelta

from sqlalchemy import bindparam, delete, func, select
from sqlalchemy.dialects.postgresql import insert

from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import heartbeats, installation

_DEAD_AFTER = timedelta(seconds=3)
_beat = insert(heartbeats).values(at=func.now())
_BEAT = _beat.on_conflict_do_update(index_elements=["replica"], set_=dict(_beat.excluded))
_LEASE_PREFIX = "replica "
_lease_is_free = func.pg_try_advisory_xact_lock_shared(
    func.hashtextextended(_LEASE_PREFIX + heartbeats.c.replica, 0)
)
_OTHERS = select(heartbeats.c.replica, heartbeats.c.troubles).where(
    heartbeats.c.replica != bindparam("own_name"),
    heartbeats.c.at >= func.now() - _DEAD_AFTER,
    ~_lease_is_free,
)

HealthErrors = Mapping[str, str | None]  # by job; None if healthy


async def client_id(database: Database, job: str) -> str:
    """The same for every replica, and secret: whoever uses it takes over the broker's session."""
    new = insert(installation).values(only_row=True, secret=secrets.token_hex(12))
    async with database.statement() as connection:
        if not (secret := await connection.scalar(select(installation.c.secret))):
            await connection.execute(new.on_conflict_do_nothing())
            secret = await connection.scalar(select(installation.c.secret))
    return f"dawn-{job}-{secret}"


def lease_of(replica: str) -> str:
    """Held while the replica lives. So a killed one is missed at once, not after `_DEAD_AFTER`."""
    return _LEASE_PREFIX + replica


async def beat(database: Database, replica: str, health_errors: HealthErrors) -> None:
    """Records that this replica is alive, with the health of each of its jobs."""
    async with database.statement() as connection:
        await connection.execute(_BEAT, {"replica": replica, "troubles": health_errors})


async def others(database: Database, replica: str) -> dict[str, HealthErrors]:
    """The other live replicas, by name."""
    async with database.statement() as connection:
        rows = await connection.execute(_OTHERS, {"own_name": replica})
    return {row.replica: row.troubles for row in rows}


async def forget_the_dead(database: Database) -> None:
    async with database.statement() as connection:
        await connection.execute(
            delete(heartbeats).where(heartbeats.c.at < func.now() - _DEAD_AFTER)
        )


async def health_errors(database: Database, but: str) -> dict[str, str | None]:
    """For each job that other live replicas do, its error; None if any of them is healthy."""
    errors: dict[str, str | None] = {}
    for jobs in (await others(database, but)).values():
        for job, error in jobs.items():
            is_healthy_elsewhere = job in errors and errors[job] is None
            if not is_healthy_elsewhere:
                errors[job] = error
    return errors
