"""Reads what a decision or a forecast rests on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Double, Row, bindparam, case, exists, func, literal, select
from sqlalchemy.ext.asyncio import AsyncConnection

from dawn_service.domain.features import NO_FEATURES
from dawn_service.domain.forecasting.sampling import LOOK_AROUND
from dawn_service.domain.grid import Ints
from dawn_service.domain.incident import Incident
from dawn_service.domain.situation import Estimates, Situation
from dawn_service.store import features, squares, vehicles
from dawn_service.store.database import Database
from dawn_service.store.tables import features as feature_table
from dawn_service.store.tables import notes
from dawn_service.store.tables import squares as table
from dawn_service.store.transaction import READ, incident_from, incident_row

_HAS_FEATURES = exists().where(feature_table.c.incident == bindparam("incident"))
_ROW = READ.add_columns(notes.c.memory, _HAS_FEATURES.label("has_features")).join(notes)
_work_left = case((table.c.state == "cleared", literal(0, Double)), else_=table.c.ci)
_ESTIMATES = select(
    func.array_agg(table.c.row), func.array_agg(table.c.col), func.array_agg(_work_left)
).where(
    table.c.incident == bindparam("incident"),
    table.c.row.between(bindparam("top"), bindparam("bottom")),
    _work_left.is_not(None),
)
_RAW = select(
    func.array_agg(table.c.row), func.array_agg(table.c.col), func.array_agg(table.c.state == "raw")
).where(table.c.incident == bindparam("incident"))


async def row_of(connection: AsyncConnection, incident: str) -> Row[Any]:
    return await incident_row(connection, incident, _ROW)


async def for_plan(connection: AsyncConnection, row: Row[Any]) -> Situation:
    looks_ahead = row.settings["policy"] == "anticipate"
    return await _load(connection, row, LOOK_AROUND if looks_ahead else None)


async def for_forecast(database: Database, incident: str) -> Situation:
    async with database.snapshot() as connection:
        row = await row_of(connection, incident)
        return await _load(connection, row, row.grid["rows"])


async def _load(
    connection: AsyncConnection, row: Row[Any], estimates_within: int | None
) -> Situation:
    incident = incident_from(row)
    busy = await squares.busy(connection, incident.id)
    fleet = await vehicles.fleet(connection, incident.id)
    # Somebody made a busy square busy, even if no head count came with the report.
    counts: Ints = np.array([(s.row, s.col, s.responders or 1) for s in busy], np.int64).reshape(
        -1, 3
    )
    estimates = None
    if busy and estimates_within is not None:
        band = {"top": busy[0].row - estimates_within, "bottom": busy[-1].row + estimates_within}
        rows, cols, left = (
            await connection.execute(_ESTIMATES, {"incident": incident.id, **band})
        ).one()
        ci = np.full(
            (incident.grid.rows, incident.grid.cols), 0 if incident.imported else np.nan, np.float32
        )
        ci[rows or [], cols or []] = left or []
        age_s = [(row.now - max(s.since, s.ci_at or s.since)).total_seconds() for s in busy]
        estimates = Estimates(ci, np.maximum(age_s, 0))
    return Situation(
        incident,
        row.now,
        counts[:, :2],
        counts[:, 2],
        fleet,
        row.memory,
        estimates,
        np.array([square.priority for square in busy]),
        await features.load(connection, incident.id, "roads", "no_go", "mast")
        if row.has_features
        else NO_FEATURES,
        None if incident.settings.park_in_raw else await _raw(connection, incident),
    )


async def _raw(connection: AsyncConnection, incident: Incident) -> NDArray[np.bool_]:
    rows, cols, is_raw = (await connection.execute(_RAW, {"incident": incident.id})).one()
    raw = np.full((incident.grid.rows, incident.grid.cols), not incident.imported)
    raw[rows or [], cols or []] = is_raw or []
    return raw
