"""GeoTIFF or ERDAS Imagine of a measure or of classes: flood depth, shaking, burn severity."""

import math
from collections import Counter
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from dawn_service.domain.places.grid import Floats
from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.formats.crs import WGS84
from dawn_service.importers.formats.layers import Raster
from dawn_service.importers.formats.rasters import IMAGINE, TIFF
from dawn_service.importers.formats.reader import Box, Format, Given, NotAMap

_STRIP_CELLS = 4_000_000  # read at once
_MAX_SIDE = 200_000
# What writers fill with, whether or not they declare it.
_FILLERS = {"uint8": (255,), "int8": (-128, 127), "uint16": (65535,), "int16": (-32768, 32767)}
_USUAL_FILLERS, _HUGE = (-9999, -99999, -32768), 2e9


def _read(given: Given) -> list[Raster]:
    from dawn_service.importers.formats.gdal_rasters import crs_of, open_raster

    with open_raster(given.file) as raster:
        crs = crs_of(raster) or given.sidecar_crs
        bands = _bands(raster)
        (top, bottom), (left, right) = window = _window(raster, crs, given.box)
        rows, cols = bottom - top, right - left
        limits.check_count(max(rows, cols), _MAX_SIDE, "cells on a side")
        # Whole blocks are unpacked, with all their bands.
        block_rows, block_cols = raster.block_shapes[0]
        unpacked = (rows + block_rows) * (cols + block_cols) * raster.count
        given.allowance.spend(unpacked, limits.MAX_CELLS_READ, "cells to read")
        step = math.ceil(math.sqrt(rows * cols * len(bands) / limits.MAX_FILE_CELLS))
        kept = math.ceil(rows / step) * math.ceil(cols / step) * len(bands)
        given.allowance.spend(kept, limits.MAX_VALUES, "values")
        counts: Counter[str] = Counter()
        values = {title: _band(raster, band, window, step, counts) for title, band in bands.items()}
        notes = [f"{what}: {count:,}" for what, count in counts.items() if count]
        has_classes = any(_has_classes(raster, band) for band in bands.values())
        placing = raster.transform
    if step > 1:
        how = "the highest" if has_classes else "the mean"
        notes.append(f"it is large, so {step} × {step} cells are read as one, by {how}")
    if has_classes:
        notes.append("its cells may be codes of classes; check that a higher code is worse")
    placing = placing @ placing.translation(left, top) @ placing.scale(step)
    if placing.b or placing.d or placing.a < 0 or placing.e > 0:
        values, placing = _north_up(values, placing)
    return [Raster(given.name, values, (placing.c, placing.f), (placing.a, -placing.e), crs, notes)]


def _bands(raster: Any) -> dict[str, int]:
    limits.check_count(raster.count, limits.MAX_BANDS, "bands")
    colours = [colour.name for colour in raster.colorinterp]
    if {"red", "green", "blue"} <= set(colours):
        raise NotAMap("this TIFF is a colour picture; ask for the raster of values behind it")
    bands = [band for band in raster.indexes if band == 1 or colours[band - 1] != "alpha"]
    if len(bands) == 1:
        return {"value": 1}
    titles = [" ".join((raster.descriptions[band - 1] or "").split()) for band in bands]
    if not all(titles) or len(set(titles)) < len(titles):
        titles = [f"band {band}" for band in bands]
    return dict(zip(titles, bands, strict=True))


def _has_classes(raster: Any, band: int) -> bool:
    return bool(raster.dtypes[band - 1] in ("uint8", "int8") and raster.scales[band - 1] == 1)


def _window(raster: Any, crs: CRS | None, box: Box | None) -> tuple[tuple[int, int], ...]:
    """The rows and the columns to read. A raster that can be kept whole is cropped later."""
    whole = ((0, raster.height), (0, raster.width))
    if box is None or raster.height * raster.width * raster.count <= limits.MAX_FILE_CELLS:
        return whole
    try:
        to_own = Transformer.from_crs(WGS84, crs or WGS84, always_xy=True)
        west, south, east, north = to_own.transform_bounds(*box)
    except ProjError:
        return whole
    if (crs or WGS84).is_geographic and east < raster.bounds.left:  # it counts on past 180
        west, east = west + 360, east + 360
    corners = np.array([~raster.transform @ (x, y) for x in (west, east) for y in (south, north)])
    if west > east or not np.isfinite(corners).all():
        return whole
    size = (raster.width, raster.height)
    low = np.floor(corners.min(axis=0)) - 1
    high = np.ceil(corners.max(axis=0)) + 1
    left, top = np.clip(low, 0, size).astype(int).tolist()
    right, bottom = np.clip(high, 0, size).astype(int).tolist()
    if left == right or top == bottom:
        raise DawnError("it lies outside the box, which is WEST,SOUTH,EAST,NORTH")
    return (top, bottom), (left, right)


def _band(
    raster: Any, band: int, window: tuple[tuple[int, int], ...], step: int, counts: Counter[str]
) -> Floats:
    """Read in strips, each shrunk by `step` before the next."""
    (top, bottom), across = window
    height = max(_STRIP_CELLS // (across[1] - across[0]) // step, 1) * step
    fillers = (*_FILLERS.get(raster.dtypes[band - 1], ()), *_USUAL_FILLERS)
    strips = []
    for row in range(top, bottom, height):
        stored = raster.read(band, window=((row, min(row + height, bottom)), across), masked=True)
        cells = stored.astype(float).filled(np.nan)
        is_filler = np.abs(cells) > _HUGE
        # If the file declares its own filler, then 255 and the like may be real values.
        for filler in fillers if raster.nodata is None else _USUAL_FILLERS:
            is_filler |= cells == filler
        cells[is_filler] = np.nan
        cells *= raster.scales[band - 1]
        cells += raster.offsets[band - 1]
        is_negative = cells < 0
        cells[is_negative] = 0
        counts["cells of a filler such as -9999 or 255, read as no data"] += int(is_filler.sum())
        counts["cells below 0, read as 0"] += int(is_negative.sum())
        strips.append(cells if step == 1 else _shrunk(cells, step, _has_classes(raster, band)))
    return np.vstack(strips)


def _shrunk(cells: Floats, step: int, has_classes: bool) -> Floats:
    """The mean of two codes is no code, so classes keep their highest."""

    def reduced(how: np.ufunc, values: Any) -> Floats:
        for axis in (1, 0):
            values = how.reduceat(values, np.arange(0, values.shape[axis], step), axis, float)
        return np.asarray(values)

    if has_classes:
        return reduced(np.fmax, cells)
    is_known = ~np.isnan(cells)
    return reduced(np.add, np.where(is_known, cells, 0)) / reduced(np.add, is_known)


def _north_up(bands: dict[str, Floats], placing: Any) -> tuple[dict[str, Floats], Any]:
    """A turned or mirrored raster, with as many cells, each taken from under its centre."""
    rows, cols = next(iter(bands.values())).shape
    corners = np.array([placing @ (col, row) for col in (0, cols) for row in (0, rows)])
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    upright = type(placing)((east - west) / cols, 0, west, 0, (south - north) / rows, north)
    centres = np.meshgrid(np.arange(cols) + 0.5, np.arange(rows) + 0.5)
    col, row = np.floor(~placing @ upright @ tuple(centres)).astype(int)
    held = (row >= 0) & (row < rows) & (col >= 0) & (col < cols)
    turned = {
        title: np.where(held, cells[row * held, col * held], np.nan)
        for title, cells in bands.items()
    }
    return turned, upright


FORMAT = Format(
    (".tif", ".tiff", ".img"),
    lambda given: given.data.startswith((*TIFF, IMAGINE)),
    _read,
    is_drawing=False,
)
