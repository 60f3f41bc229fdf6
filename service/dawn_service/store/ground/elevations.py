"""Elevation rasters. Each is stored once, under its digest, for all who refer to it."""

import asyncio
from dataclasses import replace

from pydantic import BaseModel
from sqlalchemy import cast, delete, func, select, union
from sqlalchemy.dialects.postgresql import JSON, insert

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.errors import NotFound
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.tables import elevations, features, versions

_MAX_CACHED_BYTES = 128 * 2**20


class Reference(BaseModel, frozen=True):
    """An incident's elevation, as it stands among its features."""

    digest: str
    notes: tuple[str, ...]


_cached: dict[Reference, Elevation] = {}  # the longest unused first


async def keep(connection: Connection, elevation: Elevation) -> Reference:
    """Stores it if need be, and keeps it from being dropped until the transaction ends."""
    digest = await asyncio.to_thread(lambda: elevation.digest)
    stored = select(elevations.c.digest).where(elevations.c.digest == digest)
    while not await connection.scalar(stored.with_for_update(read=True, key_share=True)):
        content = await asyncio.to_thread(elevation.to_bytes)
        new = insert(elevations).values(digest=digest, content=content)
        await connection.execute(new.on_conflict_do_nothing())
    reference = Reference(digest=digest, notes=elevation.notes)
    _remember(reference, elevation)
    return reference


async def drop_unused(connection: Connection) -> None:
    """Drops the rasters that no incident has, or has had."""
    used = union(
        *(
            select(cast(func.convert_from(table.c.content, "UTF8"), JSON)["digest"].astext).where(
                table.c.kind == "elevation", table.c.content.is_not(None)
            )
            for table in (features, versions)
        )
    )
    is_unused = elevations.c.digest.not_in(used)
    unused = select(elevations.c.digest).where(is_unused).with_for_update(skip_locked=True)
    if locked := await connection.scalars(unused):
        # Asked again, since one may have come into use just before it was locked.
        await connection.execute(
            delete(elevations).where(elevations.c.digest.in_(locked), is_unused)
        )


async def load(connection: Connection, reference: Reference) -> Elevation:
    if (elevation := _cached.get(reference)) is None:
        stored = select(elevations.c.content).where(elevations.c.digest == reference.digest)
        if (content := await connection.scalar(stored)) is None:
            raise NotFound("the incident has been deleted, and its elevation with it")
        elevation = await asyncio.to_thread(_unpacked, reference, content)
    _remember(reference, elevation)
    return elevation


def _unpacked(reference: Reference, content: bytes) -> Elevation:
    elevation = replace(Elevation.from_bytes(content), notes=reference.notes)
    hash(elevation)  # works out its digest, which is too slow for the event loop
    return elevation


def _remember(reference: Reference, elevation: Elevation) -> None:
    _cached[reference] = _cached.pop(reference, elevation)
    while sum(each.heights_m.nbytes for each in _cached.values()) > _MAX_CACHED_BYTES:
        del _cached[next(iter(_cached))]
