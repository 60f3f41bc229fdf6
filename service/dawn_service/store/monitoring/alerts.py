"""Open alerts, with who has acknowledged them."""

from datetime import datetime

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert

from dawn_service.domain.history.journal import of_acknowledgement, of_emergency_ended
from dawn_service.domain.monitoring.alerts import Acknowledgement, Alert
from dawn_service.domain.monitoring.assessment import alerts_event
from dawn_service.errors import Conflict, NotFound
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import acknowledgements, emergencies
from dawn_service.store.db.transaction import changing
from dawn_service.store.monitoring import assessments, notes
from dawn_service.store.monitoring.emergencies import remove_emergency


async def read(database: Database, incident: str) -> list[Alert]:
    assessment = await assessments.assess(database, incident)
    return await with_acknowledgements(database, incident, assessment.alerts)


async def with_acknowledgements(
    database: Database, incident: str, found: list[Alert]
) -> list[Alert]:
    if not found:
        return []
    query = select(acknowledgements).where(
        acknowledgements.c.incident == incident,
        acknowledgements.c.since >= min(alert.since for alert in found),
    )
    async with database.statement() as connection:
        seen = {(row.alert, row.since): row for row in await connection.execute(query)}
    for alert in found:
        if row := seen.get((alert.id, alert.since)):
            alert.acknowledged = Acknowledgement(by=row.by, at=row.at)
    return found


async def emergency_seen_at(database: Database, incident: str, emergency: str) -> datetime | None:
    """When an operator acknowledged the alert of an open emergency."""
    query = select(acknowledgements.c.at).where(
        emergencies.c.incident == incident,
        emergencies.c.id == emergency,
        acknowledgements.c.incident == incident,
        acknowledgements.c.since == emergencies.c.since,
        acknowledgements.c.alert.startswith(f"emergency.{emergency}."),
    )
    async with database.statement() as connection:
        seen_at: datetime | None = await connection.scalar(query)
    return seen_at


async def acknowledge(database: Database, incident: str, alert_id: str, by: str) -> Alert:
    """The first acknowledgement stands. An alert that closes and opens again needs another."""
    found = await read(database, incident)
    alert = _named(found, alert_id)
    if alert.acknowledged:
        return alert
    async with changing(database, incident) as change:
        noted = await notes.read(change)
        # If two assessments found the alert at once, the saved one says when it began.
        alert.since = noted.open_since.get(alert_id, alert.since)
        alert.acknowledged = Acknowledgement(by=by, at=change.wall_time)
        new = insert(acknowledgements).values(
            incident=incident, alert=alert_id, since=alert.since, by=by, at=change.wall_time
        )
        inserted = await change.connection.execute(new.on_conflict_do_nothing())
        if inserted.rowcount:
            change.log(of_acknowledgement(alert, by))
        still_open = {each.id: each.since for each in found}
        change.emit("alerts", alerts_event(found, still_open) | {"acknowledged": [alert]})
    return alert


async def end_emergency(database: Database, incident: str, alert_id: str, by: str) -> None:
    alert = _named(await read(database, incident), alert_id)
    if alert.kind != "emergency":
        raise Conflict("only an emergency can be ended; any other alert closes with its cause")
    _, emergency, *_ = alert.id.split(".")
    async with changing(database, incident) as change:
        if await remove_emergency(change, emergency):
            change.log(of_emergency_ended(alert, by))


def _named(found: list[Alert], alert_id: str) -> Alert:
    for alert in found:
        if alert.id == alert_id:
            return alert
    raise NotFound(f"no alert {alert_id[:200]!r} is open")
