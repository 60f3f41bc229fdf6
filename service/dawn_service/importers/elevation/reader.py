"""Elevation files to one raster around an incident."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from pyproj import CRS
from rasterio.io import DatasetReader

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.elevation.mosaic import Mosaic
from dawn_service.importers.elevation.tiles import (
    Box,
    Placing,
    metres_in,
    read_patch,
    stated_unit_m,
)
from dawn_service.importers.files import File, Unpacker
from dawn_service.importers.formats.crs import WGS84, from_code, from_definition
from dawn_service.importers.formats.gdal_rasters import KINDS, crs_of, driver_of, open_raster
from dawn_service.importers.messages import listed, naming
from dawn_service.importers.options import Unit
from dawn_service.importers.text import decode

_GROWTH_M = 10_000  # kept beyond what is needed now, for a grid that grows
_FINE_ENOUGH_M = 30  # cells are made no coarser than this for the sake of that margin
_NOTABLE_SHARE = 0.01
# Downloads come with descriptions, and with rasters of quality that would pass for heights.
_SIDECARS = (".prj", ".xml", ".tfw", ".ovr", ".aux", ".rrd")
_NOT_HEIGHTS = re.compile(r".*_(num|msk|stk|edm|flm|hem|wbm|ql)", re.IGNORECASE)

_ASSUMED_METRES = (
    "No unit of height is stated, so metres are assumed; if it is feet, give the unit ft"
)
_ASSUMED_DEGREES = "No CRS is stated, so degrees of WGS 84 are assumed"
_OVERRULED = "The unit that was given is used in place of the one stated"
_FIRST_BAND = "Only the first band is read"
_FAR = "Left out, as too far from the incident"
_OTHER = "Left out, as not elevation"

_Notes = dict[str, list[str]]  # the names of the files that each is about


@dataclass(frozen=True)
class _Tile:
    """One file of heights, with where it lies and the size of its cells."""

    file: File
    placing: Placing
    extent: Box
    sides_m: tuple[float, float]
    unit_m: float

    @property
    def cell_m(self) -> float:
        return round(math.sqrt(math.prod(self.sides_m)), 6)


def read_elevation(
    files: Sequence[File],
    grid: Grid,
    beyond_m: float,
    unit: Unit | None = None,
    crs: str | None = None,
) -> Elevation:
    """The ground of the grid and at least `beyond_m` around it, as far as the files have it.

    `unit` overrules the files' own. `crs` is a code for those that name none.
    """
    corner = grid.renumbered()
    west, north, side = corner.west_m, corner.north_m, grid.square_m
    needed = Box(west, north - grid.rows * side, west + grid.cols * side, north).widened(beyond_m)
    notes: _Notes = {}
    tiles = []
    with np.errstate(all="ignore"):
        for file, own_crs in _rasters(files, from_code(crs) if crs else None, notes):
            with naming(file.name):
                tile = _tile(file, own_crs, grid.epsg, needed.widened(_GROWTH_M), unit, notes)
            tiles += [tile] if tile else []
        if not any(tile.extent.within(needed).area for tile in tiles):
            lat, lon = grid.to_degrees(grid.middle)
            raise DawnError(
                f"no file reaches the incident, which is at {lat:.3f}, {lon:.3f};"
                " are they the right tiles, with the right CRS?"
            )
        tiles.sort(key=lambda tile: tile.cell_m)
        elevation = _joined(tiles, *_layout(tiles, needed))
    if np.isnan(elevation.heights_m).all():
        raise DawnError("the files have nothing but voids around the incident")
    said = [f"{note}: {listed(names)}." for note, names in notes.items()]
    return replace(elevation, notes=(*said, *_doubts(elevation, tiles[0].cell_m)))


def _rasters(
    files: Sequence[File], crs: CRS | None, notes: _Notes
) -> Iterator[tuple[File, CRS | None]]:
    """Each raster once, with the CRS to use if it has none inside."""
    unpacker, rasters, definitions = Unpacker(), {}, {}
    for file in files:
        with naming(file.name):
            members = list(unpacker.unpack(file))
        for member in members:
            is_extra = len(members) > 1 and _NOT_HEIGHTS.fullmatch(member.stem)
            if member.suffix == ".prj":
                definitions[member.family] = member
            elif (
                member.suffix in _SIDECARS
                or is_extra
                or (len(members) > 1 and not driver_of(member))
            ):
                notes.setdefault(_OTHER, []).append(member.name)
            else:
                rasters[member.stem, member.data] = member
    if not rasters:
        raise DawnError(f"none of the files is {KINDS}")
    for raster in rasters.values():
        if prj := definitions.get(raster.family):
            with naming(prj.name):
                stated = from_definition(decode(prj.data))
        yield raster, stated if prj else crs


def _tile(
    file: File, crs: CRS | None, epsg: int, wanted: Box, unit: Unit | None, notes: _Notes
) -> _Tile | None:
    def note(text: str) -> None:
        notes.setdefault(text, []).append(file.name)

    with open_raster(file) as raster:
        crs = crs_of(raster) or crs
        if crs is None and _fits_degrees(raster):
            crs = WGS84
            note(_ASSUMED_DEGREES)
        if crs is None:
            raise DawnError(
                "it names no CRS; send its .prj with it, or give a crs such as EPSG:32611"
            )
        if raster.count >= 3 and raster.dtypes[0] == "uint8":
            raise DawnError("it is a colour picture, not heights")
        placing = Placing(raster, crs, epsg)
        if not (extent := placing.extent(wanted)).area:
            note(_FAR)
            return None
        if raster.count > 1:
            note(_FIRST_BAND)
        stated_m = stated_unit_m(raster, crs)
    unit_m = metres_in(unit) if unit else stated_m or 1
    if not (unit or stated_m):
        note(_ASSUMED_METRES)
    elif stated_m and not math.isclose(stated_m, unit_m, rel_tol=1e-4):
        note(_OVERRULED)
    return _Tile(file, placing, extent, placing.cell_m(extent), unit_m)


def _fits_degrees(raster: DatasetReader) -> bool:
    """No projection in metres puts cells so fine so near to its origin."""
    west, south, east, north = map(abs, raster.bounds)
    return bool(max(west, east) <= 361 and max(south, north) <= 91 and max(raster.res) < 0.1)


def _layout(tiles: Sequence[_Tile], needed: Box) -> tuple[Box, float]:
    """The raster's edges and cell size. The first tile is the finest."""
    corners = np.array([tile.extent for tile in tiles])
    given = Box.around(corners[:, ::2], corners[:, 1::2])
    finest = next(tile for tile in tiles if tile.extent.within(needed).area)
    # On the finest tile's own lattice, a file that is already on this zone keeps its values.
    window = finest.placing.window(finest.extent)
    anchor = np.tile(finest.placing.to_metres(window.x0, window.y0), 2)
    cell_m, margin_m = finest.cell_m, float(_GROWTH_M)
    while True:
        cells = (np.array(needed.widened(margin_m).within(given)) - anchor) / cell_m
        south_west = np.floor(cells[:2] + 0.01)
        north_east = np.ceil(cells[2:] - 0.01)
        edges = Box(*south_west, *north_east)
        if edges.area <= limits.MAX_ELEVATION_CELLS:
            return Box(*(anchor + np.array(edges) * cell_m)), cell_m
        if cell_m >= _FINE_ENOUGH_M and margin_m:
            margin_m = max(margin_m - _GROWTH_M / 10, 0)
        else:
            cell_m *= 1.05


def _joined(tiles: Sequence[_Tile], box: Box, cell_m: float) -> Elevation:
    mosaic, cells_read = Mosaic(box, cell_m), 0.0
    for _, alike in groupby(
        tiles, key=lambda tile: round(math.log2(tile.cell_m / tiles[0].cell_m))
    ):
        for tile in alike:
            across, down = (max(round(cell_m / side_m), 1) for side_m in tile.sides_m)
            window = tile.placing.window(box, spare_cells=2 * max(across, down))
            if not window.area:
                continue
            extent = tile.extent.widened(2 * max(cell_m, *tile.sides_m))
            with naming(tile.file.name), open_raster(tile.file) as raster:
                # Whole blocks are unpacked, and placing a cell costs about ten times reading one.
                block_rows, block_cols = raster.block_shapes[0]
                cols_read = window.x1 - window.x0 + block_cols
                rows_read = window.y1 - window.y0 + block_rows
                cells_read += cols_read * rows_read
                cells_read += 10 * extent.within(box).area / cell_m**2
                limits.check_count(int(cells_read), limits.MAX_ELEVATION_READ, "cells to read")
                patch = read_patch(raster, window, (across, down), tile.unit_m)
            mosaic.add(patch, tile.placing, extent)
        mosaic.close_seams()
    return mosaic.finish()


def _doubts(elevation: Elevation, finest_m: float) -> Iterator[str]:
    if elevation.cell_m > 1.5 * finest_m:
        yield (
            f"Cells of {finest_m:.3g} m are averaged to {elevation.cell_m:.3g} m, to keep within"
            f" the limit of {limits.MAX_ELEVATION_CELLS:,}."
        )
    if elevation.cell_m > 2 * _FINE_ENOUGH_M:
        yield f"Cells of {elevation.cell_m:.0f} m hide small ridges; 30 m or finer is better."
    if (share := np.mean(elevation.heights_m == 0)) > _NOTABLE_SHARE:
        yield (
            f"{share:.0%} of the ground is at exactly 0 m. That is right for the sea; if it is"
            " filler, mark 0 as the file's no-data value."
        )
