"""What one assessment of an incident leaves for the next."""

from datetime import datetime

from pydantic import BaseModel
from sqlalchemy import select

from dawn_service.domain.clocks import ClockStep
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.monitoring.assessment import Totals
from dawn_service.domain.radio.dark_squares import JudgedDarkSquare
from dawn_service.store.db.tables import notes
from dawn_service.store.db.transaction import Change


class Noted(BaseModel):
    """An incident's dark squares, open alerts and held orders, as last stored."""

    dark: list[JudgedDarkSquare]
    alerts: dict[str, datetime] | None  # null until the first is saved; read `open_since`
    totals: Totals | None
    clock_step: ClockStep | None
    held: dict[str, Order] | None

    @property
    def open_since(self) -> dict[str, datetime]:
        """By id, when each open alert began."""
        return self.alerts or {}


async def read(change: Change) -> Noted:
    mine = select(notes).where(notes.c.incident == change.incident.id)
    row = (await change.connection.execute(mine)).one()
    return Noted.model_validate(row, from_attributes=True)
