"""What a report does to the team on the roster that sent it."""

from dataclasses import replace
from datetime import datetime

from dawn_service.domain.places.grid import Grid
from dawn_service.domain.teams.reports import Entry
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.domain.teams.teams import Team


def after_report(team: Team, report: Entry, number: int, now: datetime, grid: Grid) -> Team:
    """Any report is contact. Only `busy` moves the team."""
    is_untimed = report.at == report.received_at
    # The log's clock never goes back, so it may be ahead of `now`.
    at = None if is_untimed else min(report.at, now)
    team = team.heard(now)
    # With any other state, 0 means that nobody is left in the square.
    if report.responders or (report.responders == 0 and report.state == "busy"):
        team = team.counted(report.responders, at, now, number)
    if report.state == "busy" and report.spot:
        team = team.placed(report.spot, at, now, grid, number)
    return team


def why_unheeded(team: Team, report: Entry, square: SquareStatus | None) -> str | None:
    """For a receipt: why the report, once applied, did not have the effect that it asks."""
    is_there = report.square in team.all_squares
    reasons = []
    if report.state == "busy" and not is_there:
        reasons.append("the team stays where a later position puts it")
    elif report.state == "busy" and report.off_grid:
        reasons.append("the place is off the grid: no relay is sent until the grid is grown")
    elif report.state is None and report.responders and not is_there:
        reasons.append("it gives responders and no state: send state busy to place the team there")
    elif report.state in ("cleared", "raw") and is_there and square:
        reasons.append("the square stays busy until the team is somewhere else or checks out")
    if square and (reason := square.why_unheeded(replace(report, responders=None))):
        reasons.append(reason)
    return "; ".join(reasons) or None


def why_repeat_is_unheeded(team: Team, report: Entry) -> str | None:
    """For a receipt: warns a team that reused an id to say that it is back in a square."""
    if report.state != "busy" or report.square in team.all_squares:
        return None
    return (
        "it repeats an earlier report, and the team is now elsewhere:"
        " if it is back there, send state busy with a new id"
    )
