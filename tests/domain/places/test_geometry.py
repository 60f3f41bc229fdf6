import mgrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dawn_service.domain.places import usng
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.verification.cover import CoverageError, check_in_units
from dawn_service.errors import DawnError

latitudes = st.floats(-79, 83)
longitudes = st.floats(-180, 180)


@given(latitudes, longitudes, st.sampled_from([30, 100, 250, 1000]))
def test_a_grid_starts_at_the_next_grid_point_north_west_of_its_corner(lat, lon, square_m):
    grid = Grid.from_corner(lat, lon, 10, 10, square_m)
    assert grid.west_m % square_m == grid.north_m % square_m == 0
    assert grid.to_units(lat, lon) == pytest.approx([0.5, 0.5], abs=0.501)


@pytest.mark.parametrize(
    "place", [(39.8, -121.66), (-33.9, 151.2), (60.4, 5.3), (78.2, 15.6), (19.7, -155.1)]
)
def test_100_m_squares_are_mgrs_squares(place):
    grid = Grid.from_corner(*place, 10, 10, 100)
    inside = grid.to_degrees([(3.01, 4.01), (3.99, 4.99)])
    (reference,) = {
        mgrs.MGRS().toMGRS(*point, MGRSPrecision=3) for point in zip(*inside, strict=True)
    }
    assert int(reference[:2]) == grid.epsg % 100
    for spelling in (
        reference,
        reference.lower().lstrip("0"),
        f"{reference[:3]} {reference[3:5]} {reference[5:8]} {reference[8:]}",
    ):
        lat, lon, cell_m = usng.locate(spelling)
        assert (grid.square_at(lat, lon), cell_m) == ((3, 4), 100)


@pytest.mark.parametrize(
    "reference",
    ["", "FK 157 055", "10S FK 157 05", "10S FK 15 7055", "99S FK 157 055", "10S ZZ 1 1"],
)
def test_a_bad_reference_is_refused(reference):
    with pytest.raises(DawnError, match="usng"):
        usng.locate(reference)


def test_the_check_wants_all_corners_within_reach_of_one_relay():
    check_in_units([(0, 0)], [(0.5, 0.5)], 0.5**0.5)
    check_in_units([], [], 1)
    # The nearer relay misses a corner, and the farther one does not.
    check_in_units([(0, 0)], [(1.2, 1.2), (0.5, 1.55)], 1.65)
    for relays in ([], [(0.5, 0), (0.5, 1)], [(0.5, 0.51)]):
        with pytest.raises(CoverageError, match=r"\(0, 0\)"):
            check_in_units([(0, 0)], np.array(relays), 0.71)
