"""A raster map lands on the incident's zone where it belongs, or is refused with the cause."""

import gzip
import io
import sqlite3
from contextlib import closing

import pytest
import rasterio
from PIL import Image
from pyproj import Transformer

from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError
from dawn_service.importers import limits
from tests.importers.backgrounds import (
    BLUE,
    COLUMN,
    GRID,
    LAT,
    LON,
    RED,
    ROW,
    ZOOM,
    mbtiles,
    png,
    read,
    written,
)

FILES = {
    "mbtiles": mbtiles,
    "geopackage": lambda: written("GPKG"),
    "geotiff": lambda: written("GTiff"),
    "palette": lambda: written("GTiff", palette=True),
}
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT map.* FROM n, map"


def colour_at(background, east_m, north_m):
    """That far from where the colours meet."""
    x, y = Transformer.from_crs(4326, GRID.epsg, always_xy=True).transform(LON, LAT)
    summary, picture = background
    col = (x + east_m - summary.west_m) / summary.cell_m
    row = (summary.north_m - y - north_m) / summary.cell_m
    return Image.open(io.BytesIO(picture)).convert("RGB").getpixel((int(col), int(row)))


def changed(data, sql):
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(data)
        database.executescript(sql)
        return database.serialize()


@pytest.mark.parametrize("kind", FILES)
def test_it_lies_where_it_belongs(kind):
    background = read(FILES[kind]())
    assert colour_at(background, -200, 200) == pytest.approx(RED, abs=25)
    for elsewhere in ((200, 200), (-200, -200), (200, -200)):
        assert colour_at(background, *elsewhere) == pytest.approx(BLUE, abs=25)
    assert (background.summary.credit, background.summary.notes) == ("© Valley maps", [])


def test_a_fine_map_is_coarsened_to_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BACKGROUND_SIDE", 64)
    background = read(mbtiles(), credit="Ours\0 <b>")
    assert (background.summary.cols, background.summary.credit) == (64, "Ours <b>")
    assert "more detail" in background.summary.notes[0]
    assert colour_at(background, -400, 400) == pytest.approx(RED, abs=25)


def test_coarser_tiles_fill_in_around_a_few_deep_ones():
    green = (30, 200, 30)
    place = f"{ZOOM + 4}, {COLUMN * 16}, {(2**ZOOM - ROW) * 16}"  # north-east of the meeting
    background = read(
        changed(mbtiles(), f"INSERT INTO map VALUES ({place}, x'{png(green).hex()}')")
    )
    assert colour_at(background, 200, 200) == pytest.approx(green, abs=25)
    assert colour_at(background, -200, 200) == pytest.approx(RED, abs=25)
    assert not background.summary.notes


def test_a_map_may_not_name_another_file_for_its_overviews(tmp_path):
    (path := tmp_path / "map.gpkg").write_bytes(written("GPKG"))
    with rasterio.open(path, "r+") as raster:
        raster.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=str(tmp_path / "other.tif"))
    with pytest.raises(DawnError, match="another file"):
        read(path.read_bytes())


def test_missing_tiles_are_noted():
    summary, _ = read(mbtiles(lambda colour: png(colour) if colour == BLUE else b""))
    (note,) = summary.notes
    assert note.startswith("It shows 7")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: mbtiles(lambda _: gzip.compress(b"\x1a")), "vector tiles"),
        (lambda: mbtiles(lambda _: b"<VRTDataset/>"), "not PNG, JPEG or WebP"),
        (lambda: mbtiles(zoom=23), "zoom level 23"),
        (lambda: mbtiles(view=f"{ENDLESS} WHERE i < 0"), "interrupted"),
        (lambda: mbtiles(view="SELECT *, ogr_version() FROM map"), "no such function"),
        (lambda: changed(written("GPKG"), "CREATE VIEW v AS SELECT 1"), "a view"),
        (lambda: changed(written("GPKG"), "DELETE FROM gpkg_contents"), "no picture tiles"),
        (lambda: written("GTiff", dtype="int16"), "as elevation"),
        (lambda: b"PMTiles\x03", "PMTiles"),
        (lambda: png(RED), "not MBTiles, GeoPackage or GeoTIFF"),
    ],
)
def test_a_refusal_names_its_cause(make, cause):
    with pytest.raises(DawnError, match=cause):
        read(make())


@pytest.mark.parametrize("kind", FILES)
def test_a_map_of_elsewhere_is_refused(kind):
    with pytest.raises(DawnError, match="nothing of the incident"):
        read(FILES[kind](), Grid.from_corner(47, 8, 10, 10, 100))
