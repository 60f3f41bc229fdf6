"""An incident's roads, perimeter, no-go areas and masts."""

from typing import Any, Literal

from pydantic import BaseModel
from pydantic_core import from_json, to_json
from sqlalchemy import bindparam, delete, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from dawn_service.domain.features import MOST_MASTS, MOST_NO_GO_AREAS, Features, Mast, NoGo, Roads
from dawn_service.errors import Conflict, NotFound
from dawn_service.store import bulk
from dawn_service.store.change import Change, incident_row
from dawn_service.store.database import Database
from dawn_service.store.tables import features

Kind = Literal["roads", "perimeter", "no_go", "mast"]

_MOST: dict[Kind, int] = {"no_go": MOST_NO_GO_AREAS, "mast": MOST_MASTS}
_ONLY = ""  # the id of roads and perimeter, of which an incident has one each
_OF_KINDS = (
    select(features.c.kind, features.c.id, features.c.content)
    .where(features.c.incident == bindparam("incident"))
    .where(features.c.kind == func.any(bindparam("kinds")))
    .order_by(features.c.id)
)


async def load(connection: AsyncConnection, incident: str, *kinds: Kind) -> Features:
    rows = (await connection.execute(_OF_KINDS, {"incident": incident, "kinds": kinds})).all()
    return Features(
        next((Roads.from_bytes(row.content) for row in rows if row.kind == "roads"), None),
        {row.id: NoGo.model_validate_json(row.content) for row in rows if row.kind == "no_go"},
        {row.id: Mast.model_validate_json(row.content) for row in rows if row.kind == "mast"},
    )


async def read(database: Database, incident: str, *kinds: Kind) -> Features:
    async with database.snapshot() as connection:
        await incident_row(connection, incident)
        return await load(connection, incident, *kinds)


async def read_perimeter(database: Database, incident: str) -> dict[str, Any] | None:
    """As a GeoJSON geometry."""
    async with database.statement() as connection:
        rows = await connection.execute(_OF_KINDS, {"incident": incident, "kinds": ["perimeter"]})
    return next((from_json(row.content) for row in rows), None)


async def put(
    change: Change, kind: Kind, content: Roads | BaseModel | dict[str, Any], feature_id: str = _ONLY
) -> None:
    others = select(func.count()).where(
        features.c.incident == change.incident.id,
        features.c.kind == kind,
        features.c.id != feature_id,
    )
    if kind in _MOST and (await change.connection.scalar(others) or 0) >= _MOST[kind]:
        raise Conflict(f"an incident holds at most {_MOST[kind]} of these; remove one first")
    packed = content.to_bytes() if isinstance(content, Roads) else to_json(content)
    row = {"kind": kind, "id": feature_id, "content": packed}
    await bulk.put(change.connection, features, change.incident.id, [row], replace=True)
    change.emit("features", {"kind": kind, "id": feature_id})
    change.replan()


async def remove(change: Change, kind: Kind, feature_id: str = _ONLY) -> None:
    named = delete(features).where(
        features.c.incident == change.incident.id,
        features.c.kind == kind,
        features.c.id == feature_id,
    )
    if not (await change.connection.execute(named)).rowcount:
        raise NotFound(f"this incident has no {kind.replace('_', '-')} {feature_id}".strip())
    change.emit("features", {"kind": kind, "id": feature_id})
    change.replan()
