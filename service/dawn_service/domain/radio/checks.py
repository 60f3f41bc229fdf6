"""Radio checks: what is said of one, and how it is shown."""

from datetime import datetime, timedelta
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from dawn_service.domain.places.grid import Grid, LatLon
from dawn_service.domain.places.whereabouts import Whereabouts
from dawn_service.domain.teams.teams import Team
from dawn_service.domain.values import NUMERIC, PRINTABLE, Antenna, Id, Lat, Lon, Time
from dawn_service.errors import DawnError, explain

MAX_CHECKS_PER_MESSAGE = 10_000
MAX_CHECKS = 250_000  # of an incident; an undo reads them all
_FIX_WITHIN_MIN = 4  # a TAK app that stands still gives one every 3


class SignalPlace(Whereabouts):
    """Where a handheld is, and which relay is to hear it."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"row": 3, "col": 9}]})

    relay: Id | None = Field(
        default=None, description="A vehicle or a mast. Without it: any that reaches command."
    )

    def place(self, grid: Grid) -> LatLon:
        """It may lie off the grid, but not far from it."""
        if self.row is not None or self.usng is not None:
            self.square(grid, anywhere=True)
        spot = self.spot(grid)
        if not grid.holds(*grid.to_units(*spot)):
            grid.check_near(spot, "the place")
        return spot


class RadioCheck(SignalPlace):
    """Whether a handheld at a place was heard."""

    model_config = ConfigDict(
        coerce_numbers_to_str=True,
        json_schema_extra={"examples": [{"row": 3, "col": 9, "heard": False}]},
    )

    heard: bool
    at: Time | None = None
    margin_db: Annotated[float, Field(ge=-100, le=200), NUMERIC] | None = Field(
        default=None, description="How far the signal was above the weakest that can be heard."
    )
    id: Annotated[str, Field(max_length=128), PRINTABLE] | None = Field(
        default=None, description="A repeat has the same `id`, or else the same `at` and content."
    )
    team: Id | None = Field(default=None, description="Whose radio it was.")
    relay_lat: Lat | None = Field(default=None, description="Where the relay was, in a range test.")
    relay_lon: Lon | None = None
    relay_antenna_m: Antenna | None = None

    @model_validator(mode="after")
    def _places_the_relay_whole(self) -> Self:
        if (self.relay_lat is None) != (self.relay_lon is None):
            raise ValueError("relay_lat and relay_lon go together")
        return self

    @property
    def relay_place(self) -> LatLon | None:
        if self.relay_lat is None or self.relay_lon is None:
            return None
        return LatLon(self.relay_lat, self.relay_lon)


def check_at_last_fix(team: Team, device: str, heard: bool, now: datetime) -> RadioCheck:
    """Refuses one with no recent fix, since at the wrong place it teaches the wrong thing."""
    known = team.devices.get(device)
    fix = known.position if known and known.squares else None
    if fix is None or now - fix.at > timedelta(minutes=_FIX_WITHIN_MIN):
        raise DawnError(f"a radio check needs a position from the last {_FIX_WITHIN_MIN} minutes")
    return RadioCheck(lat=fix.lat, lon=fix.lon, heard=heard, team=team.id)


def read_checks(document: Any, team: str | None = None) -> list[RadioCheck]:
    """One check or an array. With `team`, they are that team's, whatever they say."""
    items = document if isinstance(document, list) else [document]
    if len(items) > MAX_CHECKS_PER_MESSAGE:
        raise DawnError(f"{len(items):,} checks is over the limit of {MAX_CHECKS_PER_MESSAGE:,}")
    checks = []
    for index, item in enumerate(items):
        if not isinstance(item, dict):
            raise refusal("a radio check must be a JSON object", index, len(items))
        try:
            checks.append(RadioCheck.model_validate(item | {"team": team} if team else item))
        except ValidationError as error:
            raise refusal(explain(error), index, len(items)) from None
    return checks


def refusal(reason: object, index: int, count: int) -> DawnError:
    """Says which item of an array is at fault."""
    return DawnError(f"item {index + 1}: {reason}" if count > 1 else str(reason))


class AddedChecks(BaseModel):
    """What became of the checks of one message."""

    added: int
    repeats: int
    batch: int | None = Field(description="Undoes them all. Null if none was added.")
    numbers: list[int] = Field(description="Of those that were added, in order.")


class LoggedCheck(BaseModel):
    """A check as it is stored."""

    number: int
    batch: int
    at: datetime
    received_at: datetime
    lat: float
    lon: float
    heard: bool
    margin_db: float | None
    relay: str | None
    team: str | None
    undone_at: datetime | None
