"""Recorded tracks of teams, from GPX, CSV or a workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import ArrayLike

from dawn_service.domain.places.grid import Floats, Grid, Ints
from dawn_service.errors import DawnError
from dawn_service.importers.files import File, Unpacker, from_disk
from dawn_service.importers.formats.xml_text import parse_xml
from dawn_service.importers.limits import MAX_FEATURES
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.numbers import coordinate, decimal_mark_of, number
from dawn_service.importers.tabular.rows import csv_readings, titled
from dawn_service.importers.tabular.sheets import (
    LATITUDE,
    LONGITUDE,
    Sheet,
    find_sheet,
    workbook_rows,
)
from dawn_service.importers.text import decode
from dawn_service.sim.scenarios.scenario import MAX_RESPONDERS

MAX_FIXES = MAX_FEATURES
MAX_TRACKS = 2000
MAX_DAYS = 7
MAX_SQUARES_OFF_GRID = 200

_TIME, _TEAM, _ROW, _COL = "times?|seconds", "team(id|name)?", "row", "col(umn)?"


class Line(NamedTuple):
    """One fix, with its place in square units."""

    time_s: float
    team: str
    row: float
    col: float
    responders: int  # 0 checks the team out


@dataclass(frozen=True)
class Track:
    """One team's fixes, oldest first. It walks straight from each to the next."""

    team: str
    times_s: Floats
    places: Floats  # (k, 2) in square units, which may be off the grid
    responders: Ints

    def place_at(self, time_s: ArrayLike) -> Floats:
        """(..., 2). It stays where its last fix was."""
        at = np.asarray(time_s, dtype=float)
        return np.stack([np.interp(at, self.times_s, axis) for axis in self.places.T], axis=-1)

    def responders_at(self, time_s: ArrayLike) -> Ints:
        """0 before its first fix."""
        fixes = np.searchsorted(self.times_s, np.asarray(time_s, dtype=float), side="right")
        return np.asarray(np.append(0, self.responders)[fixes])


@dataclass(frozen=True)
class Tracks:
    """A recording of every team's fixes, both as one timeline and team by team.

    Times are a table's own `time_s`, or count from the first point of a GPX file.
    """

    lines: list[Line]  # by time, and then by team
    teams: list[Track]  # in the order of their first lines

    @classmethod
    def of(cls, lines: list[Line]) -> "Tracks":
        """Of a team's lines with the same time, the last holds."""
        last_of_each = {(line.time_s, line.team): line for line in lines}
        lines = sorted(last_of_each.values())
        by_team: dict[str, list[Line]] = {}
        for line in lines:
            by_team.setdefault(line.team, []).append(line)
        teams = [
            Track(
                team,
                times_s=np.array([line.time_s for line in own], float),
                places=np.array([(line.row, line.col) for line in own], float),
                responders=np.array([line.responders for line in own], np.int64),
            )
            for team, own in by_team.items()
        ]
        return cls(lines, teams)

    @property
    def start_s(self) -> float:
        return self.lines[0].time_s

    @property
    def end_s(self) -> float:
        return self.lines[-1].time_s

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def off_grid(self, grid: Grid) -> int:
        """How many teams ever leave it."""
        return len({line.team for line in self.lines if not grid.holds(line.row, line.col)})


def read_tracks(path: Path | str, grid: Grid) -> Tracks:
    """An archive's files are read together, so that each team may have a file of its own."""
    given = from_disk([Path(path)])[0]
    with naming(given.name):
        files = list(Unpacker().unpack(given))
    from_tables: list[Line] = []
    from_gpx: list[Line] = []
    for file in files:
        with naming(file.name):
            text = "" if file.is_workbook else decode(file.data)
            if text.lstrip().startswith("<"):
                from_gpx += _gpx_lines(text, file.stem, grid)
            else:
                from_tables += _table_lines(_find_table(file, text), grid)
            _check_count(len(from_tables) + len(from_gpx), MAX_FIXES, "fixes")
    with naming(given.name):
        if from_tables and from_gpx:
            raise DawnError("it holds both GPX and tables, whose clocks cannot be matched")
        first_s = min((line.time_s for line in from_gpx), default=0)
        from_gpx = [line._replace(time_s=line.time_s - first_s) for line in from_gpx]
        tracks = Tracks.of(from_tables or from_gpx)
        if not tracks.lines or tracks.end_s == tracks.start_s:
            raise DawnError("it needs fixes at two different times at least")
        _check_count(len(tracks.teams), MAX_TRACKS, "teams")
        _check_count(tracks.duration_s / 86_400, MAX_DAYS, "days from first to last")
        return tracks


def _check_count(count: float, most: int, what: str) -> None:
    if count > most:
        raise DawnError(f"it has more than the limit of {most:,} {what}; split it")


def _find_table(file: File, text: str) -> Sheet:
    def is_header(cells: list[str]) -> bool:
        return any(
            all(titled(cells, pattern) for pattern in (_TIME, _TEAM, *place))
            for place in ((_ROW, _COL), (LATITUDE, LONGITUDE))
        )

    readings = csv_readings(text) if text else map(iter, workbook_rows(file.data).values())
    if sheet := find_sheet(readings, is_header):
        return sheet
    raise DawnError("no header with the columns time_s, team, and row and col or lat and lon")


def _table_lines(sheet: Sheet, grid: Grid) -> Iterator[Line]:
    is_in_units = bool(sheet.title(_ROW) and sheet.title(_COL))
    place_titles = (_ROW, _COL) if is_in_units else (LATITUDE, LONGITUDE)

    def column(pattern: str) -> Sequence[str]:
        title = sheet.title(pattern)
        return sheet.columns[title] if title else [""] * len(sheet.lines)

    times = column(_TIME)
    firsts, seconds = map(column, place_titles)
    mark = decimal_mark_of([*times, *firsts, *seconds])
    rows = zip(
        sheet.lines, times, column(_TEAM), column("responders"), firsts, seconds, strict=True
    )
    head_counts: dict[str, int] = {}
    for line, time, team, people, first, second in rows:
        with naming(f"line {line}"):
            if not team:
                raise DawnError("the team is empty")
            if people:
                head_counts[team] = _head_count(people, mark)
            if is_in_units:
                row = _number(first, "row", mark)
                col = _number(second, "col", mark)
                place = _require_near_grid(grid, row, col)
            else:
                place = _place_from_degrees(grid, first, second)
            yield Line(_number(time, "time_s", mark), team, *place, head_counts.get(team, 1))


def _number(cell: str, what: str, decimal_mark: str) -> float:
    if (value := number(cell, decimal_mark)) is None:
        raise DawnError(f"{what} {cell[:40]!r} is not a number" if cell else f"{what} is empty")
    return value


def _head_count(cell: str, decimal_mark: str) -> int:
    count = _number(cell, "responders", decimal_mark)
    if count % 1 or not 0 <= count <= MAX_RESPONDERS:
        raise DawnError(f"responders must be a whole number from 0 to {MAX_RESPONDERS:,}")
    return int(count)


def _place_from_degrees(grid: Grid, lat: str, lon: str) -> tuple[float, float]:
    row, col = grid.to_units(coordinate(lat, "NS"), coordinate(lon, "EW")).tolist()
    return _require_near_grid(grid, row, col)


def _require_near_grid(grid: Grid, row: float, col: float) -> tuple[float, float]:
    most = MAX_SQUARES_OFF_GRID
    if not (
        -most <= row - grid.first_row < grid.rows + most
        and -most <= col - grid.first_col < grid.cols + most
    ):
        raise DawnError(
            f"the place is more than {most} squares off the scenario's grid;"
            " is the fix wild, or are the scenario's lat and lon those of somewhere else?"
        )
    return row, col


def _gpx_lines(text: str, file_name: str, grid: Grid) -> Iterator[Line]:
    """Each track is a team of one, and tracks of one name are one team."""
    root, elements = parse_xml(text)
    if root.tag != "gpx":
        raise DawnError(f"this XML is <{root.tag[:40]}>, not GPX")
    tracks = [element for element in elements if element.tag == "trk"]
    if not tracks:
        raise DawnError("it has no tracks; routes and waypoints do not say when a team was there")
    for index, track in enumerate(tracks, 1):
        team = " ".join(track.findtext("name", "").split()) or f"{file_name} {index}"
        for count, point in enumerate(track.iter("trkpt"), 1):
            with naming(f"track {team[:40]!r}, point {count}"):
                lat = point.get("lat", "").strip()
                lon = point.get("lon", "").strip()
                place = _place_from_degrees(grid, lat, lon)
                yield Line(_timestamp(point), team, *place, 1)


def _timestamp(point: Element) -> float:
    text = point.findtext("time", "").strip()
    try:
        at = datetime.fromisoformat(text)
    except ValueError:
        raise DawnError(f"{text[:40]!r} is not a time" if text else "it has no time") from None
    return at.replace(tzinfo=at.tzinfo or UTC).timestamp()
