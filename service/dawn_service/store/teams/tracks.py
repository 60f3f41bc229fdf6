"""Where teams have been, and so which squares they made busy."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import func, select, true

from dawn_service.domain.places.grid import Square
from dawn_service.domain.places.positions import Source
from dawn_service.domain.teams.teams import Team
from dawn_service.store.db import bulk
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.tables import dark_spells, teams, tracks
from dawn_service.store.db.transaction import Change


class TrackPoint(BaseModel):
    at: datetime
    lat: float
    lon: float
    source: Source
    squares: list[Square]


class PastTeam(BaseModel):
    id: str
    name: str
    responders: int | None
    lat: float | None
    lon: float | None
    position_at: datetime | None
    position_source: Source | None
    squares: list[Square]
    outside: list[Square] = Field(description="Its squares off the grid.")
    off_grid: bool
    dark: bool = Field(default=True, description="By the model, or it had no position.")
    out_of_contact: bool = Field(description="Its dark time was running, by the best knowledge.")


async def add(change: Change, steps: Iterable[Team], *, checked_out: bool = False) -> None:
    rows = [
        _row(team) | {"received_at": change.tick(), "checked_out": checked_out} for team in steps
    ]
    await bulk.put(change.connection, tracks, change.incident.id, rows)


def _row(team: Team) -> dict[str, Any]:
    fix = {name: getattr(team.position, name, None) for name in ("at", "lat", "lon", "source")}
    # Wrapped in an object, since the driver would take a list for a further dimension.
    squares = {"squares": team.squares, "outside": team.outside}
    return fix | {
        "team": team.id,
        "name": team.name,
        "responders": team.responders,
        "place": squares,
    }


async def roster_as_of(connection: Connection, incident: str, at: datetime) -> list[PastTeam]:
    """The teams that were on the roster then, each at the last point of its track."""
    step = (
        select(tracks)
        .where(tracks.c.incident == incident, tracks.c.team == teams.c.id)
        .where(tracks.c.received_at <= at)
        .order_by(tracks.c.received_at.desc())
        .limit(1)
        .lateral()
    )
    rows = await connection.execute(
        select(teams.c.id, step)
        .select_from(teams.join(step, true()))
        .where(teams.c.incident == incident, ~step.c.checked_out)
        .order_by(teams.c.id)
    )
    spell = dark_spells.c
    was_open = (spell.began_at <= at) & func.coalesce(spell.ended_at > at, true())
    subjects = select(spell.subject).where(spell.incident == incident, was_open)
    in_a_spell = set(await connection.scalars(subjects))
    return [
        PastTeam(
            **row._asdict(),
            **row.place,
            position_at=row.at,
            position_source=row.source,
            out_of_contact=row.id in in_a_spell,
            off_grid=bool(row.place["outside"]),
        )
        for row in rows
    ]
