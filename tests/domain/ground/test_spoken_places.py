from dataclasses import replace
from random import Random

import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st
from mgrs import MGRS

from dawn_service.domain.ground.spoken_places import read_full_place, read_places
from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError

GRID = Grid.from_corner(39.80, -121.66, 40, 40, 250)


def apart_m(place, lat, lon):
    return Geodesic.WGS84.Inverse(place.lat, place.lon, lat, lon)["s12"]


@pytest.mark.parametrize(
    "text",
    [
        "N39.77 W121.60",
        "n39.77w121.60",
        "39.77, -121.60",
        "39.77,\u2212121.6",
        "(39.77 121.60)",
        "-121.60, 39.77",
        "39,77; -121,60",
        "39,77,121,60",
        "lat: 39.77 long: -121.60",
        "39 point 77 north, 121 point 60 west",
        "39 46.2 121 36.0",
        "39°46.2'N 121°36'W",
        "39 degrees 46.2 minutes north 121 degrees 36 minutes west",
        "39° 46\u2032 12\u2033 N, 121° 36\u2032 00\u2033 W",
        "39d46m12sN 121d36m00sW",
        "39-46-12N 121-36-00W",
        "39:46:12 -121:36:00",
        "39.46.12 121.36.00",
        "394612N 1213600W",
        "3946.20N/12136.00W",
    ],
)
def test_degrees_in_their_usual_spellings(text):
    (place,) = read_places(text, GRID)
    assert (place.lat, place.lon, place.on_grid) == (39.77, -121.6, True)


@pytest.mark.parametrize(
    "text",
    [
        "10S FK 157 055",
        "10sfk157055",
        "fk 157-055",
        "157055",
        "grid 157, 055",
        "Foxtrot Kilo one five seven zero five five",
        "10 sierra foxtrot kilo 157 055",
    ],
)
def test_usng_in_its_usual_spellings(text):
    (place,) = read_places(text, GRID)
    assert (place.usng, place.precision_m) == ("10S FK 157 055", 100)
    assert apart_m(place, *MGRS().toLatLon("10SFK1575005550")) < 0.01


@pytest.mark.parametrize(
    "text", ["-1 -2", "-1,-2", "-1-2", "row -1, col -2", "R-1C-2", "column minus 2 row minus 1"]
)
def test_negative_rows_and_columns(text):
    grown = replace(GRID, first_row=-5, first_col=-5)
    for grid in (GRID, grown):
        (place,) = read_places(text, grid)
        assert (place.row, place.col, place.on_grid) == (-1, -2, grid is grown)


def test_digits_that_are_both_usng_and_a_square_give_both():
    grid = Grid.from_corner(39.82, -121.75, 120, 120, 100)
    readings = [place.read_as for place in read_places("098 031", grid)]
    assert readings == ["USNG 10S FK 098 031", "row 98, column 31"]
    assert [place.read_as for place in read_places("3 4", grid)] == ["row 3, column 4"]


def test_a_place_given_in_full_may_be_well_off_the_grid():
    (place,) = read_places("N40.30 W121.60", GRID)
    assert not place.on_grid
    assert place.row < -200


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is not a position"),
        ("by the church", "give one such as"),
        ("FK 157 05", "as many digits north as east"),
        ("N39 61.5 W121 36.0", "is not a position"),
        ("N48.1 E11.5", "from the grid"),
        ("600 500", "km from the grid; check it, or give it in full"),
        ("1" * 201, "at most 200"),
    ],
)
def test_what_is_no_place_here_is_refused_with_its_cause(text, cause):
    with pytest.raises(DawnError, match=cause):
        read_places(text, GRID)


def spellings(lat, lon):
    """With the metres by which each may be out. GeoTrans, which writes UTM here, is not PROJ."""
    packed = MGRS().toMGRS(lat, lon)
    zone, _, easting, northing = MGRS().MGRSToUTM(packed)
    block, east, north = packed[3:5], packed[5:10], packed[10:]
    yield from [(packed, 2), (f"{block} {east[:4]} {north[:4]}", 8), (east[:3] + north[:3], 75)]
    yield f"{zone}{packed[2]} {easting:07.0f} {northing:.0f}", 2
    yield f"{easting:.0f}mE {northing:.0f}mN", 2
    yield f"{lat:.5f} {lon:.5f}", 1
    sides = [("NS"[lat < 0], abs(lat)), ("EW"[lon < 0], abs(lon))]
    yield " ".join(f"{s}{int(a)} {int(a % 1 * 60_000) / 1000:06.3f}" for s, a in sides), 3
    yield " ".join(f"{int(a)}°{int(a * 60 % 60)}'{int(a * 3600 % 60)}\"{s}" for s, a in sides), 45


def test_a_place_anywhere_on_earth_is_read_back():
    random = Random(1)
    corners = [(random.uniform(-79, 83), random.uniform(-180, 180)) for _ in range(30)]
    for corner in [*corners, (0.04, 30), (51.5, -0.06), (40.04, -120.05), (-17, 179.96)]:
        grid = Grid.from_corner(*corner, 40, 40, 250)
        for _ in range(3):
            lat, lon = map(float, grid.to_degrees([random.uniform(1, 39), random.uniform(1, 39)]))
            for text, within_m in spellings(lat, lon):
                places = read_places(text, grid)
                assert min(apart_m(place, lat, lon) for place in places) < within_m, text


@given(st.text("0123456789 .,-NSEWFKRCM°'", max_size=24) | st.text(max_size=24))
def test_any_text_gives_places_or_a_cause(text):
    try:
        assert read_places(text, GRID)
    except DawnError as error:
        assert "position" in str(error) or "from the grid" in str(error)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("46.93 N 113.90 W", (46.93, -113.9)),
        ("46.93, -113.90", (46.93, -113.9)),
        ("W113.9 N46.93", (46.93, -113.9)),
        ("46 55.8 N 113 54.0 W", (46.93, -113.9)),
        (MGRS().toMGRS(46.93, -113.9), (46.93, -113.9)),
        ("31N 500000 0", (0, 3)),
        ("31M 500000 9999999", (0, 3)),
    ],
)
def test_a_full_position_needs_no_grid(text, place):
    assert tuple(read_full_place(text)) == pytest.approx(place, abs=2e-5)


@pytest.mark.parametrize("text", ["3 4", "FK 157 055", "615700 4405500", "88.5 N 100.5 E", ""])
def test_a_position_that_needs_a_grid_is_refused_without_one(text):
    with pytest.raises(DawnError, match="not a full position"):
        read_full_place(text)
