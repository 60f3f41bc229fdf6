"""Cuts the ground around an incident out of a raster map, as one picture on its UTM zone."""

import hashlib
import html
import io
import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from rasterio import Affine, warp, windows
from rasterio.enums import ColorInterp, Resampling
from rasterio.io import DatasetReader

from dawn_service.domain.ground.background import MAX_CREDIT_LENGTH, Background, BackgroundSummary
from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.files import File
from dawn_service.importers.formats.gdal_rasters import crs_of
from dawn_service.importers.formats.pictures import open_picture
from dawn_service.importers.messages import naming
from dawn_service.importers.options import BackgroundReading

_Pixels = NDArray[np.uint8]  # red, green, blue and alpha, each by rows and columns
_Bounds = tuple[float, float, float, float]  # west, south, east and north

_MARGIN_M = 2000  # relays and the command post may stand outside the grid
_MAX_ENLARGEMENT = 32  # of a coarse zoom level that fills a gap
_ELSEWHERE = "it shows nothing of the incident's ground; is it the right map?"


def read_background(files: Sequence[File], grid: Grid, options: BackgroundReading) -> Background:
    if len(files) != 1:
        raise DawnError("send one file: MBTiles, GeoPackage or GeoTIFF")
    with naming(files[0].name), open_picture(files[0]) as (raster, credit, notes):
        pixels, placing, is_coarsened = _cut_out(raster, grid)
    if is_coarsened:
        notes.append(f"The file has more detail than the {placing.a:.1f} m a pixel that is kept.")
    if (share := _share_shown(pixels, placing, grid)) < 0.99:
        notes.append(f"It shows {share:.0%} of the grid.")
    packed = io.BytesIO()
    Image.fromarray(np.dstack(list(pixels))).save(packed, "WEBP", quality=85, method=1)
    picture = packed.getvalue()
    summary = BackgroundSummary(
        name=_one_line(files[0].name),
        credit=_one_line(options.credit or _without_markup(credit)),
        west_m=placing.c,
        north_m=placing.f,
        cell_m=placing.a,
        rows=pixels.shape[1],
        cols=pixels.shape[2],
        digest=hashlib.blake2b(picture, digest_size=12).hexdigest(),
        notes=notes,
    )
    return Background(summary, picture)


def _cut_out(raster: DatasetReader, grid: Grid) -> tuple[_Pixels, Affine, bool]:
    """The pixels on the grid's zone, where they lie, and whether the file's are finer."""
    if (crs := crs_of(raster)) is None:
        raise DawnError("it names no coordinate system; save it with one")
    own_crs, zone = crs.to_wkt(), f"EPSG:{grid.epsg}"
    wanted = _bounds(grid, _MARGIN_M)
    window = _window(raster, warp.transform_bounds(zone, own_crs, *wanted))
    own_placing = raster.transform @ Affine.translation(window.col_off, window.row_off)
    own_bounds = _around(own_placing, (0, 0, window.width, window.height))
    held = warp.transform_bounds(own_crs, zone, *own_bounds)
    west, south = np.maximum(held[:2], wanted[:2])
    east, north = np.minimum(held[2:], wanted[2:])
    if not (west < east and south < north):
        raise DawnError(_ELSEWHERE)
    own_cell_m = math.sqrt((east - west) * (north - south) / (window.width * window.height))
    cell_m = max(own_cell_m, max(east - west, north - south) / limits.MAX_BACKGROUND_SIDE)
    source = _from_all_levels(raster, window, cell_m / own_cell_m)
    shrunk = Affine.scale(window.width / source.shape[2], window.height / source.shape[1])
    placing = Affine(cell_m, 0, west, 0, -cell_m, north)
    rows, cols = (max(1, round(side_m / cell_m)) for side_m in (north - south, east - west))
    pixels = np.zeros((4, rows, cols), np.uint8)
    warp.reproject(
        source,
        pixels,
        src_transform=own_placing @ shrunk,
        src_crs=own_crs,
        dst_transform=placing,
        dst_crs=zone,
        resampling=Resampling.bilinear,
    )
    if not pixels[3].any():
        raise DawnError(_ELSEWHERE)
    return pixels, placing, cell_m > 1.5 * own_cell_m


def _bounds(grid: Grid, margin_m: float = 0) -> _Bounds:
    corner = grid.renumbered()
    east = corner.west_m + grid.cols * grid.square_m
    south = corner.north_m - grid.rows * grid.square_m
    return corner.west_m - margin_m, south - margin_m, east + margin_m, corner.north_m + margin_m


def _around(placing: Affine, bounds: _Bounds) -> _Bounds:
    """The bounds of a box's corners once they are moved."""
    xs, ys = zip(*(placing @ (x, y) for x in bounds[::2] for y in bounds[1::2]), strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _window(raster: DatasetReader, bounds: _Bounds) -> windows.Window:
    if bounds[0] > bounds[2]:
        raise DawnError("the incident crosses longitude 180; save the map in its UTM zone")
    cells = np.array(_around(~raster.transform, bounds))
    if not np.isfinite(cells).all():
        raise DawnError(_ELSEWHERE)
    size = raster.width, raster.height
    left, top = np.floor(cells[:2]).clip(0, size).astype(int).tolist()
    right, bottom = np.ceil(cells[2:]).clip(0, size).astype(int).tolist()
    if left == right or top == bottom:
        raise DawnError(_ELSEWHERE)
    return windows.Window(left, top, right - left, bottom - top)


def _from_all_levels(raster: DatasetReader, window: windows.Window, step: float) -> _Pixels:
    """Tiles often go deep only in places, so coarser zoom levels fill the gaps."""
    step = max(step, max(window.width, window.height) / (2 * limits.MAX_BACKGROUND_SIDE))
    pixels = _colours(raster, window, step)
    factors = [] if raster.driver == "GTiff" else raster.overviews(1)
    for factor in sorted(each for each in factors if step < each <= step * _MAX_ENLARGEMENT):
        is_gap = pixels[3] == 0
        if not is_gap.any():
            break
        coarse = _colours(raster, window, factor)
        if coarse[3].any():
            for band, filler in zip(pixels, coarse, strict=True):
                size = band.shape[1], band.shape[0]
                enlarged = Image.fromarray(filler).resize(size, Image.Resampling.BILINEAR)
                np.copyto(band, np.asarray(enlarged), where=is_gap)
    return pixels


def _colours(raster: DatasetReader, window: windows.Window, step: float) -> _Pixels:
    """The window, with `step` pixels each way read as one."""
    if raster.dtypes[0] != "uint8":
        raise DawnError("it holds measurements, not 8-bit colours; load heights as elevation")
    limits.check_count(raster.count, limits.MAX_BANDS, "bands")
    overview = max((factor for factor in raster.overviews(1) if factor <= step), default=1)
    # Whole blocks are unpacked, with all their bands.
    block_rows, block_cols = raster.block_shapes[0]
    unpacked = (window.height // overview + block_rows) * (window.width // overview + block_cols)
    limits.check_count(unpacked * raster.count, limits.MAX_CELLS_READ, "cells to read")
    shape = math.ceil(window.height / step), math.ceil(window.width / step)
    if raster.colorinterp[0] == ColorInterp.palette:
        palette = raster.colormap(1)
        table = np.array([palette.get(code, (0, 0, 0))[:3] for code in range(256)], np.uint8)
        colours = table.T[:, raster.read(1, window=window, out_shape=shape)]
    else:
        bands = [1, 2, 3] if raster.count >= 3 else [1, 1, 1]
        colours = raster.read(bands, window=window, out_shape=shape, resampling=Resampling.average)
    alpha = raster.dataset_mask(window=window, out_shape=shape)
    return np.concatenate([colours, alpha[np.newaxis]], dtype=np.uint8)


def _share_shown(pixels: _Pixels, placing: Affine, grid: Grid) -> float:
    left, top, right, bottom = map(round, _around(~placing, _bounds(grid)))
    on_grid = pixels[3, max(top, 0) : max(bottom, 0), max(left, 0) : max(right, 0)]
    return int(np.count_nonzero(on_grid)) / max((right - left) * (bottom - top), 1)


def _without_markup(credit: str) -> str:
    return html.unescape(re.sub(r"<[^<>]*>", "", credit[: 20 * MAX_CREDIT_LENGTH]))


def _one_line(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(printable.split())[:MAX_CREDIT_LENGTH]
