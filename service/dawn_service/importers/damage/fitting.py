"""The smallest grid that holds some shapes."""

import math

import numpy as np
import shapely
from pyproj import Geod

from dawn_service.domain.incidents.incident import (
    DEGREE_DECIMALS,
    MAX_SIDE_M,
    MAX_SQUARES,
    GridSpec,
)
from dawn_service.domain.places.grid import Floats, Grid
from dawn_service.errors import Choice, DawnError, NeedsOption
from dawn_service.importers.formats.layers import Shapes

_CROP = "crop with --box, --threshold or a perimeter file"
# A point on a grid line lands slightly off it after conversion to degrees and back.
_METRE_DECIMALS = 3


def in_units(grid: Grid, degrees: Floats) -> Floats:
    """(n, 2) longitudes and latitudes as rows and columns."""
    metres = grid.to_units(degrees[:, 1], degrees[:, 0]) * grid.square_m
    return np.round(metres, _METRE_DECIMALS) / grid.square_m


def fit_grid(shapes: Shapes, square_m: float) -> GridSpec:
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    lat, lon = _north_west(points)
    grid = Grid.from_corner(lat, lon, 1, 1, square_m)
    shift = np.floor(in_units(grid, points).min(axis=0))
    while True:
        lat, lon = (round(float(angle), DEGREE_DECIMALS) for angle in grid.to_degrees(shift))
        grid = Grid.from_corner(lat, lon, 1, 1, square_m)
        units = in_units(grid, points)
        # The corner may have crossed into another zone. It only moves outward, so this ends.
        shift = np.minimum(np.floor(units.min(axis=0)), 0)
        if not shift.any():
            break
    # An area ends at a grid line, but a point on one is in the square beyond.
    is_area = shapely.get_dimensions(shapes)[owners, None] == 2
    ends = np.where(is_area, np.ceil(units), np.floor(units) + 1).max(axis=0)
    rows, cols = (max(int(end), 1) for end in ends)
    if rows * cols > MAX_SQUARES:
        enough_m = square_m * math.sqrt((rows + 2) * (cols + 2) / MAX_SQUARES)
        step = 10 ** math.floor(math.log10(enough_m))
        side = str(math.ceil(enough_m / step) * step)
        raise NeedsOption(
            f"{rows:,} × {cols:,} squares of {square_m:g} m is over the limit of {MAX_SQUARES:,}"
            " (a crop would shrink it)",
            "square_m",
            [Choice(value=side, label=f"Squares of {side} m")],
            f"use --square-m {side} or more, or {_CROP}",
        )
    if max(rows, cols) * square_m > MAX_SIDE_M or lat > 84:
        raise _too_wide(points)
    return GridSpec(lat=lat, lon=lon, rows=rows, cols=cols, square_m=square_m)


def _north_west(points: Floats) -> tuple[float, float]:
    # Measured from one of the points, so that the antimeridian is no edge.
    first_lon = points[0, 0]
    lons = first_lon + (points[:, 0] - first_lon + 180) % 360 - 180
    west = lons.min()
    east = lons.max()
    south = points[:, 1].min()
    north = points[:, 1].max()
    if south < -80 or north > 84:
        raise DawnError("the data reaches beyond 80° S or 84° N; are lat and lon swapped?")
    across_m = Geod(ellps="WGS84").inv(west, north, east, south)[2]
    if across_m > 1.5 * MAX_SIDE_M or east - west > 90:
        raise _too_wide(points)
    return north, (west + 180) % 360 - 180


def _too_wide(points: Floats) -> DawnError:
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    return NeedsOption(
        f"the data spans longitudes {west:.2f} to {east:.2f} and latitudes {south:.2f} to"
        f" {north:.2f}, beyond the limits of a grid ({MAX_SIDE_M // 1000:,} km a side, up to"
        f" 84° N), and needs a crop",
        "box",
        advice=f"remove stray positions, or {_CROP}",
    )
