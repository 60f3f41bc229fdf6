"""Reads what siting ahead rests on."""

import numpy as np
from sqlalchemy import func, select

from dawn_service.domain.siting_ahead.questions import Scene
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import squares
from dawn_service.store.db.transaction import incident_from, incident_row
from dawn_service.store.ground import features
from dawn_service.store.radio import learning


async def read(database: Database, incident: str, *, with_squares: bool = True) -> Scene:
    """One site can be tried without the squares."""
    place, is_its = (squares.c.row, squares.c.col), squares.c.incident == incident
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        subject, own, priorities = incident_from(row), None, {}
        kinds = "roads", "closure", "no_go", *features.RADIO
        ground = await features.load(connection, incident, *kinds)
        if with_squares:
            unusual = select(*place, squares.c.priority).where(is_its, squares.c.priority != 1)
            priorities = {(r, c): weight for r, c, weight in await connection.execute(unusual)}
        if with_squares and subject.imported:
            listed = select(*map(func.array_agg, place)).where(is_its)
            rows, cols = (await connection.execute(listed)).one()
            own = np.array([rows or [], cols or []], np.int64).T
        return Scene(subject, ground, await learning.load(connection, row), own, priorities)
