"""A list of teams, from CSV or a workbook."""

from itertools import compress

from pydantic import ValidationError

from dawn_service.domain.names import id_of, name_key
from dawn_service.domain.places.grid import Grid, LatLon
from dawn_service.domain.teams.roster_lists import ListedTeam
from dawn_service.domain.teams.teams import MAX_TEAMS
from dawn_service.domain.values import is_id
from dawn_service.errors import DawnError, explain
from dawn_service.importers.files import File
from dawn_service.importers.lists.finding import find_list, is_rule_or_sum
from dawn_service.importers.lists.unused import Unused
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.numbers import coordinate, number
from dawn_service.importers.tabular.rows import SEPARATORS, titled
from dawn_service.importers.tabular.sheets import (
    LATITUDE,
    LONGITUDE,
    Sheet,
)

# Each in order of preference.
_ID = ("(team|crew|unit)id", "id")
_NAME = ("(team|crew|unit)name", "team|crew", "callsign", "unit", "name")
_COUNT = (
    "(n|no|num|number)?(of)?(responders|people|persons|personnel|members)",
    "headcount|(team|crew)size|strength|pax",
    "size|count",
)
_LAT, _LON = (LATITUDE, "y"), (LONGITUDE, "x")
_ROW_NUMBER = "n[or]|num|number|item"
_COLUMNS = (_ID, _NAME, _COUNT, _LAT, _LON)


def read_roster(file: File, grid: Grid) -> tuple[list[ListedTeam], list[str]]:
    """The teams, and what was not used."""
    with naming(file.name):
        unused = Unused()
        sheet = _find(file, unused)
        unused.columns(sheet.columns, sheet.titles(*_COLUMNS))
        headings = _headings(sheet)
        teams: dict[tuple[str, str], ListedTeam] = {}
        for line, cells in sheet.rows(*_COLUMNS):
            called = cells[0] or cells[1]
            if not called:
                unused.skip(line, "no name")
                continue
            if line in headings or is_rule_or_sum(called):
                unused.skip(line, f"{called[:40]!r} looks like a heading or a sum, and not a team")
                continue
            with naming(f"line {line}"):
                team = _team(grid, *cells)
                key = ("id", team.id) if team.id else ("name", name_key(team.name))
                if key in teams:
                    raise DawnError(f"the team {team.id or team.name!r} is listed twice")
                teams[key] = team
        if not 0 < len(teams) <= MAX_TEAMS:
            cause = f"it lists {len(teams):,} teams, not 1 to {MAX_TEAMS:,}"
            raise DawnError("; ".join([cause, *unused.sentences()]))
        return list(teams.values()), unused.sentences()


def _headings(sheet: Sheet) -> set[int]:
    """In a numbered list, the lines with one cell alone that have numbered rows after them."""
    first_title, numbers = next(iter(sheet.columns.items()))
    if not (first_title == "#" or titled([first_title], _ROW_NUMBER)):
        return set()
    last_numbered = max(compress(sheet.lines, numbers), default=0)
    return {
        line
        for line, cells in sheet.under(list(sheet.columns))
        if line < last_numbered and not cells[0] and sum(map(bool, cells)) == 1
    }


def _team(grid: Grid, given_id: str, name: str, count: str, lat: str, lon: str) -> ListedTeam:
    # A name alone, in whichever column, is matched with the roster before it gets an id.
    has_id = given_id and (name or is_id(given_id))
    fields: dict[str, object] = {
        "id": id_of(given_id, "team") if has_id else None,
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


def _find(file: File, unused: Unused) -> Sheet:
    """Prefers a header with two known titles, since a heading above it may say just Team."""
    tests = (_has_two_titles, _has_names_among_others, _has_names)
    # Never spaces, which names have.
    if sheet := find_list(file, unused, *tests, separators=SEPARATORS.strip(" ")):
        return sheet
    raise DawnError("no header with a column name, team or id")


def _has_names(cells: list[str]) -> bool:
    return bool(titled(cells, "|".join(_ID + _NAME)))


def _has_names_among_others(cells: list[str]) -> bool:
    return len(cells) > 1 and _has_names(cells)


def _has_two_titles(cells: list[str]) -> bool:
    return _has_names(cells) and sum(bool(titled(cells, "|".join(c))) for c in _COLUMNS) > 1
