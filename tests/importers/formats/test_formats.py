"""Every format, however it was saved, gives the CI that was worked out by hand."""

import gzip
import io
import json

import openpyxl
import pytest
from pyproj import CRS, Transformer

from dawn_service.errors import DawnError
from tests.importers import samples
from tests.importers.samples import DAMAGE, DAMAGE_CI, NORTH, WEST, ci, imported, zipped

CSV = samples.damage_csv()
CORNER = "39.80,-121.66"


def workbook(*rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


def in_minutes(angle, sides):
    return f"{int(abs(angle))}° {abs(angle) % 1 * 60:.5f}' {sides[angle < 0]}"


SAME_DAMAGE = {
    "clean.csv": CSV,
    "bom.csv": CSV.encode("utf-8-sig"),
    "utf16.txt": CSV.replace(",", "\t").encode("utf-16"),
    "cp1252.csv": f"Schäden\n\n{CSV.upper()}\n,,\n".encode("cp1252"),
    "semicolons.csv": CSV.replace(",", ";").replace(".", ","),
    "minutes.csv": "Latitude,Longitude,* Damage\n"
    + "".join(
        f"{in_minutes(lat, 'NS')},{in_minutes(lon, 'EW')},{grade}\n"
        for lat, lon, grade in samples.damage_rows()
    ),
    "repeated.csv": "lat,lon,damage,damage\n"
    + "".join(f"{lat},{lon},{grade},{grade}\n" for lat, lon, grade in samples.damage_rows()),
    "wkt.csv": "WKT,damage\n" + "".join(f"{samples.point(e, s)},{c}\n" for e, s, c in DAMAGE),
    "a.csv.gz": gzip.compress(CSV.encode()),
    "a.geojson": samples.damage_geojson(),
    "a.kml": samples.damage_kml(),
    "a.gpx": samples.damage_gpx(),
    "esri.json": samples.damage_esri(),
    "a.parquet": samples.damage_parquet(),
    "a.tif": samples.geotiff([[12, 0, -1], [0, 0, 6]], nodata=-1),
    "caltopo.json": samples.damage_caltopo(),
    "arcgis.kml": samples.damage_kml().replace("<Document", '<Document xsi:schemaLocation="a b"'),
    "a.kmz": zipped({"doc.kml": samples.damage_kml()}),
    "a.xlsx": workbook(["Survey"], [], ["Lat", "Lon", "Damage"], *samples.damage_rows()),
    "twins.zip": zipped({"a.csv": CSV, "a.kml": samples.damage_kml(), "readme.txt": "Hello"}),
}


@pytest.mark.parametrize("name", SAME_DAMAGE)
def test_the_same_damage_in_any_form(name):
    assert ci({name: SAME_DAMAGE[name]}) == DAMAGE_CI


def test_a_zipped_shapefile_in_utm(tmp_path):
    samples.write_damage(tmp_path / "a.shp")
    parts = {f"maps/{path.name.upper()}": path.read_bytes() for path in tmp_path.iterdir()}
    assert ci({"a.zip": zipped(parts)}) == DAMAGE_CI
    del parts["maps/A.PRJ"]
    with pytest.raises(DawnError, match="names no CRS; give --crs"):
        ci({"a.zip": zipped(parts)})
    assert ci({"a.zip": zipped(parts)}, crs="EPSG:32610") == DAMAGE_CI


@pytest.mark.parametrize("epsg", [32610, 3857, 3310, 2226, 4326])
def test_a_geopackage_in_any_crs(tmp_path, epsg):
    path = samples.write_damage(tmp_path / "a.gpkg", epsg)
    assert ci({"a.gpkg": path.read_bytes()}) == DAMAGE_CI


def test_geojson_that_names_its_crs():
    document = json.loads(samples.damage_geojson())
    document["crs"] = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    project = Transformer.from_crs(4326, 3857, always_xy=True).transform
    for feature in document["features"]:
        feature["geometry"]["coordinates"] = project(*feature["geometry"]["coordinates"])
    assert ci({"a.json": json.dumps(document)}) == DAMAGE_CI


def test_an_ascii_grid_with_its_prj():
    grid = samples.ascii_grid().replace("value -1", "value -3.4028235e+38")
    files = {
        "a.asc": grid.replace(" -1\n", " -3.40282346639e+38\n"),
        "a.prj": CRS.from_epsg(32610).to_wkt("WKT1_ESRI"),
    }
    assert ci(files) == DAMAGE_CI
    placed = imported(files).summary.grid
    assert (placed.west_m, placed.north_m) == (WEST, NORTH)


@pytest.mark.parametrize(
    "text",
    [
        "1250.5,0\n0,6",
        "1250,5 0,0\n0,0 6,0",
        "CI\n1.250,5;0\n;6,0",
        '"1,250.5",0\n0,6',
        ",0,1\n0,1250.5,0\n1,0,6",
    ],
)
def test_a_matrix(text):
    assert ci({"a.csv": text}, corner=CORNER) == {(0, 0): 1250.5, (1, 1): 6}


def test_a_shakemap_is_read_by_mmi_and_cropped_by_a_threshold():
    made = imported({"grid.xml": samples.shakemap()}, square_m=1000, threshold=5)
    assert set(made.ground.ci) == {9}
    assert made.summary.bounds == pytest.approx((-121.95, 37.05, -121.85, 37.15), abs=0.015)


@pytest.mark.parametrize("data", [samples.osm_xml(), samples.osm_pbf()], ids=["xml", "pbf"])
def test_openstreetmap_gives_drivable_roads_in_their_direction(data):
    roads = imported({"map": data}).roads
    first, second, third = samples.NODES
    assert roads.one_way.tolist() == [False, True]
    assert roads.points.ravel() == pytest.approx([*first, *second, *third, *second], abs=1e-6)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ('12.5,0\n"1,500",2', "line 2: '1,500' could be thousands"),
        ("n/a,0,1\n1,2,3", "line 1: 'n/a' is not a number"),
        ("1,5\n3,4", "--corner"),
        (CSV + ",-121.6,Minor", "line 6: the latitude is empty"),
        (CSV + "159.2,-486.6,", "line 6: x -486.6, y 159.2 is not"),
        (CSV.replace("lat,lon", "lon,lat"), "swapped"),
        ("street,damage\nElm,Minor", "no header with the columns lat and lon"),
        ('wkt,ci\n"CIRCULARSTRING (0 0, 1 1, 2 0)",1', "curves"),
        ("wkt,ci\n" + "GEOMETRYCOLLECTION(" * 6000 + ",1", "nested"),
        (samples.damage_geojson()[:-9], "not valid JSON"),
        (samples.ascii_grid()[:-3], "promises 6 values, but it has 5"),
        (zipped({"a.csv": CSV})[:-30], "cut short"),
        (b"%PDF-1.7\n\0", "PDF"),
        ("", "empty"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_cause(data, cause):
    with pytest.raises(DawnError, match=cause):
        imported({"a": data})


def test_half_a_character_does_not_break_the_summary():
    text = samples.geojson((samples.point(1, 1), {"damage\ud83d": "Minor\ud83d"}))
    assert "Minor?" in imported({"a.json": text}).summary.model_dump_json()
