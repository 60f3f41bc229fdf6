"""A batch of statuses, and what the history keeps of it."""

from dataclasses import replace
from datetime import timedelta

from dawn_service.domain.fleet.batches import HeardStatus, after_statuses, is_worth_keeping
from dawn_service.domain.fleet.hazards import Hazards
from dawn_service.domain.fleet.statuses import Status
from tests.domain.situations import NOW, make_incident, make_vehicle, moved

INCIDENT = make_incident()
PARKED = make_vehicle(INCIDENT, "v", 1, 1)


def test_the_last_status_counts_and_strangers_are_passed_over():
    said = [("v", "unable"), ("stranger", "idle"), ("v", "moving")]
    batch = [HeardStatus(name, Status(state=state), False) for name, state in said]
    fleet = after_statuses([PARKED], batch, NOW, INCIDENT, Hazards(INCIDENT.grid, {}, {}))
    assert {name: vehicle.state for name, vehicle in fleet.items()} == {"v": "moving"}


def test_the_history_keeps_a_drive_now_and_then_and_every_change_of_state():
    driving = replace(PARKED, activity="moving")
    farther = moved(driving, driving.lat + 0.001, driving.lon)
    later = replace(farther, last_contact_at=NOW + timedelta(minutes=1))
    assert is_worth_keeping(PARKED, driving, INCIDENT)
    assert not is_worth_keeping(driving, farther, INCIDENT)
    assert is_worth_keeping(driving, later, INCIDENT)
