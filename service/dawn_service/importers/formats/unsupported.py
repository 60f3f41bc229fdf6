"""Formats that are not read, so that a refusal can name them and say what to do."""

import re
from typing import NamedTuple

from dawn_service.importers.files import File

_VECTOR = "save it as GeoPackage or GeoJSON, as QGIS can"
_RASTER = "save it as GeoTIFF, as QGIS can"
_TABLE = "save it as xlsx or CSV"
_UNPACK = "unpack it, or pack it as a zip"
_ASK = "ask for the map's data, such as GeoJSON"


class _Kind(NamedTuple):
    name: str
    advice: str
    suffixes: str
    signature: bytes | None = None


_KINDS = (
    _Kind("a LAS point cloud", "make a GeoTIFF of it", ".las .laz", rb"LASF"),
    _Kind("NetCDF", _RASTER, ".nc .nc4", rb"CDF[\x01\x02\x05]"),
    _Kind("HDF or NetCDF-4", _RASTER, ".hdf .h5 .hdf5 .he5", rb"\x89HDF|\x0e\x03\x13\x01"),
    _Kind("GRIB", _RASTER, ".grib .grb .grib2 .grb2", rb"GRIB...[\x01\x02]"),
    _Kind("JPEG 2000", _RASTER, ".jp2", rb"\0\0\0\x0cjP  "),
    _Kind("an Esri binary grid", _RASTER, ".adf .flt .bil"),
    _Kind("a GDAL virtual file", "give its sources", ".vrt", rb"\s*<(OGRVRTDataS|VRTDatas)"),
    _Kind("DXF", _VECTOR, ".dxf", rb"\s*(999\s[^\n]*\n\s*)?0\s+SECTION\s|AutoCAD Binary DXF"),
    _Kind("DWG", _VECTOR, ".dwg", rb"AC10\d\d\0"),
    _Kind("MapInfo", _VECTOR, ".tab .mif .mid", rb"(?i:\s*!table|version \d+\s+charset)"),
    _Kind("TopoJSON", _VECTOR, ".topojson", rb'\s*\{[^{]*"type"\s*:\s*"Topology"'),
    _Kind("GeoJSON by lines", _VECTOR, ".geojsonl .geojsons .ndjson", rb"\x1e\{"),
    _Kind("GML", _VECTOR, ".gml"),
    _Kind("an Esri interchange file", _VECTOR, ".e00", rb"EXP  [01] "),
    _Kind("an Access database", _VECTOR, ".mdb .accdb", rb"\0\x01\0\0Standard (Jet|ACE)"),
    _Kind("an Arrow file", _VECTOR, ".arrow .feather", rb"ARROW1\0"),
    _Kind("a Garmin FIT or TCX file", "save it as GPX", ".fit .tcx", rb"[\x0c\x0e].{7}\.FIT"),
    _Kind("MBTiles", _ASK, ".mbtiles"),
    _Kind("PMTiles", _ASK, ".pmtiles", rb"PMTiles\x03"),
    _Kind("a database that is no GeoPackage", _VECTOR, ".sqlite .db .geodatabase"),
    _Kind("a GIS project or package", _VECTOR, ".qgz .qgs .aprx .mxd .lyr .lyrx .lpk .lpkx .mpk"),
    _Kind("a PDF", _ASK, ".pdf", rb"%PDF"),
    _Kind("a picture", _ASK, ".png .jpg .jpeg .gif", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a"),
    _Kind("a web page", "download the data itself", ".html .htm", rb"(?i:\s*<(!doctype )?html)"),
    _Kind("a Word or PowerPoint document", _ASK, ".doc .docx .ppt .pptx"),
    _Kind("an xls workbook or other old Office file", _TABLE, ".xls", rb"\xd0\xcf\x11\xe0"),
    _Kind("an ods or xlsb workbook", _TABLE, ".ods .xlsb"),
    _Kind("a 7z archive", _UNPACK, ".7z", rb"7z\xbc\xaf"),
    _Kind("a RAR archive", _UNPACK, ".rar", rb"Rar!\x1a"),
    _Kind("a tar archive", _UNPACK, ".tar .tgz", rb".{257}ustar(\0|  \0)"),
    _Kind("bzip2, xz or zstd", _UNPACK, ".bz2 .xz .zst", rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd"),
    _Kind("a Git LFS pointer", "download the data itself", "", rb"version https://git-lfs"),
)


def by_signature(file: File) -> str | None:
    """The refusal for a file that begins as one of these formats does."""
    head = file.data[:4096]
    return _refusal([k for k in _KINDS if k.signature and re.match(k.signature, head, re.DOTALL)])


def by_suffix(file: File) -> str | None:
    """Weaker evidence, for a file that no reader has recognised."""
    return _refusal([kind for kind in _KINDS if file.suffix in kind.suffixes.split()])


def _refusal(kinds: list[_Kind]) -> str | None:
    return f"this is {kinds[0].name}, which is not read; {kinds[0].advice}" if kinds else None
