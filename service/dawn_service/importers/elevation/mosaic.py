"""Joins tiles into one raster on an incident's UTM zone.

Bilinear weights are summed over tiles before they are divided out, so a cell on a seam is
interpolated from both sides, and a void never lends its value to a neighbour.
"""

import numpy as np
from scipy.ndimage import map_coordinates

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.importers.elevation.tiles import Box, Patch, Placing

# Sums of bilinear weights: the share of a cell's height that comes from known ground.
_WHOLE = 0.999
_ENOUGH = 0.8  # above 3/4, so that a void of a single cell survives any shift
_ENOUGH_ON_A_SEAM = 0.45  # tiles with unlike cells may leave little over a half between them
_CELLS_AT_ONCE = 2**19


class Mosaic:
    """A raster that is being filled. A cell keeps the first whole height that it gets."""

    def __init__(self, box: Box, cell_m: float) -> None:
        self._west_m = float(box.x0)
        self._north_m = float(box.y1)
        self._cell_m = float(cell_m)
        shape = round((box.y1 - box.y0) / cell_m), round((box.x1 - box.x0) / cell_m)
        self._heights_m = np.full(shape, np.nan, np.float32)
        self._weighted_m, self._weights = np.zeros((2, *shape), np.float32)
        self._tiles = np.zeros(shape, np.uint16)

    def add(self, patch: Patch, placing: Placing, extent: Box) -> None:
        cell_m, (height, width) = self._cell_m, self._heights_m.shape
        edge_cols = (np.array([extent.x0, extent.x1]) - self._west_m) / cell_m
        edge_rows = (self._north_m - np.array([extent.y0, extent.y1])) / cell_m
        left, right = edge_cols.clip(0, width).astype(int)
        bottom, top = edge_rows.clip(0, height).astype(int)
        step = max(_CELLS_AT_ONCE // max(right - left, 1), 1)
        for start in range(top, bottom, step):
            strip = self._heights_m[start : min(start + step, bottom), left:right]
            rows, cols = np.nonzero(np.isnan(strip))
            rows, cols = rows + start, cols + left
            col, row = placing.to_cells(
                self._west_m + (cols + 0.5) * cell_m, self._north_m - (rows + 0.5) * cell_m
            )
            at = [
                (row - patch.window.y0) / patch.block[1],
                (col - patch.window.x0) / patch.block[0],
            ]
            places = np.nan_to_num(at, nan=-9).clip(-9, 1e9) - 0.5
            weighted_m, weights = (
                map_coordinates(values, places, order=1, mode="grid-constant")
                for values in (patch.weighted_m, patch.known)
            )
            self._weighted_m[rows, cols] += weighted_m
            self._weights[rows, cols] += weights
            self._tiles[rows, cols] += weights > 1 - _WHOLE
            whole = weights >= _WHOLE
            self._heights_m[rows[whole], cols[whole]] = weighted_m[whole] / weights[whole]

    def close_seams(self) -> None:
        """Call it before coarser tiles are added, or they would fill the seams of finer ones."""
        self._settle(self._weights >= _WHOLE)

    def finish(self) -> Elevation:
        self._settle(self._weights >= np.where(self._tiles > 1, _ENOUGH_ON_A_SEAM, _ENOUGH))
        return Elevation(self._heights_m, self._west_m, self._north_m, self._cell_m)

    def _settle(self, cells: np.ndarray) -> None:
        unsettled = cells & np.isnan(self._heights_m)
        np.divide(self._weighted_m, self._weights, out=self._heights_m, where=unsettled)
