"""Which alerts follow from an incident's facts."""

from dataclasses import replace
from datetime import timedelta

import pytest

from dawn_service.domain.monitoring.alerts import Facts, alerts
from dawn_service.domain.plans.plan import Plan
from dawn_service.domain.radio.dark_squares import BusySquare
from tests.domain.situations import NOW, make_incident

QUIET = Facts(
    incident=make_incident(tick_s=300),
    now=NOW,
    busy=[],
    dark=[],
    vehicles=[],
    teams={},
    plan=Plan(),
    last_reports=[],
    no_go={},
    rejected=None,
    clock_step=None,
    open_since={},
)


def alerts_with(**facts):
    return alerts(replace(QUIET, **facts))


def reported(row, col, ago_s, teams=None):
    at = NOW - timedelta(seconds=ago_s)
    return BusySquare(row, col, 4, since=at, ci_at=None, priority=1, state_at=at, teams=teams)


@pytest.mark.parametrize(("ago_s", "kinds"), [(1800, []), (1801, ["stale_report"])])
def test_a_report_is_stale_after_six_ticks(ago_s, kinds):
    assert [alert.kind for alert in alerts_with(busy=[reported(3, 4, ago_s)])] == kinds


def test_one_alert_counts_the_squares_with_stale_reports():
    [alert] = alerts_with(busy=[reported(3, 4, 2000), reported(3, 5, 2000), reported(3, 6, 60)])
    assert alert.text == "No report for over 30 min on 2 busy squares."


def test_a_square_with_a_tracked_team_needs_no_report():
    assert alerts_with(busy=[reported(3, 4, 2000, teams={"alpha": 4})]) == []
