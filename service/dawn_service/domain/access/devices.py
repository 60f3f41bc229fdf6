"""The phones, trackers and radios that speak for a team or a vehicle, and what their fixes mean."""

from datetime import datetime
from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from dawn_service.domain.access.permissions import Caller, Holder
from dawn_service.domain.fleet.statuses import PARKED_WITHIN_M, InferredStatus, Status
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.places.positions import distance_m
from dawn_service.domain.places.presence import is_coarse
from dawn_service.domain.teams.teams import Sighting

Kind = Literal["web", "tracker", "tak", "meshtastic"]

# How long a parked one is quiet by design, with a margin. The incident's limit holds if longer.
QUIET_S: dict[Kind, float] = {"web": 0, "tracker": 1200, "tak": 420, "meshtastic": 4200}
# How long a moving one may take between two fixes, with the settings that it comes with.
FIX_GAP_S: dict[Kind, float] = {"web": 0, "tracker": 30, "tak": 20, "meshtastic": 300}

MAX_SENDER = 64
_VEHICLE_ACCURACY_M = 50


class Reading(NamedTuple):
    """What a codec makes of a message. With no fix it says 0, 0, and is only a sign of life."""

    lat: float = 0
    lon: float = 0
    at: datetime | None = None  # of the fix, by the device's clock
    accuracy_m: float | None = None
    sender: str = ""  # tells apart the phones that have scanned one code
    battery: int | None = None  # percent
    is_guess: bool = False  # somebody typed the place, or tapped it on a map
    formerly: str = ""  # the `sender` that this phone had until it was given its own

    @property
    def has_fix(self) -> bool:
        return abs(self.lat) <= 90 and abs(self.lon) <= 180 and (self.lat, self.lon) != (0, 0)

    @property
    def place(self) -> Place | None:
        return Place(lat=self.lat, lon=self.lon) if self.has_fix else None

    def without_fix(self) -> "Reading":
        return self._replace(lat=0, lon=0, accuracy_m=None)


def battery_percent(level: object, full: float = 100) -> int | None:
    """Never refuses. Devices say 0 or -1 if they have no battery, and 101 on outside power."""
    try:
        percent = float(str(level)) * 100 / full
    except ValueError:
        return None
    return min(round(percent), 100) if 0 < percent <= 101 else None


class IssuedDevice(BaseModel):
    """A device's credential, without its secret."""

    model_config = ConfigDict(frozen=True)

    id: str
    kind: Kind
    incident: str
    team: str | None
    vehicle: str | None
    node: str | None = Field(description="A Meshtastic node's id.")
    created_at: datetime
    heard_at: datetime | None = Field(description="Up to 10 s behind.")
    revoked_at: datetime | None
    battery: int | None = Field(default=None, description="Percent, of its emptiest phone.")
    battery_of: str | None = Field(default=None, description="That phone's own id.")
    battery_at: datetime | None = None

    @property
    def holder(self) -> Holder:
        return Holder(self.incident, self.team, self.vehicle)

    def caller(self) -> Caller:
        """The caller that the API sees when this device's web page makes a request."""
        name = self.team or f"driver of {self.vehicle}"
        return Caller(self.id, name, "team" if self.team else "driver", self.holder)

    def sighting(self, reading: Reading) -> Sighting:
        lat, lon = (reading.lat, reading.lon) if reading.has_fix else (0, 0)
        name = name_in_team(self.id, reading.sender)
        seen = Sighting(lat, lon, reading.at, reading.accuracy_m, name)
        return seen._replace(quiet_s=QUIET_S[self.kind], by_mesh=self.kind == "meshtastic")


def name_in_team(device_id: str, sender: str = "") -> str:
    """How a team tells its phones apart, since several may share one device's credential."""
    return f"{device_id}:{printable(sender, MAX_SENDER)}"


def printable(text: str, most: int) -> str:
    return "".join(filter(str.isprintable, text[:most]))


def flaw_of(reading: Reading, holder: Holder, grid: Grid, margin_m: float) -> str | None:
    """Why its place cannot be used, if so. It then shows only that the device is alive."""
    if not reading.has_fix:
        return None
    if reading.is_guess:
        return "its position was set by hand, not measured; turn GPS on, or give the place by voice"
    error_m = reading.accuracy_m or 0
    is_too_coarse = (
        is_coarse(error_m, grid) if holder.team else error_m > max(_VEHICLE_ACCURACY_M, margin_m)
    )
    return f"its fix may be {error_m:.0f} m off, which is too much" if is_too_coarse else None


def status_of(reading: Reading, vehicle: Vehicle) -> Status:
    """A stock device knows no orders, so its place says whether its vehicle has arrived."""
    if not reading.has_fix:
        return Status.model_construct()  # only a sign of life
    status = InferredStatus(at=reading.at, lat=reading.lat, lon=reading.lon)
    order = vehicle.order
    if order is None or vehicle.activity == "unable":
        return status
    if order.action == "standby":
        return status.model_copy(update={"state": "idle", "seq": order.seq})
    if distance_m(reading, order.place) <= (order.tolerance_m or 0):
        return status.model_copy(update={"state": "arrived", "seq": order.seq})
    if vehicle.activity == "arrived" or distance_m(reading, vehicle) > PARKED_WITHIN_M:
        return status.model_copy(update={"state": "moving"})
    return status
