import pytest

from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError
from dawn_service.importers.files import File
from dawn_service.importers.lists.fleet import read_fleet

GRID = Grid.from_corner(39.8, -121.66, 10, 10, 100)


def read(text):
    return read_fleet(File("fleet.csv", text.encode()), GRID)


def vehicle(titles, cells):
    text = f"id,lat,lon,{titles}\nv,39.8,-121.66,{cells}\n"
    return read(text)[0]["v"]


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


@pytest.mark.parametrize(
    ("title", "cell", "field", "value"),
    [
        ("Mast height (m)", "9", "antenna_m", 9),
        ("Aerial (ft)", "10", "antenna_m", 3.048),
        ("Backhaul range km", "4", "link_range_m", 4000),
        ("Satellite uplink", "yes", "uplink", True),
    ],
)
def test_a_radio_goes_by_other_titles(title, cell, field, value):
    assert getattr(vehicle(title, cell), field) == value


def test_a_name_stands_for_an_id_and_is_kept():
    fleet, _ = read(
        "id,name,lat,lon\nTender  4,,39.8,-121.66\nR1,,39.8,-121.66\nb,Big Red,39.8,-121.66"
    )
    assert {key: each.name for key, each in fleet.items()} == {
        "tender-4": "Tender 4",
        "R1": "",
        "b": "Big Red",
    }
    with pytest.raises(DawnError, match="line 3: the vehicle 'tender-4' is listed twice"):
        read("id,lat,lon\nTender 4,39.8,-121.66\ntender-4,39.8,-121.66")


def test_what_is_not_used_is_named():
    fleet, unused = read(
        "id,lat,lon,Driver,Mast\nNorth side\nv,39.8,-121.66,Ann,yes\n,,,Bo\nTotal,39.8,-121.66"
    )
    assert list(fleet) == ["v"]
    assert unused == [
        "1 row (line 2): 'North side' has no place",
        "2 rows (lines 4, 5): no id",
        "other columns: 'Driver', 'Mast'",
    ]
