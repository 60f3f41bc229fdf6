"""An incident: its ground and the settings that planning follows."""

import math
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from dawn_service.domain.places.grid import Grid
from dawn_service.domain.values import NUMERIC, PRINTABLE, Antenna, Lon, Range
from dawn_service.errors import DawnError

MAX_SQUARES = 1_000_000
MAX_SIDE_M = 1_000_000
MAX_RADIUS = 100

DEGREE_DECIMALS = 8
ROUNDING_M = 0.001  # the most that rounding to DEGREE_DECIMALS moves a point

Policy = Literal["paper", "minimum", "anticipate"]
IsExercise = Annotated[
    bool, Field(description="A drill, not a real incident. It is fixed when the incident is made.")
]


class GridSpec(BaseModel):
    """A grid as it is asked for: `lat` and `lon` are its north-west corner."""

    model_config = ConfigDict(frozen=True)

    lat: Annotated[float, Field(ge=-80, le=84), NUMERIC]
    lon: Lon
    rows: Annotated[int, Field(ge=1, le=MAX_SQUARES), NUMERIC]
    cols: Annotated[int, Field(ge=1, le=MAX_SQUARES), NUMERIC]
    square_m: Annotated[float, Field(ge=1, le=50_000), NUMERIC]

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.rows * self.cols > MAX_SQUARES:
            raise ValueError(
                f"{self.rows * self.cols:,} squares is over the limit of {MAX_SQUARES:,};"
                " use larger squares or a smaller area"
            )
        if max(self.rows, self.cols) * self.square_m > MAX_SIDE_M:
            raise ValueError(f"a side is longer than the limit of {MAX_SIDE_M // 1000:,} km")
        return self

    def lay(self) -> Grid:
        return Grid.from_corner(self.lat, self.lon, self.rows, self.cols, self.square_m)


class LaidGrid(GridSpec):
    """A grid on its UTM zone. `lat`, `lon`, `west_m` and `north_m` stay those of square (0, 0)."""

    epsg: int = Field(description="The UTM zone that the grid lies on.")
    west_m: float
    north_m: float
    first_row: int = Field(default=0, description="Negative once the grid has grown north.")
    first_col: int = Field(default=0, description="Negative once the grid has grown west.")

    @classmethod
    def of(cls, incident: "Incident") -> Self:
        return cls(**incident.spec.model_dump() | asdict(incident.grid))

    def lay(self) -> Grid:
        return Grid(**self.model_dump(exclude={"lat", "lon"}))


class Settings(BaseModel):
    """What an operator may change while an incident runs."""

    model_config = ConfigDict(frozen=True)

    name: Annotated[str, Field(min_length=1, max_length=200), PRINTABLE]
    range_m: Annotated[
        float, Field(gt=0, le=200_000, description="A relay's reach on the ground."), NUMERIC
    ]
    margin_m: Annotated[
        float, Field(ge=0, le=200_000, description="Range held back for GPS error."), NUMERIC
    ] = 10
    budget_s: Annotated[
        float, Field(ge=0, le=60, description="The time that placing relays may take."), NUMERIC
    ] = 1.0
    policy: Policy = "minimum"
    hold: bool = Field(default=False, description="Orders wait for an operator's approval.")
    park_in_raw: bool = Field(
        default=True, description="Relays may park in squares not yet entered."
    )
    silence_limit_s: Annotated[
        float,
        Field(gt=0, le=86_400, description="A vehicle silent for longer is replaced."),
        NUMERIC,
    ] = 300
    reports_by_radio: bool = Field(
        default=False,
        description="Teams' messages travel through the relays, not by cell or satellite. Hearing a"
        " team then shows that it has cover, and its silence that it has none.",
    )
    work_ci_per_responder_h: Annotated[
        float,
        Field(
            ge=1e-9, le=1e15, description="For forecasts: the CI that one person clears in an hour."
        ),
        NUMERIC,
    ] = 12
    tick_s: Annotated[
        float,
        Field(ge=0.01, le=86_400, description="For forecasts: how often teams move on."),
        NUMERIC,
    ] = 300
    ci_error: Annotated[
        float,
        Field(ge=0, le=10, description="For forecasts: the relative error of reported CI."),
        NUMERIC,
    ] = 0.3

    frequency_mhz: Annotated[float, Field(ge=30, le=6000), NUMERIC] = 155
    antenna_m: Antenna = Field(default=3, description="A relay's, above the ground.")
    handheld_m: Antenna = Field(default=1.5, description="A responder's, above the ground.")
    fade_margin_db: Annotated[
        float, Field(ge=0, le=60, description="Held back from the loss at `range_m`."), NUMERIC
    ] = 3
    reach_factor: Annotated[
        float,
        Field(ge=1, le=3, description="Times `range_m` that a well-placed relay serves."),
        NUMERIC,
    ] = 1
    link_range_m: Range | None = Field(
        default=None, description="Relay to relay, over flat ground. Null: they always link."
    )
    backup: bool = Field(default=False, description="Spare vehicles give a second cover.")
    move_price_s: Annotated[
        float,
        Field(
            ge=0,
            le=86_400,
            description="A parked relay is moved for margin only to save a team more time out of"
            " contact than this. Raise it for masts that take time to put up.",
        ),
        NUMERIC,
    ] = 0

    @property
    def heeds_every_square(self) -> bool:
        """Whether a plan may depend on squares that are not busy."""
        return self.policy == "anticipate" or not self.park_in_raw

    def plans_like(self, other: "Settings") -> bool:
        """Whether both would give the same plan."""
        unused = {"name", "silence_limit_s"}
        return self.model_dump(exclude=unused) == other.model_dump(exclude=unused)


@dataclass(frozen=True)
class Incident:
    """One disaster area, with its settings as they are now."""

    id: str
    spec: GridSpec
    grid: Grid
    settings: Settings
    closed_at: datetime | None = None
    imported: bool = False  # if so, only the squares that are listed belong to it
    exercise: bool = False

    @cached_property
    def unit_m(self) -> float:
        """The most ground that one square side spans, so a distance is never understated."""
        return self.grid.square_m / self.grid.least_scale(beyond_m=self.settings.range_m)

    def capped_at_closing(self, now: datetime) -> datetime:
        """Now, or the closing if that was earlier: dark time stops counting when it closes."""
        return min(now, self.closed_at) if self.closed_at else now

    def check_range(self, range_m: float | None = None, whose: str = "") -> None:
        """Refuses a range, by default its own, that does not suit the size of its squares."""
        range_m = range_m or self.settings.range_m
        margin_m = self.settings.margin_m
        half_diagonal = math.sqrt(0.5)  # of a square, in its sides
        sides = (range_m - margin_m - 2 * ROUNDING_M) / self.unit_m
        if sides < half_diagonal:
            least_m = math.ceil(half_diagonal * self.unit_m + margin_m + 3 * ROUNDING_M)
            raise DawnError(
                f"{whose}range_m {range_m:g} cannot cover one {self.grid.square_m:g} m square with"
                f" margin_m {margin_m:g}; the least that works is {least_m} m"
            )
        if sides > MAX_RADIUS:
            least_m = math.ceil(sides * self.grid.square_m / MAX_RADIUS)
            raise DawnError(
                f"{whose}range_m {range_m:g} spans more than the limit of {MAX_RADIUS} squares;"
                f" use squares of at least {least_m} m"
            )
