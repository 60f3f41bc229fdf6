"""The feature classes of an Esri File Geodatabase, which is a folder and so comes in an archive."""

import re

from dawn_service.errors import DawnError
from dawn_service.importers.formats import gdal
from dawn_service.importers.formats.crs import check_embedded
from dawn_service.importers.formats.reader import Format, Found, Given

_CATALOG = "a00000001.gdbtable"
_FIRST_USER_TABLE = "a00000009"
_TABLE = re.compile(r"a[0-9a-f]{8}\.(gdbtable|gdbtablx)")


def _read(given: Given) -> Found:
    folder, _, name = given.file.name.lower().rpartition("/")
    if not folder:
        raise DawnError("this is only a part of a File Geodatabase; pack the .gdb folder as a zip")
    if name != _CATALOG:  # it is read with the catalog
        return []
    tables = {}
    for file in given.beside:
        its_folder, _, name = file.name.lower().rpartition("/")
        if its_folder == folder and _TABLE.fullmatch(name):
            # The system's tables repeat each CRS in their rows.
            if name.endswith(".gdbtable"):
                check_embedded(file.data if name < _FIRST_USER_TABLE else _fields_of(file.data))
            tables[name] = file.data
    with gdal.alone(tables, ".gdb") as path:
        return gdal.read_layers(path, given)


def _fields_of(table: bytes) -> bytes:
    """The part of a table that describes its fields, and has its CRS."""
    start = int.from_bytes(table[32:40], "little")
    return table[start : start + 4 + int.from_bytes(table[start : start + 4], "little")]


FORMAT = Format((".gdbtable",), lambda given: given.file.suffix == ".gdbtable", _read)
