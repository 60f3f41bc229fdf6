"""Where vehicles have been."""

from collections.abc import Sequence
from datetime import datetime

from pydantic import BaseModel, Field
from sqlalchemy import select, true
from sqlalchemy.ext.asyncio import AsyncConnection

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
from dawn_service.store.db.tables import fixes, orders, vehicles
from dawn_service.store.db.transaction import Change

_FIXES_PER_TICK = 30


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
    is_cover: bool = Field(description="It was available, and its position was fresh.")
    order: Order | None


def _standing(vehicle: Vehicle) -> dict[str, object]:
    return {
        "state": vehicle.state,
        "source": vehicle.position.source,
        "fresh": vehicle.is_fresh,
        **vehicle.radio,
    }


async def add_fixes(change: Change, pairs: Sequence[tuple[Vehicle | None, Vehicle]]) -> None:
    """Keeps each change of state, and a moving vehicle's place now and then."""
    period_s = change.incident.settings.tick_s / _FIXES_PER_TICK

    def is_news(before: Vehicle | None, after: Vehicle) -> bool:
        if before is None or _standing(before) != _standing(after):
            return True
        if before.is_relieved != after.is_relieved:
            return True
        periods = {vehicle.last_contact_at.timestamp() // period_s for vehicle in (before, after)}
        has_moved = (before.lat, before.lon) != (after.lat, after.lon)
        return has_moved and (len(periods) > 1 or after.activity != "moving")

    rows = [
        {"vehicle": new.id, "at": change.now, "lat": new.lat, "lon": new.lon} | _standing(new)
        for old, new in pairs
        if is_news(old, new)
    ]
    await bulk.put(change.connection, fixes, change.incident.id, rows)


async def fleet_as_of(
    connection: AsyncConnection, incident: str, at: datetime
) -> list[PastVehicle]:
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
