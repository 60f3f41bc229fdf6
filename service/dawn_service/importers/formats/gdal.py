"""Shapefiles, GeoPackages and OpenStreetMap PBF: the only formats that GDAL is given.

Each is known by its binary signature, and is written under a fixed name to an empty directory,
so no other driver takes it and it has no neighbours.
"""

import re
import sqlite3
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.formats.crs import WGS84, check_self_contained, from_definition
from dawn_service.importers.formats.layers import Layer, Shapes, columns_of, make_layers
from dawn_service.importers.formats.osm import OSM_TAGS

_PLAIN_SCHEMA = re.compile(
    r"CREATE\s+(TABLE|TRIGGER|(UNIQUE\s+)?INDEX)\b.*"
    r'|CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree\s*\([\w\s,]+\)',
    re.IGNORECASE | re.DOTALL,
)
_WITH_COMPUTED_COLUMNS = (
    "SELECT t.name FROM sqlite_master t, pragma_table_xinfo(t.name) c"
    " WHERE t.type = 'table' AND c.hidden = 2"
)
_OTHER_TAG = re.compile(rf'"({"|".join(OSM_TAGS)})"=>"([^"]*)"')


def read_shapefile(name: str, parts: Mapping[str, bytes], crs: CRS | None) -> list[Layer]:
    """`parts` is by suffix."""
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise DawnError(f"the shapefile lacks its {' and '.join(missing)}")
    if int.from_bytes(parts[".shp"][24:28]) * 2 > len(parts[".shp"]):
        raise DawnError("the shapefile is cut short")
    with _alone({suffix: data for suffix, data in parts.items() if suffix != ".prj"}) as base:
        path = base.with_suffix(".shp")
        try:
            shapes, columns, _ = _read(path)
        except UnicodeDecodeError:  # the .cpg is wrong, which can garble only names
            path.with_suffix(".cpg").unlink(missing_ok=True)
            shapes, columns, _ = _read(path, encoding="latin-1")
    return make_layers(name, shapes, columns, crs)


def read_geopackage(data: bytes, crs: CRS | None) -> list[Layer]:
    layers = []
    with _alone({".gpkg": data}) as base:
        path = base.with_suffix(".gpkg")
        _check_plain(path)
        for name, geometry_type in pyogrio.list_layers(path):
            if geometry_type:
                shapes, columns, stated = _read(path, layer=name)
                is_stated = stated and "Undefined" not in stated[:30]
                layers += make_layers(
                    name, shapes, columns, from_definition(stated) if is_stated else crs
                )
    return layers


def read_pbf(name: str, data: bytes) -> list[Layer]:
    with _alone({".pbf": data}) as base:
        path = base.with_suffix(".pbf")
        shapes, columns, _ = _read(path, layer="lines", where="highway IS NOT NULL")
    records = [
        dict(_OTHER_TAG.findall(others or ""), highway=highway)
        for highway, others in zip(columns["highway"], columns["other_tags"], strict=True)
    ]
    return make_layers(name, shapes, columns_of(records), WGS84)


@contextmanager
def _alone(parts: Mapping[str, bytes]) -> Iterator[Path]:
    with TemporaryDirectory(prefix="dawn-") as directory, warnings.catch_warnings(action="ignore"):
        base = Path(directory, "data")
        for suffix, data in parts.items():
            base.with_suffix(suffix).write_bytes(data)
        try:
            yield base
        except (DataSourceError, DataLayerError, sqlite3.Error, UnicodeError) as error:
            cause = str(error).replace(f"{directory}/", "").partition(";")[0]
            raise DawnError(f"it is damaged or of another kind: {cause[:200]}") from None


def _read(path: Path, **options: str) -> tuple[Shapes, dict[str, Any], str]:
    about, _, shapes, columns = pyogrio.raw.read(
        path,
        force_2d=True,
        datetime_as_string=True,
        max_features=limits.MAX_FEATURES + 1,
        **options,
    )
    named = dict(zip(about["fields"], columns, strict=True))
    return shapely.from_wkb(shapes, on_invalid="fix"), named, about["crs"] or ""


def _check_plain(path: Path) -> None:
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
