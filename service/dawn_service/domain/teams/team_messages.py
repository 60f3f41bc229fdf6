"""What is said of a team, and how a team is shown."""

from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from dawn_service.domain.places.grid import Grid, Square
from dawn_service.domain.places.positions import Source
from dawn_service.domain.places.usng import reference_of
from dawn_service.domain.places.whereabouts import Whereabouts
from dawn_service.domain.teams.losses import SearchArea
from dawn_service.domain.teams.teams import Contact, Destination, Sighting, Team
from dawn_service.domain.values import NUMERIC, PRINTABLE, Flag, Time
from dawn_service.errors import DawnError, explain


class RosterEntry(BaseModel):
    """What is left out stays as it is. A new team's name is then its id."""

    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"name": "Bravo 2", "responders": 4}]}
    )

    name: Annotated[str, Field(min_length=1, max_length=200), PRINTABLE] | None = None
    responders: Annotated[int, Field(ge=0, le=1_000_000), NUMERIC] | None = None


class TeamPosition(Whereabouts):
    """Where one of a team's devices is. Only the place is required."""

    model_config = ConfigDict(
        coerce_numbers_to_str=True,
        json_schema_extra={
            "examples": [{"lat": 39.79, "lon": -121.65, "accuracy_m": 8, "device": "phone-1"}]
        },
    )

    at: Time | None = None
    accuracy_m: Annotated[float, Field(allow_inf_nan=False), NUMERIC] | None = Field(
        default=None, description="A fix worse than both 50 m and half a square moves nobody."
    )
    device: Annotated[str, Field(max_length=128), PRINTABLE] | None = Field(
        default=None, description="Tells a team's devices apart. The team is where each last was."
    )
    resting: Flag = Field(
        default=None,
        description="True: the device is about to stop sending, so its silence is no loss of"
        " contact. That lasts until its next message.",
    )

    @classmethod
    def read(cls, document: Any) -> Self:
        if not isinstance(document, dict):
            raise DawnError("a position must be a JSON object")
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            raise DawnError(explain(error)) from None

    def sighting(self, grid: Grid) -> Sighting:
        is_named = self.row is not None or self.usng is not None
        # The square is worked out only where that is needed, or would explain a fault.
        is_sound = not is_named and abs(self.lat or 0) <= 90
        square = None if is_sound else self.square(grid, anywhere=True)
        device, resting = self.device or "", bool(self.resting)
        return Sighting(*self.spot(grid), self.at, self.accuracy_m, device, square, resting=resting)


class NextPlace(Whereabouts):
    """Where a team is going next."""

    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"row": 3, "col": 9}]}
    )

    arrive_at: Time | None = None

    def destination(self, grid: Grid) -> Destination:
        row, col = self.square(grid, anywhere=True)
        lat, lon = self.spot(grid)
        if not grid.is_near(lon, lat, lon, lat):
            raise DawnError("the place is far from the incident; check the signs of lat and lon")
        return Destination(lat, lon, row, col, self.arrive_at)


class DeviceView(BaseModel):
    """Where one of a team's devices last was."""

    id: str = Field(description="Empty for positions that name no device.")
    lat: float
    lon: float
    at: datetime


class TeamView(BaseModel):
    """A team as operators see it. Its place is the newest of its positions."""

    id: str
    name: str
    responders: int | None
    lat: float | None
    lon: float | None
    usng: str | None
    heard_at: datetime | None
    contact: Contact = Field(
        description="The best knowledge. `lost`: it has broken its rhythm. `covered`: by the model,"
        " or heard by radio. `unknown`: it has no position, or is overdue."
    )
    chance: float | None = Field(
        description="Of being heard at its position. Null in events, and in answers to edits."
    )
    weak: bool = Field(description="It is heard by radio where the model gives no cover.")
    rhythm_s: float | None = Field(description="How often it sends, if that is steady.")
    may_be: SearchArea | None = Field(description="Where it may be by now, while it is lost.")
    dark: bool = Field(description="By the model some of it has no cover, or it has no position.")
    position_at: datetime | None
    position_source: Source | None
    squares: list[Square] = Field(description="Those on the grid that it makes busy.")
    devices: list[DeviceView]
    destination: Destination | None
    dark_since: datetime | None = Field(description="Null unless its dark time is running.")
    dark_s: float = Field(description="Its time out of contact so far, lost time included.")
    dark_before_s: float = Field(description="The part of that before `dark_since`.")
    overdue: bool
    off_grid: bool
    checked_out: bool = Field(default=False, description="True only in the event that says so.")

    @classmethod
    def of(
        cls, team: Team, now: datetime, chance: float | None = None, *, checked_out: bool = False
    ) -> Self:
        position, period_s = team.position, team.period_s
        return cls(
            id=team.id,
            name=team.name,
            responders=team.responders,
            lat=position.lat if position else None,
            lon=position.lon if position else None,
            usng=reference_of(position.lat, position.lon) if position else None,
            heard_at=team.heard_at,
            contact=team.contact,
            chance=chance,
            weak=team.is_weak,
            rhythm_s=period_s and round(period_s, 1),
            may_be=team.loss.area(position, now) if team.loss and position else None,
            dark=position is None or team.uncovered,
            position_at=position.at if position else None,
            position_source=position.source if position else None,
            squares=list(team.squares),
            devices=[
                DeviceView(id=name, lat=held.lat, lon=held.lon, at=held.at)
                for name, device in sorted(team.devices.items())
                if device.squares and (held := device.position)
            ],
            destination=team.destination,
            dark_since=team.dark_since,
            dark_s=round(team.dark_s(now), 1),
            dark_before_s=round(team.dark_before_s, 1),
            overdue=team.overdue,
            off_grid=bool(team.outside),
            checked_out=checked_out,
        )
