"""Incidents that begin with their ground known: from files, or from another incident."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sqlalchemy import insert, literal, or_, select

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Roads
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.store.db import tables
from dawn_service.store.db.database import Database
from dawn_service.store.ground import elevations, features, squares
from dawn_service.store.incidents import incidents

_SQUARES_AT_ONCE = 5000  # so that a large incident does not hold up the event loop


async def create(
    database: Database,
    incident: Incident,
    places: Ints,
    ci: Floats,
    perimeter: dict[str, Any] | None,
    roads: Roads | None,
    elevation: Elevation | None,
) -> None:
    async with incidents.creating(database, incident) as change:
        for start in range(0, len(ci), _SQUARES_AT_ONCE):
            part = slice(start, start + _SQUARES_AT_ONCE)
            rows, cols = places[part].T.tolist()
            await squares.lay(change, list(zip(rows, cols, ci[part].tolist(), strict=True)))
        if perimeter:
            await features.lay(change, "perimeter", perimeter)
        if roads:
            await features.lay(change, "roads", roads)
        if elevation:
            reference = await elevations.keep(change.connection, elevation)
            await features.lay(change, "elevation", reference)


async def copy(
    database: Database, source: str, copy_id: str, changes: Mapping[str, Any], *, exercise: bool
) -> None:
    """Copies settings, features, imported CI and priorities. `changes` must be valid settings."""
    original = await incidents.load(database, source)
    settings = original.settings.model_copy(update=changes)
    fresh = replace(original, id=copy_id, settings=settings, closed_at=None, exercise=exercise)
    square, feature = tables.squares.c, tables.features.c
    unreported = select(
        literal(copy_id).label("incident"),
        square.row,
        square.col,
        literal("raw").label("state"),
        square.imported_ci.label("ci"),
        square.imported_ci,
        square.priority,
    ).where(square.incident == source, or_(square.imported_ci.is_not(None), square.priority != 1))
    same_features = select(
        literal(copy_id).label("incident"), feature.kind, feature.id, feature.content
    ).where(feature.incident == source)
    async with incidents.creating(database, fresh) as change:
        for table, rows in ((tables.squares, unreported), (tables.features, same_features)):
            names = rows.selected_columns.keys()
            await change.connection.execute(insert(table).from_select(names, rows))
        change.replan()
