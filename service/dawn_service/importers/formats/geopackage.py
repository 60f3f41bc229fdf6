"""The vector layers of a GeoPackage."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

from dawn_service.errors import DawnError
from dawn_service.importers.formats import gdal
from dawn_service.importers.formats.crs import check_self_contained
from dawn_service.importers.formats.reader import Format, Found, Given

SQLITE = b"SQLite format 3\0"

_PLAIN_SCHEMA = re.compile(
    r"CREATE\s+(TABLE|TRIGGER|(UNIQUE\s+)?INDEX)\b.*"
    r'|CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree\s*\([\w\s,]+\)',
    re.IGNORECASE | re.DOTALL,
)
_WITH_COMPUTED_COLUMNS = (
    "SELECT t.name FROM sqlite_master t, pragma_table_xinfo(t.name) c"
    " WHERE t.type = 'table' AND c.hidden = 2"
)


def _read(given: Given) -> Found:
    with gdal.alone({"data.gpkg": given.data}) as folder:
        check_plain(folder / "data.gpkg")
        return gdal.read_layers(folder / "data.gpkg", given)


def check_plain(path: Path) -> None:
    """GDAL gives SQL the means to open other files. Python's SQLite has none, so it looks first."""
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        for name, sql in database.execute("SELECT name, sql FROM sqlite_master WHERE sql NOT NULL"):
            if not _PLAIN_SCHEMA.fullmatch(str(sql)):
                raise DawnError(
                    f"{str(name)[:60]!r} is a view or a virtual table, which is not allowed;"
                    " export the layers to a new GeoPackage"
                )
        for (name,) in database.execute(_WITH_COMPUTED_COLUMNS):
            raise DawnError(f"{str(name)[:60]!r} has a computed column, which is not allowed")
        for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
            check_self_contained(" ".join(map(str, row)))


def _recognises(given: Given) -> bool:
    if not given.data.startswith(SQLITE):
        return False
    if b"gpkg_contents" not in given.data:
        if b"tile_data" in given.data:
            raise DawnError("this is MBTiles, which holds no map data; load it as a background")
        raise DawnError(
            "this is SQLite that is no GeoPackage, which is not read;"
            " save its layers as a GeoPackage"
        )
    return True


FORMAT = Format((".gpkg",), _recognises, _read)
