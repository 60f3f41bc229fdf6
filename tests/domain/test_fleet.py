from dataclasses import replace
from datetime import timedelta

import pytest

from dawn_service.domain.fleet import Status, Vehicle
from tests.domain.situations import NOW

SECOND = timedelta(seconds=1)


def after(*statuses):
    vehicle = Vehicle("v", 40, -120, 30, NOW - 60 * SECOND)
    for fields in statuses:
        vehicle = vehicle.after(Status(**fields), NOW)
    return vehicle


def fix(lat, seconds, **fields):
    return {"lat": lat, "lon": -120, "at": NOW + seconds * SECOND} | fields


def test_the_newest_fix_counts_not_the_last_to_arrive():
    vehicle = after(fix(42, -5, state="arrived", seq=3), fix(41, -9, state="moving", seq=2))
    assert (vehicle.lat, vehicle.activity, vehicle.echoed_seq) == (42, "arrived", 3)


def test_a_future_dated_fix_does_not_freeze_the_vehicle():
    assert after(fix(41, 86_400)).lat == 41
    assert after(fix(41, 86_400), fix(42, -30)).lat == 42


def test_a_slow_clock_still_moves_the_vehicle_and_counts_as_contact():
    vehicle = after(fix(41, -86_400))
    assert (vehicle.lat, vehicle.last_contact_at) == (41, NOW)


def test_a_receiver_with_no_fix_does_not_move_the_vehicle():
    vehicle = after({"lat": 0, "lon": 0, "state": "moving"})
    assert (vehicle.lat, vehicle.lon, vehicle.activity) == (40, -120, "moving")


def test_an_old_last_will_counts_but_its_position_does_not():
    vehicle = after(fix(42, -1), fix(41, -3600, state="offline"))
    assert (vehicle.absence, vehicle.lat) == ("offline", 42)


def test_a_clock_set_back_ends_in_silence_and_then_starts_anew():
    vehicle = after(fix(42, -1))
    later = NOW + 100 * SECOND
    assert vehicle.after(Status(**fix(41, -3600)), later) == vehicle
    restarted = replace(vehicle, silent=True).after(Status(**fix(41, -3600)), later)
    assert (restarted.lat, restarted.absence) == (41, None)


def test_a_redelivered_status_does_not_revive_a_vehicle():
    gone = after({"state": "offline"})
    assert gone.after(Status(**fix(41, -1)), NOW, redelivered=True).absence == "offline"


@pytest.mark.parametrize("state", ["offline", "unable"])
def test_bad_news_is_not_lost_over_a_bad_field(state):
    assert Status.read({"state": state, "at": "never", "lat": float("nan")}).state == state
