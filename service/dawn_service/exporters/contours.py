"""Elevation as contour lines, at an interval that suits the ground and the scale of the map."""

import math
from typing import NamedTuple

import contourpy
import numpy as np
import shapely
from pydantic import BaseModel, Field

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.places.grid import Floats

_INTERVALS_M = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000)
_MAX_SIDE = 800  # of the heights that are traced; a larger window is sampled
_MAX_LEVELS = 200
_MAX_POINTS = 400_000
_WHOLE_PIXELS = 1000  # the width of a map whose scale is not given
_LEAST_GAP_PIXELS = 5  # between lines, on all but the steepest slopes
_STEEP_PERCENTILE = 85
_LEAST_LENGTH_PIXELS = 24


class Window(NamedTuple):
    """Metres on the elevation's UTM zone."""

    west_m: float = -math.inf
    south_m: float = -math.inf
    east_m: float = math.inf
    north_m: float = math.inf


class Contour(BaseModel):
    height_m: int
    is_index: bool = Field(description="An index contour is drawn heavier, with its height.")
    points: list[tuple[float, float]] = Field(description="Eastings and northings, in metres.")


class Contours(BaseModel):
    """Lines of equal height, on the incident's UTM zone."""

    interval_m: int
    lines: list[Contour]


def contours(
    elevation: Elevation, window: Window | None = None, pixel_m: float | None = None
) -> Contours:
    """For a map of `window`, or of everything, on which a pixel is `pixel_m` wide."""
    eastings, northings, heights = _sampled(elevation, window or Window(), pixel_m or 0)
    if min(heights.shape) < 2 or np.isnan(heights).all():
        return Contours(interval_m=_INTERVALS_M[0], lines=[])
    pixel_m = pixel_m or float(max(np.ptp(eastings), np.ptp(northings))) / _WHOLE_PIXELS
    interval_m = _interval_m(heights, eastings[1] - eastings[0], pixel_m)
    index_m = interval_m * (4 if str(interval_m).startswith("5") else 5)  # 200 m, not 250 m
    tracer = contourpy.contour_generator(eastings, northings, heights, line_type="Separate")
    lowest_m = math.ceil(np.nanmin(heights) / interval_m) * interval_m
    levels = range(lowest_m, math.ceil(np.nanmax(heights)), interval_m)
    lines = []
    for height_m in levels[:_MAX_LEVELS]:
        for traced in tracer.lines(height_m):
            line = shapely.LineString(np.asarray(traced))
            if line.length >= _LEAST_LENGTH_PIXELS * pixel_m:
                plain = line.simplify(pixel_m / 3, preserve_topology=False)
                points = shapely.get_coordinates(plain).round(1).tolist()
                is_index = height_m % index_m == 0
                lines.append(Contour(height_m=height_m, is_index=is_index, points=points))
    return Contours(interval_m=interval_m, lines=lines)


def _sampled(elevation: Elevation, window: Window, pixel_m: float) -> tuple[Floats, Floats, Floats]:
    """Eastings, northings and heights of the window's cells, no finer than the map can show."""
    cell_m = elevation.cell_m
    rows, cols = elevation.heights_m.shape
    eastings = elevation.west_m + (np.arange(cols) + 0.5) * cell_m
    northings = elevation.north_m - (np.arange(rows) + 0.5) * cell_m
    across = np.flatnonzero(
        (eastings >= window.west_m - cell_m) & (eastings <= window.east_m + cell_m)
    )
    down = np.flatnonzero(
        (northings >= window.south_m - cell_m) & (northings <= window.north_m + cell_m)
    )
    step = max(1, int(2 * pixel_m / cell_m), math.ceil(max(len(across), len(down)) / _MAX_SIDE))
    across, down = across[across % step == 0], down[down % step == 0]
    return (
        eastings[across],
        northings[down],
        elevation.heights_m[np.ix_(down, across)].astype(float),
    )


def _interval_m(heights: Floats, step_m: float, pixel_m: float) -> int:
    """The finest round interval whose lines stay apart, and within the limits."""
    rises = np.hypot(np.diff(heights, axis=0)[:, 1:], np.diff(heights, axis=1)[1:])
    rises = rises[~np.isnan(rises)]
    steep = np.percentile(rises, _STEEP_PERCENTILE) / step_m if rises.size else 0
    # Closer in than the cells' own size, more lines would claim detail that is not there.
    gap_m = max(_LEAST_GAP_PIXELS * pixel_m, step_m / 2)
    relief_m = np.nanmax(heights) - np.nanmin(heights)
    least_m = max(steep * gap_m, relief_m / _MAX_LEVELS, rises.sum() / _MAX_POINTS)
    return next((each for each in _INTERVALS_M if each >= least_m), _INTERVALS_M[-1])
