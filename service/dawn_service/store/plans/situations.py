"""Reads what a decision or a forecast rests on.

One statement reads the revision, the busy squares and the fleet. Features, estimates and teams,
which many incidents lack, are read after it. A change in between only makes them newer, and raises
the revision just as a change during the solve would.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import (
    ARRAY,
    JSON,
    Double,
    Text,
    bindparam,
    case,
    cast,
    exists,
    func,
    literal,
    select,
    true,
)

from dawn_service.domain.forecasting.sampling import LOOK_AROUND
from dawn_service.domain.ground.features import NO_FEATURES
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Ints
from dawn_service.domain.plans.memory import Memory
from dawn_service.domain.plans.situation import Estimates, Situation
from dawn_service.store.db.connection import Connection, Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import features as feature_table
from dawn_service.store.db.tables import incidents, notes
from dawn_service.store.db.tables import squares as table
from dawn_service.store.db.tables import teams as team_table
from dawn_service.store.db.transaction import READ, incident_from, incident_row
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features, squares
from dawn_service.store.plans.situation_records import SituationRecord
from dawn_service.store.radio import learning
from dawn_service.store.teams import teams

_busy = squares.BUSY.subquery().c
_BUSY = select(
    func.array_agg(_busy.row).label("rows"),
    func.array_agg(_busy.col).label("cols"),
    # Somebody made a busy square busy, even if no head count came with the report.
    func.array_agg(func.greatest(_busy.responders, 1)).label("responders"),
    func.array_agg(_busy.priority).label("priorities"),
    func.array_agg(
        func.date_part("epoch", func.greatest(_busy.busy_since, _busy.ci_at), type_=Double)
    ).label("estimated_at_s"),
    func.json_agg(func.json_build_array(_busy.row, _busy.col, _busy.teams), type_=JSON)
    .filter(cast(_busy.teams, Text) != "null")
    .label("teams"),
).subquery()
_HAS_FEATURES = exists().where(feature_table.c.incident == bindparam("incident"))
_ROW = READ.add_columns(
    notes.c.memory, _HAS_FEATURES.label("has_features"), vehicles.FLEET_ARRAY.label("fleet"), _BUSY
).select_from(incidents.join(notes).join(_BUSY, true()))
_work_left = case((table.c.state == "cleared", literal(0, Double)), else_=table.c.ci)
_ESTIMATES = select(
    func.array_agg(table.c.row), func.array_agg(table.c.col), func.array_agg(_work_left)
).where(
    table.c.incident == bindparam("incident"),
    table.c.row.between(bindparam("top"), bindparam("bottom")),
    _work_left.is_not(None),
)
_is_raw = (table.c.state == "raw") & ~squares.IS_BUSY
_RAW = select(
    func.array_agg(table.c.row), func.array_agg(table.c.col), func.array_agg(_is_raw)
).where(table.c.incident == bindparam("incident"))
_MAX_NAMED = 300  # teams; orders call any others by their ids
_NAMES = select(team_table.c.id, cast(team_table.c.state, JSON)["name"].as_string()).where(
    team_table.c.incident == bindparam("incident"),
    team_table.c.id == func.any(bindparam("ids", type_=ARRAY(Text))),
)
_LARGEST = select(
    func.max(incidents.c.grid["rows"].as_integer() * incidents.c.grid["cols"].as_integer())
).where(incidents.c.closed_at.is_(None))


async def largest_grid(database: Database) -> int:
    """The number of squares in the largest grid of an open incident."""
    async with database.statement() as connection:
        return await connection.scalar(_LARGEST) or 0


async def row_of(connection: Connection, incident: str) -> Row:
    """The incident's row, with its busy squares, its fleet and the last decision's memory."""
    return await incident_row(connection, incident, _ROW)


async def for_plan(connection: Connection, row: Row) -> SituationRecord:
    looks_ahead = row.settings["policy"] == "anticipate"
    return await _load(connection, row, LOOK_AROUND if looks_ahead else None)


async def for_forecast(database: Database, incident: str) -> Situation:
    async with database.snapshot() as connection:
        row = await row_of(connection, incident)
        return (await _load(connection, row, row.grid["rows"])).unpack()


async def _load(connection: Connection, row: Row, estimates_within: int | None) -> SituationRecord:
    """Estimates are read within so many rows of a busy square. With None, nothing looks ahead."""
    incident = incident_from(row)
    estimates = None
    team_records = []
    if row.rows and estimates_within is not None:
        estimates = await _estimates(connection, incident, row, estimates_within)
    if estimates or (row.teams and incident.settings.reports_by_radio):  # some may be lost
        records = await connection.execute(teams.RECORDS, {"incident": incident.id})
        team_records = [(state, recent) for state, recent in records]

    in_squares = {(square[0], square[1]): counts for *square, counts in row.teams or ()}
    ground = NO_FEATURES
    if row.has_features:
        ground = await features.load(
            connection, incident.id, "roads", "closure", "no_go", *features.RADIO
        )
    situation = Situation(
        incident,
        row.now,
        busy=np.array([row.rows or [], row.cols or []], np.int64).T.copy(),
        responders=np.array(row.responders or [], np.int64),
        vehicles=[],
        memory=Memory.read(row.memory),
        estimates=estimates,
        priorities=np.array(row.priorities or []),
        features=ground,
        teams=in_squares,
        learned=await learning.load(connection, row),
        team_names=await _team_names(connection, incident, in_squares.values()),
        raw=None if incident.settings.park_in_raw else await _raw(connection, incident),
    )
    return SituationRecord(situation, row.fleet, team_records)


async def _team_names(
    connection: Connection, incident: Incident, in_squares: Iterable[Iterable[str]]
) -> dict[str, str]:
    ids = list({team for present in in_squares for team in present})[:_MAX_NAMED]
    if not ids:
        return {}
    rows = await connection.execute(_NAMES, {"incident": incident.id, "ids": ids})
    return {row[0]: row[1] for row in rows}


async def _estimates(
    connection: Connection, incident: Incident, row: Row, within: int
) -> Estimates:
    """Of the squares that lie within so many rows of a busy one."""
    band = {"incident": incident.id, "top": row.rows[0] - within, "bottom": row.rows[-1] + within}
    rows, cols, left = (await connection.execute(_ESTIMATES, band)).one()
    shape = incident.grid.rows, incident.grid.cols
    ci = np.full(shape, 0 if incident.imported else np.nan, np.float32)
    ci[_indices(rows, cols, incident)] = left or []
    return Estimates(ci, np.maximum(row.now.timestamp() - np.array(row.estimated_at_s), 0))


async def _raw(connection: Connection, incident: Incident) -> NDArray[np.bool_]:
    """For each square of the grid, whether it is still to be searched."""
    rows, cols, is_raw = (await connection.execute(_RAW, {"incident": incident.id})).one()
    raw = np.full((incident.grid.rows, incident.grid.cols), not incident.imported)
    raw[_indices(rows, cols, incident)] = is_raw or []
    return raw


def _indices(
    rows: Sequence[int] | None, cols: Sequence[int] | None, incident: Incident
) -> tuple[Ints, ...]:
    """Where these squares are in a matrix over the grid."""
    named = np.array([rows or [], cols or []], np.int64)
    return tuple(named - incident.grid.origin[:, None])
