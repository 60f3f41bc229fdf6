"""Which changes call for a plan, and which only for an assessment."""

from dataclasses import replace

import pytest

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.plans.replanning import Need, for_registration, for_square, for_vehicle
from dawn_service.domain.teams.squares import SquareStatus
from tests.domain.situations import NOW, make_incident, make_vehicle, position_at

INCIDENT = make_incident()
HERE, NEARBY, AWAY = (position_at(INCIDENT, 5, col) for col in (5, 5.01, 9))
ORDER = Order(seq=1, action="goto", lat=HERE.lat, lon=HERE.lon, tolerance_m=30)
PARKED = replace(make_vehicle(INCIDENT, "v", 5, 5), order=ORDER, activity="arrived")
DRIVING = replace(PARKED, position=AWAY, activity="moving")


@pytest.mark.parametrize(
    ("state", "change", "settings", "need"),
    [
        ("raw", {}, {}, Need.NOTHING),
        ("raw", {"state": "busy"}, {}, Need.MAJOR_PLAN),
        ("busy", {"state": "cleared"}, {}, Need.MAJOR_PLAN),
        ("busy", {"responders": 4}, {}, Need.MINOR_PLAN),
        ("raw", {"responders": 4}, {}, Need.ASSESSMENT),
        ("raw", {"ci": 4}, {}, Need.ASSESSMENT),
        ("raw", {"ci": 4}, {"policy": "anticipate"}, Need.MINOR_PLAN),
        ("raw", {"state": "cleared"}, {"park_in_raw": False}, Need.MINOR_PLAN),
    ],
)
def test_a_change_to_a_square(state, change, settings, need):
    before = SquareStatus(1, 1, state)
    assert for_square(before, replace(before, **change), make_incident(**settings)) is need


@pytest.mark.parametrize(
    ("before", "change", "need"),
    [
        (PARKED, {"status_at": NOW}, Need.NOTHING),
        (PARKED, {"echoed_seq": 1}, Need.ASSESSMENT),
        (PARKED, {"position": NEARBY}, Need.ASSESSMENT),
        (PARKED, {"is_fresh": False}, Need.ASSESSMENT),
        (DRIVING, {"position": position_at(INCIDENT, 5, 8)}, Need.ASSESSMENT),
        (DRIVING, {"position": HERE, "activity": "arrived"}, Need.ASSESSMENT),
        (DRIVING, {"activity": "idle"}, Need.MINOR_PLAN),
        (PARKED, {"position": AWAY, "activity": "moving"}, Need.MINOR_PLAN),
        (PARKED, {"offline": True}, Need.MAJOR_PLAN),
        (PARKED, {"range_m": 900}, Need.MAJOR_PLAN),
        (PARKED, {"pin_lat": HERE.lat, "pin_lon": HERE.lon}, Need.MAJOR_PLAN),
        (PARKED, {"echoed_seq": 7}, Need.MAJOR_PLAN),
    ],
)
def test_a_change_to_a_vehicle(before, change, need):
    assert for_vehicle(before, replace(before, **change), INCIDENT) is need


def test_an_arrival_may_free_a_vehicle_only_when_anticipating():
    assert for_vehicle(DRIVING, PARKED, make_incident(policy="anticipate")) is Need.MINOR_PLAN


def test_a_registration_needs_a_plan_only_if_it_is_news():
    assert for_vehicle(None, PARKED, INCIDENT) is Need.MAJOR_PLAN
    assert for_registration(PARKED, replace(PARKED, speed_kmh=50)) is Need.MAJOR_PLAN
    assert for_registration(PARKED, replace(PARKED, status_at=NOW)) is Need.NOTHING
