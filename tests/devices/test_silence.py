"""A device that is quiet by design is not taken for lost, and vouches for no more than it knows."""

from dataclasses import replace
from datetime import timedelta

import pytest

from dawn_service.domain.access.devices import FIX_GAP_S, QUIET_S, Reading, flaw_of, status_of
from dawn_service.domain.access.permissions import Holder
from dawn_service.domain.fleet.batches import HeardStatus, after_statuses
from dawn_service.domain.fleet.hazards import Hazards
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.statuses import Status, after_status
from dawn_service.domain.teams.contact import judged
from dawn_service.domain.teams.teams import Sighting, Team
from tests.domain.situations import NOW, ground_of, make_incident, make_vehicle

INCIDENT, LIMIT_S = make_incident(), 300
POST, ELSEWHERE = ground_of(INCIDENT).degrees(5, 5), ground_of(INCIDENT).degrees(9, 9)


def later(minutes):
    return NOW + timedelta(minutes=minutes)


def ordered_to(place, vehicle, seq=1):
    order = Order(seq=seq, action="goto", lat=place[0], lon=place[1], tolerance_m=40)
    return replace(vehicle, order=order)


def heard(vehicle, kind, reading, minutes=1):
    status = status_of(reading, vehicle)
    return after_status(vehicle, status, later(minutes), INCIDENT.grid, quiet_s=QUIET_S[kind])


def as_of(vehicle, minutes):
    return vehicle.aged(later(minutes), LIMIT_S).judged(later(minutes), LIMIT_S)


@pytest.mark.parametrize(
    ("kind", "usual_minutes", "too_long"),
    [("web", 4, 7), ("tak", 6.25, 9), ("tracker", 15, 25), ("meshtastic", 60, 80)],
)
def test_the_limit_suits_the_kind(kind, usual_minutes, too_long):
    vehicle = heard(ordered_to(POST, make_vehicle(INCIDENT, "t", 1, 1)), kind, Reading(*POST))
    assert (vehicle.state, vehicle.is_acknowledged) == ("arrived", True)
    assert as_of(vehicle, 1 + usual_minutes).is_cover
    assert as_of(vehicle, too_long).state == "silent"

    seen = Sighting(*POST, quiet_s=QUIET_S[kind])
    team = Team("a", "A", 2, NOW).after(seen, later(1), INCIDENT.grid)
    assert not judged(team, (), INCIDENT.settings, later(1 + usual_minutes)).overdue
    assert judged(team, (), INCIDENT.settings, later(too_long)).overdue


def test_an_old_fix_stops_being_cover_once_the_vehicle_is_sent_on():
    parked = heard(
        ordered_to(POST, make_vehicle(INCIDENT, "t", 1, 1)), "meshtastic", Reading(*POST)
    )
    sent_on = as_of(ordered_to(ELSEWHERE, parked, seq=2), 30)
    assert (sent_on.absence, sent_on.is_cover) == (None, False)


def test_a_talkative_device_does_not_shorten_the_limit_of_a_quiet_one():
    vehicle = heard(make_vehicle(INCIDENT, "t", 5, 5), "meshtastic", Reading(*POST))
    vehicle = after_status(vehicle, Status(state="idle"), later(2), INCIDENT.grid)
    assert as_of(vehicle, 60).absence is None


@pytest.mark.parametrize("reading", [Reading(), Reading(95, 0)])
def test_a_poor_fix_is_contact_and_moves_no_vehicle(reading):
    before = ordered_to(POST, make_vehicle(INCIDENT, "t", 1, 1))
    after = heard(before, "tracker", reading)
    assert (after.position, after.last_contact_at) == (before.position, later(1))


@pytest.mark.parametrize(
    ("fields", "of_a_team", "of_a_vehicle"),
    [
        ({"accuracy_m": 50}, None, None),
        ({"accuracy_m": 51}, None, "51 m off"),
        ({"accuracy_m": 2000}, "2000 m off", "2000 m off"),
        ({"is_guess": True}, "by hand", "by hand"),
    ],
)
def test_a_guess_or_a_coarse_fix_has_a_reason(fields, of_a_team, of_a_vehicle):
    holders = Holder("i", team="a"), Holder("i", vehicle="t")
    for holder, expected in zip(holders, (of_a_team, of_a_vehicle), strict=True):
        flaw = flaw_of(Reading(*POST, **fields), holder, INCIDENT.grid, margin_m=10)
        assert expected in flaw if expected else flaw is None


def on_its_way(kind):
    """It has said "ok" at minute 0, to a drive of 90 s."""
    vehicle = ordered_to(POST, make_vehicle(INCIDENT, "t", 1, 1))
    vehicle = replace(vehicle, order=vehicle.order.model_copy(update={"arrive_at": later(1.5)}))
    ok = HeardStatus("t", Status(seq=1, state="moving"), False, QUIET_S[kind], FIX_GAP_S[kind])
    hazards = Hazards(INCIDENT.grid, {}, {})
    return as_of(after_statuses([vehicle], [ok], NOW, INCIDENT, hazards)["t"], 0)


@pytest.mark.parametrize(("kind", "in_time", "late"), [("web", 2, 3), ("meshtastic", 7, 8)])
def test_lateness_waits_for_the_devices_next_fix(kind, in_time, late):
    assert not as_of(on_its_way(kind), in_time).delay_s
    assert as_of(on_its_way(kind), late).delay_s


def test_a_fix_that_shows_it_late_does_not_wait():
    halfway = Reading(*ground_of(INCIDENT).degrees(3, 3))
    assert as_of(heard(on_its_way("meshtastic"), "meshtastic", halfway, minutes=3), 3).delay_s


def test_a_fix_does_not_overrule_a_driver_who_is_unable():
    stuck = replace(ordered_to(POST, make_vehicle(INCIDENT, "t", 1, 1)), activity="unable")
    assert heard(stuck, "tracker", Reading(*POST)).state == "unable"


def test_an_old_fix_is_not_cover_again_when_the_order_to_leave_is_taken_back():
    parked = heard(
        ordered_to(POST, make_vehicle(INCIDENT, "t", 1, 1)), "meshtastic", Reading(*POST)
    )
    sent_on = as_of(ordered_to(ELSEWHERE, parked, seq=2), 10)
    for order in (Order(seq=3, action="standby"), ordered_to(POST, parked, seq=3).order):
        assert not as_of(replace(sent_on, order=order), 30).is_cover


def test_a_vehicle_with_no_post_is_parked_only_once_it_stands_still():
    vehicle = heard(make_vehicle(INCIDENT, "t", 5, 5), "meshtastic", Reading(*POST))
    driving = heard(vehicle, "meshtastic", Reading(*ELSEWHERE), minutes=6)
    assert (as_of(driving, 30).absence, as_of(driving, 30).is_cover) == (None, False)
    assert as_of(heard(driving, "meshtastic", Reading(*ELSEWHERE), minutes=11), 30).is_cover


def test_a_sign_of_life_does_not_outdate_the_fix_that_shows_arrival():
    vehicle = ordered_to(POST, make_vehicle(INCIDENT, "t", 1, 1))
    vehicle = heard(vehicle, "meshtastic", Reading(), minutes=5)
    assert heard(vehicle, "meshtastic", Reading(*POST, later(4)), minutes=6).state == "arrived"


def test_a_tracker_does_not_outdate_a_drivers_word_that_was_held_up():
    vehicle = ordered_to(POST, make_vehicle(INCIDENT, "t", 1, 1))
    vehicle = heard(vehicle, "tracker", Reading(*POST, at=later(3)), minutes=3)
    vehicle = heard(vehicle, "tracker", Reading(*ELSEWHERE, at=later(1)), minutes=3.5)
    assert vehicle.state == "arrived"
    said = Status(state="unable", at=later(2))
    assert after_status(vehicle, said, later(4), INCIDENT.grid).state == "unable"
