"""Tells each file's format by its content, and reads it into layers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pyproj import CRS

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.files import SIDECARS, File, Unpacker
from dawn_service.importers.formats import rasters
from dawn_service.importers.formats.crs import from_code, from_definition
from dawn_service.importers.formats.geojson import read_geojson
from dawn_service.importers.formats.kml import read_kml
from dawn_service.importers.formats.layers import Layer, Raster
from dawn_service.importers.formats.osm import read_osm
from dawn_service.importers.formats.points import read_points
from dawn_service.importers.formats.xml_text import parse_xml
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.rows import csv_readings
from dawn_service.importers.tabular.sheets import workbook_rows
from dawn_service.importers.text import decode

Layers = Sequence[Layer | Raster]

_SHAPEFILE = b"\0\0\x27\x0a"
_GEOPACKAGE = b"SQLite format 3\0"
_PBF = re.compile(rb"\0\0\0.\n\tOSMHeader", re.DOTALL)
_JSON = re.compile(r"\s*(\{|\[\s*[{\]]|/[/*])")
# The suffixes read inside an archive. If a map comes in several formats, the first here is used.
_DRAWINGS = (".shp", ".gpkg", ".geojson", ".json", ".kml", ".pbf", ".osm")
_SUFFIXES = (*_DRAWINGS, ".asc", ".xlsx", ".csv")
_NO_POSITIONS = "no header with the columns lat and lon, x and y, or wkt"


class _OtherFormat(DawnError):
    """The file is not a map. Inside an archive, such a file is skipped."""


@dataclass(frozen=True)
class Source:
    """One file as it was given."""

    name: str
    layers: Layers


def read_sources(files: Sequence[File], crs_code: str | None) -> list[Source]:
    crs = from_code(crs_code) if crs_code else None
    unpacker, sources = Unpacker(), []
    for file in files:
        # A NaN among coordinates is refused with a message, and needs no warning as well.
        with naming(file.name), np.errstate(all="ignore"):
            if file.suffix in SIDECARS:
                if not any(f.family == file.family and f.suffix not in SIDECARS for f in files):
                    raise DawnError("this is only a part of a shapefile; give the .shp with it")
                continue
            members = list(unpacker.unpack(file))
            layers = _read(file, files, crs) if members == [file] else _read_archive(members, crs)
            if not layers:
                raise DawnError("it holds no points, polygons, roads or raster")
            sources.append(Source(file.name, layers))
    return sources


def _read_archive(members: Sequence[File], crs: CRS | None) -> Layers:
    maps = [m for m in members if m.suffix in _SUFFIXES or _is_shakemap(m)]
    suffix_of: dict[str, str] = {}  # by stem
    suffix_of_kind: dict[tuple[str, str], str] = {}
    layers: list[Layer | Raster] = []
    for member in sorted(maps, key=lambda m: (*_SUFFIXES, ".xml").index(m.suffix)):
        stem, suffix = member.stem.lower(), member.suffix
        # fire.kml is a twin of fire.shp, but fire.csv may be the damage in that perimeter.
        if suffix in _DRAWINGS and suffix_of.get(stem, suffix) != suffix:
            continue
        with naming(member.name.rpartition("/")[2]):
            try:
                found = _read(member, members, crs)
            except _OtherFormat:
                if len(maps) == 1:
                    raise
                continue
        has_namesake = sum((m.stem, m.suffix) == (member.stem, member.suffix) for m in maps) > 1
        folder = member.name.split("/")[-2] if has_namesake else ""
        for layer in found:
            suffix_of.setdefault(stem, suffix)
            if suffix_of_kind.setdefault((stem, layer.kind), suffix) == suffix:
                layers.append(replace(layer, name=f"{folder}/{layer.name}") if folder else layer)
    return layers


def _is_shakemap(file: File) -> bool:
    return file.suffix == ".xml" and b"shakemap_grid" in file.data[:2000]


def _read(file: File, others: Sequence[File], crs: CRS | None) -> Layers:
    name, data = file.stem, file.data
    sidecars = {
        f.suffix: f.data for f in others if f.family == file.family and f.suffix in SIDECARS
    }
    if data.startswith((_SHAPEFILE, _GEOPACKAGE)) or _PBF.match(data):
        from dawn_service.importers.formats import gdal

        if data.startswith(_SHAPEFILE):
            return gdal.read_shapefile(name, sidecars | {".shp": data}, _prj(sidecars) or crs)
        if data.startswith(_GEOPACKAGE):
            return gdal.read_geopackage(data, crs)
        return gdal.read_pbf(name, data)
    if file.is_workbook:
        return _read_workbook(data, crs)
    if data.startswith((b"II*\0", b"MM\0*")):
        raise DawnError(
            "TIFF is read only as elevation (--elevation); save damage as an ESRI ASCII grid"
        )
    if data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff")):
        raise DawnError("a PDF or a picture is not read; ask for the map's data, such as GeoJSON")
    limits.check_bytes(len(data))
    text = decode(data)
    if _JSON.match(text):
        if not re.search('"(geometry|coordinates|features)"', text):
            raise _OtherFormat("this JSON is not GeoJSON: it has no features or geometry")
        return read_geojson(name, text, crs)
    if text.lstrip().startswith("<"):
        return _read_xml(name, text)
    if rasters.ASCII_HEADER.match(text):
        return [rasters.read_ascii_grid(name, text, _prj(sidecars) or crs)]
    if (layers := read_points(name, csv_readings(text), crs)) is not None:
        return layers
    if matrix := rasters.read_matrix(name, csv_readings(text)):
        return [matrix]
    first_line = text.strip().partition("\n")[0]
    raise _OtherFormat(f"{_NO_POSITIONS}; it begins {first_line[:80]!r}")


def _prj(sidecars: Mapping[str, bytes]) -> CRS | None:
    return from_definition(decode(sidecars[".prj"])) if sidecars.get(".prj") else None


def _read_xml(name: str, text: str) -> Layers:
    root, elements = parse_xml(text)
    match root.tag:
        case "kml" | "document" | "folder":
            return read_kml(name, elements)
        case "osm":
            return read_osm(name, elements)
        case "shakemap_grid":
            return [rasters.read_shakemap(name, elements)]
    raise _OtherFormat(f"XML of the kind <{root.tag[:40]}> is not KML, OpenStreetMap or ShakeMap")


def _read_workbook(data: bytes, crs: CRS | None) -> Layers:
    sheets = workbook_rows(data)
    layers: list[Layer | Raster] = []
    for name, rows in sheets.items():
        with naming(name):
            layers += read_points(name, [iter(rows)], crs) or []
    matrices = (rasters.read_matrix(name, [iter(rows)]) for name, rows in sheets.items())
    try:
        if layers := layers or [matrix for matrix in matrices if matrix]:
            return layers
    except DawnError as error:  # it may be a report that came with the maps
        raise _OtherFormat(f"{_NO_POSITIONS}, and it is no matrix: {error}") from None
    raise _OtherFormat(f"the workbook has {_NO_POSITIONS}")
