"""Vehicles, and what their status messages change."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field, ValidationError, model_validator
from pyproj import Geod

from dawn_service.domain.features import Place
from dawn_service.domain.orders import Order
from dawn_service.domain.usng import reference_of
from dawn_service.domain.values import NUMERIC, Lat, Lon, Time
from dawn_service.errors import DawnError, explain

MOST_VEHICLES = 2000

# An echo above this is garbage, not a `seq` that some earlier database issued.
_MOST_BELIEVED_SEQ = 2**31

_WGS84 = Geod(ellps="WGS84")

Activity = Literal["idle", "moving", "arrived", "unable"]
Absence = Literal["withdrawn", "out_of_service", "offline", "silent", "unable"]


class Status(BaseModel):
    at: Time | None = None
    seq: Annotated[int, Field(ge=0, le=2**52), NUMERIC] | None = None
    state: Activity | Literal["offline"] | None = None
    lat: Lat | None = None
    lon: Lon | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("lat and lon go together")
        if self.state is None and self.seq is None and self.lat is None:
            raise ValueError("says nothing: give state, seq, or lat and lon")
        return self

    @classmethod
    def read(cls, document: Any) -> Self:
        if not isinstance(document, dict):
            raise DawnError("a status must be a JSON object")
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            if document.get("state") in ("offline", "unable"):
                return cls(state=document["state"])  # too grave to lose over another field
            raise DawnError(explain(error)) from None


@dataclass(frozen=True)
class Vehicle:
    id: str
    lat: float
    lon: float
    speed_kmh: float
    last_contact_at: datetime
    activity: Activity = "idle"
    status_at: datetime | None = None
    echoed_seq: int | None = None
    offline: bool = False
    silent: bool = False
    in_service: bool = True
    withdrawn: bool = False
    pin_lat: float | None = None
    pin_lon: float | None = None
    order: Order | None = None

    @property
    def pin(self) -> Place | None:
        """Where an operator has told it to stay."""
        if self.pin_lat is None or self.pin_lon is None:
            return None
        return Place(lat=self.pin_lat, lon=self.pin_lon)

    @property
    def absence(self) -> Absence | None:
        """Why the vehicle cannot be counted on, or None when it is available."""
        if self.withdrawn:
            return "withdrawn"
        if not self.in_service:
            return "out_of_service"
        if self.offline:
            return "offline"
        if self.silent:
            return "silent"
        return "unable" if self.activity == "unable" else None

    @property
    def state(self) -> Activity | Absence:
        return self.absence or self.activity

    @property
    def next_seq(self) -> int:
        echoed = self.echoed_seq or 0
        return (
            max(self.order.seq if self.order else 0, echoed if echoed <= _MOST_BELIEVED_SEQ else 0)
            + 1
        )

    @property
    def is_ahead(self) -> bool:
        """It has seen a higher `seq` than its order's, as after a restore, so will ignore it."""
        return self.order is not None and self.next_seq > self.order.seq + 1

    @property
    def is_off_post(self) -> bool:
        """It has a waypoint, and is not within tolerance of it."""
        order = self.order
        if order is None or order.tolerance_m is None:
            return False
        return bool(_WGS84.inv(self.lon, self.lat, order.lon, order.lat)[2] > order.tolerance_m)

    def after(
        self, status: Status, received_at: datetime, *, redelivered: bool = False
    ) -> "Vehicle":
        if status.state == "offline":
            # A last will is written when the vehicle connects: its time and place are old.
            return replace(self, offline=True)
        # A time in the future is no time: it must not outrank the true ones that follow.
        at = status.at if status.at and status.at <= received_at else None
        was_lost = self.offline or self.silent
        if redelivered and (self.offline or at is None):
            return self  # it may have been overtaken, so is no proof of life
        if at and self.status_at and at < self.status_at and not was_lost:
            # Not counted as contact: if its clock was set back, the vehicle goes silent and so
            # stops counting as cover, and its next status then starts the new clock.
            return replace(self, echoed_seq=max(self.echoed_seq or 0, status.seq or 0) or None)
        heard = replace(
            self,
            last_contact_at=received_at,
            offline=False,
            silent=False,
            status_at=at or self.status_at,
            activity=status.state or self.activity,
            echoed_seq=self.echoed_seq if status.seq is None else status.seq,
        )
        # A receiver with no fix says 0, 0.
        if status.lat is None or status.lon is None or (status.lat, status.lon) == (0, 0):
            return heard
        return replace(heard, lat=status.lat, lon=status.lon)


class VehicleView(BaseModel):
    """A vehicle as operators see it."""

    id: str
    lat: float
    lon: float
    usng: str
    speed_kmh: float
    state: Activity | Absence = Field(description="What it last said, or why it is not available.")
    available: bool
    in_service: bool
    pin: Place | None
    last_contact_at: datetime
    order: Order | None
    acknowledged: bool = Field(description="It has echoed the `seq` of its order.")

    @classmethod
    def of(cls, vehicle: Vehicle) -> Self:
        return cls(
            **vars(vehicle),
            usng=reference_of(vehicle.lat, vehicle.lon),
            pin=vehicle.pin,
            state=vehicle.state,
            available=vehicle.absence is None,
            acknowledged=vehicle.order is not None and vehicle.order.seq == vehicle.echoed_seq,
        )
