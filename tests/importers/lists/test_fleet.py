import pytest

from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError
from dawn_service.importers.files import File
from dawn_service.importers.lists.fleet import read_fleet

GRID = Grid.from_corner(39.8, -121.66, 10, 10, 100)


def vehicle(titles, cells):
    text = f"id,lat,lon,{titles}\nv,39.8,-121.66,{cells}\n"
    return read_fleet(File("fleet.csv", text.encode()), GRID)["v"]


@pytest.mark.parametrize(
    ("title", "cell", "metres"),
    [
        ("range_m", "800", 800),
        ("Range", "800", 800),
        ("range", "1.5 km", 1500),
        ("RANGE_KM", "1.5", 1500),
        ("Radio range (ft)", "5280", 1609.344),
        ("rangeInMiles", "2", 3218.688),
        ("Radius [metres]", "8e2", 800),
        ("range_km", "900m", 900),
        ("range_m", "", None),
    ],
)
def test_a_range_is_read_in_its_unit(title, cell, metres):
    assert vehicle(title, cell).model_dump(exclude_unset=True)["range_m"] == metres


def test_a_list_with_no_range_says_nothing_of_it():
    assert "range_m" not in vehicle("Ranger,orange,arranged by", "a,b,c").model_fields_set


@pytest.mark.parametrize(
    ("titles", "cells", "message"),
    [
        ("range_nm", "2", "'range_nm' looks like a radio's range but is not understood"),
        ("Fuel range (km)", "400", "not understood"),
        ("vhfRange", "400", "not understood"),
        ("Reichweite", "400", "not understood"),
        ("range_m,range_km", "800,2", "all look like a range"),
        ("range_m,range_m", "800,900", "all look like a range"),
        ("range", "long", "line 2: the range 'long' is not a number"),
        ("range", "3 furlongs", "not a number of m, km, ft or mi"),
        ("range_m", '"1,500"', "could be thousands or decimals"),
        ("range_m", "0", "line 2: range_m"),
    ],
)
def test_a_doubtful_range_is_refused(titles, cells, message):
    with pytest.raises(DawnError, match=message):
        vehicle(titles, cells)
