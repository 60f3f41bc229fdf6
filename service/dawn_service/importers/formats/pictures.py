"""Maps that are pictures: raster MBTiles, the tiles of a GeoPackage, and GeoTIFF."""

import math
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple

from rasterio.io import DatasetReader

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.files import File
from dawn_service.importers.formats import gdal
from dawn_service.importers.formats.gdal_rasters import open_raster, open_sealed
from dawn_service.importers.formats.geopackage import SQLITE, check_plain
from dawn_service.importers.formats.rasters import TIFF

_SAVE_AS_RASTER = "save the map as raster MBTiles or GeoTIFF, as QGIS can"
_VECTOR_TILES = f"it holds vector tiles, which DAWN cannot draw; {_SAVE_AS_RASTER}"
_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"RIFF")
_PACKED_VECTORS = (b"\x1f\x8b", b"\x1a")  # gzip, and a bare tile's first layer
_MAX_SQL_STEPS = 50_000_000  # a view can loop for ever
_STEPS_AT_ONCE = 100_000
_CREDIT_TAGS = ("attribution", "tifftag_copyright", "copyright")


class Picture(NamedTuple):
    raster: DatasetReader
    credit: str  # as the file has it, which may be HTML
    notes: list[str]


class _Tiles(NamedTuple):
    """A database that is safe for GDAL, and how to open it."""

    data: bytes
    driver: str
    options: dict[str, str]
    notes: list[str]


@contextmanager
def open_picture(file: File) -> Iterator[Picture]:
    """Nothing is read yet. The caller bounds how many cells it reads."""
    notes: list[str] = []
    if file.data.startswith(TIFF):
        opening = open_raster(file)
    elif file.data.startswith(SQLITE):
        data, driver, options, notes = _tiles(file)
        opening = open_sealed(data, driver, f"data.{driver.lower()}", **options)
    elif file.data.startswith(b"PMTiles"):
        raise DawnError(f"this is PMTiles, which is not read; {_SAVE_AS_RASTER}")
    elif file.suffix in (".pbf", ".mvt", ".vtpk"):
        raise DawnError(_VECTOR_TILES)
    else:
        raise DawnError(f"it is not MBTiles, GeoPackage or GeoTIFF; {_SAVE_AS_RASTER}")
    with opening as raster:
        tags = {name.lower(): value for name, value in raster.tags().items()}
        yield Picture(raster, next(filter(None, map(tags.get, _CREDIT_TAGS)), ""), notes)


def _tiles(file: File) -> _Tiles:
    with gdal.alone({"data": file.data}) as folder, _bounded(folder / "data") as database:
        if not database.execute("PRAGMA table_info(gpkg_contents)").fetchone():
            return _Tiles(_plain_mbtiles(database), "MBTiles", {}, [])
        check_plain(folder / "data")
        first, *others = _tile_tables(database)
    notes = [f"It has several maps; {first[:60]!r} is shown."] if others else []
    return _Tiles(file.data, "GPKG", {"TABLE": first}, notes)


@contextmanager
def _bounded(path: Path) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        steps = count(step=_STEPS_AT_ONCE)
        database.set_progress_handler(lambda: next(steps) > _MAX_SQL_STEPS, _STEPS_AT_ONCE)
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.MAX_TILE_BYTES)
        yield database


def _tile_tables(database: sqlite3.Connection) -> list[str]:
    contents = database.execute("SELECT table_name, data_type FROM gpkg_contents").fetchall()
    if tables := [str(name) for name, kind in contents if kind == "tiles"]:
        deepest = "SELECT max(CAST(zoom_level AS INT)) FROM gpkg_tile_matrix WHERE table_name = ?"
        _check_zoom(database.execute(deepest, tables[:1]).fetchone()[0] or 0)
        return tables
    if any(kind == "vector-tiles" for _, kind in contents):
        raise DawnError(_VECTOR_TILES)
    raise DawnError(f"this GeoPackage has no picture tiles; {_SAVE_AS_RASTER}")


def _plain_mbtiles(given: sqlite3.Connection) -> bytes:
    """A copy with only pictures and their credit.

    `tiles` is often a view, and GDAL gives SQL the means to open other files. Python's has none.
    """
    with closing(sqlite3.connect(":memory:")) as plain:
        plain.executescript(
            "CREATE TABLE metadata (name TEXT, value TEXT);"
            "CREATE TABLE tiles (zoom_level INT, tile_column INT, tile_row INT, tile_data BLOB,"
            " PRIMARY KEY (zoom_level, tile_column, tile_row))"
        )
        credit = given.execute("SELECT name, value FROM metadata WHERE name = 'attribution'")
        plain.executemany("INSERT INTO metadata VALUES (?, ?)", credit.fetchmany(1))
        plain.executemany("INSERT OR IGNORE INTO tiles VALUES (?, ?, ?, ?)", _checked_tiles(given))
        if not plain.execute("SELECT 1 FROM tiles").fetchone():
            raise DawnError("it has no tiles")
        plain.execute("INSERT INTO metadata VALUES ('bounds', ?)", [_extent(plain)])
        plain.commit()
        return plain.serialize()


def _extent(database: sqlite3.Connection) -> str:
    """Of all zoom levels, in degrees. GDAL would take the deepest level's, which may be small."""
    west, south, east, north = database.execute(
        "SELECT min(tile_column * side), min(tile_row * side),"
        " max((tile_column + 1) * side), max((tile_row + 1) * side)"
        " FROM (SELECT tile_column, tile_row, 1.0 / (1 << zoom_level) AS side FROM tiles)"
    ).fetchone()

    def latitude(share: float) -> float:
        return math.degrees(math.atan(math.sinh(math.pi * (2 * share - 1))))

    return f"{360 * west - 180},{latitude(south)},{360 * east - 180},{latitude(north)}"


def _checked_tiles(database: sqlite3.Connection) -> Iterator[tuple[int, int, int, bytes]]:
    allowance = limits.Allowance()
    for zoom, column, row, data in database.execute(
        "SELECT CAST(zoom_level AS INT), CAST(tile_column AS INT), CAST(tile_row AS INT),"
        " CAST(tile_data AS BLOB) FROM tiles WHERE length(tile_data)"
    ):
        if data.startswith(_PACKED_VECTORS):
            raise DawnError(_VECTOR_TILES)
        if not data.startswith(_PICTURES):
            raise DawnError("its tiles are not PNG, JPEG or WebP")
        _check_zoom(zoom or 0)
        if None in (zoom, column, row) or not (0 <= column < 2**zoom and 0 <= row < 2**zoom):
            raise DawnError("it is damaged: a tile lies off the world")
        allowance.spend(len(data), limits.MAX_UNPACKED_BYTES, "bytes of tiles")
        allowance.spend(1, limits.MAX_TILES, "tiles")
        yield zoom, column, row, data


def _check_zoom(zoom: int) -> None:
    if not 0 <= zoom <= limits.MAX_ZOOM:
        raise DawnError(f"it has zoom level {zoom}, beyond the limits of 0 to {limits.MAX_ZOOM}")
