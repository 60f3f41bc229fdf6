"""Streets keep their names from file to store, and are found however they are said."""

import io
import json
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from dawn_service.domain.ground.features import Roads
from dawn_service.domain.ground.spoken_streets import read_streets
from dawn_service.domain.ground.streets import Streets
from dawn_service.errors import DawnError
from dawn_service.importers.files import File
from dawn_service.importers.incidents.incident import import_roads
from dawn_service.importers.options import Reading
from tests.domain.landscapes import GROUND, INCIDENT, lon_lat, roads_of

TOWN = {
    "Skyway": [(0.5, 5.5), (10.5, 5.5), (19.5, 5.5)],
    "Elliott Road": [(10.5, 0.5), (10.5, 5.5), (10.5, 9.5)],
    "Peña Court": [(3.2, 7.2), (3.7, 7.7)],
    "North 7th Street": [(15.5, 5.53), (15.5, 6.5)],  # stops 8 m short of Skyway
    "Hauptstraße": [(2.5, 5.5), (2.5, 2.5), (6.5, 2.5), (6.5, 5.5)],
    "": [(30.5, 30.5), (30.5, 35.5)],
}
ROADS = replace(roads_of(*TOWN.values()), names=tuple(TOWN))
STREETS = Streets(ROADS, INCIDENT.grid)
LINE = lon_lat((1, 1), (2, 2))


def squares_of(text):
    return [(place.row, place.col) for place in read_streets(text, STREETS).items]


def names_in(name, content):
    return import_roads([File(name, content)], Reading(), INCIDENT.grid).names


@pytest.mark.parametrize(
    ("text", "name", "is_guess"),
    [
        ("ELLIOTT RD.", "Elliott Road", False),
        ("on elliott", "Elliott Road", False),
        ("sky way", "Skyway", False),
        ("pena ct", "Peña Court", False),
        ("seventh st", "North 7th Street", False),
        ("Hauptstr.", "Hauptstraße", False),
        ("Eliot Road", "Elliott Road", True),
        ("Elliott Street", "Elliott Road", True),
        ("South 7th St", "North 7th Street", True),
        ("sky", "Skyway", True),
    ],
)
def test_a_street_is_found_however_it_is_spelled(text, name, is_guess):
    found = read_streets(text, STREETS)
    assert ([street.name for street in found.streets], found.is_guess) == ([name], is_guess)


@pytest.mark.parametrize("text", ["", "7", "8th Street", "Road", "and", "N39.77 W12", "a, b, c"])
def test_other_words_name_no_street(text):
    assert read_streets(text, STREETS) is None


def test_a_long_street_is_no_square_and_a_short_one_is_each_of_its_own():
    assert read_streets("Skyway", STREETS).streets[0].squares == 20
    assert squares_of("Skyway") == []
    assert squares_of("7th") == [(15, 5), (15, 6)]
    assert squares_of("Peña") == [(3, 7)]


def test_a_crossing_is_each_place_where_two_streets_meet():
    assert squares_of("Skyway and Elliott") == squares_of("corner of elliott & skyway") == [(10, 5)]
    assert squares_of("7th at Skyway") == [(15, 5)]
    assert squares_of("Skyway / Hauptstrasse") == [(2, 5), (6, 5)]
    with pytest.raises(DawnError, match="Elliott Road and Peña Court do not meet"):
        squares_of("Elliott and Pena")
    with pytest.raises(DawnError, match="no street is called 'Oak'"):
        squares_of("Elliott and Oak")


def test_a_place_is_near_the_nearest_named_road_or_none():
    assert STREETS.near(*GROUND.degrees(10.9, 8)) == "near Elliott Road"
    assert STREETS.near(*GROUND.degrees(30.5, 32)) == ""
    assert Streets(None, INCIDENT.grid).near(*GROUND.degrees(1, 1)) == ""


def test_names_are_stored_and_roads_stored_without_them_still_open():
    assert Roads.from_bytes(ROADS.to_bytes()).names == tuple(TOWN)
    old = io.BytesIO()
    np.savez(old, points=ROADS.points, starts=ROADS.starts, one_way=ROADS.one_way)
    opened = Roads.from_bytes(old.getvalue())
    assert (opened, opened.names) == (ROADS, ())


@pytest.mark.parametrize(
    ("properties", "names"),
    [
        ({"ST_NAME": "Elm", "FULLNAME": "N Elm St"}, ("N Elm St",)),
        ({"name": ["Oak Way", "O'Hara Lane"]}, ("O'Hara Lane / Oak Way",)),
        ({"names": {"primary": "Via Roma", "common": None}}, ("Via Roma",)),
        ({"name": None, "other_tags": '"ref"=>"CA 70"'}, ("CA 70",)),
        ({"name": "Two\nlines"}, ("Two lines",)),
        ({"name": "Unnamed Road", "label": 17}, ()),
    ],
)
def test_names_are_read_from_the_usual_columns(properties, names):
    geometry = {"type": "LineString", "coordinates": LINE}
    road = {"type": "Feature", "properties": properties, "geometry": geometry}
    assert names_in("roads.geojson", json.dumps(road).encode()) == names


def test_names_are_read_from_openstreetmap_and_overture():
    nodes = "".join(f'<nd ref="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in enumerate(LINE))
    tags = '<tag k="highway" v="primary"/><tag k="name" v="Skyway"/>'
    assert names_in("a.osm", f"<osm><way>{nodes}{tags}</way></osm>".encode()) == ("Skyway",)
    columns = {
        "geometry": [shapely.LineString(LINE).wkb] * 2,
        "names": [{"primary": "Skyway", "rules": ["x"]}, None],
    }
    geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}}
    packed = io.BytesIO()
    pq.write_table(pa.table(columns, metadata={"geo": json.dumps(geo)}), packed)
    assert names_in("roads.parquet", packed.getvalue()) == ("Skyway", "")
