"""Which squares are dark and which alerts are open. Each assessment is noted, so that the next
knows since when."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Row, Text, bindparam, cast, func, or_, select, update
from sqlalchemy.ext.asyncio import AsyncConnection

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.history.journal import JournalEntry
from dawn_service.domain.monitoring.alerts import RECENT, Alert, Facts, Rejected, alerts
from dawn_service.domain.monitoring.dark_spells import Spell, assessed
from dawn_service.domain.plans.plan import Plan
from dawn_service.domain.radio.dark_squares import (
    JudgedDarkSquare,
    find_dark,
    head_count,
    judge_teams,
    network_of,
)
from dawn_service.domain.teams.teams import Team
from dawn_service.errors import NotFound
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import incidents, notes, plans, rejects
from dawn_service.store.db.transaction import READ, changing, incident_from, incident_row
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features, squares
from dawn_service.store.history import history
from dawn_service.store.monitoring import emergencies
from dawn_service.store.monitoring.notes import Noted
from dawn_service.store.teams import dark_spells, senders, teams

_REVIEW_EVERY = timedelta(seconds=5)  # for the alerts that time alone opens or closes
_MAX_ALERTS_IN_EVENT = 100

_OUTDATED = (
    select(incidents.c.id)
    .join(notes)
    .where(
        or_(
            incidents.c.cover_changed_at > notes.c.assessed_at,
            incidents.c.closed_at.is_(None)
            & notes.c.review_at.between(func.now(), func.now() + 2 * _REVIEW_EVERY).is_not(True),
        )
    )
)
_ROW = (
    READ.add_columns(
        *(notes.c[name] for name in (*Noted.model_fields, "assessed_at", "review_at")),
        cast(plans.c.body, Text).label("plan"),
    )
    .join(notes, notes.c.incident == incidents.c.id)
    .join(plans, (plans.c.incident == incidents.c.id) & (plans.c.id == incidents.c.plan_count))
)
_REJECTED = (
    select(func.count().over(), rejects.c.sender, rejects.c.reason)
    .where(rejects.c.incident == bindparam("incident"), rejects.c.received_at > func.now() - RECENT)
    .order_by(rejects.c.number.desc())
    .limit(1)
)
# Of two assessments that began from the same notes, only the first is noted.
_NOTE = update(notes).where(
    notes.c.incident == bindparam("of_incident"),
    notes.c.review_at.is_not_distinct_from(bindparam("as_read")),
)


@dataclass(frozen=True)
class Assessment:
    """An incident at one moment."""

    facts: Facts
    alerts: list[Alert]
    plan_id: int
    held: dict[str, Order]

    @property
    def dark_responders(self) -> int:
        dark = {(square.row, square.col) for square in self.facts.dark}
        return head_count(s for s in self.facts.busy if (s.row, s.col) in dark)


async def assess(database: Database, incident: str) -> Assessment:
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident, _ROW)
        noted = Noted.model_validate(row, from_attributes=True)
        roster = await teams.roster(connection, incident)
        facts = await _read_facts(connection, row, noted, roster)
        open_spells = await dark_spells.still_open(connection, incident)

    def conclude() -> tuple[Assessment, list[Spell]]:
        held = noted.held or {}
        spells = assessed(facts, held, open_spells, roster, noted.dark, _changed_at(row))
        return Assessment(facts, alerts(facts), row.plan_count, held), spells

    found, spells = await asyncio.to_thread(conclude)
    await _note(database, row, noted, found, spells)
    misjudged = [team.id for team in roster if facts.teams[team.id] is not team]
    if row.closed_at:  # all that is left to do is to end their spells
        misjudged = [team.id for team in roster if team.dark_since]
    if misjudged:
        async with changing(database, incident, audited=False) as change:
            await teams.review(change, misjudged)
    return found


async def assess_outdated(database: Database) -> None:
    async with database.statement() as connection:
        outdated = list(await connection.scalars(_OUTDATED))
    for incident in outdated:
        with suppress(NotFound):  # it has been deleted since
            await assess(database, incident)


def _changed_at(row: Row[Any]) -> datetime:
    """When whatever this assessment finds to be new came about."""
    is_changed = row.assessed_at < row.cover_changed_at
    at: datetime = min(row.cover_changed_at, row.now) if is_changed else row.now
    return at


async def _read_facts(
    connection: AsyncConnection, row: Row[Any], noted: Noted, roster: Sequence[Team]
) -> Facts:
    incident = incident_from(row)
    busy = await squares.busy(connection, row.id)
    fleet = await vehicles.fleet(connection, row.id)
    ground = await features.load(connection, row.id, "no_go", *features.RADIO)
    last_reports = await senders.last_reports(connection, row.id)
    calls = await emergencies.read(connection, row.id)
    rejected = (await connection.execute(_REJECTED, {"incident": row.id})).first()

    def judge() -> tuple[list[JudgedDarkSquare], list[Team]]:
        network = network_of(incident, fleet, ground)
        dark = find_dark(
            busy,
            network,
            now=row.now,
            changed_at=_changed_at(row),
            assessed_at=row.assessed_at,
            dark_then={(square.row, square.col): square.since for square in noted.dark},
        )
        return dark, judge_teams(incident, roster, network, row.now)

    dark, judged = await asyncio.to_thread(judge)
    return Facts(
        incident=incident,
        now=row.now,
        busy=busy,
        dark=dark,
        vehicles=fleet,
        teams={team.id: team for team in judged},
        plan=Plan.model_validate_json(row.plan),
        last_reports=last_reports,
        no_go=ground.no_go,
        rejected=Rejected(*rejected) if rejected else None,
        clock_step=noted.clock_step,
        open_since=noted.alerts or {},
        emergencies=calls,
    )


async def _note(
    database: Database, row: Row[Any], noted: Noted, found: Assessment, spells: list[Spell]
) -> None:
    facts, open_since = found.facts, {alert.id: alert.since for alert in found.alerts}
    totals = history.Totals(
        busy=len(facts.busy),
        relays_needed=facts.plan.relays_needed,
        available=sum(vehicle.absence is None for vehicle in facts.vehicles),
        dark_squares=len(facts.dark),
        dark_responders=found.dark_responders,
    )
    values = {
        "of_incident": row.id,
        "as_read": row.review_at,
        "assessed_at": row.cover_changed_at,
        "review_at": row.now + _REVIEW_EVERY,
    }
    is_same = (facts.dark, open_since, totals) == (noted.dark, noted.alerts or {}, noted.totals)
    if is_same and not spells:
        is_due = not row.review_at or not row.now < row.review_at <= values["review_at"]
        if is_due or row.assessed_at < row.cover_changed_at:
            async with database.statement() as connection:
                await connection.execute(_NOTE, values)
        return
    values |= {"dark": facts.dark, "alerts": open_since, "totals": totals}
    async with changing(database, row.id, audited=False) as change:
        if not (await change.connection.execute(_NOTE, values)).rowcount:
            return
        dark_spells.put(change, spells)
        for alert in found.alerts:
            if alert.kind == "emergency" and alert.id not in (noted.alerts or {}):
                change.log(JournalEntry("emergency", "emergency", as_facts(alert)))
        if totals != noted.totals:
            await history.add_sample(change, totals)
        if facts.dark != noted.dark:
            change.emit("coverage", {"dark_count": len(facts.dark)})
        if open_since != (noted.alerts or {}):
            change.emit("alerts", alerts_event(found.alerts, noted.alerts or {}))


def as_facts(alert: Alert) -> dict[str, Any]:
    """What the log keeps of an alert."""
    return alert.model_dump(include={"text", "team", "vehicle", "row", "col"})


def alerts_event(now_open: list[Alert], before: dict[str, datetime]) -> dict[str, Any]:
    opened = [alert for alert in now_open if before.get(alert.id) != alert.since]
    closed = sorted(before.keys() - {alert.id for alert in now_open})
    return {
        "counts": Counter(alert.kind for alert in now_open),
        "opened": opened[:_MAX_ALERTS_IN_EVENT],
        "closed": closed[:_MAX_ALERTS_IN_EVENT],
    }
