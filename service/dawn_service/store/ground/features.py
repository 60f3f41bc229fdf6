"""An incident's roads, closures, perimeter, no-go areas, masts, gateways and elevation."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, TypeVar

from pydantic import BaseModel
from pydantic_core import from_json, to_json
from sqlalchemy import bindparam, delete, exists, func, select

from dawn_service.domain.ground.features import (
    MAX_CLOSURES,
    MAX_GATEWAYS,
    MAX_MASTS,
    MAX_NO_GO_AREAS,
    Closure,
    Features,
    Gateway,
    Mast,
    NoGo,
    Roads,
)
from dawn_service.domain.history.journal import of_feature, of_hazard
from dawn_service.errors import Conflict, NotFound
from dawn_service.store.db import bulk, journal, tables
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import features
from dawn_service.store.db.transaction import Change, incident_row
from dawn_service.store.ground import elevations, versions

Kind = Literal["roads", "closure", "perimeter", "no_go", "mast", "gateway", "elevation"]
Content = Roads | BaseModel | dict[str, Any]
_Model = TypeVar("_Model", bound=BaseModel)

RADIO: tuple[Kind, ...] = ("mast", "gateway", "elevation")  # all that bears on actual cover
RESTRICTIONS: tuple[Kind, ...] = ("no_go", "closure")  # all that forbids ground to vehicles

_MAX: dict[Kind, int] = {
    "closure": MAX_CLOSURES,
    "no_go": MAX_NO_GO_AREAS,
    "mast": MAX_MASTS,
    "gateway": MAX_GATEWAYS,
}
_ONLY = ""  # the id of roads, perimeter and elevation, of which an incident has one each
_OF_KINDS = (
    select(features.c.kind, features.c.id, features.c.content)
    .where(features.c.incident == bindparam("incident"))
    .where(features.c.kind == func.any(bindparam("kinds")))
    .order_by(features.c.id)
)


async def load(
    connection: Connection, incident: str, *kinds: Kind, at: datetime | None = None
) -> Features:
    """The features as they are now, or as they were at `at`."""
    contents = await _contents(connection, incident, kinds, at)

    def parsed(kind: Kind, model: type[_Model]) -> dict[str, _Model]:
        return {
            feature_id: model.model_validate_json(text)
            for (its_kind, feature_id), text in contents.items()
            if its_kind == kind
        }

    packed_roads = contents.get(("roads", _ONLY))
    reference = parsed("elevation", elevations.Reference).get(_ONLY)
    return Features(
        roads=Roads.from_bytes(packed_roads) if packed_roads else None,
        no_go=parsed("no_go", NoGo),
        masts=parsed("mast", Mast),
        gateways=parsed("gateway", Gateway),
        elevation=await elevations.load(connection, reference) if reference else None,
        closures=parsed("closure", Closure),
    )


async def read(
    database: Database, incident: str, *kinds: Kind, at: datetime | None = None
) -> Features:
    async with database.snapshot() as connection:
        await incident_row(connection, incident)
        return await load(connection, incident, *kinds, at=at)


async def ids(database: Database, incident: str, kind: Kind) -> set[str]:
    query = select(features.c.id).where(features.c.incident == incident, features.c.kind == kind)
    async with database.statement() as connection:
        return set(await connection.scalars(query))


async def read_perimeter(
    database: Database, incident: str, at: datetime | None = None
) -> dict[str, Any] | None:
    """As a GeoJSON geometry."""
    async with database.snapshot() as connection:
        found = await _contents(connection, incident, ["perimeter"], at)
    return next(map(from_json, found.values()), None)


async def loaded_at(
    connection: Connection, incident: str, kind: Kind, at: datetime
) -> datetime | None:
    """When the roads, elevation or perimeter in use at `at` were loaded, if there were any."""
    old = tables.versions.c
    of_kind = old.incident == incident, old.kind == kind
    had_one = func.coalesce(
        select(old.content.is_not(None))
        .where(*of_kind, old.at > at)
        .order_by(old.at)
        .limit(1)
        .scalar_subquery(),
        exists().where(features.c.incident == incident, features.c.kind == kind),
    )
    changed_at = select(func.max(old.at)).where(*of_kind, old.at <= at).scalar_subquery()
    since = func.coalesce(changed_at, tables.incidents.c.created_at)
    query = select(since).where(tables.incidents.c.id == incident, had_one)
    found: datetime | None = await connection.scalar(query)
    return found


async def _contents(
    connection: Connection, incident: str, kinds: Sequence[Kind], at: datetime | None
) -> dict[tuple[str, str], bytes]:
    rows = await connection.execute(_OF_KINDS, {"incident": incident, "kinds": kinds})
    present = {(row.kind, row.id): row.content for row in rows}
    if at is None:
        return present
    then = present | await versions.replaced_since(connection, incident, kinds, at)
    return {key: content for key in sorted(then) if (content := then[key]) is not None}


async def put(change: Change, kind: Kind, content: Content, feature_id: str = _ONLY) -> None:
    """Adds or replaces a feature, and keeps what it replaces in the history."""
    others = select(func.count()).where(
        features.c.incident == change.incident.id,
        features.c.kind == kind,
        features.c.id != feature_id,
    )
    if kind in _MAX and (await change.connection.scalar(others) or 0) >= _MAX[kind]:
        raise Conflict(f"an incident holds at most {_MAX[kind]} of these; remove one first")
    await _retire(change, kind, feature_id)
    packed = _packed(content)
    await _insert(change, kind, feature_id, packed)
    change.log(of_feature("put", kind, feature_id, packed, journal.operator()))


async def add_hazards(change: Change, areas: Mapping[str, NoGo]) -> None:
    """They have a limit of their own, so that no number of drawn areas keeps one out."""
    for area_id, area in areas.items():
        assert area.hazard
        await versions.keep(change, "no_go", area_id, None)
        await lay(change, "no_go", area, area_id)
        change.log(of_hazard(area.hazard))


async def lay(change: Change, kind: Kind, content: Content, feature_id: str = _ONLY) -> None:
    """Adds a feature and records no change, as for one that an incident has from the start."""
    await _insert(change, kind, feature_id, _packed(content))


def _packed(content: Content) -> bytes:
    return content.to_bytes() if isinstance(content, Roads) else to_json(content)


async def _insert(change: Change, kind: Kind, feature_id: str, packed: bytes) -> None:
    row = {"kind": kind, "id": feature_id, "content": packed}
    await bulk.put(change.connection, features, change.incident.id, [row])
    change.emit("features", {"kind": kind, "id": feature_id})
    change.replan()


async def remove(change: Change, kind: Kind, feature_id: str = _ONLY) -> None:
    packed = await _retire(change, kind, feature_id)
    if packed is None:
        raise NotFound(f"this incident has no {kind.replace('_', '-')} {feature_id}".strip())
    change.log(of_feature("removed", kind, feature_id, packed, journal.operator()))
    change.emit("features", {"kind": kind, "id": feature_id})
    change.replan()


async def _retire(change: Change, kind: Kind, feature_id: str) -> bytes | None:
    """Moves a feature from the present to the history. Returns whether there was one."""
    named = delete(features).where(
        features.c.incident == change.incident.id,
        features.c.kind == kind,
        features.c.id == feature_id,
    )
    content: bytes | None = await change.connection.scalar(named.returning(features.c.content))
    await versions.keep(change, kind, feature_id, content)
    return content
