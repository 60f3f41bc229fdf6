"""Shapefiles."""

from typing import Any

from dawn_service.errors import DawnError
from dawn_service.importers.formats import gdal
from dawn_service.importers.formats.layers import Layer, make_layers
from dawn_service.importers.formats.reader import Format, Given
from dawn_service.importers.text import decode_mixed


def _read(given: Given) -> list[Layer]:
    parts = given.sidecars | {".shp": given.data}
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise DawnError(f"the shapefile lacks its {' and '.join(missing)}")
    if int.from_bytes(given.data[24:28]) * 2 > len(given.data):
        raise DawnError("the shapefile is cut short")
    parts.pop(".prj", None)
    with gdal.alone({f"data{suffix}": data for suffix, data in parts.items()}) as folder:
        try:
            shapes, columns = gdal.read(folder / "data.shp")
        except UnicodeDecodeError:  # the .cpg is wrong, or a cell was cut in mid-character
            (folder / "data.cpg").unlink(missing_ok=True)
            shapes, raw = gdal.read(folder / "data.shp", encoding="ISO-8859-1")
            columns = {_mended(title): list(map(_mended, cells)) for title, cells in raw.items()}
    return make_layers(given.name, shapes, columns, given.sidecar_crs)


def _mended(cell: Any) -> Any:
    return decode_mixed(cell.encode("latin-1", "replace")) if isinstance(cell, str) else cell


FORMAT = Format((".shp",), lambda given: given.data.startswith(b"\0\0\x27\x0a"), _read)
