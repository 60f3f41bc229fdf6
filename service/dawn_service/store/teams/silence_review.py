"""Stores which teams are lost."""

from collections import defaultdict
from contextlib import suppress
from datetime import datetime, timedelta

from sqlalchemy import func, select

from dawn_service.domain.monitoring.silence import after_silence, lost_since
from dawn_service.domain.rhythm import MIN_SILENCE_S
from dawn_service.errors import NotFound
from dawn_service.store.db import tables
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import changing
from dawn_service.store.teams import team_records, teams

_team, _incident = tables.teams.c, tables.incidents.c
# This only narrows the search. A stored team leaves out the fields that have no value.
_MAY_BE_LOST = select(_team.incident, _team.state).where(
    _team.incident.in_(select(_incident.id).where(_incident.closed_at.is_(None))),
    ~_team.checked_out,
    _team.contact_at < func.now() - timedelta(seconds=MIN_SILENCE_S),
    _team.state.contains('"period_s":', autoescape=True),
    ~_team.state.contains('"loss":{"since":', autoescape=True),
)


async def review(database: Database, listening_since: datetime, now: datetime) -> None:
    """Every position that was sent from `listening_since` until `now` must have been stored."""
    async with database.statement() as connection:
        rows = (await connection.execute(_MAY_BE_LOST)).all()
    affected = defaultdict(list)
    for incident, state in rows:
        team = team_records.without_recent(state)
        if lost_since(team, listening_since, now):
            affected[incident].append(team.id)
    for incident, ids in affected.items():
        with suppress(NotFound):  # it has been deleted since
            await _mark(database, incident, ids, listening_since, now)


async def _mark(
    database: Database, incident: str, ids: list[str], listening_since: datetime, now: datetime
) -> None:
    async with changing(database, incident, audited=False) as change:
        # Read again under the lock: a team may have spoken since.
        found = (await teams.load(change.connection, incident, ids)).values()
        grid = change.incident.grid
        await teams.save(change, [(t, after_silence(t, listening_since, now, grid)) for t in found])
