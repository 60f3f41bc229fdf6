"""What statuses, registrations and time do to a vehicle, and what planning makes of it."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from dawn_service.domain.clocks import ClockStep, disagreement
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.registration import Registration
from dawn_service.domain.fleet.statuses import (
    InferredStatus,
    Status,
    VoicePosition,
    after_registration,
    after_status,
    after_voice,
    no_longer_vouched,
)
from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.vicinity import likely_slip
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.plans.situation import Estimates
from tests.domain.situations import (
    NOW,
    ground_of,
    make_incident,
    make_situation,
    make_vehicle,
    with_orders,
)

INCIDENT = make_incident()
LIMIT_S = 300
KM = 4  # squares


def time(seconds):
    return NOW + timedelta(seconds=seconds)


def place(row, col=0):
    return dict(zip(("lat", "lon"), ground_of(INCIDENT).degrees(row, col), strict=True))


class Truck:
    """A vehicle registered at (0, 0) at time 0, as the store would keep it."""

    def __init__(self, sent_to=None, due_s=0, route=None):
        self.vehicle = None
        self.register(0, 0)
        if sent_to is not None:
            order = Order(seq=1, action="goto", tolerance_m=50, arrive_at=time(due_s), route=route)
            self._keep(replace(self.vehicle, order=order.model_copy(update=place(sent_to))), 0)

    def _keep(self, vehicle, seconds):
        self.vehicle = vehicle.aged(time(seconds), LIMIT_S).followed(time(seconds))
        return self

    def _at(self, seconds):
        return self.vehicle and self.vehicle.aged(time(seconds), LIMIT_S)

    def register(self, seconds, row, from_list=False):
        entry, known = Registration(**place(row)), self._at(seconds)
        new = after_registration(known, "v", entry, time(seconds), from_list=from_list)
        return self._keep(new, seconds)

    def says(self, seconds, row=None, dated=None, redelivered=False, **fields):
        fields |= {} if row is None else place(row)
        status = Status(at=None if dated is None else time(dated), **fields)
        heard = after_status(
            self._at(seconds), status, time(seconds), INCIDENT.grid, redelivered=redelivered
        )
        return self._keep(heard, seconds)

    def by_voice(self, seconds, row, **fields):
        said = VoicePosition(**place(row), **fields)
        return self._keep(after_voice(self._at(seconds), said, time(seconds)), seconds)

    def at(self, seconds):
        self.vehicle = self._at(seconds).judged(time(seconds), LIMIT_S)
        return self.vehicle

    @property
    def row(self):
        return round(INCIDENT.grid.to_units(self.vehicle.lat, self.vehicle.lon)[0], 3)


def test_the_newest_fix_counts_not_the_last_to_arrive():
    truck = Truck().says(20, 2, 15, state="arrived", seq=3).says(20, 1, 11, state="moving", seq=2)
    assert (truck.row, truck.vehicle.activity, truck.vehicle.echoed_seq) == (2, "arrived", 3)


@pytest.mark.parametrize("dated", [None, 10, 86_400])
def test_a_backlog_after_a_last_will_does_not_displace_a_newer_position(dated):
    truck = Truck().says(10, 2, dated, state="moving").says(11, state="offline")
    truck.says(12, 9, -3600, state="arrived")
    assert (truck.row, truck.vehicle.activity, truck.vehicle.absence) == (2, "moving", None)


def test_a_future_dated_fix_does_not_freeze_the_vehicle():
    assert Truck().says(0, 1, 86_400).row == 1
    assert Truck().says(0, 1, 86_400).says(0, 2, -30).row == 2


def test_an_old_last_will_counts_but_its_position_does_not():
    truck = Truck().says(1, 2, 0).says(2, 1, -3600, state="offline")
    assert (truck.vehicle.absence, truck.row) == ("offline", 2)


def test_a_redelivered_status_does_not_revive_a_vehicle():
    truck = Truck().says(1, state="offline").says(2, 1, 0, redelivered=True)
    assert truck.vehicle.absence == "offline"


@pytest.mark.parametrize("state", ["offline", "unable", " UNABLE"])
def test_bad_news_is_not_lost_over_a_bad_field(state):
    read = Status.read({"state": state, "at": "never", "lat": float("nan")})
    assert read.state == state.strip().lower()


@pytest.mark.parametrize(
    "says", [{"seq": 1}, {"state": "moving", "lat": 0, "lon": 0}, {"row": 5, "dated": 0}]
)
def test_contact_does_not_keep_a_position_fresh(says):
    truck = Truck(sent_to=5).says(0, 5, 0, state="arrived", seq=1)
    for seconds in range(10, 311, 10):
        assert truck.says(seconds, **says).at(seconds).is_cover == (seconds <= LIMIT_S)
    assert (truck.row, truck.vehicle.absence) == (5, None)


def test_a_backlog_is_no_cover_however_long_it_takes_to_send():
    truck = Truck()
    for seconds in range(30):
        assert not truck.says(seconds, 1, -3600 + 10 * seconds).vehicle.is_cover


@pytest.mark.parametrize("error_s", [-86_400, -3600, 3600])
def test_a_clock_that_is_steadily_wrong_is_allowed_for(error_s):
    truck = Truck().says(0, 1, 0)
    for seconds in (5, 10, 15):
        truck.says(seconds, 2, seconds + error_s)
    assert (truck.row, truck.vehicle.is_cover) == (2, True)
    assert truck.says(16, 3, 12 + error_s).row == 2


def test_one_impossible_fix_moves_nothing_and_two_that_agree_are_believed():
    truck = Truck().says(1, 1, 1).says(2, 33 * KM, 2)
    assert truck.row == 1
    assert truck.says(2, 33 * KM, 2).row == 1  # delivered twice
    assert truck.says(3, 2, 3).says(4, 33 * KM, 4).row == 2
    assert truck.says(5, -33 * KM, 5).row == 2
    assert truck.says(6, -33 * KM + 1, 6).row == -33 * KM + 1


def test_a_jump_is_believed_if_first_or_short_or_slow_or_to_the_waypoint():
    assert Truck().says(1, 33 * KM).row == 33 * KM
    assert Truck().says(1, 900 * KM).row == 0
    assert Truck().says(0, 0).says(1, 9 * KM).row == 9 * KM
    assert Truck().says(0, 0).says(3600, 33 * KM).row == 33 * KM
    assert Truck(sent_to=33 * KM).says(0, 0).says(1, 33 * KM).row == 33 * KM


def test_arriving_with_no_fix_is_assumed_unless_a_fix_says_otherwise():
    truck = Truck(sent_to=20).says(5, state="arrived", seq=1)
    assert (truck.row, truck.vehicle.position.source) == (20, "assumed")
    assert truck.at(300).is_cover and not truck.at(306).is_cover
    assert Truck(sent_to=20).says(5, state="arrived", seq=0).row == 0
    assert Truck(sent_to=20).says(4, 1).says(5, state="arrived", seq=1).row == 1
    seen = Truck(sent_to=20).says(4, 20).says(5, state="arrived", seq=1)
    assert seen.vehicle.position.source == "measured"


def test_a_place_taken_by_voice_holds_for_as_long_as_the_operator_says():
    def on_post(**fields):
        return Truck(sent_to=5).by_voice(0, 5, state="arrived", seq=1, **fields)

    assert on_post().at(1e6).is_cover
    assert on_post(valid_for_s=3600).at(3599).is_cover
    assert on_post(valid_for_s=3600).at(3601).absence == "silent"
    assert not no_longer_vouched(on_post().vehicle).aged(time(1), LIMIT_S).is_cover
    assert not on_post().says(1000, state="moving").at(1001).is_cover
    assert on_post().says(10, 9, -3600).row == 5


def test_a_vehicle_with_no_tracker_is_not_taken_for_silent_on_a_long_drive():
    truck = Truck(sent_to=39, due_s=1200).by_voice(0, 0, state="moving", seq=1)
    assert (truck.at(1200).absence, truck.vehicle.delay_s) == (None, 0)
    assert truck.at(1501).absence == "silent"


@pytest.mark.parametrize("from_list", [False, True])
def test_naming_a_depot_again_does_not_move_a_live_vehicle(from_list):
    assert Truck().says(1, 7).register(2, 0, from_list).row == 7
    assert Truck(sent_to=7).says(1, state="arrived", seq=1).register(2, 0, from_list).row == 7
    assert Truck().register(2, 3, from_list).row == 3
    assert Truck().says(1, 7).register(2, 3, from_list).row == (7 if from_list else 3)


def test_a_vehicle_is_late_when_well_past_its_time_or_not_getting_nearer():
    assert not Truck(sent_to=8, due_s=200).says(1, seq=1).at(259).delay_s
    assert Truck(sent_to=8, due_s=200).says(1, seq=1).at(261).delay_s
    stuck, driving = Truck(sent_to=39, due_s=1200), Truck(sent_to=39, due_s=1200)
    for seconds in range(10, 140, 10):
        assert bool(stuck.says(seconds, 0.01, seq=1).at(seconds).delay_s) == (seconds > 120)
        assert not driving.says(seconds, seconds / 30, seq=1).at(seconds).delay_s
    assert not stuck.says(140, 1).at(140).delay_s


def test_a_route_that_leads_away_at_first_is_progress():
    route = [Place(**place(*point)) for point in [(0, 0), (-9, 0), (-9, 3), (8, 3), (8, 0)]]
    truck = Truck(sent_to=8, due_s=1000, route=route)
    for seconds in range(10, 250, 10):
        assert not truck.says(seconds, -seconds / 30, seq=1).at(seconds).delay_s


@pytest.mark.parametrize("policy", ["paper", "minimum", "anticipate"])
def test_a_late_vehicle_is_relieved_only_by_one_that_would_be_sooner(policy):
    incident = make_incident(policy=policy)
    ci = np.zeros((40, 40), np.float32)

    def sent(fleet):
        situation = make_situation(incident, [(3, 4)], fleet)
        decision = decide(replace(situation, estimates=Estimates(ci, np.zeros(1))))
        return with_orders(fleet, decision), [relay.vehicle for relay in decision.plan.relays]

    fleet, first = sent([make_vehicle(incident, "a", 8, 4), make_vehicle(incident, "b", 39, 39)])
    assert first == ["a"]

    def with_a_late_by(delay_s):
        a = fleet[0].followed(NOW)
        return [replace(a, approach=replace(a.approach, delay_s=delay_s)), fleet[1]]

    assert sent(with_a_late_by(100))[1] == ["a"]
    assert sent(with_a_late_by(1800)[:1])[1] == ["a"]
    relieved, second = sent(with_a_late_by(1800))
    assert second == ["b"]
    assert sent([vehicle.followed(NOW) for vehicle in relieved])[1] == ["b"]


@pytest.mark.parametrize(
    ("lat", "lon", "slip"),
    [(39.78, 121.64, "longitude looks"), (-39.78, -121.64, "latitude looks"), (0, 0, "no fix")],
)
def test_the_likely_slip_of_a_distant_place_is_named(lat, lon, slip):
    assert slip in likely_slip(Place(lat=lat, lon=lon), INCIDENT.grid)
    assert likely_slip(Place(lat=10, lon=10), INCIDENT.grid) is None


@pytest.mark.parametrize("by_s", [-3600, 3600])
def test_timeouts_run_on_through_a_step_of_the_clock(by_s):
    truck = Truck(sent_to=8, due_s=200).says(0, 1, 0, seq=1)
    truck.vehicle = truck.vehicle.after_step(ClockStep(time(100 + by_s), by_s, 0.5))
    # Forward may have been a sleep.
    assert truck.at(100 + by_s).is_cover == (by_s < 0)
    assert not truck.at(259 + by_s).delay_s and truck.at(261 + by_s).delay_s
    assert not truck.at(299 + by_s).silent and truck.at(301 + by_s).silent


def test_a_step_back_by_the_age_of_a_stale_position_does_not_revive_it():
    truck = Truck(sent_to=8, due_s=200).says(0, 1, 0, seq=1)
    truck.vehicle = truck.at(400).after_step(ClockStep(time(0), -400, 0.5))
    assert not truck.at(1).is_fresh


def test_only_devices_that_agree_with_each_other_accuse_the_services_clock():
    assert disagreement([3600, 3601, 3599, 0]).devices == 3
    assert disagreement([3600, 3601]) is None
    assert disagreement([600, 1800, 3600]) is None
    assert disagreement([3600, 3600, 3600, 0, 0, 0, 0]) is None


@pytest.mark.parametrize(("newer", "is_cover"), [({}, False), ({"state": "idle"}, True)])
def test_only_a_newer_state_outdates_a_late_breakdown(newer, is_cover):
    fix = Status(at=time(20), seq=1, **place(0), **newer)
    late = Status(at=time(10), state="unable", reason="Flat tyre")
    vehicle = after_status(make_vehicle(INCIDENT, "a", 0, 0), fix, time(20), INCIDENT.grid)
    vehicle = after_status(vehicle, late, time(21), INCIDENT.grid)
    assert (vehicle.is_cover, vehicle.reason) == (is_cover, None if is_cover else "Flat tyre")


def test_driving_off_does_not_revive_a_position_that_an_operator_ended():
    vehicle = after_voice(make_vehicle(INCIDENT, "a", 0, 0), VoicePosition(**place(3)), NOW)
    ended = no_longer_vouched(vehicle)
    driving = after_status(ended, Status(state="moving"), time(10), INCIDENT.grid)
    assert not driving.aged(time(10), LIMIT_S).is_cover


def test_a_registered_place_does_not_last_as_long_as_a_quiet_trackers_fix():
    fix, vehicle = Status(**place(0)), make_vehicle(INCIDENT, "a", 0, 0)
    parked = after_status(vehicle, fix, time(1), INCIDENT.grid, quiet_s=1200)
    assert parked.aged(time(400), LIMIT_S).is_cover
    corrected = after_registration(parked, "a", Registration(**place(9)), time(2), from_list=False)
    assert not corrected.aged(time(400), LIMIT_S).is_cover


def test_a_phone_and_a_tracker_may_each_be_slow_by_another_amount():
    vehicle = make_vehicle(INCIDENT, "a", 0, 0)
    for now_s in range(0, 400, 20):
        for kind, behind_s in ((Status, 1000), (InferredStatus, 2000)):
            status = kind(at=time(now_s - behind_s), **place(0))
            vehicle = after_status(vehicle, status, time(now_s), INCIDENT.grid)
    assert vehicle.aged(time(400), LIMIT_S).is_cover
