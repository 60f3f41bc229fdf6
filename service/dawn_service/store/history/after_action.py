"""The after-action report. It reads nothing that housekeeping thins."""

import asyncio
from datetime import datetime
from typing import Self

from pydantic import BaseModel, Field
from sqlalchemy import func, select

from dawn_service.domain.fleet.vehicles import BREAKDOWNS
from dawn_service.domain.history.after_action import (
    CauseDarkTime,
    DarkTime,
    SquareDarkTime,
    Tally,
    TeamDarkTime,
    listed_s,
)
from dawn_service.domain.history.journal import Kind
from dawn_service.domain.history.log import LogEntry
from dawn_service.store.db.connection import Connection, Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import journal, teams
from dawn_service.store.db.transaction import incident_row
from dawn_service.store.history import log
from dawn_service.store.teams import dark_spells, team_records

_MAX_SQUARES = 20
_MAX_SPELLS = 10
_MAX_EVENTS = 200
_EVENTS: tuple[Kind, ...] = ("incident", "ground", "breakdown", "emergency", "note")
_AT_ONCE = 5000


class Heading(BaseModel):
    """What a printed page is about."""

    incident: str
    name: str
    exercise: bool
    created_at: datetime
    closed_at: datetime | None
    at: datetime = Field(description="When this was made.")

    @classmethod
    def of(cls, row: Row) -> Self:
        named = {"incident": row.id, "name": row.settings["name"], "at": row.now}
        return cls.model_validate(row._asdict() | named)


class AfterAction(BaseModel):
    """Who was without radio cover, for how long and why. Every list has the worst first."""

    heading: Heading
    recorded_since: datetime | None = Field(
        description="If the incident is older than the recording of dark time, when that began."
    )
    of_teams: DarkTime
    of_squares: DarkTime = Field(description="Of people who belong to no team, square by square.")
    causes: list[CauseDarkTime]
    teams: list[TeamDarkTime] = Field(description="All that were ever on the roster.")
    squares: list[SquareDarkTime] = Field(description=f"The darkest {_MAX_SQUARES}.")
    square_count: int
    longest: list[LogEntry] = Field(description=f"The {_MAX_SPELLS} longest spells.")
    report_count: int
    breakdown_count: int = Field(description="Times that a vehicle was unable, offline or silent.")
    events: list[LogEntry] = Field(
        description=f"The first {_MAX_EVENTS} notes, breakdowns and changes, oldest first."
    )
    events_left_out: int


async def read(database: Database, incident: str) -> AfterAction:
    mine = journal.c.incident == incident
    upgrade = select(func.max(journal.c.at)).where(
        mine, journal.c.kind == "incident", journal.c.what == "upgraded"
    )
    breakdowns = select(func.count()).where(
        mine, journal.c.kind == "breakdown", journal.c.what.in_(BREAKDOWNS)
    )
    wanted = log.Wanted(kinds=_EVENTS, newest_first=False)
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        reader = log.Reader(connection, row)
        tally = Tally(await _teams(connection, incident, reader.now), reader.now)
        spells = connection.stream(dark_spells.ALL, {"incident": incident}, at_once=_AT_ONCE)
        async for run in spells:
            await asyncio.to_thread(tally.add, map(dark_spells.from_row, run))
        events = await reader.page(wanted, _MAX_EVENTS)
        event_count = sum((await reader.counts(wanted)).values())
        return AfterAction(
            heading=Heading.of(row),
            recorded_since=await connection.scalar(upgrade),
            of_teams=tally.of_teams,
            of_squares=tally.of_squares,
            causes=tally.causes,
            teams=tally.teams,
            squares=tally.darkest_squares(_MAX_SQUARES),
            square_count=tally.square_count,
            longest=await reader.longest_spells(_MAX_SPELLS),
            report_count=row.report_count,
            breakdown_count=await connection.scalar(breakdowns) or 0,
            events=events,
            events_left_out=event_count - sum(entry.count for entry in events),
        )


async def _teams(connection: Connection, incident: str, now: datetime) -> list[TeamDarkTime]:
    steps = await connection.execute(
        select(journal.c.at, journal.c.what, journal.c.facts["team"].astext)
        .where(journal.c.incident == incident, journal.c.kind.in_(["team", "incident"]))
        .order_by(journal.c.at, journal.c.number)
    )
    seconds = listed_s(steps, now)
    query = select(teams.c.state, teams.c.checked_out).where(teams.c.incident == incident)
    found = []
    for state, checked_out in await connection.execute(query):
        team = team_records.without_recent(state)
        found.append(
            TeamDarkTime(
                id=team.id,
                name=team.name,
                responders=team.responders,
                observed_s=team.observed_s(now),
                listed_s=seconds.get(team.id),
                checked_out=checked_out,
                has_position=team.position is not None,
            )
        )
    return found
