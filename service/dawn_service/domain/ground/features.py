"""What is on the ground: roads, closures and no-go areas, and fixed masts and gateways."""

import hashlib
import io
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
import shapely
from pydantic import BaseModel, ConfigDict, Field, model_validator
from shapely.geometry.base import BaseGeometry

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.values import PRINTABLE, Antenna, Lat, Lon, Range
from dawn_service.errors import DawnError

MAX_ROAD_POINTS = 500_000
MAX_ROAD_NAME = 100  # letters
OTHER_NAME = " / "  # between the names of a road that has several
MAX_NO_GO_POINTS = 10_000  # in one area
MAX_NO_GO_AREAS = 200
MAX_CLOSURES = 200
MAX_MASTS = 200
MAX_GATEWAYS = 200

_Position = Annotated[
    list[Annotated[float, Field(ge=-20_000, le=20_000)]], Field(min_length=2, max_length=3)
]
_Ring = Annotated[list[_Position], Field(min_length=3)]

Name = Annotated[str, Field(max_length=200), PRINTABLE]
HazardCause = Literal["blocked", "unsafe"]


class Place(BaseModel):
    """A point in WGS 84 degrees."""

    model_config = ConfigDict(frozen=True)

    lat: Lat
    lon: Lon


class Mast(Place):
    """A fixed relay."""

    name: Name = Field(default="", description="If empty, it goes by its id.")
    range_m: Range
    antenna_m: Antenna | None = None
    link_range_m: Range | None = None
    uplink: bool = Field(default=False, description="It has its own way to command.")


class Gateway(Place):
    """A command post. It links to relays."""

    range_m: Range | None = Field(default=None, description="To handhelds. Null: it covers none.")
    name: Name = Field(default="", description="If empty, it goes by its id.")
    antenna_m: Antenna | None = None
    link_range_m: Range | None = None

    @property
    def uplink(self) -> bool:
        return True


class Area(BaseModel):
    """A GeoJSON Polygon or MultiPolygon: longitude first."""

    type: Literal["Polygon", "MultiPolygon"]
    coordinates: (
        Annotated[list[_Ring], Field(min_length=1)]
        | list[Annotated[list[_Ring], Field(min_length=1)]]
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        try:
            shape = self.shape()
        except (ValueError, TypeError, shapely.errors.ShapelyError):
            raise ValueError(f"the coordinates are not those of a {self.type}") from None
        if shape.is_empty:
            raise ValueError("it encloses no area")
        if shapely.get_num_coordinates(shape) > MAX_NO_GO_POINTS:
            raise ValueError(f"it has more than {MAX_NO_GO_POINTS:,} points")
        if (np.abs(shapely.get_coordinates(shape)) > (180, 90)).any():
            raise ValueError("a point is not on Earth; GeoJSON has the longitude first")
        return self

    def shape(self) -> BaseGeometry:
        """Repaired: an outline drawn in haste may cross itself."""
        drawn = shapely.force_2d(shapely.geometry.shape(self.model_dump()))
        return shapely.make_valid(drawn, method="structure", keep_collapsed=False)


class Spot(BaseModel):
    """A GeoJSON Point: longitude first."""

    type: Literal["Point"]
    coordinates: _Position

    def bounds(self) -> list[float]:
        return self.coordinates[:2] * 2


class Line(BaseModel):
    """A GeoJSON LineString: longitude first."""

    type: Literal["LineString"]
    coordinates: Annotated[list[_Position], Field(min_length=2, max_length=MAX_ROAD_POINTS)]

    def bounds(self) -> list[float]:
        return list(shapely.LineString([position[:2] for position in self.coordinates]).bounds)


class Hazard(Place):
    """A driver's report of a blocked road where it stood, or of an unsafe waypoint."""

    cause: HazardCause
    vehicle: str
    reason: str | None = None
    is_place_known: bool = Field(default=True, description="False: it had no fresh position.")
    road: Spot | Line | None = Field(default=None, description="What to close, if `blocked`.")


class DrawnNoGo(BaseModel):
    """No vehicle parks in it or is routed through it."""

    name: Name = ""
    geometry: Area


class NoGo(DrawnNoGo):
    """A no-go area, which an operator drew or a driver's report made."""

    hazard: Hazard | None = Field(
        default=None,
        exclude_if=lambda hazard: hazard is None,
        description="Until an operator puts the area again, or removes it.",
    )

    @property
    def is_dangerous(self) -> bool:
        """A blocked road stops vehicles, but is no danger to whoever is there."""
        return not (self.hazard and self.hazard.cause == "blocked")


class Closure(BaseModel):
    """A stretch of road on which no vehicle parks or is routed. Others may cross it."""

    name: Name = ""
    geometry: Line
    length_m: float


@dataclass(frozen=True, eq=False)
class Roads:
    """Lines that join where they share a point. Road i is `points[starts[i]:starts[i + 1]]`."""

    points: Floats  # (n, 2): lon, lat
    starts: Ints
    one_way: Flags  # for each road: it may be driven only from first point to last
    # One for each road, or none at all. They bear on no plan, so equal roads may differ in them.
    names: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if len(self.points) > MAX_ROAD_POINTS:
            raise DawnError(
                f"the roads have {len(self.points):,} points, over the limit of"
                f" {MAX_ROAD_POINTS:,}; crop them"
            )

    def to_bytes(self) -> bytes:
        packed = io.BytesIO()
        names = np.frombuffer("\n".join(self.names).encode(), np.uint8)
        np.savez(packed, points=self.points, starts=self.starts, one_way=self.one_way, names=names)
        return packed.getvalue()

    @classmethod
    def from_bytes(cls, packed: bytes) -> Self:
        with np.load(io.BytesIO(packed)) as arrays:
            text = arrays["names"].tobytes().decode() if "names" in arrays else ""
            names = tuple(text.split("\n")) if text else ()
            return cls(arrays["points"], arrays["starts"], arrays["one_way"], names=names)

    @cached_property
    def digest(self) -> str:
        content = self.points.tobytes() + self.starts.tobytes() + self.one_way.tobytes()
        return hashlib.blake2b(content, digest_size=12).hexdigest()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Roads) and self.digest == other.digest


@dataclass(frozen=True)
class Features:
    """An incident's roads, no-go areas, masts, gateways, elevation and closed roads."""

    roads: Roads | None
    no_go: dict[str, NoGo]
    masts: dict[str, Mast]
    gateways: dict[str, Gateway] = field(default_factory=dict)
    elevation: Elevation | None = None
    closures: dict[str, Closure] = field(default_factory=dict)

    @property
    def covering_gateways(self) -> dict[str, Gateway]:
        return {name: each for name, each in self.gateways.items() if each.range_m}

    @property
    def linking_gateways(self) -> dict[str, Gateway]:
        """Those with no range, which only link."""
        return {name: each for name, each in self.gateways.items() if not each.range_m}

    @cached_property
    def fixed_relays(self) -> dict[str, Mast]:
        """The masts, and then each covering gateway as a mast with an uplink."""
        relays = dict(self.masts)
        for name, gateway in self.covering_gateways.items():
            own_name = name
            while own_name in relays:
                own_name = f"gateway-{own_name}"
            relays[own_name] = Mast.model_construct(**dict(gateway), uplink=True)
        return relays


NO_FEATURES = Features(None, {}, {})
