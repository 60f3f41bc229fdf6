"""Where vehicles have been."""

from collections.abc import Sequence
from datetime import datetime

from pydantic import BaseModel, Field
from sqlalchemy import select, true

from dawn_service.domain.fleet.batches import is_worth_keeping
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.vehicles import (
    AVAILABLE_STATES,
    RADIO_FIELDS,
    Absence,
    Activity,
    Vehicle,
)
from dawn_service.domain.places.positions import Source
from dawn_service.store.db import bulk
from dawn_service.store.db.connection import Connection
from dawn_service.store.db.tables import fixes, orders, vehicles
from dawn_service.store.db.transaction import Change

_ADD = bulk.insertion(
    fixes, ("vehicle", "at", "lat", "lon", "state", "source", "fresh", *RADIO_FIELDS)
)


class Fix(BaseModel):
    at: datetime
    lat: float
    lon: float
    state: Activity | Absence
    source: Source | None = Field(description="Null in data from before sources were kept.")


class PastVehicle(Fix):
    id: str
    range_m: float | None = Field(description="Null: the incident's.")
    antenna_m: float | None = None
    link_range_m: float | None = None
    uplink: bool = False
    available: bool
    is_cover: bool = Field(description="It was available and not lost, with a fresh position.")
    order: Order | None


def _row(vehicle: Vehicle, at: datetime) -> dict[str, object]:
    return {
        "vehicle": vehicle.id,
        "at": at,
        "lat": vehicle.lat,
        "lon": vehicle.lon,
        "state": vehicle.state,
        "source": vehicle.position.source,
        "fresh": vehicle.is_fresh and not vehicle.is_lost,
        **vehicle.radio,
    }


def add_fixes(change: Change, pairs: Sequence[tuple[Vehicle | None, Vehicle]]) -> None:
    """Adds to the history those of the changes that are worth keeping."""
    for before, after in pairs:
        if is_worth_keeping(before, after, change.incident):
            change.gather(_ADD, _row(after, change.now), key=(after.id, change.now))


async def fleet_as_of(connection: Connection, incident: str, at: datetime) -> list[PastVehicle]:
    """The vehicles as they were then, each with its last fix and its last order."""
    fix = (
        select(*(fixes.c[name] for name in (*Fix.model_fields, "fresh", *RADIO_FIELDS)))
        .where(fixes.c.incident == incident, fixes.c.vehicle == vehicles.c.id, fixes.c.at <= at)
        .order_by(fixes.c.at.desc())
        .limit(1)
        .lateral()
    )
    order = (
        select(orders.c.waypoint)
        .where(orders.c.incident == incident, orders.c.vehicle == vehicles.c.id)
        .where(orders.c.issued_at <= at)
        .order_by(orders.c.seq.desc())
        .limit(1)
        .scalar_subquery()
    )
    available = fix.c.state.in_(AVAILABLE_STATES).label("available")
    is_cover = (available & fix.c.fresh.is_not(False)).label("is_cover")
    rows = await connection.execute(
        select(vehicles.c.id, fix, available, is_cover, order.label("order"))
        .select_from(vehicles.join(fix, true()))
        .where(vehicles.c.incident == incident, fix.c.state != "withdrawn")
        .order_by(vehicles.c.id)
    )
    return [PastVehicle(**row._asdict()) for row in rows]
