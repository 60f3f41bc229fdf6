"""An incident's squares at an earlier time, rebuilt from what was known by then."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from dawn_service.domain.places.grid import Square
from dawn_service.domain.teams.reports import LoggedReport
from dawn_service.domain.teams.squares import SquareStatus


class PlacedTeam(NamedTuple):
    """Where a team was, and since when."""

    id: str
    responders: int | None
    squares: Sequence[Square]
    since: datetime


def rebuild(
    imported_ci: Mapping[Square, float | None],
    priorities: Mapping[Square, float],
    reports: Iterable[LoggedReport],
    teams: Iterable[PlacedTeam],
) -> list[SquareStatus]:
    """Replays the reports over the imported squares, by the same rule as ingest. Row by row."""
    known = {
        square: SquareStatus(*square, ci=ci) for square, ci in imported_ci.items() if ci is not None
    }

    def status_of(square: Square) -> SquareStatus:
        return known.get(square) or SquareStatus(*square)

    for report in reports:
        square = report.row, report.col
        known[square] = status_of(square).after(report)
    for square, priority in priorities.items():
        if priority != 1:
            known[square] = replace(status_of(square), priority=priority)
    for team in teams:
        for square in team.squares:
            known[square] = status_of(square).with_team(team.id, team.responders, team.since)
    return [known[square] for square in sorted(known)]
