"""Weighed features and rasters, which both have an extent and give each square a CI."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer

from dawn_service.domain.places.grid import Floats, Grid
from dawn_service.importers.damage import overlay
from dawn_service.importers.damage.fitting import in_units
from dawn_service.importers.formats.crs import WGS84, to_degrees
from dawn_service.importers.formats.layers import (
    Layer,
    Raster,
    Shapes,
    outlines_in_degrees,
    repaired,
)
from dawn_service.importers.options import Options


@dataclass(frozen=True)
class WeighedFeatures:
    """Damaged buildings or areas, each with the CI that it adds."""

    extent: Shapes
    weights: Floats

    def ci(self, grid: Grid) -> Floats:
        return overlay.spread(grid, self.extent, self.weights)


@dataclass(frozen=True)
class WeighedRaster:
    """A raster whose cells hold CI."""

    values: Floats  # NaN where there is no data
    corner: Floats  # x and y of the north-west
    step: Floats  # in x to the next column, in y to the next row
    crs: CRS | None
    crop: Any

    @property
    def extent(self) -> Shapes:
        cells = np.argwhere(~np.isnan(self.values))[:, ::-1]
        if not cells.size:
            return np.array([], dtype=object)
        ends = self.corner + self.step * [cells.min(axis=0), cells.max(axis=0) + 1]
        to_degrees(ends, self.crs)  # refuses bad coordinates before GEOS sees them
        outline = outlines_in_degrees(np.array([shapely.box(*ends.ravel())]), self.crs)
        return outline if self.crop is None else shapely.intersection(outline, self.crop)

    def ci(self, grid: Grid) -> Floats:
        """The mean of the cells centred in a square or, with none, the cell under its centre."""
        cells = np.argwhere(~np.isnan(self.values))
        centres = to_degrees(self.corner + self.step * (cells[:, ::-1] + 0.5), self.crs)
        units = in_units(grid, centres)
        sums = overlay.sum_at(grid, units, self.values[tuple(cells.T)])
        counts = overlay.sum_at(grid, units, np.ones(len(units)))
        ci: Floats = sums / np.maximum(counts, 1)
        ci[counts == 0] = self._under(*grid.to_degrees(np.argwhere(counts == 0) + 0.5))
        return ci

    def _under(self, lat: Floats, lon: Floats) -> Floats:
        crs = self.crs or WGS84
        x, y = Transformer.from_crs(WGS84, crs, always_xy=True).transform(lon, lat)
        offsets = np.column_stack([x, y]) - self.corner
        if crs.is_geographic:
            offsets[:, 0] %= 360
        cells = (offsets / self.step)[:, ::-1]
        held = ((cells >= 0) & (cells < self.values.shape)).all(axis=1)
        found = np.zeros(len(cells))
        found[held] = self.values[tuple(cells[held].astype(int).T)]
        return np.nan_to_num(found)


def cropped(
    layer: Layer | Raster, weights: Floats, crop: Any, options: Options
) -> WeighedFeatures | WeighedRaster:
    """What is left inside `crop`, an area or None, and not below the threshold."""
    kept = weights >= (options.threshold or 0)
    if isinstance(layer, Raster):
        if layer.north_west is None:
            layer = _placed(layer, options)
        step = np.array(layer.cell) * (1, -1)
        values = np.where(kept, weights, np.nan)
        return WeighedRaster(values, np.array(layer.north_west), step, layer.crs, crop)
    shapes = layer.shapes.copy()
    if crop is not None:
        shapely.prepare(crop)
        kept &= shapely.intersects(crop, shapes)
        cut = kept & ~shapely.covers(crop, shapes)
        shapes[cut] = repaired(shapely.intersection(shapes[cut], crop))
    return WeighedFeatures(shapes[kept], weights[kept])


def _placed(matrix: Raster, options: Options) -> Raster:
    """Each cell is a square. A dry run needs no real place."""
    lat, lon = options.corner or (0.5, 3)
    grid = Grid.from_corner(lat, lon, 1, 1, options.square_m)
    corner = (grid.west_m, grid.north_m)
    cell = (grid.square_m, grid.square_m)
    return replace(matrix, north_west=corner, cell=cell, crs=CRS.from_epsg(grid.epsg))
