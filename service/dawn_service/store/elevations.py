"""Elevation rasters. Each is stored once, under its digest, for all who refer to it."""

import asyncio
from dataclasses import replace

from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from dawn_service.domain.radio.elevation import Elevation
from dawn_service.store.tables import elevations

_MAX_CACHED_BYTES = 128 * 2**20


class Reference(BaseModel, frozen=True):
    """An incident's elevation, as it stands among its features."""

    digest: str
    notes: tuple[str, ...]


_cached: dict[Reference, Elevation] = {}  # the longest unused first


async def keep(connection: AsyncConnection, elevation: Elevation) -> Reference:
    reference, content = await asyncio.to_thread(_packed, elevation)
    new = insert(elevations).values(digest=reference.digest, content=content)
    await connection.execute(new.on_conflict_do_nothing())
    _remember(reference, elevation)
    return reference


async def load(connection: AsyncConnection, reference: Reference) -> Elevation:
    if (elevation := _cached.get(reference)) is None:
        stored = select(elevations.c.content).where(elevations.c.digest == reference.digest)
        content = (await connection.execute(stored)).scalar_one()
        elevation = await asyncio.to_thread(_unpacked, reference, content)
    _remember(reference, elevation)
    return elevation


def _packed(elevation: Elevation) -> tuple[Reference, bytes]:
    return Reference(digest=elevation.digest, notes=elevation.notes), elevation.to_bytes()


def _unpacked(reference: Reference, content: bytes) -> Elevation:
    elevation = replace(Elevation.from_bytes(content), notes=reference.notes)
    hash(elevation)  # works out its digest, which is too slow for the event loop
    return elevation


def _remember(reference: Reference, elevation: Elevation) -> None:
    _cached[reference] = _cached.pop(reference, elevation)
    while sum(each.heights_m.nbytes for each in _cached.values()) > _MAX_CACHED_BYTES:
        del _cached[next(iter(_cached))]
