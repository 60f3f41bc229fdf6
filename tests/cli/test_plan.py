import json
import re
import shlex
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import shapely
from click.testing import CliRunner
from mgrs import MGRS
from PIL import Image

from dawn_service.cli import main
from tests.domain.situations import ground_of, make_incident
from tests.importers.terrain import geotiff

INCIDENT = make_incident()
GRID = INCIDENT.grid


def drawn(path, shape, **properties):
    """The shape is in rows and columns."""
    degrees = np.vectorize(ground_of(INCIDENT).degrees)
    placed = shapely.transform(shape, lambda units: np.transpose(degrees(*units.T)[::-1]))
    geometry = shapely.geometry.mapping(placed)
    path.write_text(json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}))
    return path


def plan(*args):
    return CliRunner().invoke(main, ["plan", *map(str, args)])


def site_of(result):
    (site,) = json.loads(result.stdout)["sites"]
    return GRID.to_units(site["lat"], site["lon"])


@pytest.fixture
def area(tmp_path):
    return drawn(tmp_path / "search.geojson", shapely.box(2, 2, 8, 8))


def test_files_are_told_apart_in_any_order(tmp_path, area):
    cols = (np.arange(100) + 0.5) / 10
    heights = np.tile(500 + 100 * (1 - abs(cols - 5)).clip(0), (100, 1)).astype(np.float32)
    tile = tmp_path / "search.tif"
    tile.write_bytes(geotiff(heights, GRID.west_m, GRID.north_m, 25, GRID.epsg, units="m"))
    road = drawn(tmp_path / "a.json", shapely.LineString([(7, 0), (7, 10)]), highway="track")
    barred = drawn(tmp_path / "b.json", shapely.box(0, 0, 10, 4), name="No-go: slide")
    radio = "--relays", 1, "--range-m", 2000, "--frequency-mhz", 900, "--json"

    result = plan(barred, tile, road, area, *radio)
    assert site_of(result) == pytest.approx([7, 5], abs=0.15)  # where the road crosses the crest
    assert "Taken as no-go areas: 'b'" in result.stderr and "as area: 'search'" in result.stderr
    (site,) = json.loads(result.stdout)["sites"]
    named = MGRS().toLatLon(site["usng"].replace(" ", ""))
    assert named == pytest.approx((site["lat"], site["lon"]), abs=2e-5)

    unnamed = drawn(tmp_path / "c.json", shapely.box(0, 4, 10, 6))
    assert not 4 <= site_of(plan(area, tile, unnamed, *radio))[1] <= 6


def test_lines_alone_are_routes_and_a_column_gives_priorities(tmp_path):
    trail = drawn(tmp_path / "day 1.geojson", shapely.LineString([(0, 0), (0, 16)]))
    answer = json.loads(plan(trail, "--relays", 1, "--range-m", 1000, "--json").stdout)
    assert 0.47 < answer["covered_share"] <= 0.5 and "of the routes" in answer["text"]

    large = drawn(tmp_path / "a.json", shapely.box(0, 0, 4, 4))
    small = drawn(tmp_path / "b.json", shapely.box(0, 20, 2, 22), Priority="9")
    both = [json.loads(path.read_text()) for path in (large, small)]
    large.write_text(json.dumps({"type": "FeatureCollection", "features": both}))
    assert site_of(plan(large, "--relays", 1, "--range-m", 1000, "--json"))[1] > 16


def test_the_quick_start_writes_files_that_gdal_reads(tmp_path, monkeypatch):
    readme = (Path(__file__).parents[2] / "README.md").read_text().replace("\\\n", " ")
    arguments = shlex.split(re.search(r"dawn plan (--demo.*)", readme)[1])
    monkeypatch.chdir(tmp_path)
    answer = json.loads(plan(*arguments, "--json").stdout)
    assert [site["linked"] for site in answer["sites"]] == [True] * 3
    assert answer["curve"][-1] == answer["covered_share"] > 0.7

    folder = tmp_path / arguments[arguments.index("--out") + 1]
    sites = [(site["lon"], site["lat"]) for site in answer["sites"]]
    for kind, zones in ("kml", 4), ("geojson", 4), ("gpx", 0):
        shapes = shapely.from_wkb(pyogrio.raw.read(folder / f"sites.{kind}", layer=0)[2])
        dimensions = shapely.get_dimensions(shapes)
        assert shapely.get_coordinates(shapes[dimensions == 0]) == pytest.approx(np.array(sites))
        areas = shapes[dimensions == 2]
        assert len(areas) == zones and shapely.is_valid(areas).all()
        assert all(
            area.intersects(shapely.Point(at)) for area, at in zip(areas, sites, strict=False)
        )
    with Image.open(folder / "sites.png") as picture:
        assert picture.width == 1500 and len(picture.getcolors(10**6)) > 1000


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "'--relays', or '--share'"),
        ("--relays 31", "relays: Input should be less than or equal to 30"),
        ("--share 90", "share: Input should be less than or equal to 1"),
        ("--relays 1 --post 39.8 -121.6", "go together"),
        ("--relays 1 --lock 39.8 121.6", "far from the incident"),
        ("--relays 1 --lock 39.8 -121.6 --lock 39.8 -121.7", "counts the 2 locked"),
        ("--relays 1 --demo", "either FILE"),
        ("--relays 1 missing.tif", "no such file"),
    ],
)
def test_a_mistake_is_named(area, flags, cause):
    result = plan(area, "--range-m", 1000, *flags.split())
    assert result.exit_code and cause in result.stderr
