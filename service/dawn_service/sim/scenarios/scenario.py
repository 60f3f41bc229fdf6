"""A made-up disaster: the area, who enters it where, and the fleet that serves them."""

import difflib
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    StrictBool,
    Tag,
    ValidationError,
    field_validator,
    model_validator,
)

from dawn_service.domain.fleet.registration import OwnRadio, Registration
from dawn_service.domain.forecasting import mobility
from dawn_service.domain.forecasting.mobility import Floats, Ints, OnMove, Tick
from dawn_service.domain.ground.features import (
    MAX_GATEWAYS,
    MAX_MASTS,
    MAX_NO_GO_AREAS,
    Gateway,
    Mast,
    NoGo,
)
from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.domain.names import id_of
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.values import Id, Range
from dawn_service.errors import DawnError, explain

TERRAIN_SETTINGS = ("frequency_mhz", "antenna_m", "handheld_m", "fade_margin_db", "reach_factor")
# Settings that `settings` does not take, and why. It takes all others that an incident has.
_SET_ELSEWHERE = {
    **dict.fromkeys(
        ("range_m", "margin_m", "tick_s", "ci_error", *TERRAIN_SETTINGS),
        "it is a key of the scenario itself",
    ),
    "work_ci_per_responder_h": "it follows from xi and tick_s",
    "policy": "give --policy",
    "name": "a run names its own incident",
    "hold": "a run has nobody to approve orders",
}
OPEN_SETTINGS = [name for name in Settings.model_fields if name not in _SET_ELSEWHERE]
MAX_FILES = 100  # of one kind
MAX_HIDDEN_DB = 60
MAX_SIDE = 1000
MAX_STARTS = 10_000
MAX_RESPONDERS = 100_000  # at one start
# In a replay each vehicle has a socket, and a process often gets only 1,024.
MAX_SIMULATED_VEHICLES = 500
SLOWEST_KMH, FASTEST_KMH = 0.1, 100_000  # as the service takes them
MAX_SCENARIO_CI = 1_000_000
MAX_SCENARIO_TICKS = 100_000
MAX_BUSY = 10_000_000  # squares, summed over the ticks

Ci = Annotated[float, Field(ge=0, le=MAX_SCENARIO_CI)]
Coordinate = Annotated[float, Field(ge=-100_000, le=100_000)]  # in square units
WholeCi = Annotated[int, Field(ge=0, le=MAX_SCENARIO_CI)]


def _unknown(key: str, known: list[str]) -> ValueError:
    like = difflib.get_close_matches(key.lower(), known, n=1)
    hint = f"did you mean {like[0]!r}?" if like else f"the keys are {', '.join(known)}"
    return ValueError(f"unknown key {key[:40]!r}: {hint}")


class _StrictModel(BaseModel):
    """A part of a scenario file. It refuses unknown keys, and suggests the nearest known one."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        known = list(cls.model_fields)
        if not isinstance(given, dict):
            raise ValueError(f"expected an object with the keys {', '.join(known)}")
        for key, value in given.items():
            if key not in known:
                raise _unknown(key, known)
            if isinstance(value, bool) and cls.model_fields[key].annotation is not bool:
                raise ValueError(f"{key} cannot be true or false")
        return given


class Start(_StrictModel):
    """A square where responders enter."""

    row: int = Field(ge=0)
    col: int = Field(ge=0)
    responders: int = Field(ge=1, le=MAX_RESPONDERS)


class Fleet(_StrictModel):
    """A scenario's relay vehicles."""

    vehicles: int = Field(9, ge=0, le=MAX_SIMULATED_VEHICLES)
    speed_kmh: float = Field(30, ge=SLOWEST_KMH, le=FASTEST_KMH)
    places: list[tuple[Coordinate, Coordinate]] = Field([], max_length=MAX_SIMULATED_VEHICLES)
    ranges_m: list[Range | None] = Field([], max_length=MAX_SIMULATED_VEHICLES)
    radios: list[OwnRadio] = Field([], max_length=MAX_SIMULATED_VEHICLES)


class World(_StrictModel):
    """How the truth differs from what planning is told."""

    hidden_db: float = Field(0, ge=0, le=MAX_HIDDEN_DB)  # the spread of a loss that no map shows
    bias_db: float = Field(0, ge=-MAX_HIDDEN_DB, le=MAX_HIDDEN_DB)  # the mean of that loss
    by_radio: StrictBool = False  # a position, status or order needs contact to get through


class Drawn(_StrictModel):
    """A CI that is drawn for each square: a whole number in a range, both ends included."""

    uniform: tuple[WholeCi, WholeCi]

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.uniform[0] > self.uniform[1]:
            raise ValueError("uniform must be [least, most]")
        return self


def _form_of_ci(ci: object) -> str:
    if isinstance(ci, dict | Drawn):
        return "range"
    return "matrix" if isinstance(ci, list) else "number"


class Scenario(_StrictModel):
    """All that defines a simulated disaster, as a scenario file gives it."""

    rows: int = Field(ge=1, le=MAX_SIDE)
    cols: int = Field(ge=1, le=MAX_SIDE)
    ci: Annotated[
        Annotated[Ci, Tag("number")]
        | Annotated[list[list[Ci]], Tag("matrix")]
        | Annotated[Drawn, Tag("range")],
        Discriminator(_form_of_ci),
    ]
    starts: list[Start] = Field(min_length=1, max_length=MAX_STARTS)
    xi: float = Field(1, ge=1e-6, le=MAX_SCENARIO_CI)  # CI that one responder clears in a tick
    seed: int = Field(1, ge=0)
    ci_error: float = Field(0, ge=0, le=10)
    fleet: Fleet = Fleet()
    square_m: float = Field(250, ge=1, le=50_000)
    range_m: float = Field(435, gt=0, le=200_000)
    margin_m: float = Field(10, ge=0, le=200_000)
    walk_kmh: float = Field(3, ge=0.01, le=1000)
    tick_s: float = Field(300, gt=0, le=86_400)
    # The north-west corner. UTM ends at these latitudes.
    lat: float = Field(39.80, ge=-80, le=84)
    lon: float = Field(-121.66, ge=-180, le=180)
    ground: Id | None = None  # a stored incident whose features hold here
    # For a ground with elevation. None: an incident's default.
    frequency_mhz: float | None = None
    antenna_m: float | None = None
    handheld_m: float | None = None
    fade_margin_db: float | None = None
    reach_factor: float | None = None
    # If `ground` has grown north or west, the row and column that it gives to the scenario's
    # square (0, 0). The ground's own square (0, 0) stays at lat, lon.
    first_row: int = Field(0, gt=-MAX_SIDE, le=0)
    first_col: int = Field(0, gt=-MAX_SIDE, le=0)
    settings: dict[str, Any] = {}  # any of OPEN_SETTINGS
    # These add to the features of `ground`. Files take the place of its own.
    masts: dict[Id, Mast] = Field({}, max_length=MAX_MASTS)
    gateways: dict[Id, Gateway] = Field({}, max_length=MAX_GATEWAYS)
    no_go: dict[Id, NoGo] = Field({}, max_length=MAX_NO_GO_AREAS)
    elevation: list[Path] = Field([], max_length=MAX_FILES)
    roads: list[Path] = Field([], max_length=MAX_FILES)
    # With none, the model is the truth, and planning always knows where the vehicles are.
    world: World | None = None

    @field_validator("masts", "gateways", "no_go", mode="before")
    @classmethod
    def _by_id(cls, given: Any) -> Any:
        """A key may be a name, which the feature then keeps."""
        if not isinstance(given, dict):
            return given
        by_id = {}
        for name, feature in given.items():
            if (key := id_of(str(name), "site")) in by_id:
                raise ValueError(f"two of them have the id {key!r}")
            is_named = key != name and isinstance(feature, dict)
            by_id[key] = {"name": name} | feature if is_named else feature
        return by_id

    @field_validator("elevation", "roads", mode="before")
    @classmethod
    def _one_or_more(cls, given: Any) -> Any:
        names = [given] if isinstance(given, str) else given
        if isinstance(names, list) and any("\0" in str(name) for name in names):
            raise ValueError("a file's name cannot hold a null character")
        return names

    @field_validator("settings")
    @classmethod
    def _check_settings(cls, given: dict[str, Any]) -> dict[str, Any]:
        for key in given:
            if key in _SET_ELSEWHERE:
                raise ValueError(f"{key} does not go here: {_SET_ELSEWHERE[key]}")
            if key not in OPEN_SETTINGS:
                raise _unknown(key, OPEN_SETTINGS)
        return given

    @model_validator(mode="after")
    def _check_fit(self) -> Self:
        for index, start in enumerate(self.starts):
            if start.row >= self.rows or start.col >= self.cols:
                raise ValueError(
                    f"starts.{index}: ({start.row}, {start.col}) is off the grid, which runs "
                    f"from (0, 0) to ({self.rows - 1}, {self.cols - 1})"
                )
        if isinstance(self.ci, list):
            if len(self.ci) != self.rows:
                raise ValueError(f"ci has {len(self.ci)} rows, but rows is {self.rows}")
            for index, row in enumerate(self.ci):
                if len(row) != self.cols:
                    raise ValueError(f"ci.{index} has {len(row)} values, but cols is {self.cols}")
        if len({"lat", "lon"} & self.model_fields_set) == 1:
            raise ValueError("give both lat and lon, or neither")
        if (self.first_row or self.first_col) and self.ground is None:
            raise ValueError("first_row and first_col need the ground whose squares they name")
        return self

    def with_settings_of(self, ground: Mapping[str, Any]) -> Self:
        """Takes the settings that it does not give itself from a stored incident's record."""
        stored = {name: ground[name] for name in OPEN_SETTINGS if name in ground}
        return self.model_copy(update={"settings": stored | self.settings})

    def with_world(self, changes: Mapping[str, Any]) -> Self:
        if not changes:
            return self
        try:
            world = World.model_validate(dict(self.world or World()) | dict(changes))
        except ValidationError as error:
            raise DawnError(explain(error)) from None
        return self.model_copy(update={"world": world})

    def with_files_in(self, folder: Path) -> Self:
        """With its files' relative paths taken from this folder."""
        elevation = [folder / path for path in self.elevation]
        roads = [folder / path for path in self.roads]
        return self.model_copy(update={"elevation": elevation, "roads": roads})

    @property
    def is_by_radio(self) -> bool:
        return self.world is not None and self.world.by_radio

    def true_ci(self) -> Floats:
        shape = (self.rows, self.cols)
        if isinstance(self.ci, Drawn):
            least, most = self.ci.uniform
            drawn = np.random.default_rng(self.seed).integers(least, most + 1, shape)
            return drawn.astype(float)
        return np.full(shape, self.ci, dtype=float)

    def misjudgement(self) -> Floats:
        """Each square's estimated CI over its true CI: mean 1, standard deviation `ci_error`."""
        # Log-normal, since an estimate of 0 or less would call the square cleared.
        variance = math.log1p(self.ci_error**2)
        random = np.random.default_rng([self.seed, 1])  # another stream than the true CI's
        return random.lognormal(-variance / 2, math.sqrt(variance), (self.rows, self.cols))

    def incident(self, incident_id: str, **settings: Any) -> Incident:
        """The incident that an operator would make for this disaster."""
        own = {
            "name": incident_id,
            "range_m": self.range_m,
            "margin_m": self.margin_m,
            "tick_s": self.tick_s,
            "work_ci_per_responder_h": self.xi * 3600 / self.tick_s,
            "ci_error": self.ci_error,
            "reports_by_radio": self.is_by_radio,
            **self.model_dump(include=set(TERRAIN_SETTINGS), exclude_none=True),
            **self.settings,
        }
        try:
            spec = GridSpec.model_validate(self.model_dump(include=set(GridSpec.model_fields)))
            grid = replace(spec.lay(), first_row=self.first_row, first_col=self.first_col)
            incident = Incident(incident_id, spec, grid.renumbered(), Settings(**own | settings))
        except ValidationError as error:
            raise DawnError(explain(error)) from None
        incident.check_range()
        for range_m in {*self.fleet.ranges_m, *(radio.range_m for radio in self.fleet.radios)}:
            incident.check_range(range_m, "a vehicle's ")
        for name, mast in self.masts.items():
            incident.grid.check_near(mast, f"the mast {name}")
        for name, gateway in self.gateways.items():
            incident.grid.check_near(gateway, f"the gateway {name}")
        for name, area in self.no_go.items():
            if not incident.grid.is_near(*area.geometry.shape().bounds):
                raise DawnError(f"the area {name} is far away; GeoJSON has the longitude first")
        return incident

    def vehicle_places(self) -> dict[str, tuple[float, float]]:
        """The vehicles, dealt out over the fleet's places, or else over the start squares."""
        middles = [(start.row + 0.5, start.col + 0.5) for start in self.starts]
        places = cycle(self.fleet.places or middles)
        return {f"relay-{number + 1}": next(places) for number in range(self.fleet.vehicles)}

    def registrations(self, grid: Grid) -> dict[str, Registration]:
        """The vehicles as an operator enters them. Radios and ranges are dealt out like places."""
        radios, ranges_m = cycle(self.fleet.radios or [OwnRadio()]), cycle(self.fleet.ranges_m)
        entries = {}
        for name, place in self.vehicle_places().items():
            lat, lon = map(float, grid.to_degrees(place))
            radio = next(radios).model_dump()
            radio["range_m"] = next(ranges_m, None) or radio["range_m"]
            entries[name] = Registration(lat=lat, lon=lon, speed_kmh=self.fleet.speed_kmh, **radio)
        return entries

    def first_responders(self) -> Ints:
        responders = np.zeros((self.rows, self.cols), dtype=np.int64)
        for start in self.starts:
            responders[start.row, start.col] += start.responders
        return responders

    def ticks(self, on_move: OnMove | None = None) -> Iterator[Tick]:
        ticks = mobility.run(self.true_ci(), self.first_responders(), self.xi, on_move)
        busy = 0
        for number, tick in enumerate(ticks, 1):
            busy += len(tick.squares)
            if number > MAX_SCENARIO_TICKS or busy > MAX_BUSY:
                raise DawnError(
                    f"the scenario runs beyond {MAX_SCENARIO_TICKS:,} ticks or "
                    f"{MAX_BUSY:,} busy squares in all: raise xi, or lower ci"
                )
            yield tick
