"""One file of elevation: where it lies on an incident's UTM zone, and its heights in metres."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from rasterio import Affine
from rasterio.io import DatasetReader

from dawn_service.domain.places.grid import Floats
from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.options import Unit

Cells = NDArray[np.float32]

_FOOT_M = 0.3048
_UNITS = {r"m|met(er|re)s?": 1, r"(.*[ _-])?(ft|foot|feet)([ _-]?\(?us\)?)?": _FOOT_M}
_UNITS |= {r"dm|decimet(er|re)s?": 0.1, r"cm|centimet(er|re)s?": 0.01}
_LOWEST_M, _HIGHEST_M = -450, 8900  # of dry land; anything else stands for a void
_USUAL_VOIDS = (-32768, -32767, -9999, -999, 32767, 65535)
_CELLS_AT_ONCE = 2**21
_LATTICE = np.linspace(0, 1, 33)


class Box(NamedTuple):
    """The least and greatest x and y, in metres or in a file's columns and rows."""

    x0: float
    y0: float
    x1: float
    y1: float

    @classmethod
    def around(cls, x: Floats, y: Floats) -> "Box":
        is_real = np.isfinite(x) & np.isfinite(y)
        x, y = x[is_real], y[is_real]
        if not len(x):
            return cls(0, 0, 0, 0)
        return cls(x.min(), y.min(), x.max(), y.max())

    @property
    def area(self) -> float:
        return max(self.x1 - self.x0, 0) * max(self.y1 - self.y0, 0)

    def widened(self, by: float) -> "Box":
        return Box(self.x0 - by, self.y0 - by, self.x1 + by, self.y1 + by)

    def within(self, other: "Box") -> "Box":
        """The intersection of the two boxes."""
        low = max(self.x0, other.x0), max(self.y0, other.y0)
        high = min(self.x1, other.x1), min(self.y1, other.y1)
        return Box(*low, *high)

    def lattice(self) -> tuple[Floats, ...]:
        x = self.x0 + _LATTICE * (self.x1 - self.x0)
        y = self.y0 + _LATTICE * (self.y1 - self.y0)
        return tuple(np.meshgrid(x, y))


class Placing:
    """Converts between a file's columns and rows, and eastings and northings."""

    def __init__(self, raster: DatasetReader, crs: CRS, epsg: int) -> None:
        self._affine = raster.transform
        self._whole = Box(0, 0, raster.width, raster.height)
        self._middle_x = _applied(self._affine, raster.width / 2, raster.height / 2)[0]
        self._in_degrees = crs.is_geographic
        try:
            self._from_utm = Transformer.from_crs(epsg, crs.to_2d(), always_xy=True)
        except ProjError:
            raise DawnError(f"the CRS {crs.name[:60]!r} is not tied to the Earth") from None

    def to_cells(self, east: ArrayLike, north: ArrayLike) -> tuple[Floats, Floats]:
        x, y = self._from_utm.transform(east, north)
        if self._in_degrees:  # some files count longitude on past 180
            x = (x - self._middle_x + 180) % 360 + self._middle_x - 180
        return _applied(~self._affine, x, y)

    def to_metres(self, col: ArrayLike, row: ArrayLike) -> tuple[Floats, Floats]:
        x, y = _applied(self._affine, col, row)
        east, north = self._from_utm.transform(x, y, direction="INVERSE")
        return east, north

    def window(self, box: Box, spare_cells: int = 1) -> Box:
        """The file's cells that a box in metres touches."""
        found = Box.around(*self.to_cells(*box.lattice())).widened(spare_cells)
        low = math.floor(found.x0), math.floor(found.y0)
        high = math.ceil(found.x1), math.ceil(found.y1)
        return Box(*low, *high).within(self._whole)

    def extent(self, box: Box) -> Box:
        """The part of a box in metres that the file may cover."""
        window = self.window(box)
        if not window.area:
            return Box(0, 0, 0, 0)
        return Box.around(*self.to_metres(*window.lattice())).within(box)

    def cell_m(self, box: Box) -> tuple[float, float]:
        """A cell's width and height, at the middle of a box."""
        col, row = self.to_cells((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2)
        # The middle, then a hundredth of a cell across from it, then a hundredth down.
        cols = col + np.array([0, 0.01, 0])
        rows = row + np.array([0, 0, 0.01])
        east, north = self.to_metres(cols, rows)
        width, height = 100 * np.hypot(east[1:] - east[0], north[1:] - north[0])
        if not 1e-3 < min(width, height) <= max(width, height) < 1e6:
            raise DawnError("its cells have no sensible size; is its CRS right?")
        return width, height


def _applied(affine: Affine, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    a, b, c, d, e, f = affine[:6]
    x, y = np.asarray(x), np.asarray(y)
    return a * x + b * y + c, d * x + e * y + f


def stated_unit_m(raster: DatasetReader, crs: CRS) -> float | None:
    """The metres in one unit of height, if the file says."""
    tags = {name.lower(): text for name, text in (raster.tags() | raster.tags(1)).items()}
    word = (raster.units[0] or tags.get("units") or tags.get("unit") or "").strip().lower()
    for pattern, metres in _UNITS.items():
        if re.fullmatch(pattern, word[:40]):
            return metres
    return next((a.unit_conversion_factor for a in crs.axis_info if a.direction == "up"), None)


def metres_in(unit: Unit) -> float:
    return _FOOT_M if unit == "ft" else 1


@dataclass(frozen=True)
class Patch:
    """Part of a file, averaged over blocks of its cells. Voids count as nothing in both arrays."""

    weighted_m: Cells  # the mean height times `known`
    known: Cells  # the share of each block that has a height
    window: Box
    block: tuple[int, int]  # columns and rows


def read_patch(raster: DatasetReader, window: Box, block: tuple[int, int], unit_m: float) -> Patch:
    left, top, right, bottom = map(int, window)
    across, down = block
    # Blocks count from the CRS's origin, so that two tiles' parts of one block add up to it.
    origin_col, origin_row = map(round, map(float, _applied(~raster.transform, 0, 0)))
    left = left - (left - origin_col) % across
    top = top - (top - origin_row) % down
    shape = math.ceil((bottom - top) / down), math.ceil((right - left) / across)
    limits.check_count(shape[0] * shape[1], 4 * limits.MAX_ELEVATION_CELLS, "cells to hold")
    limits.check_count((right - left) * down, 8 * _CELLS_AT_ONCE, "cells in one strip")
    sums = np.zeros((2, *shape), np.float32)
    step = down * max(_CELLS_AT_ONCE // ((right - left) * down), 1)
    for start in range(top, bottom, step):
        strip = (max(start, 0), min(start + step, bottom)), (max(left, 0), right)
        before = (max(-start, 0), 0), (max(-left, 0), 0)
        heights_m = np.pad(_heights_m(raster, strip, unit_m), before, constant_values=np.nan)
        known = ~np.isnan(heights_m)
        first = (start - top) // down
        for total, values in zip(sums, (np.where(known, heights_m, 0), known), strict=True):
            for axis, size in enumerate((down, across)):
                if size > 1:
                    starts = np.arange(0, values.shape[axis], size)
                    values = np.add.reduceat(values, starts, axis, dtype=np.float32)
            total[first : first + len(values)] = values
    sums /= across * down
    return Patch(sums[0], sums[1], Box(left, top, right, bottom), block)


def _heights_m(raster: DatasetReader, window: tuple[tuple[int, int], ...], unit_m: float) -> Cells:
    stored = raster.read(1, window=window)
    scale = raster.scales[0]
    offset = raster.offsets[0]
    known = raster.read_masks(1, window=window) > 0
    if raster.nodata is None or (scale, offset) == (1, 0):
        known &= ~np.isin(stored, _USUAL_VOIDS)
    heights_m: Cells = (stored.astype(np.float32) * scale + offset) * unit_m
    too_high = heights_m[known & (heights_m > _HIGHEST_M) & (heights_m < _HIGHEST_M / _FOOT_M)]
    if len(too_high) and np.ptp(too_high):  # one value alone, such as 9999, marks voids
        raise DawnError(
            f"it has heights of {too_high.max():,.0f} m; if they are feet, give the unit ft"
        )
    heights_m[~(known & (heights_m >= _LOWEST_M) & (heights_m <= _HIGHEST_M))] = np.nan
    return heights_m
