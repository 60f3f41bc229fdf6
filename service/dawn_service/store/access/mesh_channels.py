"""Each incident's Meshtastic channel, and its gateways' login."""

import secrets
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, delete, exists, func, insert, select, update

from dawn_service.devices.meshtastic.channel import Channel
from dawn_service.devices.meshtastic.login import USER_PREFIX
from dawn_service.errors import Conflict, NotFound
from dawn_service.store.access import passwords
from dawn_service.store.db.connection import Connection, StatementRefused
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import incidents, mesh_channels, mesh_nodes
from dawn_service.store.db.transaction import changing, incident_row

MAX_CHANNELS = 100  # of open incidents; each has a connection to the broker

_is_open = exists().where(
    incidents.c.id == mesh_channels.c.incident, incidents.c.closed_at.is_(None)
)


class Mesh(NamedTuple):
    """An incident's channel, the root of its topics, and the login that may use them."""

    incident: str
    channel: Channel
    root: str
    user: str
    bcrypt: str
    pbkdf2: str
    created_at: datetime


async def put(database: Database, incident: str, channel: Channel, root: str) -> tuple[Mesh, str]:
    """Replaces any earlier one. Returns it with its new password, of which only hashes are kept."""
    password = secrets.token_hex(12)
    new = insert(mesh_channels).values(
        incident=incident,
        name=channel.name,
        key=channel.key,
        root=root,
        user=USER_PREFIX + secrets.token_hex(4),
        bcrypt=passwords.for_nats(password),
        pbkdf2=passwords.for_mosquitto(password),
        created_at=func.now(),
    )
    async with changing(database, incident) as change:
        connection = change.connection
        await connection.execute(delete(mesh_channels).where(_of(incident)))
        if len(await _read(connection, _is_open)) >= MAX_CHANNELS:
            raise Conflict(f"{MAX_CHANNELS} open incidents may have a channel; remove one first")
        if others := await _read(connection, mesh_channels.c.root == root):
            raise Conflict(f"the incident {others[0].incident!r} has the root topic {root!r}")
        try:
            await connection.execute(new)
        except StatementRefused as refusal:
            if not refusal.is_duplicate:
                raise
            raise Conflict(f"another incident has just taken the root topic {root!r}") from None
        # What went out before may not have reached the radios and gateways of this channel.
        nodes = update(mesh_nodes).where(mesh_nodes.c.incident == incident)
        await connection.execute(nodes.values(sends=0))
        change.wake("mesh")
        (mesh,) = await _read(connection, _of(incident))
    return mesh, password


async def remove(database: Database, incident: str) -> None:
    async with changing(database, incident) as change:
        removed = await change.connection.execute(delete(mesh_channels).where(_of(incident)))
        if not removed.rowcount:
            raise missing()
        change.wake("mesh")


def missing() -> NotFound:
    return NotFound("this incident has no Meshtastic channel")


async def find(database: Database, incident: str) -> Mesh | None:
    async with database.statement() as connection:
        await incident_row(connection, incident)
        return next(iter(await _read(connection, _of(incident))), None)


async def read_all(database: Database) -> list[Mesh]:
    async with database.statement() as connection:
        return await _read(connection)


async def read_in_use(database: Database) -> list[Mesh]:
    """Those of open incidents, and of closed ones that still have waypoints to take back."""
    has_waypoints = exists().where(
        mesh_nodes.c.incident == mesh_channels.c.incident, mesh_nodes.c.sent.is_not(None)
    )
    async with database.statement() as connection:
        return await _read(connection, _is_open | has_waypoints)


def _of(incident: str) -> ColumnElement[bool]:
    return mesh_channels.c.incident == incident


async def _read(connection: Connection, *where: ColumnElement[bool]) -> list[Mesh]:
    query = select(mesh_channels).where(*where).order_by(mesh_channels.c.incident)
    return [
        Mesh(incident, Channel(name, key), *rest)
        for incident, name, key, *rest in await connection.execute(query)
    ]
