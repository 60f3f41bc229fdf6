"""Plain input is read as it was meant, and a report with no effect is told why."""

from datetime import UTC, datetime, timedelta

import mgrs
import pytest

from dawn_service.domain.fleet.statuses import Status
from dawn_service.domain.incidents.incident import GridSpec
from dawn_service.domain.teams.reports import accept
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.errors import DawnError
from tests.harness import GRID

NOW = datetime(2026, 3, 1, 11, tzinfo=UTC)
THEN, THEN_S = datetime(2026, 3, 1, 10, 15, tzinfo=UTC), 1_772_360_100
LAID = GridSpec(**GRID).lay()
NO_SQUARE = {"row": "", "col": None}


def read(grid=LAID, **fields):
    return accept({"id": "a", "row": 3, "col": 4, "state": "busy"} | fields, "alpha", grid, NOW)


@pytest.mark.parametrize(
    "at",
    [
        *(THEN_S * per_second for per_second in (1, 1.0, 10**3, 10**6, 10**9)),
        f"{THEN_S}000",
        " 2026-03-01t10:15:00z ",
        "2026-03-01 10:15:00 UTC",
    ],
)
def test_a_time_is_read_in_its_usual_forms(at):
    assert read(at=at).at == Status.read({"at": at, "state": "idle"}).at == THEN


@pytest.mark.parametrize("at", ["", 0, -1, 86_400, 10**400, "2016-02-28T00:00:00Z"])
def test_a_time_that_cannot_be_true_counts_as_the_time_of_receipt(at):
    assert read(at=at).at == NOW


def test_a_time_just_under_ten_years_old_is_believed():
    assert read(at="2016-03-02T00:00:00Z").at.year == 2016


@pytest.mark.parametrize(
    "fields",
    [
        {"state": "BUSY"},
        {"state": " Busy\r\n", "row": " 3", "col": "4 "},
        {"usng": "", "lat": "", "lon": " ", "ci": "", "responders": "null"},
        {"lat": 0, "lon": 0},
        {"lat": "0.0", "lon": "0.0"},
        {"lat": float("nan"), "lon": float("nan")},
        NO_SQUARE | {"usng": "10S FK 156 055", "lat": 0, "lon": 0},
        *(NO_SQUARE | {"usng": u} for u in ("FK 156 055", "fk156055", "156 055", "FK-156-055")),
    ],
    ids=str,
)
def test_plain_input_is_accepted(fields):
    report = read(**fields)
    assert (report.row, report.col, report.state, report.ci) == (3, 4, "busy", None)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"at": True}, "RFC 3339"),
        ({"at": float("nan")}, "RFC 3339"),
        ({"state": ""}, "says nothing"),
        (NO_SQUARE | {"usng": "FJ 157 055"}, "off the grid"),
        (NO_SQUARE | {"usng": "FK 157 05"}, "as many north"),
        (NO_SQUARE | {"usng": "FK 15 05"}, "give more digits"),
    ],
)
def test_what_is_not_plain_is_refused(fields, reason):
    with pytest.raises(DawnError, match=reason):
        read(**fields)


@pytest.mark.parametrize(("lat", "lon"), [(40.05, -120.06), (-33.9, 18.4), (0.04, 32.5)])
def test_a_local_reference_is_found_across_zones_bands_and_blocks(lat, lon):
    grid = GridSpec(**GRID | {"lat": lat, "lon": lon}).lay()
    for row, col in [(0, 0), (0, 39), (39, 0), (39, 39), (20, 20)]:
        full = mgrs.MGRS().toMGRS(*map(float, grid.to_degrees((row + 0.5, col + 0.5))))
        report = read(grid, **NO_SQUARE, usng=full[3:])
        assert (report.row, report.col) == (row, col)


def test_a_local_reference_that_fits_twice_is_refused():
    wide = GridSpec(**GRID | {"cols": 600}).lay()
    with pytest.raises(DawnError, match=r"fits [23] places"):
        read(wide, **NO_SQUARE, usng="157 055")


@pytest.mark.parametrize(
    ("minutes", "fields", "reason"),
    [
        (1, {"state": "cleared"}, None),
        (0, {}, None),
        (-1, {"ci": 3}, None),
        (-1, {}, "state stays busy"),
        (-1, {"state": None, "ci": 0}, "state stays busy"),
        (0, {"state": "cleared"}, "wins the tie"),
        (-1, {"ci": 3, "responders": 2}, "responders stays 9"),
    ],
)
def test_a_report_that_loses_is_told_to_what(minutes, fields, reason):
    report = read(at=THEN + timedelta(minutes=minutes), **fields)
    told = SquareStatus(3, 4).after(read(at=THEN, responders=9)).after(report).why_unheeded(report)
    assert reason in told if reason else told is None
