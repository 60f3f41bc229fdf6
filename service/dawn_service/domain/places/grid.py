"""An incident's squares on the ground.

Square units are (row, col) floats: square (r, c) spans [r, r+1] × [c, c+1].
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Proj

from dawn_service.errors import DawnError

Square = tuple[int, int]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

CORNER_OFFSETS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])  # anticlockwise on a map

# A corner given in degrees comes back a hair off the grid line that it was taken from.
_SNAP_M = 0.01
_NEAR_M = 500_000
_FAR_AWAY = 1e8  # stands in for a place that the projection does not reach


class Located(Protocol):
    """Anything that has a place in degrees."""

    @property
    def lat(self) -> float: ...
    @property
    def lon(self) -> float: ...


class LatLon(NamedTuple):
    """A place in degrees, unchecked."""

    lat: float
    lon: float


def utm_epsg(lat: float, lon: float) -> int:
    """The UTM zone of a point, with the wide zones that MGRS has over Norway and Svalbard."""
    zone = int((lon + 180) // 6) % 60 + 1
    if 56 <= lat < 64 and 3 <= lon < 12:
        zone = 32
    elif lat >= 72 and 0 <= lon < 42:
        zone = 31 + 2 * int((lon + 3) // 12)
    return (32600 if lat >= 0 else 32700) + zone


@cache
def _projection(epsg: int) -> Proj:
    return Proj(proj="utm", zone=epsg % 100, south=epsg > 32700, ellps="WGS84")


def from_utm(epsg: int, easting: float, northing: float) -> tuple[float, float]:
    lon, lat = _projection(epsg)(easting, northing, inverse=True)
    return lat, lon


@dataclass(frozen=True)
class Grid:
    """Rows and columns of squares on a UTM zone.

    `west_m` and `north_m` are those of square (0, 0), even once the grid has grown beyond it.
    """

    epsg: int
    west_m: float
    north_m: float
    rows: int
    cols: int
    square_m: float
    first_row: int = 0
    first_col: int = 0

    @property
    def origin(self) -> Ints:
        """The square at index (0, 0) of a matrix over the grid."""
        return np.array([self.first_row, self.first_col])

    @property
    def middle(self) -> Floats:
        return self.origin + np.array([self.rows, self.cols]) / 2

    @classmethod
    def from_corner(cls, lat: float, lon: float, rows: int, cols: int, square_m: float) -> "Grid":
        """The grid whose north-west corner is the nearest grid point north and west of a place."""
        epsg = utm_epsg(lat, lon)
        easting, northing = _projection(epsg)(lon, lat)
        west_m = math.floor((easting + _SNAP_M) / square_m) * square_m
        north_m = math.ceil((northing - _SNAP_M) / square_m) * square_m
        return cls(epsg, west_m, north_m, rows, cols, square_m)

    def renumbered(self) -> "Grid":
        """The same ground, with its north-west square called (0, 0)."""
        west_m = self.west_m + self.first_col * self.square_m
        north_m = self.north_m - self.first_row * self.square_m
        return replace(self, west_m=west_m, north_m=north_m, first_row=0, first_col=0)

    def to_units(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """(..., 2) square units; infinite where the projection does not reach."""
        easting, northing = _projection(self.epsg)(lon, lat)
        down_m = self.north_m - np.asarray(northing)
        across_m = easting - np.float64(self.west_m)
        return np.stack([down_m, across_m], -1) / self.square_m

    def places_of(self, things: Sequence[Located]) -> Floats:
        """(n, 2) square units, all finite."""
        lats = np.array([thing.lat for thing in things])
        lons = np.array([thing.lon for thing in things])
        places = self.to_units(lats, lons)
        return np.where(np.isfinite(places), places, _FAR_AWAY)

    def to_degrees(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """Latitudes and longitudes of (..., 2) points in square units."""
        metres = np.asarray(points, dtype=float) * self.square_m
        easting = self.west_m + metres[..., 1]
        northing = self.north_m - metres[..., 0]
        lon, lat = _projection(self.epsg)(easting.ravel(), northing.ravel(), inverse=True)
        return lat.reshape(easting.shape), lon.reshape(easting.shape)

    def corners(self, squares: ArrayLike) -> tuple[Floats, Floats]:
        """Latitudes and longitudes of each square's corners, both (n, 4)."""
        return self.to_degrees(np.reshape(squares, (-1, 1, 2)) + CORNER_OFFSETS)

    def holds(self, row: float, col: float) -> bool:
        return 0 <= row - self.first_row < self.rows and 0 <= col - self.first_col < self.cols

    def outside_m(self, lat: float, lon: float) -> float:
        """How far a place is from the grid; 0 on it."""
        half_size = self.middle - self.origin
        beyond = np.abs(self.to_units(lat, lon) - self.middle) - half_size
        return float(np.hypot(*np.maximum(beyond, 0))) * self.square_m

    def is_near(self, west: float, south: float, east: float, north: float) -> bool:
        """Whether a box in degrees lies close enough to be drawn on this grid's projection."""
        corners = self.to_units(np.array([south, south, north, north]), np.array([west, east] * 2))
        limits = self.middle - self.origin + _NEAR_M / self.square_m
        return bool((np.abs(corners - self.middle) <= limits).all())

    def check_near(self, place: Located, what: str) -> None:
        if not self.is_near(place.lon, place.lat, place.lon, place.lat):
            raise DawnError(f"{what} is far from the incident; are lat and lon swapped?")

    def square_at(self, lat: float, lon: float) -> Square | None:
        """None off the grid."""
        easting, northing = _projection(self.epsg)(lon, lat)
        row = (self.north_m - northing) / self.square_m
        col = (easting - self.west_m) / self.square_m
        return (math.floor(row), math.floor(col)) if self.holds(row, col) else None

    def least_scale(self, beyond_m: float) -> float:
        """The fewest map metres to a ground metre, on the grid and this far around it."""
        return _least_scale(self, beyond_m / self.square_m)


@lru_cache(maxsize=1024)
def _least_scale(grid: Grid, beyond: float) -> float:
    # UTM's scale is least on the central meridian and grows to either side.
    meridian_col = (500_000 - grid.west_m) / grid.square_m
    north = grid.first_row - beyond
    south = north + grid.rows + 2 * beyond
    west = grid.first_col - beyond
    east = west + grid.cols + 2 * beyond
    nearest_col = min(max(meridian_col, west), east)
    lat, lon = grid.to_degrees([(north, nearest_col), (south, nearest_col)])
    return float(np.min(_projection(grid.epsg).get_factors(lon, lat).meridional_scale))
