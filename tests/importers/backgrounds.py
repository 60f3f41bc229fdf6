"""Small raster maps whose colours tell where they are: red to the north-west, blue elsewhere."""

import io
import math
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import rasterio
from PIL import Image
from pyproj import Transformer
from rasterio import Affine

from dawn_service.domain.places.grid import Grid
from dawn_service.importers.background import read_background
from dawn_service.importers.files import File
from dawn_service.importers.options import BackgroundReading

RED, BLUE = (220, 30, 30), (30, 30, 220)
ZOOM, COLUMN, ROW = 12, 664, 1554  # of the tile whose north-west corner is where the colours meet
TILE_M = 2 * math.pi * 6378137 / 2**ZOOM
MEETING = (COLUMN - 2 ** (ZOOM - 1)) * TILE_M, (2 ** (ZOOM - 1) - ROW) * TILE_M
LON, LAT = Transformer.from_crs(3857, 4326, always_xy=True).transform(*MEETING)
GRID = Grid.from_corner(LAT + 0.005, LON - 0.005, 10, 10, 100)
CREDIT = '<a href="#">&copy; Valley maps</a>'


def png(colour):
    packed = io.BytesIO()
    Image.new("RGB", (256, 256), colour).save(packed, "PNG")
    return packed.getvalue()


def mbtiles(tile=png, zoom=ZOOM, view="SELECT * FROM map"):
    """With `tiles` as a view, as many writers have it."""
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(
            "PRAGMA page_size = 512; CREATE TABLE metadata (name, value);"
            "CREATE TABLE map (zoom_level, tile_column, tile_row, tile_data);"
            f"CREATE VIEW tiles AS {view}"
        )
        database.execute("INSERT INTO metadata VALUES ('attribution', ?)", [CREDIT])
        for column in (COLUMN - 1, COLUMN):
            for row in (ROW - 1, ROW):
                data = tile(RED if column < COLUMN and row < ROW else BLUE)
                place = zoom, column, 2**ZOOM - 1 - row  # rows count from the south
                database.execute("INSERT INTO map VALUES (?, ?, ?, ?)", (*place, data))
        database.commit()
        return database.serialize()


def written(driver, *, palette=False, dtype="uint8", side=256):
    codes = np.ones((side, side), np.uint8)
    codes[: side // 2, : side // 2] = 0
    bands = codes[np.newaxis] if palette else np.array([RED, BLUE], dtype).T[:, codes]
    cell = 2 * TILE_M / side
    placing = Affine(cell, 0, MEETING[0] - TILE_M, 0, -cell, MEETING[1] + TILE_M)
    shape = {"width": side, "height": side, "count": len(bands), "dtype": dtype}
    with TemporaryDirectory() as folder:
        path = Path(folder, f"map.{driver.lower()}")
        with rasterio.open(path, "w", driver, crs=3857, transform=placing, **shape) as raster:
            if palette:
                raster.write_colormap(1, {0: RED, 1: BLUE})
            raster.write(bands)
            raster.update_tags(TIFFTAG_COPYRIGHT=CREDIT)
        return path.read_bytes()


def read(data, grid=GRID, name="map", **options):
    return read_background([File(name, data)], grid, BackgroundReading.given(options))
