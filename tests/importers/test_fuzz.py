"""Any bytes give a result or a DawnError."""

import re
from contextlib import suppress

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError
from dawn_service.importers.files import File
from dawn_service.importers.lists.fleet import read_fleet
from dawn_service.importers.lists.roster import read_roster
from dawn_service.importers.lists.squares import parse_squares
from dawn_service.importers.lists.unused import Unused
from dawn_service.importers.text import decode
from dawn_service.sim.scenarios.tracks import read_tracks
from tests.importers import backgrounds, samples
from tests.importers.lists import range_tests

AREA = samples.box(0, 0, 300, 200)
RING = " ".join(f"{x},{y}" for x, y in AREA.exterior.coords)
SEEDS = {
    "csv": samples.damage_csv(),
    "wkt": f'wkt,ci\n"{AREA}",3\n',
    "points": samples.damage_geojson(),
    "shapes": samples.geojson((AREA, {}), (samples.line((0, 0), (90, 90)), {"oneway": "yes"})),
    "kml": samples.damage_kml(
        "<Placemark><Polygon><outerBoundaryIs><LinearRing>"
        f"<coordinates>{RING}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
    ),
    "osm": samples.osm_xml(),
    "asc": samples.ascii_grid(),
    "matrix": "1,2.5,0\n0,4,5\n",
    "shakemap": samples.shakemap(),
    "gpx": samples.damage_gpx(
        '<trk><trkseg><trkpt lat="39.8" lon="-121"/><trkpt lat="39.9" lon="-121"/></trkseg></trk>'
    ),
    "esri": samples.damage_esri(),
    "rings": '{"spatialReference": {"wkid": 4326}, "rings":'
    " [[[1, 1], [1, 1.4], [1.4, 1.4], [1.4, 1]], [[1.1, 1.1], [1.2, 1.1], [1.2, 1.2]]]}",
    "caltopo": samples.damage_caltopo(),
    "parquet": samples.damage_parquet(),
    "overture": samples.overture([{"access_type": "denied", "when": {"heading": "forward"}}]),
    "img": samples.geotiff([[1, 2], [3, 4]], "uint8", driver="HFA", compressed=True),
    "tiff": samples.geotiff([[1, 2], [3, 4]]),
    "zip": samples.zipped({"a.csv": samples.damage_csv()}),
}
LISTS = [
    "id,lat,lon,speed_kmh,range,Mast (ft)\nv 1,39.8,-121.66,30,2 km,9\nv2,39 48.1 N,121 39.5 W,\n",
    "No,team,people,row,col\n1,Golf 1,4,1,2\n,Spare\n2,Hotel,2,3,4\n",
    "time,team,row,col\n2025-08-01T10:00Z,a,1,1\n2025-08-01T10:05Z,A,2,1\n2025-08-01T10:09Z,b,2,1\n",
    '<gpx><trk><trkpt lat="39.8" lon="-121.66"><time>2025-08-01T10:00:00Z</time></trkpt>'
    '<trkpt lat="39.8" lon="-121.65"><time>2025-08-01T10:05:00Z</time></trkpt></trk></gpx>',
]

_WORDS = [b"", b"0", b"-1", b"nan", b"inf", b"1e99", b"1e999", b"null", b"[]", b"{}", b'"', b"\n"]
_PIECES = st.sampled_from(_WORDS) | st.binary(max_size=4)
_VALUE = re.compile(rb"-?[\d.]+|\[[^][]*\]|\{[^{}]*\}")


@st.composite
def spoiled(draw, seed):
    data = seed.encode() if isinstance(seed, str) else seed
    for _ in range(draw(st.integers(1, 3))):
        # Whole values are swapped as well as bytes, or few files would get past their syntax.
        values = [found.span() for found in _VALUE.finditer(data)] or [(0, 0)]
        places = st.integers(0, len(data)).map(lambda place: (place, place + 1))
        start, end = draw(st.sampled_from(values) | places)
        data = data[:start] + draw(_PIECES) + data[end:]
    return data


@pytest.mark.parametrize("name", SEEDS)
@settings(max_examples=60)
@given(data=st.data())
def test_map_files(name, data):
    content = data.draw(spoiled(SEEDS[name]) | st.binary())
    crs = "EPSG:32610" if name == "asc" else None
    with suppress(DawnError):
        samples.imported({"a": content}, square_m=5000, crs=crs, dry_run=True)


@settings(max_examples=60)
@given(spoiled(shapely.GeometryCollection([AREA, AREA.boundary, AREA.centroid]).wkb))
def test_wkb(shape):
    with suppress(DawnError):
        samples.imported({"a": samples.parquet({"geometry": [shape]})}, square_m=5000, dry_run=True)


@settings(max_examples=30)
@given(spoiled("Projection UTM\nZone 10\nDatum NAD83\nUnits METERS\nYshift 0.0\nParameters\n"))
def test_keyword_prj(prj):
    with suppress(DawnError):
        samples.imported({"a.asc": samples.ascii_grid(), "a.prj": prj}, dry_run=True)


@settings(max_examples=200)
@given(content=st.sampled_from(LISTS).flatmap(spoiled) | st.binary())
def test_lists(tmp_path_factory, content):
    grid = Grid.from_corner(39.8, -121.66, 10, 10, 100)
    for read in (read_fleet, read_roster):
        with suppress(DawnError):
            read(File("a", content), grid)
    with suppress(DawnError):
        parse_squares(decode(content), Unused())
    path = tmp_path_factory.getbasetemp() / "tracks"
    path.write_bytes(content)
    with suppress(DawnError):
        read_tracks(path, grid)


@given(st.sampled_from(range_tests.EVERY_KIND).flatmap(spoiled) | st.binary())
def test_range_tests(content):
    with suppress(DawnError):
        trials, _ = range_tests.read(content)
        assert all(
            abs(trial.lat - 39.8) < 5 and abs(trial.margin_db or 0) < 200 for trial in trials
        )


@st.composite
def overwritten(draw, seed):
    """Of the same length, since a database whose pages have moved is refused unread."""
    data = bytearray(seed)
    used = [place for place, byte in enumerate(seed) if byte]
    for _ in range(draw(st.integers(1, 4))):
        data[used[draw(st.integers(0, len(used) - 1))]] = draw(st.integers(0, 255))
    return bytes(data)


@pytest.mark.parametrize("driver", ["MBTiles", "GPKG", "GTiff"])
def test_backgrounds(driver):
    seed = backgrounds.mbtiles() if driver == "MBTiles" else backgrounds.written(driver, side=8)

    @settings(max_examples=40)
    @given(overwritten(seed))
    def read_or_refuse(content):
        with suppress(DawnError):
            backgrounds.read(content)

    read_or_refuse()
