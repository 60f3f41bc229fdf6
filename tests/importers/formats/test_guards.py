"""A file reaches no other file or address, and cannot ask for unbounded work."""

import gzip
import json
import select
import socket
import sqlite3
import struct
import tempfile
from contextlib import closing

import pyarrow as pa
import pytest
import rasterio
from pyproj import CRS

from dawn_service.errors import DawnError
from tests.importers import samples
from tests.importers.samples import DAMAGE_CI, ci, imported, zipped


@pytest.fixture
def address():
    """A listener of this test's own, which nothing may call."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/a"
        assert not select.select([listener], [], [], 0)[0]


@pytest.fixture
def private(tmp_path):
    """A sound survey: an import that reached it would succeed."""
    path = tmp_path / "private.geojson"
    path.write_text(samples.damage_geojson())
    return path


@pytest.mark.parametrize(
    "name", ["a.vrt", "a.shp", "a.gpkg", "a.geojson", "a.fgb", "a.pbf", "a00000001.gdbtable"]
)
@pytest.mark.parametrize(
    "front",
    [b"", b"\0\0\x27\x0a", b"SQLite format 3\0", b"\0\0\0\r\n\tOSMHeader", b"fgb\x03fgb\x01"],
)
def test_a_vrt_in_any_disguise_is_refused(name, front, address, private):
    for source in (private, f"/vsicurl/{address}"):
        vrt = (
            '<OGRVRTDataSource><OGRVRTLayer name="private">'
            f"<SrcDataSource>{source}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
        ).encode()
        files = {name: front + vrt.rjust(200), "a.shx": vrt, "a.dbf": vrt}
        for given in (files, {"a.zip": zipped(files)}):
            with pytest.raises(DawnError):
                imported(given)


def test_descriptions_of_other_sources_are_refused(address, private):
    for text in (
        f"<OGRWFSDataSource><URL>{address}</URL></OGRWFSDataSource>",
        f'{{"type": "gdal_streamed_alg", "command_line": "gdal vector pipeline read {private}"}}',
        address,
        str(private),
    ):
        with pytest.raises(DawnError):
            imported({"a.gdalg.json": text})


def test_paths_in_a_zip_are_only_names(tmp_path, monkeypatch):
    made, work = tmp_path / "made", tmp_path / "outer" / "work"
    made.mkdir()
    work.mkdir(parents=True)
    samples.write_damage(made / "a.shp")
    monkeypatch.setattr(tempfile, "tempdir", str(work))
    monkeypatch.chdir(work)
    for folder in ("..", work.parent):
        parts = {f"{folder}/{path.name}": path.read_bytes() for path in made.iterdir()}
        assert ci({"a.zip": zipped(parts)}) == DAMAGE_CI
    assert list(work.parent.rglob("*")) == [work]


def test_links_are_not_followed(address):
    link = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"
    assert ci({"a.kml": samples.damage_kml(link)}) == DAMAGE_CI
    assert ci({"a.kml": f'<!DOCTYPE kml SYSTEM "{address}">{samples.damage_kml()}'}) == DAMAGE_CI
    with pytest.raises(DawnError, match="not fetched"):
        imported({"a.kml": f"<kml>{link}</kml>"})
    for crs in ({"href": address}, {"name": address.removesuffix("/a") + "/crs"}):
        with pytest.raises(DawnError, match=r"link|not a known code"):
            imported({"a.json": samples.damage_geojson(crs={"type": "link", "properties": crs})})


@pytest.mark.parametrize("root", ["kml", "gpx", "osm", "shakemap_grid"])
def test_xml_entities_are_refused(root, address, private):
    for entity in (f'SYSTEM "{address}"', f'SYSTEM "{private.as_uri()}"', '"ha"'):
        with pytest.raises(DawnError, match="entities"):
            imported({"a.xml": f"<!DOCTYPE {root} [<!ENTITY e {entity}>]><{root}>&e;</{root}>"})


def test_a_crs_may_name_no_file(address):
    for grids in (address, f"@null,{address}"):
        extension = f',EXTENSION["PROJ4","+proj=utm +zone=10 +nadgrids={grids}"]]'
        prj = CRS.from_epsg(32610).to_wkt("WKT1_GDAL")[:-1] + extension
        with pytest.raises(DawnError, match="refers to another file"):
            imported({"a.asc": samples.ascii_grid(), "a.prj": prj})
        esri = {"spatialReference": {"wkt": prj}, "x": 1, "y": 1}
        header = b"fgb\x03fgb\0" + struct.pack("<I", len(prj)) + prj.encode()
        for data in (
            json.dumps(esri),
            samples.parquet({"geometry": [b""]}, crs=prj),
            header,
            zipped({"a.gdb/a00000001.gdbtable": prj.encode("utf-16-le")}),
        ):
            with pytest.raises(DawnError, match="refers to another file"):
                imported({"a": data})


@pytest.mark.parametrize(
    "script",
    [
        "CREATE VIEW v AS SELECT * FROM a",
        "ALTER TABLE a ADD COLUMN computed AS (upper(damage))",
        "PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES"
        " ('table', 'v', 'v', 0, 'CREATE VIRTUAL TABLE v USING VirtualOGR(''{private}'')')",
    ],
)
def test_a_geopackage_may_hold_only_plain_tables(script, tmp_path, private):
    path = samples.write_damage(tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script.format(private=private))
    with pytest.raises(DawnError, match="not allowed"):
        imported({"a.gpkg": path.read_bytes()})


def repeating():
    return samples.parquet({"lat": pa.DictionaryArray.from_arrays([0] * 4000, ["1" * 100_000])})


def vast_tiff():
    size = {"width": 100_000, "height": 100_000, "count": 1, "dtype": "uint8"}
    placing = rasterio.Affine(1, 0, samples.WEST, 0, -1, samples.NORTH)
    with rasterio.MemoryFile() as memory:
        memory.open(driver="GTiff", transform=placing, tiled=True, sparse_ok=True, **size).close()
        return memory.read()


def claiming(size):
    packed = bytearray(zipped({"a.csv": samples.damage_csv()}))
    struct.pack_into("<I", packed, packed.index(b"PK\x01\x02") + 24, size)
    return bytes(packed)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"1" * (64 * 2**20 + 1), "64 MiB; crop"),
        (lambda: claiming(2**30), "256 MiB; crop"),
        (lambda: claiming(10), "damaged"),
        (lambda: gzip.compress(bytes(257 * 2**20), 1), "256 MiB; crop"),
        (lambda: zipped({f"{n}.csv": "" for n in range(1001)}), "1,000 files"),
        (lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"1")))), "nested"),
        (lambda: "lat,lon\n" + "1,1\n" * 500_001, "500,000 rows; crop"),
        (lambda: samples.parquet({"geometry": pa.nulls(500_001, pa.binary())}), "500,000 features"),
        (lambda: samples.parquet({"geometry": [b"\1\7\0\0\0\1\0\0\0" * 99_999]}), "nested"),
        (repeating, "bytes once unpacked"),
        (vast_tiff, "cells to read"),
        (lambda: "ncols 99999\nnrows 99999\n", "4,000,000 cells; crop"),
        (lambda: "lat,lon\n40,-121\n42,-119\n", r"use --square-m \d+ or more, or crop"),
    ],
)
def test_limits(make, message):
    with pytest.raises(DawnError, match=message):
        imported({"a": make()})


def test_the_square_that_is_suggested_fits():
    files = {"a.csv": "lat,lon\n40,-121\n42,-119\n"}
    with pytest.raises(DawnError, match="--square-m 200 "):
        imported(files)
    assert imported(files, square_m=200).summary.squares == 2
