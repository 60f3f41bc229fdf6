"""The one way in which GDAL is given a raster.

Each is opened from memory by the one driver of its format, with no neighbours. DAWN's own parser
reads an ASCII grid, which is then offered in the same form.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import rasterio
from pyproj import CRS
from rasterio._err import CPLE_BaseError
from rasterio.errors import CRSError, RasterioError
from rasterio.io import DatasetReader, MemoryFile

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.files import File
from dawn_service.importers.formats.crs import check_self_contained, from_definition
from dawn_service.importers.formats.rasters import ASCII_HEADER, IMAGINE, TIFF, read_ascii_grid
from dawn_service.importers.text import decode

KINDS = "GeoTIFF, ERDAS .img, SRTM .hgt, DTED or an ESRI ASCII grid"

_MAX_BLOCK_BYTES = 256 * 2**20  # GDAL unpacks a whole block to read any of it
_DTED = re.compile(rb"((VOL|HDR).{77}){0,2}UHL1", re.DOTALL)
_SRTM_NAME = re.compile(r"[NS]\d\d[EW]\d{3}", re.IGNORECASE)
_EMBEDDED_WKT = re.compile(rb"(?:ESRI PE String = |PROJCS\[|GEOGCS\[)[^\0]*")
_IMAGINE_SPILL = re.compile(rb"ExternalRasterDMS", re.IGNORECASE)
_IMAGINE_LINKS = re.compile(rb"RRDNamesList|DependentFile", re.IGNORECASE)
_SEALED = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_CACHEMAX": _MAX_BLOCK_BYTES,
    "GTIFF_REPORT_COMPD_CS": "YES",  # the vertical part has the unit of height
    "PROJ_NETWORK": "OFF",
}


def driver_of(file: File) -> str | None:
    """None for a file that is not one of these rasters."""
    if file.data.startswith(TIFF):
        return "GTiff"
    if file.data.startswith(IMAGINE):
        return "HFA"
    if _DTED.match(file.data):
        return "DTED"
    if file.suffix == ".hgt":  # it has no header
        return "SRTMHGT"
    # Whatever the encoding, the header's letters are left.
    head = re.sub(rb"[^\t\n\r -~]", b"", file.data[:400]).decode()
    return "AAIGrid" if ASCII_HEADER.match(head) else None


@contextmanager
def open_raster(file: File) -> Iterator[DatasetReader]:
    """Nothing is read yet. The caller bounds how many cells it reads."""
    driver, name, data = driver_of(file), "data", file.data
    if driver is None:
        raise DawnError(f"it is not {KINDS}")
    if driver == "AAIGrid":
        with rasterio.Env(**_SEALED), warnings.catch_warnings(action="ignore"):
            driver, data = "GTiff", _ascii_as_tiff(file)
    elif driver == "SRTMHGT":
        name = _srtm_name(file)
    elif driver == "HFA":
        data = _without_links(data)
    with open_sealed(data, driver, name) as raster:
        yield raster


@contextmanager
def open_sealed(data: bytes, driver: str, name: str, **options: str) -> Iterator[DatasetReader]:
    """`name` must not be the user's, and a database must have been checked for views."""
    with rasterio.Env(**_SEALED), warnings.catch_warnings(action="ignore"):
        for definition in _EMBEDDED_WKT.finditer(data):
            check_self_contained(definition[0].decode("latin-1"))
        try:
            with (
                MemoryFile(data, filename=name) as memory,
                memory.open(driver=driver, **options) as raster,
            ):
                _check(raster)
                yield raster
        except (RasterioError, CRSError, CPLE_BaseError, UnicodeError):
            raise DawnError("it is damaged, cut short, or packed in an unknown way") from None


def crs_of(raster: DatasetReader) -> CRS | None:
    crs = from_definition(raster.crs.to_wkt(version="WKT2_2019")) if raster.crs else None
    return None if crs is None or crs.is_engineering else crs


def _check(raster: DatasetReader) -> None:
    if raster.tags(ns="OVERVIEWS"):  # GDAL would open the file or address that is named there
        raise DawnError("it refers to another file for its overviews; save it without them")
    if not raster.count or "complex" in raster.dtypes[0]:
        raise DawnError("its cells are not plain numbers")
    rows, cols = raster.block_shapes[0]
    if rows * cols * raster.count * np.dtype(raster.dtypes[0]).itemsize > _MAX_BLOCK_BYTES:
        raise DawnError(
            f"it is stored in blocks over the limit of {_MAX_BLOCK_BYTES // 2**20} MiB;"
            " save it as a tiled GeoTIFF"
        )
    placing = raster.transform
    if placing.is_identity or placing.is_degenerate or not np.isfinite(placing[:6]).all():
        raise DawnError("it does not say where it lies; save it as a GeoTIFF, with its place")


def _without_links(imagine: bytes) -> bytes:
    """Renames the entries by which GDAL would find overviews in other files."""
    if _IMAGINE_SPILL.search(imagine):
        raise DawnError("its cells are in another file (.ige); save it as GeoTIFF, as QGIS can")
    return _IMAGINE_LINKS.sub(lambda entry: b"_" + entry[0][1:], imagine)


def _srtm_name(file: File) -> str:
    if not (place := _SRTM_NAME.search(file.stem)):
        raise DawnError("an SRTM tile's place is in its name; keep one such as N44W072.hgt")
    return f"{place[0].upper()}.hgt"


def _ascii_as_tiff(file: File) -> bytes:
    limits.check_bytes(len(file.data))
    grid = read_ascii_grid(file.stem, decode(file.data), None)
    assert grid.north_west
    (west, north), (width, height), values = grid.north_west, grid.cell, grid.bands["value"]
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            height=values.shape[0],
            width=values.shape[1],
            count=1,
            dtype=values.dtype,
            transform=rasterio.Affine(width, 0, west, 0, -height, north),
        ) as tiff:
            tiff.write(values, 1)
        return bytes(memory.read())
