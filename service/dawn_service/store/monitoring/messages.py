"""What teams and drivers write to command. Each message is an entry of the journal."""

from sqlalchemy import bindparam, func, select

from dawn_service.domain.access.devices import IssuedDevice
from dawn_service.domain.history.journal import of_message
from dawn_service.domain.monitoring.alerts import RECENT
from dawn_service.domain.monitoring.device_news import (
    MAX_MESSAGE_ALERTS,
    MAX_MESSAGES_PER_DEVICE,
    Message,
)
from dawn_service.domain.wording import duration
from dawn_service.errors import Conflict
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import journal
from dawn_service.store.db.transaction import changing

IS_RECENT = (
    journal.c.incident == bindparam("incident"),
    journal.c.kind == "message",
    journal.c.at > func.now() - RECENT,
)
_NEWEST = (
    select(journal.c.number, journal.c.at, journal.c.facts)
    .where(*IS_RECENT)
    .order_by(journal.c.number.desc())
    .limit(MAX_MESSAGE_ALERTS)
)
_COUNT_OF_DEVICE = select(func.count()).where(
    *IS_RECENT, journal.c.facts["device"].as_string() == bindparam("device")
)


async def recent(connection: Connection, incident: str) -> list[Message]:
    rows = await connection.execute(_NEWEST, {"incident": incident})
    return [
        Message(number, at, facts.get("team"), facts.get("vehicle"), facts["text"])
        for number, at, facts in rows
    ]


async def pass_on(database: Database, device: IssuedDevice, text: str) -> None:
    async with changing(database, device.incident, audited=False) as change:
        if change.incident.closed_at:
            raise Conflict("the incident is closed")
        named = {"incident": device.incident, "device": device.id}
        count = await change.connection.scalar(_COUNT_OF_DEVICE, named) or 0
        if count >= MAX_MESSAGES_PER_DEVICE:
            span = duration(RECENT.total_seconds())
            raise Conflict(f"a device may write {MAX_MESSAGES_PER_DEVICE} messages in {span}")
        change.log(of_message(device, text))
        change.reassess()
