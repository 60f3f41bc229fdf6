"""What a vehicle is told to do."""

from collections.abc import Mapping
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.grid import Square


class Order(BaseModel):
    """`goto` a waypoint, or `standby`: stop, with nothing to cover."""

    model_config = ConfigDict(frozen=True)

    seq: int = Field(description="A vehicle obeys the highest that it has seen.")
    action: Literal["goto", "standby"]
    lat: float | None = None
    lon: float | None = None
    usng: str | None = None
    tolerance_m: float | None = Field(
        default=None, description="Parked within this of the waypoint, it covers all of `covers`."
    )
    covers: list[Square] = Field(default=[], description="Squares that it covers alone.")
    shares: list[Square] = Field(default=[], description="Squares that it covers with others.")
    bridge: bool = Field(default=False, description="It only carries others' link to command.")
    why: str | None = Field(default=None, description="Whom it is for, and what it gains.")
    route: list[Place] | None = Field(default=None, description="Given with roads or no-go areas.")
    arrive_at: datetime | None = Field(default=None, description="As expected when it was issued.")
    closed: bool = Field(
        default=False, description="The incident is over. Only a `standby` says so."
    )

    @property
    def squares(self) -> list[Square]:
        return self.covers + self.shares

    @property
    def place(self) -> Place:
        """The waypoint. Only a `goto` has one."""
        return Place(lat=self.lat, lon=self.lon)


class Waypoint(Order):
    """An order as it is published."""

    plan: int
    issued_at: datetime
    exercise: bool = Field(default=False, description="The order is part of a drill.")


def numbered_after(orders: Mapping[str, Order], last_seqs: Mapping[str, int]) -> dict[str, Order]:
    """Renumbers orders above each vehicle's last `seq`, since a vehicle ignores a lower one."""
    renumbered = {}
    for vehicle_id, order in orders.items():
        lowest_obeyed = last_seqs.get(vehicle_id, 0) + 1
        renumbered[vehicle_id] = order.model_copy(update={"seq": max(order.seq, lowest_obeyed)})
    return renumbered
