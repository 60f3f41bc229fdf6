"""A list of teams, from CSV or a workbook."""

import re

from pydantic import ValidationError

from dawn_service.domain.places.grid import Grid, LatLon
from dawn_service.domain.teams.roster_lists import ListedTeam, name_key
from dawn_service.domain.teams.teams import MAX_TEAMS
from dawn_service.domain.values import ID_RULE, is_id
from dawn_service.errors import DawnError, explain
from dawn_service.importers.files import File, Unpacker
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.numbers import coordinate, number
from dawn_service.importers.tabular.rows import SEPARATORS, split_rows, titled
from dawn_service.importers.tabular.sheets import (
    LATITUDE,
    LONGITUDE,
    Sheet,
    find_sheet,
    workbook_rows,
)
from dawn_service.importers.text import decode

# Each in order of preference.
_ID = ("(team|crew|unit)id", "id")
_NAME = ("(team|crew|unit)name", "team|crew", "callsign", "unit", "name")
_COUNT = (
    "(n|no|num|number)?(of)?(responders|people|persons|personnel|members)",
    "headcount|(team|crew)size|strength|pax",
    "size|count",
)
_LAT, _LON = (LATITUDE, "y"), (LONGITUDE, "x")
_NO_TEAM = re.compile(r"[`=*_-]+|(grand |sub)?totals?:?", re.IGNORECASE)  # a rule, or a sum
_COLUMNS = (_ID, _NAME, _COUNT, _LAT, _LON)


def read_roster(file: File, grid: Grid) -> list[ListedTeam]:
    with naming(file.name):
        teams: dict[tuple[str, str], ListedTeam] = {}
        for line, cells in _find(file).rows(*_COLUMNS):
            if _NO_TEAM.fullmatch(cells[0] or cells[1]):
                continue
            with naming(f"line {line}"):
                team = _team(grid, *cells)
                key = ("id", team.id) if team.id else ("name", name_key(team.name))
                if key in teams:
                    raise DawnError(f"the team {team.id or team.name!r} is listed twice")
                teams[key] = team
        if not 0 < len(teams) <= MAX_TEAMS:
            raise DawnError(f"it lists {len(teams):,} teams, not 1 to {MAX_TEAMS:,}")
        return list(teams.values())


def _team(grid: Grid, given_id: str, name: str, count: str, lat: str, lon: str) -> ListedTeam:
    if not (name or given_id):
        raise DawnError("the team has no name")
    if name and given_id and not is_id(given_id):
        raise DawnError(f"the id {given_id[:70]!r} is not {ID_RULE}")
    fields: dict[str, object] = {
        "id": given_id if is_id(given_id) else None,
        "name": " ".join((name or given_id).split()),
    }
    if count:
        if (people := number(count, None)) is None or people % 1:
            raise DawnError(f"the head count {count[:40]!r} is not a whole number")
        fields["responders"] = int(people)
    if lat or lon:
        place = LatLon(coordinate(lat, "NS"), coordinate(lon, "EW"))
        grid.check_near(place, "the team")
        fields |= place._asdict()
    try:
        return ListedTeam.model_validate(fields)
    except ValidationError as error:
        raise DawnError(explain(error)) from None


def _find(file: File) -> Sheet:
    """Prefers a header with two known titles, since a heading above it may say just Team."""
    if file.is_workbook:
        (checked,) = Unpacker().unpack(file)
        sheets = workbook_rows(checked.data).values()
        found = (find_sheet(map(iter, sheets), test) for test in (_has_two_titles, _has_names))
    else:
        text = decode(file.data)
        found = (
            # Never spaces, which names have.
            find_sheet((split_rows(text, mark) for mark in SEPARATORS.strip(" ")), test)
            for test in (_has_two_titles, _has_names_among_others, _has_names)
        )
    if sheet := next(filter(None, found), None):
        return sheet
    raise DawnError("no header with a column name, team or id")


def _has_names(cells: list[str]) -> bool:
    return bool(titled(cells, "|".join(_ID + _NAME)))


def _has_names_among_others(cells: list[str]) -> bool:
    return len(cells) > 1 and _has_names(cells)


def _has_two_titles(cells: list[str]) -> bool:
    return _has_names(cells) and sum(bool(titled(cells, "|".join(c))) for c in _COLUMNS) > 1
