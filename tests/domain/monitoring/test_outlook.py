"""What a phone is told of its cover, and of the ground around a vehicle."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
import shapely

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.ground.features import NO_FEATURES, Gateway, NoGo, Roads
from dawn_service.domain.monitoring.outlook import Cover
from dawn_service.domain.monitoring.surroundings import MAX_ROADS, Chart
from dawn_service.domain.teams.teams import Sighting, Team
from tests.domain.hills import elevation_of, ridge
from tests.domain.situations import NOW, ground_of, make_incident, make_vehicle

INCIDENT = make_incident()
GROUND = ground_of(INCIDENT)


def parked(row, col):
    return make_vehicle(INCIDENT, f"{row}-{col}", row, col)


def driving(start, end):
    lat, lon = GROUND.degrees(*end)
    return replace(
        parked(*start), order=Order(seq=1, action="goto", lat=lat, lon=lon, tolerance_m=20)
    )


def outlook(place, fleet, incident=INCIDENT, after_s=0, **features):
    seen = Sighting(*GROUND.degrees(*place), NOW, device="phone")
    team = Team("a", "a", 4, NOW).after(seen, NOW, incident.grid)
    cover = Cover(incident, fleet, replace(NO_FEATURES, **features), NOW)
    return cover.outlook(team, "phone", NOW + timedelta(seconds=after_s), NOW)


def no_go(top, left, bottom, right):
    corners = [(top, left), (top, right), (bottom, right), (bottom, left)]
    ring = [GROUND.degrees(*corner)[::-1] for corner in corners]
    return {"fire": NoGo(geometry={"type": "Polygon", "coordinates": [ring]})}


def test_cover_and_the_way_to_it_agree_with_geodesics():
    rng = np.random.default_rng(1)
    fleet = [parked(*at) for at in rng.uniform(5, 25, (12, 2))]
    near = {(row, col) for row in range(2, 28) for col in range(2, 28)}
    lit = {s for s in near for v in fleet if GROUND.farthest_corner_m(vars(v.position), [s]) <= 450}
    verdicts = set()
    for place in [*rng.uniform(0, 40, (30, 2)), *(np.array(sorted(lit)[::3]) + 0.4)]:
        found = outlook(place, fleet)
        verdicts.add(found.covered)
        if found.covered:
            turns = np.linspace(0, 2 * np.pi, 36)
            rim = place + np.column_stack([np.sin(turns), np.cos(turns)]) * found.room_m / 251
            assert found.room_m >= 12 and {tuple(at) for at in np.floor(rim).tolist()} <= lit
        else:
            away_m = min(GROUND.distance_m(dict(found.place), r + 0.5, c + 0.5) for r, c in lit)
            assert away_m - 1 <= found.nearest.distance_m <= away_m + 250
            assert INCIDENT.grid.square_at(found.nearest.lat, found.nearest.lon) in lit
    assert verdicts == {True, False}


def test_an_old_place_is_not_judged():
    ages_s = (80, 100)
    assert [outlook((3.5, 4.5), [parked(4, 5)], after_s=s).covered for s in ages_s] == [True, None]


def test_nobody_is_led_through_a_no_go_area_or_to_a_passing_relay():
    here, fleet = (10.5, 10.5), [parked(10.5, 14), parked(20, 10.5), driving((8, 10.5), (0, 0))]
    assert outlook(here, fleet).nearest.bearing_deg == pytest.approx(90, abs=2)
    around = outlook(here, fleet, no_go=no_go(7, 11.5, 14, 12)).nearest
    assert around.bearing_deg == pytest.approx(180, abs=2)


def test_cover_comes_with_the_last_link_of_its_chain():
    incident, here = make_incident(link_range_m=1500), (10.5, 10.5)
    lat, lon = GROUND.degrees(10.5, 0.5)
    gateways = {"command": Gateway(lat=lat, lon=lon)}
    relay, bridge = parked(*here), driving((30.5, 5.5), (10.5, 5.5))
    cut_off = outlook(here, [relay], incident, gateways=gateways)
    assert (cut_off.covered, cut_off.nearest, cut_off.coming) == (False, None, None)
    others = [driving((1, 1), (3, 3)), driving((39, 39), (0, 39))]
    coming = outlook(here, [relay, bridge, *others], incident, gateways=gateways).coming
    assert (coming.at - NOW).total_seconds() == pytest.approx(600, abs=1)  # 5 km at 30 km/h


def test_a_ridge_hides_a_relay_that_is_in_range():
    incident, fleet = make_incident(range_m=1500, frequency_mhz=900), [parked(10.5, 8.5)]
    assert outlook((10.5, 12.5), fleet, incident).covered
    hidden = outlook((10.5, 12.5), fleet, incident, elevation=elevation_of(incident, ridge(11)))
    assert hidden.covered is False
    assert INCIDENT.grid.square_at(hidden.nearest.lat, hidden.nearest.lon)[1] < 11


def test_a_drivers_map_has_the_nearest_roads_and_every_no_go_area():
    starts = np.argwhere(np.ones((100, 100))) * 0.0004 + GROUND.degrees(20, 0)[::-1]
    points = np.stack([starts, starts + 0.0002], axis=1).reshape(-1, 2)
    roads = Roads(points, np.arange(0, len(points) + 1, 2), np.zeros(len(starts), bool))
    chart = Chart(replace(NO_FEATURES, roads=roads, no_go=no_go(90, 90, 92, 92)))
    vehicle = parked(15, 5)
    found = chart.around(vehicle)
    assert len(found.roads) == MAX_ROADS
    assert (
        shapely.MultiLineString(found.roads).distance(shapely.Point(vehicle.lon, vehicle.lat))
        < 3e-4
    )
    assert shapely.Polygon(found.no_go[0][0]).contains(shapely.Point(GROUND.degrees(91, 91)[::-1]))
    assert chart.around(parked(200, 5)).roads == []
