"""Runs assessments: which squares are dark, and which alerts are open.

Each is saved in the incident's notes, from which the next learns when these began.
"""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, Table, Text, bindparam, cast, exists, func, select, update

from dawn_service.domain.ground.features import NO_FEATURES, Features
from dawn_service.domain.history.journal import of_emergency
from dawn_service.domain.monitoring.alerts import RECENT, Facts, Rejected, alerts
from dawn_service.domain.monitoring.assessment import Assessment, alerts_event
from dawn_service.domain.monitoring.dark_spells import Spell, changed_spells
from dawn_service.domain.plans.plan import Plan
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.dark_squares import find_dark, judge_teams, unheard
from dawn_service.domain.radio.overhearing import overheard_checks, round_of
from dawn_service.domain.teams.teams import Team
from dawn_service.errors import Conflict, NotFound
from dawn_service.store.access import devices
from dawn_service.store.db import tables
from dawn_service.store.db.connection import Connection, Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import incidents, notes, plans, rejects
from dawn_service.store.db.transaction import READ, changing, incident_from, incident_row
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features, squares
from dawn_service.store.history import history
from dawn_service.store.monitoring import emergencies, messages
from dawn_service.store.monitoring.notes import Noted
from dawn_service.store.radio import checks, learning
from dawn_service.store.teams import dark_spells, senders, teams

_REVIEW_EVERY = timedelta(seconds=5)  # for the alerts that time alone opens or closes

# A review that lies far ahead was set before the clock stepped back, and is due too.
_is_review_pending = notes.c.review_at.between(func.now(), func.now() + 2 * _REVIEW_EVERY)
_is_review_due = incidents.c.closed_at.is_(None) & _is_review_pending.is_not(True)
_has_cover_changed = incidents.c.cover_changed_at > notes.c.assessed_at
_OUTDATED = select(incidents.c.id).join(notes).where(_has_cover_changed | _is_review_due)


def _has_any(table: Table, *conditions: ColumnElement[bool]) -> ColumnElement[bool]:
    is_there = exists().where(table.c.incident == bindparam("incident"), *conditions)
    return is_there.label(f"has_{table.name}")


# Most incidents lack most of these, and asking here saves a round trip for each.
_HAS = (
    _has_any(tables.teams),
    _has_any(tables.features),
    _has_any(tables.emergencies),
    _has_any(tables.devices),
    _has_any(rejects),
    exists().where(*messages.IS_RECENT).label("has_messages"),
)
_ROW = (
    READ.add_columns(
        *_HAS,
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
# Of two assessments that began from the same notes, only the first is saved.
_SAVE_NOTES = update(notes).where(
    notes.c.incident == bindparam("of_incident"),
    notes.c.review_at.is_not_distinct_from(bindparam("as_read")),
)


async def assess(database: Database, incident: str) -> Assessment:
    """Reads a snapshot and judges it with no lock held. It locks only to save a difference."""
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident, _ROW)
        noted = Noted.model_validate(row, from_attributes=True)
        roster = await teams.roster(connection, incident) if row.has_teams else []
        unjudged = await _read_facts(connection, row, noted)
        ground = NO_FEATURES
        if row.has_features:
            ground = await features.load(connection, incident, "no_go", *features.RADIO)
        open_spells = await dark_spells.still_open(connection, incident)

    def conclude() -> tuple[Assessment, list[Spell]]:
        facts, held = _judged(unjudged, roster, ground, row, noted), noted.held or {}
        spells = changed_spells(facts, held, open_spells, roster, noted.dark, _changed_at(row))
        return Assessment(facts, alerts(facts), row.plan_count, held), spells

    found, spells = await asyncio.to_thread(conclude)
    facts = found.facts
    await _save(database, row, noted, found, spells)
    if row.closed_at:  # the spells of dark teams must be ended, and no rhythm is kept
        outdated = [team.id for team in roster if team.dark_since or team.rhythms]
    else:  # judging gives back the same object if a team's cover is as stored
        outdated = [team.id for team in roster if facts.teams[team.id] is not team]
    if outdated:
        async with changing(database, incident, audited=False) as change:
            await teams.review(change, outdated)
    await _learn(database, row, facts)
    return found


async def assess_outdated(database: Database) -> None:
    async with database.statement() as connection:
        outdated = await connection.scalars(_OUTDATED)
    for incident in outdated:
        with suppress(NotFound):  # it has been deleted since
            await assess(database, incident)


async def _learn(database: Database, row: Row, facts: Facts) -> None:
    """Teams that are heard or lost become evidence here, so that no position waits for it."""
    overheard = []
    is_new_round = not row.review_at or round_of(row.review_at - _REVIEW_EVERY) != round_of(row.now)
    if is_new_round and not row.closed_at:
        overheard = overheard_checks(list(facts.teams.values()), facts.incident, row.now)
    if overheard:
        with suppress(Conflict):  # it has just been closed, or has no room for more
            async with changing(database, row.id, audited=False) as change:
                await checks.add(change, overheard, overheard=True)
    if overheard or row.evidence_revision:
        await learning.refresh(database, row.id)


def _changed_at(row: Row) -> datetime:
    """When whatever this assessment finds to be new came about."""
    is_changed = row.assessed_at < row.cover_changed_at
    at: datetime = min(row.cover_changed_at, row.now) if is_changed else row.now
    return at


async def _read_facts(connection: Connection, row: Row, noted: Noted) -> Facts:
    """All but those that `_judged` adds."""
    rejected = None
    if row.has_rejects:
        rejected = (await connection.execute(_REJECTED, {"incident": row.id})).first()
    return Facts(
        incident=incident_from(row),
        now=row.now,
        busy=await squares.busy(connection, row.id),
        dark=[],
        vehicles=await vehicles.fleet(connection, row.id),
        teams={},
        plan=Plan.model_validate_json(row.plan),
        last_reports=await senders.last_reports(connection, row.id),
        no_go={},
        rejected=Rejected(*rejected) if rejected else None,
        clock_step=noted.clock_step,
        open_since=noted.open_since,
        emergencies=await emergencies.read(connection, row.id) if row.has_emergencies else [],
        messages=await messages.recent(connection, row.id) if row.has_messages else [],
        low_batteries=await devices.low_on_battery(connection, row.id) if row.has_devices else [],
    )


def _judged(
    facts: Facts, roster: Sequence[Team], ground: Features, row: Row, noted: Noted
) -> Facts:
    """With what follows from the ground: the dark squares, each team's cover, and no-go areas."""
    incident = facts.incident
    coverage = Coverage.now(incident, facts.vehicles, ground)
    dark = find_dark(
        unheard(facts.busy, roster, incident.settings, row.now),
        coverage,
        now=row.now,
        changed_at=_changed_at(row),
        assessed_at=row.assessed_at,
        dark_then={(square.row, square.col): square.since for square in noted.dark},
    )
    judged = {team.id: team for team in judge_teams(incident, roster, coverage, row.now)}
    return replace(facts, dark=dark, teams=judged, no_go=ground.no_go)


async def _save(
    database: Database, row: Row, noted: Noted, found: Assessment, spells: list[Spell]
) -> None:
    dark, open_since, totals = found.facts.dark, found.open_since, found.totals
    next_review_at = row.now + _REVIEW_EVERY
    values = {
        "of_incident": row.id,
        "as_read": row.review_at,
        "assessed_at": row.cover_changed_at,
        "review_at": next_review_at,
    }

    is_same = (dark, open_since, totals) == (noted.dark, noted.open_since, noted.totals)
    if is_same and not spells:
        # Only the two times need saving, which takes no lock.
        is_review_pending = row.review_at and row.now < row.review_at <= next_review_at
        if not is_review_pending or row.assessed_at < row.cover_changed_at:
            async with database.statement() as connection:
                await connection.execute(_SAVE_NOTES, values)
        return

    values |= {"dark": dark, "alerts": open_since, "totals": totals}
    async with changing(database, row.id, audited=False) as change:
        saved = await change.connection.execute(_SAVE_NOTES, values)
        if not saved.rowcount:
            return  # another assessment was first
        dark_spells.put(change, spells)
        change.log(*map(of_emergency, found.new_emergencies))
        if totals != noted.totals:
            history.add_sample(change, totals)
        if dark != noted.dark:
            change.emit("coverage", {"dark_count": len(dark)})
        if open_since != noted.open_since:
            change.emit("alerts", alerts_event(found.alerts, noted.open_since))
