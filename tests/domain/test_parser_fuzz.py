"""Any payload is either understood or refused with a reason."""

from datetime import UTC, datetime

import pytest
from hypothesis import given, settings

from dawn_service.domain.fleet.statuses import Status, after_status
from dawn_service.domain.fleet.vehicles import VehicleView
from dawn_service.domain.incidents.incident import GridSpec
from dawn_service.domain.teams.reports import Receipt, accept, claimed_id, unpack
from dawn_service.domain.values import parse_message
from dawn_service.errors import DawnError
from tests.domain.situations import make_incident, make_vehicle
from tests.harness import GRID
from tests.messages import REPORTS, STATUSES

NOW = datetime(2026, 3, 1, tzinfo=UTC)
LAID = GridSpec(**GRID).lay()


@pytest.mark.filterwarnings("ignore:.*Latitude Warning")  # a reference with the wrong band letter
@settings(max_examples=150)
@given(REPORTS)
def test_a_report_is_accepted_or_gets_a_receipt_that_can_be_sent(payload):
    try:
        items = unpack(parse_message(payload))
    except DawnError:
        return
    for item in items:
        try:
            report = accept(item, "alpha", LAID, NOW)
        except DawnError as error:
            Receipt(id=claimed_id(item), status="rejected", reason=str(error)).model_dump_json()
        else:
            assert LAID.holds(report.row, report.col) and report.at <= NOW
            assert 0 <= (report.ci or 0) <= 1e9 and b"\0" not in report.id.encode()


@settings(max_examples=150)
@given(STATUSES)
def test_a_status_is_refused_or_leaves_a_vehicle_that_can_be_shown(payload):
    try:
        status = Status.read(parse_message(payload))
    except DawnError as error:
        assert str(error)
        return
    vehicle = after_status(make_vehicle(make_incident(), "v", 3, 3), status, NOW, LAID)
    assert abs(vehicle.lat) <= 90 and abs(vehicle.lon) <= 180 and vehicle.position.at <= NOW
    assert vehicle.offline == (status.state == "offline")
    VehicleView.of(vehicle).model_dump_json()
