"""The briefing for the next shift."""

import asyncio
from datetime import datetime, timedelta

from pydantic import BaseModel, Field
from sqlalchemy import func, select

from dawn_service.domain.history.journal import Kind
from dawn_service.domain.history.log import LogEntry
from dawn_service.domain.history.sentences import NOUNS
from dawn_service.domain.history.shift_briefing import (
    Station,
    TeamLine,
    most_needed_first,
    stations,
    team_lines,
)
from dawn_service.domain.monitoring.alerts import Alert
from dawn_service.domain.radio.dark_squares import head_count
from dawn_service.store.db import tables
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import incident_row
from dawn_service.store.ground import features
from dawn_service.store.history import log
from dawn_service.store.history.after_action import Heading
from dawn_service.store.monitoring import alerts, assessments
from dawn_service.store.teams import dark_spells

SHIFT = timedelta(hours=12)
_MAX_OF_A_KIND = 30


class ChangeCount(BaseModel):
    """How many changes of one kind there were."""

    kind: Kind
    noun: str
    count: int


class ShiftBriefing(BaseModel):
    """What the next shift must know. Every list has the worst first, so a page can cut it short."""

    heading: Heading
    responders: int
    dark_responders: int
    parties: list[TeamLine]
    stations: list[Station]
    alerts: list[Alert]
    since: datetime
    changes: list[LogEntry] = Field(description=f"At most {_MAX_OF_A_KIND} of each kind.")
    change_counts: list[ChangeCount]


async def read(database: Database, incident: str, since: datetime | None) -> ShiftBriefing:
    assessment = await assessments.assess(database, incident)
    open_alerts = await alerts.with_acknowledgements(database, incident, assessment.alerts)
    facts = assessment.facts
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        reader = log.Reader(connection, row)
        since = max(since or reader.now - SHIFT, row.created_at)
        counts = await reader.counts(log.Wanted(since))
        changes = {
            kind: await reader.page(log.Wanted(since, kinds=[kind], fold=False), _MAX_OF_A_KIND)
            for kind in counts
        }
        # A spell that began earlier, and went on into this time, belongs to it too.
        spell = tables.dark_spells.c
        end = func.coalesce(spell.ended_at, reader.now)
        earlier = select(func.count()).where(
            spell.incident == incident, spell.began_at < since, end >= since
        )
        counts["dark"] += await connection.scalar(earlier) or 0
        changes["dark"] = await reader.longest_spells(_MAX_OF_A_KIND, since) or changes["dark"]
        spells = await dark_spells.still_open(connection, incident)
        ground = await features.load(connection, incident, "mast", "gateway")
    return ShiftBriefing(
        heading=Heading.of(row),
        responders=head_count(facts.busy),
        dark_responders=0 if row.closed_at else assessment.dark_responders,
        parties=await asyncio.to_thread(team_lines, facts, spells),
        stations=await asyncio.to_thread(stations, facts.vehicles, ground),
        alerts=open_alerts,
        since=since,
        changes=most_needed_first(changes),
        change_counts=[
            ChangeCount(kind=kind, noun=NOUNS[kind], count=count)
            for kind, count in counts.items()
            if count
        ],
    )
