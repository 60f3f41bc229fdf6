"""Recorded tracks of teams, from GPX, CSV or a workbook."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import ArrayLike

from dawn_service.domain.names import name_key
from dawn_service.domain.places.grid import Floats, Grid, Ints
from dawn_service.domain.wording import counted
from dawn_service.errors import DawnError
from dawn_service.importers.files import File, Unpacker, from_disk
from dawn_service.importers.formats.xml_text import parse_xml
from dawn_service.importers.limits import MAX_FEATURES
from dawn_service.importers.lists.finding import find_list
from dawn_service.importers.lists.unused import Unused
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.numbers import (
    AmbiguousNumber,
    coordinate,
    decimal_mark_of,
    number,
)
from dawn_service.importers.tabular.rows import titled
from dawn_service.importers.tabular.sheets import (
    LATITUDE,
    LONGITUDE,
)
from dawn_service.importers.text import decode
from dawn_service.sim.scenarios.scenario import MAX_RESPONDERS

MAX_FIXES = MAX_FEATURES
MAX_TRACKS = 2000
MAX_DAYS = 7
MAX_SQUARES_OFF_GRID = 200

_TIME = ("times|seconds", "time|(timestamp|datetime|time)(utc)?")  # in order of preference
_TEAM, _ROW, _COL = "team(id|name)?", "row", "col(umn)?"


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

    Times are a table's own `time_s`, or count from the first fix if they are clock times.
    """

    lines: list[Line]  # by time, and then by team
    teams: list[Track]  # in the order of their first lines
    unused: list[str] = field(default_factory=list)  # what was left out of the file, and why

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
    reader, notes = _Reader(grid), []
    for file in files:
        with naming(file.name):
            left_out = reader.read(file)
        notes += [f"{file.name}: {note}" if len(files) > 1 else note for note in left_out]
    with naming(given.name):
        tracks = Tracks.of(reader.lines())
        if not tracks.lines or tracks.end_s == tracks.start_s:
            raise DawnError("; ".join(["it needs fixes at two different times at least", *notes]))
        _check_count(len(tracks.teams), MAX_TRACKS, "teams")
        _check_count(tracks.duration_s / 86_400, MAX_DAYS, "days from first to last")
        return replace(tracks, unused=notes)


def _check_count(count: float, most: int, what: str) -> None:
    if count > most:
        raise DawnError(f"it has more than the limit of {most:,} {what}; split it")


class _Reader:
    """Gathers the fixes of several files, which share their teams."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._counted: list[Line] = []  # with a table's own seconds
        self._clocked: list[Line] = []  # with Unix times
        self._names: dict[str, str] = {}  # each team's first spelling, by `name_key`
        self._head_counts: dict[str, int] = {}
        self._in_gpx: set[str] = set()
        self._unused = Unused()

    def read(self, file: File) -> list[str]:
        """Returns what it did not use."""
        self._unused = Unused()
        text = "" if file.is_workbook else decode(file.data)
        if text.lstrip().startswith("<"):
            self._read_gpx(text, file.stem)
        else:
            self._read_table(file)
        _check_count(len(self._counted) + len(self._clocked), MAX_FIXES, "fixes")
        return self._unused.sentences()

    def lines(self) -> list[Line]:
        """GPX has no head counts, so a team whose track ends before the others checks out."""
        if self._counted and self._clocked:
            raise DawnError("it holds both clock times and seconds, which cannot be matched")
        lines = sorted(self._clocked, key=lambda line: line.time_s)
        last_of_each = {line.team: line for line in lines if line.team in self._in_gpx}
        ended = [line for line in last_of_each.values() if line.time_s < lines[-1].time_s]
        lines += [line._replace(responders=0) for line in ended]
        return self._counted or [x._replace(time_s=x.time_s - lines[0].time_s) for x in lines]

    def _team(self, spelling: str) -> str:
        if not spelling:
            raise DawnError("the team is empty")
        name = self._names.setdefault(name_key(spelling), spelling)
        if name != spelling:
            self._unused.note(f"the spelling {spelling[:40]!r}, taken as the team {name[:40]!r}")
        return name

    def _read_table(self, file: File) -> None:
        sheet = find_list(file, self._unused, _is_header)
        if sheet is None:
            raise DawnError(
                "no header with the columns time_s, team, and row and col or lat and lon"
            )
        is_in_units = bool(sheet.title(_ROW) and sheet.title(_COL))
        place = ([_ROW], [_COL]) if is_in_units else ([LATITUDE], [LONGITUDE])
        titles = sheet.titles(_TIME, *place, [_TEAM], ["responders"])
        self._unused.columns(sheet.columns, titles)
        rows = dict(sheet.under(titles))
        mark = decimal_mark_of(cell for cells in rows.values() for cell in cells[:3])
        is_clocked = 2 * sum(":" in cells[0] for cells in rows.values()) > len(rows)

        def fix(line: int) -> Line:
            time, first, second, spelling, people = rows[line]
            team = self._team(" ".join(spelling.split()))
            if people:
                self._head_counts[team] = _head_count(people, mark)
            if is_in_units:
                row, col = _number(first, "row", mark), _number(second, "col", mark)
                place = _require_near_grid(self._grid, row, col)
            else:
                place = _place_from_degrees(self._grid, first, second)
            time_s = _timestamp(time) if is_clocked else _number(time, "time_s", mark)
            return Line(time_s, team, *place, self._head_counts.get(team, 1))

        fixes, faults = _attempted(rows, fix)
        for line, fault in faults.items():
            if len(faults) >= len(fixes):  # then it is the file that is misunderstood
                raise DawnError(f"line {line}: {fault}")
            self._unused.skip(line, fault)
        (self._clocked if is_clocked else self._counted).extend(fixes)

    def _read_gpx(self, text: str, file_name: str) -> None:
        """Each track is a team of one, and tracks of one name are one team."""
        root, elements = parse_xml(text)
        if root.tag != "gpx":
            raise DawnError(f"this XML is <{root.tag[:40]}>, not GPX")
        parts = [element for element in elements if element.tag in ("trk", "rte", "wpt")]
        tracks = [part for part in parts if part.tag == "trk"]
        if len(tracks) < len(parts):
            self._unused.note("routes and waypoints, which do not say when a team was there")
        for index, track in enumerate(tracks, 1):
            name = " ".join(track.findtext("name", "").split()) or f"{file_name} {index}"
            self._read_track(self._team(name), list(track.iter("trkpt")))

    def _read_track(self, team: str, points: Sequence[Element]) -> None:
        def fix(nth: int) -> Line:
            point = points[nth - 1]
            lat, lon = (point.get(axis, "").strip() for axis in ("lat", "lon"))
            place = _place_from_degrees(self._grid, lat, lon)
            return Line(_timestamp(point.findtext("time", "").strip()), team, *place, 1)

        fixes, faults = _attempted(range(1, len(points) + 1), fix)
        if faults:
            nth, fault = next(iter(faults.items()))
            self._unused.note(
                f"{len(faults):,} of {counted(len(points), 'point')} of the track {team[:40]!r},"
                f" point {nth}: {fault}"
            )
        self._clocked += fixes
        self._in_gpx.add(team)


def _attempted(
    numbers: Iterable[int], fix: Callable[[int], Line]
) -> tuple[list[Line], dict[int, str]]:
    """The fixes that can be read, and the fault of each other by its number."""
    fixes, faults = [], {}
    for nth in numbers:
        try:
            fixes.append(fix(nth))
        except AmbiguousNumber as error:
            raise DawnError(f"line {nth}: {error}") from None
        except DawnError as error:
            faults[nth] = str(error)
    return fixes, faults


def _is_header(cells: list[str]) -> bool:
    return any(
        all(titled(cells, pattern) for pattern in ("|".join(_TIME), _TEAM, *place))
        for place in ((_ROW, _COL), (LATITUDE, LONGITUDE))
    )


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


def _timestamp(text: str) -> float:
    """A time with no offset is in UTC."""
    try:
        at = datetime.fromisoformat(re.sub(r" ?(UTC|GMT)$", "Z", text.upper()))
    except ValueError:
        cause = f"{text[:40]!r} is not a time such as 2026-03-01T10:15:00Z"
        raise DawnError(cause if text else "it has no time") from None
    return at.replace(tzinfo=at.tzinfo or UTC).timestamp()
