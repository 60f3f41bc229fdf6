"""What each reader makes of the things that real files hold, before any layer has a role."""

import io
import json

import numpy as np
import openpyxl
import pyogrio
import pytest
import shapely
from pyproj import Transformer

from dawn_service.errors import DawnError
from dawn_service.importers.files import File
from dawn_service.importers.formats.crs import from_definition
from dawn_service.importers.formats.detect import read_sources
from tests.importers import samples
from tests.importers.samples import DAMAGE_CI, NORTH, WEST, ci, geotiff, zipped


def layers(data, name="a", **options):
    file = File(name, data.encode() if isinstance(data, str) else data)
    return read_sources([file], None, **options)[0].layers


def test_flatgeobuf_whole_and_cut_short(tmp_path):
    data = samples.write_damage(tmp_path / "a.fgb", 2226).read_bytes()
    assert ci({"a.fgb": data}) == DAMAGE_CI
    for end in (20, -150, -10):
        with pytest.raises(DawnError, match=r"damaged|cut short"):
            layers(data[:end])


@pytest.mark.parametrize("folder", ["", "maps/Fire.gdb/"])
def test_a_geodatabase_with_a_layer_that_cannot_be_placed(tmp_path, folder):
    path = samples.write_damage(tmp_path / "a.gdb", driver="OpenFileGDB")
    astray = shapely.to_wkb([shapely.Point(5000, 5000)])
    with pytest.warns(UserWarning, match="crs"):
        pyogrio.raw.write(
            path,
            astray,
            [],
            [],
            layer="sketch",
            driver="OpenFileGDB",
            geometry_type="Point",
            append=True,
        )
    data = zipped({folder + part.name: part.read_bytes() for part in path.iterdir()})
    assert ci({"a.zip": data}) == DAMAGE_CI
    assert "NOT READ: 'sketch'" in layers(data)[0].notes[0]
    with pytest.raises(DawnError, match="sketch: x 5000"):
        layers(data, named=["sketch"])


def test_a_broken_file_sinks_an_archive_only_if_it_is_needed():
    sound, broken = samples.damage_csv(), samples.damage_geojson()[:-5]
    assert ci({"a.zip": zipped({"a.csv": sound, "hydrants.json": broken})}) == DAMAGE_CI
    needed = zipped({"a.csv": sound, "perimeter.json": broken})
    with pytest.raises(DawnError, match=r"perimeter\.json: not valid JSON"):
        layers(needed)
    assert len(layers(needed, named=["a"])) == 1


def test_a_key_sheet_is_passed_over_but_a_broken_survey_is_not():
    def saved(*rows):
        book, data = openpyxl.Workbook(), io.BytesIO()
        other = book.create_sheet("Other")
        for row in [("lat", "lon", "damage"), *samples.damage_rows()]:
            book.active.append(row)
        book.active["F3"] = "a remark"
        for row in [("lat", "lon"), *rows]:
            other.append(row)
        book.save(data)
        return data.getvalue()

    assert ci({"a.xlsx": saved(("north", "east", "in degrees"))}) == DAMAGE_CI
    with pytest.raises(DawnError, match="Other: line 12"):
        layers(saved(*[(39.8, -121.6)] * 10, ("?", -121.6)))


def test_esri_rings_in_any_order():
    def ring(low, high, *, hole=False):
        return shapely.box(low, low, high, high, ccw=hole).exterior.coords[:]

    rings = [ring(3, 4, hole=True), ring(2, 5), ring(1, 6, hole=True), ring(0, 7)]
    (layer,) = layers(json.dumps({"rings": [*rings, ring(8, 9, hole=True)]}))
    assert layer.shapes[0].area == pytest.approx(49 - 25 + 9 - 1 + 1)
    assert layer.notes == []


def test_gpx_segments_stay_apart():
    def points(tag, *lons):
        return "".join(f'<{tag} lat="1" lon="{lon}"/>' for lon in lons)

    runs = "".join(f"<trkseg>{points('trkpt', *run)}</trkseg>" for run in [(0, 1), (3,), (5, 7)])
    (layer,) = layers(
        f"<gpx><rte>{points('rtept', 1, 5)}</rte><trk><name>A</name>{runs}</trk></gpx>"
    )
    assert shapely.length(layer.shapes).tolist() == [4, 3]
    assert layer.columns == {"name": ["", "A"]}


def test_caltopo_folders_are_a_column():
    (layer,) = layers(samples.damage_caltopo())
    assert (set(layer.columns["folder"]), layer.notes) == ({"Houses"}, [])


def test_plain_parquet():
    columns = zip(("lat", "lon", "damage"), zip(*samples.damage_rows(), strict=True), strict=True)
    assert ci({"a": samples.parquet(dict(columns))}) == DAMAGE_CI


@pytest.mark.parametrize(
    "data",
    [
        geotiff([[12, -0.2, -9999], [-3.4e38, np.nan, 6]]),
        geotiff([[12, 0, 255], [0, 0, 6]], "uint8", compress="lzw"),
        geotiff([[0, 0, 6], [12, 0, 0]], placing=(100, 0, WEST, 0, 100, NORTH - 200)),
    ],
    ids=["fillers", "classes", "south-up"],
)
def test_geotiff(data):
    assert ci({"a.tif": data}) == DAMAGE_CI


@pytest.mark.parametrize(("dtype", "expected"), [("uint8", 4), ("int16", 2)])
def test_a_large_geotiff_is_shrunk_or_read_within_the_box(dtype, expected):
    cells = np.zeros((2101, 2101))
    cells[2000:2002, 100:102] = [[4, 1], [1, 9]]
    data = geotiff(cells, dtype, (10, 0, WEST, 0, -10, NORTH), nodata=9)
    (whole,) = layers(data)
    assert (whole.cell, whole.bands["value"][1000, 50]) == ((20, 20), expected)
    (part,) = layers(data, box=samples.box(900, 19_900, 1100, 20_100).bounds)
    ((row, col),) = np.argwhere(part.bands["value"] == 4)
    assert np.add(part.north_west, (10 * col, -10 * row)).tolist() == [WEST + 1000, NORTH - 20_000]


@pytest.mark.parametrize(
    ("keywords", "epsg", "place"),
    [
        ("GEOGRAPHIC|Datum WGS84|Units DD", 4326, (151, -33)),
        ("UTM|Zone 10|Datum NAD83|Units METERS|Xshift 0.0", 26910, (-122, 39)),
        ("UTM|Zone 56|Datum WGS84|Units METERS|Yshift 10000000.0", 32756, (151, -33)),
        ("UTM|Zone -56|Datum WGS84|Units METERS|Yshift 0.0", 32756, (151, -33)),
        ("STATEPLANE|Fipszone 402|Datum NAD83|Units FEET", 2226, (-122, 39)),
    ],
)
def test_a_keyword_prj(keywords, epsg, place):
    crs = from_definition(f"Projection {keywords}|Parameters|".replace("|", "\n"))
    found, right = (Transformer.from_crs(4326, to, always_xy=True) for to in (crs, epsg))
    assert found.transform(*place) == pytest.approx(right.transform(*place), rel=1e-6)


@pytest.mark.parametrize("keywords", ["UTM\nZone 54\nDatum TOKYO", "ODD\nDatum WGS84"])
def test_a_keyword_prj_is_not_guessed(keywords):
    with pytest.raises(DawnError, match="give --crs"):
        from_definition(f"Projection {keywords}\n")


def test_a_shapefile_with_a_name_cut_in_mid_character(tmp_path):
    samples.write_damage(tmp_path / "a.shp")
    parts = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    parts["a.dbf"] = (
        parts["a.dbf"].replace(b"Minor", "Peña".encode()).replace(b"Major", b"Majo\xc3")
    )
    assert layers(zipped(parts))[0].columns["damage"][1] == "Peña"


@pytest.mark.parametrize(
    ("name", "data", "kind"),
    [
        ("a", b"LASF\0\0", "LAS"),
        ("a", b"CDF\x01\0", "NetCDF"),
        ("a", b"\x89HDF\r\n", "HDF"),
        ("a", "  0\r\nSECTION\r\n  2\r\n", "DXF"),
        ("a", b"AC1027\0\0", "DWG"),
        ("a", "!table\n!version 300", "MapInfo"),
        ("a", b"SQLite format 3\0 tile_data", "MBTiles"),
        ("a", b"7z\xbc\xaf\x27\x1c", "7z"),
        ("a", b"Rar!\x1a\x07", "RAR"),
        ("a", b"\xd0\xcf\x11\xe0", "xls"),
        ("a", '{"type": "Topology", "arcs": []}', "TopoJSON"),
        ("a.gml", "<FeatureCollection/>", "GML"),
        ("a.ods", zipped({"content.xml": "<a/>"}), "ods"),
        ("a.zip", zipped({"mmi.flt": b"\0\0\0\0", "mmi.hdr": "a"}), "mmi.flt: .* binary grid"),
        ("a", geotiff(np.ones((3, 2, 2)), "uint8"), "colour picture"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(name, data, kind):
    with pytest.raises(DawnError, match=kind):
        layers(data, name)
