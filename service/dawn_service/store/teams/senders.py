"""The last report of each sender."""

from sqlalchemy import bindparam, case, delete, func, select, true
from sqlalchemy.dialects.postgresql import Insert, insert

from dawn_service.domain.teams.senders import LastReport
from dawn_service.store.db import bulk
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.tables import INCIDENT_OF_REPEATS, reports, senders, squares
from dawn_service.store.db.transaction import Change

_FIELDS = [column for column in senders.c if column.name != "incident"]
_state = case((squares.c.occupied_since.is_not(None), "busy"), else_=squares.c.state)
_square = (
    select(_state.label("state"), squares.c.state_at)
    .where(bulk.of_incident(squares), squares.c.row == senders.c.row)
    .where(squares.c.col == senders.c.col)
    .limit(1)
    .lateral()
)
_LAST_REPORTS = (
    select(
        *_FIELDS,
        func.coalesce(_square.c.state, "raw").label("square_state"),
        _square.c.state_at.label("square_state_at"),
    )
    .select_from(senders.outerjoin(_square, true()))
    .where(senders.c.incident == bindparam("incident"))
    .order_by(senders.c.team)
)


def noting(logging: Insert) -> Insert:
    """An insertion into the log of reports that also notes each sender's last."""
    names = senders.c.keys()
    logged = logging.returning(reports.c.number, *(reports.c[name] for name in names)).cte()
    rank = func.row_number().over(partition_by=logged.c.team, order_by=logged.c.number.desc())
    ranked = select(logged, rank.label("rank")).subquery()
    last = select(*(ranked.c[name] for name in names)).where(ranked.c.rank == 1)
    return bulk.replacing(senders, insert(senders).from_select(names, last), names)


async def last_reports(connection: Connection, incident: str) -> list[LastReport]:
    rows = await connection.execute(_LAST_REPORTS, {"incident": incident})
    return [LastReport(**row._asdict()) for row in rows]


async def forget(change: Change, team: str) -> None:
    mine = senders.c.incident == change.incident.id, senders.c.team == team
    await change.connection.execute(delete(senders).where(*mine))


async def recall(change: Change, team: str, *, with_team_reports: bool) -> None:
    """Notes a sender's last report anew, after one was undone."""
    await forget(change, team)
    last = (
        select(reports)
        .where(bulk.of_incident(reports, INCIDENT_OF_REPEATS), reports.c.team == team)
        .where(reports.c.undone_at.is_(None))
        .order_by(reports.c.number.desc())
        .limit(1)
    )
    row = (await change.connection.execute(last, {"incident": change.incident.id})).first()
    if row and (with_team_reports or not row.by_team):
        values = {column.name: getattr(row, column.name) for column in senders.c}
        await change.connection.execute(insert(senders).values(values))
