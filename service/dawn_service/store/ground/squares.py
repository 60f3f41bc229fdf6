"""The present state of squares. One that nobody has reported on has no row, and is raw."""

from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from pydantic import BaseModel
from sqlalchemy import bindparam, case, func, literal_column, select

from dawn_service.domain.places.grid import Square
from dawn_service.domain.plans import replanning
from dawn_service.domain.radio.dark_squares import BusySquare
from dawn_service.domain.teams.reports import SquareState
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.store.db import bulk
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import squares
from dawn_service.store.db.transaction import Change, incident_row

_KEY = ("row", "col")
_FIELDS = [c for c in squares.c if c.name not in ("incident", "team_responders")]
_OF_INCIDENT = squares.c.incident == bindparam("incident")
_NAMED = bulk.matching(squares, _KEY, _FIELDS)
_NAMES = (*(column.name for column in _FIELDS), "team_responders")
_SAVE = bulk.insertion(squares, _NAMES, replace=True)
# A literal, since a prepared statement's parameter cannot select the partial index.
_REPORTED_BUSY = squares.c.state == literal_column("'busy'")
_OCCUPIED = squares.c.occupied_since.is_not(None)
IS_BUSY = _REPORTED_BUSY | _OCCUPIED
_reported = case((_REPORTED_BUSY, squares.c.responders))
_of_teams = squares.c.team_responders
BUSY = (
    select(
        squares.c.row,
        squares.c.col,
        func.coalesce(_reported + _of_teams, _reported, _of_teams).label("responders"),
        func.least(squares.c.busy_since, squares.c.occupied_since).label("busy_since"),
        squares.c.ci_at,
        squares.c.priority,
        squares.c.state_at,
        squares.c.teams,
        _REPORTED_BUSY.label("is_reported_busy"),
    )
    .where(_OF_INCIDENT, IS_BUSY)
    .order_by(*_KEY)
)
_WITH_TEAMS = select(*_FIELDS).where(_OF_INCIDENT, _OCCUPIED)


class SquareTable(BaseModel):
    """Parallel arrays."""

    row: list[int] = []
    col: list[int] = []
    state: list[SquareState] = []
    ci: list[float | None] = []
    responders: list[int | None] = []
    state_at: list[datetime | None] = []
    priority: list[float] = []
    teams: list[tuple[str, ...]] = []


async def read_table(database: Database, incident: str) -> SquareTable:
    """One array for each column comes many times faster than a row for each square."""
    in_order = select(squares).where(_OF_INCIDENT).order_by(*_KEY).subquery()
    names = [name for name in SquareTable.model_fields if name != "teams"]
    query = select(*(func.array_agg(in_order.c[name]).label(name) for name in names))
    async with database.snapshot() as connection:
        await incident_row(connection, incident)
        arrays = (await connection.execute(query, {"incident": incident})).one()._asdict()
        occupied = await connection.execute(_WITH_TEAMS, {"incident": incident})
    rows, cols = arrays["row"], arrays["col"]
    if not rows:
        return SquareTable()
    arrays["teams"] = [()] * len(rows)

    def square_at(index: int) -> Square:
        return rows[index], cols[index]

    # A square with a team in it is shown as busy, whatever its reports say.
    for row in occupied:
        index = bisect_left(range(len(rows)), (row.row, row.col), key=square_at)
        shown = SquareStatus(**row._asdict()).shown()
        for name, values in arrays.items():
            values[index] = shown[name]
    return SquareTable(**arrays)


def save(
    change: Change, before: Mapping[Square, SquareStatus], after: Mapping[Square, SquareStatus]
) -> None:
    """Stores the squares that differ, and asks for the plan or assessment that they call for."""
    changed = [(old, after[key]) for key, old in before.items() if old != after[key]]
    if not changed:
        return
    rows = [vars(new) | {"team_responders": new.team_responders} for _, new in changed]
    change.defer(_SAVE, bulk.arrays(squares, rows, _NAMES))
    change.emit("squares", [new.shown() for _, new in changed])
    change.require(max(replanning.for_square(old, new, change.incident) for old, new in changed))


async def lay(change: Change, estimates: Sequence[tuple[int, int, float]]) -> None:
    """Gives a new incident its squares: row, col and CI."""
    rows = [vars(SquareStatus(row, col, ci=ci, imported_ci=ci)) for row, col, ci in estimates]
    await bulk.put(change.connection, squares, change.incident.id, rows)


async def known(change: Change, named: Collection[Square]) -> dict[Square, SquareStatus]:
    """The state of each named square. One with no row is raw."""
    found = {key: SquareStatus(*key) for key in named}
    if not found:
        return found
    keys = bulk.arrays(squares, [vars(square) for square in found.values()], _KEY)
    for row in await change.connection.execute(_NAMED, {"incident": change.incident.id, **keys}):
        found[row.row, row.col] = SquareStatus(**row._asdict())
    return found


async def busy(connection: Connection, incident: str) -> list[BusySquare]:
    return [BusySquare(*row) for row in await connection.execute(BUSY, {"incident": incident})]


async def read(database: Database, incident: str, state: SquareState | None) -> list[SquareStatus]:
    query = select(*_FIELDS).where(_OF_INCIDENT).order_by(*_KEY)
    if state:
        query = query.where(IS_BUSY if state == "busy" else (squares.c.state == state) & ~_OCCUPIED)
    async with database.statement() as connection:
        rows = await connection.execute(query, {"incident": incident})
    return [SquareStatus(**row._asdict()) for row in rows]
