"""What each Meshtastic node has sent and been sent, so that a restart repeats neither."""

from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert

from dawn_service.devices.meshtastic.schedule import Sent
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import mesh_nodes
from dawn_service.store.db.transaction import unless_deleted

_MAX_PACKET_IDS = 200
_SENT = TypeAdapter(Sent)


async def packet_ids(database: Database, incident: str, node: str) -> list[int]:
    named = mesh_nodes.c.incident == incident, mesh_nodes.c.node == node
    async with database.statement() as connection:
        return await connection.scalar(select(mesh_nodes.c.packet_ids).where(*named)) or []


async def save_packet_ids(database: Database, incident: str, node: str, ids: list[int]) -> None:
    """Keeps the last of them."""
    await _save(database, incident, node, packet_ids=ids[-_MAX_PACKET_IDS:])


async def read_sent(database: Database, incident: str) -> dict[str, Sent]:
    query = select(mesh_nodes.c.node, mesh_nodes.c.sent, mesh_nodes.c.sends).where(
        mesh_nodes.c.incident == incident, mesh_nodes.c.sent.is_not(None)
    )
    async with database.statement() as connection:
        rows = await connection.execute(query)
    return {node: _SENT.validate_python(sent | {"sends": sends}) for node, sent, sends in rows}


async def save_sent(database: Database, incident: str, node: str, sent: Sent | None) -> None:
    fields = sent._asdict() if sent else {}
    sends = fields.pop("sends", None)
    await _save(database, incident, node, sent=fields or None, sends=sends)


async def _save(database: Database, incident: str, node: str, **values: Any) -> None:
    new = insert(mesh_nodes).values(incident=incident, node=node, **values)
    async with database.statement() as connection:
        with unless_deleted():
            await connection.execute(
                new.on_conflict_do_update(index_elements=["incident", "node"], set_=values)
            )
