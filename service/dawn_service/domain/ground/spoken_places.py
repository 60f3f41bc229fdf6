"""Positions as they are spoken on a radio. One text may mean several places, so all are given."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations, product
from typing import NamedTuple

from pydantic import BaseModel, Field

from dawn_service.domain.incidents.incident import DEGREE_DECIMALS
from dawn_service.domain.places import usng
from dawn_service.domain.places.angles import Angle, read_angle
from dawn_service.domain.places.grid import Floats, Grid, LatLon, from_utm
from dawn_service.errors import DawnError

MAX_LENGTH = 200
NEAR_M = 10_000
_BLOCKS_WITHIN_M = 100_000
_DEGREE_M = 111_000
_EXAMPLES = "3 4 (row and column), FK 157 055, N39.77 W121.60 or 10S 615700 4405500"
_IN_FULL = "39.77 N 121.60 W, 10S FK 157 055 or 10S 615700 4405500"

_DIGITS = "ZERO ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINER?"
_LETTERS = (
    "AL(?:F|PH)A|BRAVO|CHARLIE|DELTA|ECHO|FOXTROT|GOLF|HOTEL|JULIETT?|KILO|LIMA|MIKE|NOVEMBER|PAPA"
    "|QUEBEC|ROMEO|SIERRA|TANGO|UNIFORM|VICTOR|WHISKE?Y|X-?RAY|YANKEE|ZULU"
    "|NORTH(?:ING)?|SOUTH|EAST(?:ING)?|WEST"
)
_WORDS = {
    **{word: str(digit) for digit, word in enumerate(_DIGITS.split())},
    "POINT|DECIMAL": ".",
    "MINUS|NEGATIVE": "-",
    "DEG(?:REES?)?|MIN(?:UTES?)?|SEC(?:ONDS?)?": "'",
    "LAT(?:ITUDE)?|LO?NG?|LONGITUDE|USNG|MGRS|UTM|ZONE|GRID|SQUARE|AND|BY": " ",
}
_SPELLINGS = [
    *((rf"(?<![A-Z])(?:{word})(?![A-Z])", sign) for word, sign in _WORDS.items()),
    (r"[\u2010-\u2015\u2212]", "-"),
    (r"^\s*(-\d+)(-\d+)\s*$", r"\1 \2"),  # after a minus, a hyphen is one too
    (r"(?<=\d)-(?=\d)|[()\[\]=;/_*]|(?<!\d):|\.\s*$", " "),
    (r"\s+", " "),
    (r"(?<=\d) \. (?=\d)", "."),
    (r"(?<![\w])- (?=\d)", "-"),
]
_ROW_AND_COL = (
    r"(?P<row>-?\d{1,7})[ ,]+(?P<col>-?\d{1,7})",
    r"R(?:OW)? ?(?P<row>-?\d{1,7})[ ,]*C(?:OL|OLUMN)? ?(?P<col>-?\d{1,7})",
    r"C(?:OL|OLUMN)? ?(?P<col>-?\d{1,7})[ ,]*R(?:OW)? ?(?P<row>-?\d{1,7})",
)
_METRES = r"(?:[EN] ?)?(\d{1,8}(?:[.,]\d{1,3})?) ?M? ?[EN]?"
_UTM = re.compile(rf"(?:(\d\d?)(?: ?[C-X][ ,]*|[ ,]+))?{_METRES}(?:[ ,]+|(?<=E)){_METRES}")
_ANGLE_SPELLINGS = [
    (r"(\d) ?M ?([\d.,]+) ?S", r"\1'\2'"),  # 39d46m12s, whose s is not south
    (r"(?<=\d)M", "'"),
    (r"(?<![\d.])(\d+)\.(\d\d)\.(\d+)", r"\1 \2 \3"),  # 39.46.12
    (r"(?<![\d.,])(\d{2,3})(\d\d)(\d\d)(?!\d)", r"\1 \2 \3"),  # 394612N
    (r"(?<![\d.,])(\d{2,3})(\d\d)(?!\d)", r"\1 \2"),  # 3946.2N
]
_NOTATIONS = ("degrees", "degrees and minutes", "degrees, minutes and seconds")


class Place(BaseModel):
    """One thing that a spoken position may mean."""

    lat: float
    lon: float
    usng: str
    row: int
    col: int
    on_grid: bool
    precision_m: float = Field(description="The ground that the last digit given stands for.")
    read_as: str = Field(description="How the text was understood, for people.")


class _Reading(NamedTuple):
    """One way to understand a text."""

    lat: float
    lon: float
    precision_m: float
    read_as: str
    doubt: int = 0  # how much had to be assumed
    is_local: bool = False  # it has a meaning only near the grid


def read_places(text: str, grid: Grid) -> list[Place]:
    """Every reading within NEAR_M of the grid, likeliest first.

    If there is none, those farther off that name their place in full.
    """
    said = _as_written(text)
    own_zone = grid.epsg % 100
    found = [
        *_squares(said, grid),
        *_references(said, grid),
        *_degrees(said),
        *_utm(said, own_zone),
    ]
    readings = [each for each in found if _has_utm(each)]
    if not readings:
        raise DawnError(f"{text.strip()!r} is not a position: {_flaw(said)}")
    away_m = {each: grid.outside_m(each.lat, each.lon) for each in readings}
    likely = [each for each in readings if away_m[each] <= NEAR_M]
    if not likely:
        in_full = [each for each in readings if not each.is_local]
        likely = [each for each in in_full if grid.is_near(each.lon, each.lat, each.lon, each.lat)]
    if not likely:
        nearest = min(readings, key=away_m.__getitem__)
        far = f"{away_m[nearest] / 1000:,.0f} km" if away_m[nearest] < 2e7 else "far"
        advice = "check it, or give it in full" if nearest.is_local else "check it"
        raise DawnError(f"read as {nearest.read_as}, it is {far} from the grid; {advice}")
    likely.sort(key=lambda each: (away_m[each] > 0, each.doubt, away_m[each]))
    places: dict[str, Place] = {}
    for each in likely:
        places.setdefault(usng.reference_of(each.lat, each.lon), _place(each, grid))
    return list(places.values())


def read_full_place(text: str) -> LatLon:
    """The place that a text names with no grid to go by: degrees, or USNG or UTM with its zone."""
    said = _as_written(text)
    found = [*_degrees(said), *_full_reference(said), *_full_utm(said)]
    readings = [each for each in found if _has_utm(each)]
    if not readings:
        raise DawnError(f"{text.strip()!r} is not a full position: give one such as {_IN_FULL}")
    least_doubt = min(each.doubt for each in readings)
    likeliest = {(each.lat, each.lon) for each in readings if each.doubt == least_doubt}
    if len(likeliest) > 1:
        raise DawnError(f"{text.strip()!r} could be several places: give one such as {_IN_FULL}")
    lat, lon = likeliest.pop()
    return LatLon(round(lat, DEGREE_DECIMALS), round(lon, DEGREE_DECIMALS))


def _has_utm(reading: _Reading) -> bool:
    return -80 <= reading.lat <= 84 and abs(reading.lon) <= 180


def _as_written(text: str) -> str:
    """In capitals, with signs for words, and digits that were said one by one joined up."""
    if len(text) > MAX_LENGTH:
        raise DawnError(f"a position has at most {MAX_LENGTH} characters")
    text = re.sub(rf"(?<![A-Z])(?:{_LETTERS})(?![A-Z])", lambda word: word[0][0], text.upper())
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    return re.sub(r"(?<![\d.,])\d(?: \d(?!\d)){3,}$", _joined, text.strip(" ,"))


def _joined(digits: re.Match[str]) -> str:
    return digits[0].replace(" ", "")


def _flaw(said: str) -> str:
    """Advice for a text that is no position."""
    if re.fullmatch(r"(\d\d? ?[C-X] ?)?([A-Z] ?[A-Z] ?)?\d+( \d+)?", said):
        return "USNG needs a real zone and block, if any, and as many digits north as east"
    return f"give one such as {_EXAMPLES}"


def place_at(point: Floats, precision_m: float, read_as: str, grid: Grid) -> Place:
    """Of a point in square units."""
    lat, lon = map(float, grid.to_degrees(point))
    return _place(_Reading(lat, lon, precision_m, read_as), grid)


def _place(reading: _Reading, grid: Grid) -> Place:
    row, col = map(math.floor, grid.to_units(reading.lat, reading.lon))
    return Place(
        lat=round(reading.lat, DEGREE_DECIMALS),
        lon=round(reading.lon, DEGREE_DECIMALS),
        usng=usng.reference_of(reading.lat, reading.lon, max(reading.precision_m, 1)),
        row=row,
        col=col,
        on_grid=grid.holds(row, col),
        precision_m=float(f"{reading.precision_m:.4g}"),
        read_as=reading.read_as,
    )


def _squares(said: str, grid: Grid) -> Iterator[_Reading]:
    for pattern in _ROW_AND_COL:
        if match := re.fullmatch(pattern, said):
            row, col = int(match["row"]), int(match["col"])
            lat, lon = map(float, grid.to_degrees((row + 0.5, col + 0.5)))
            is_padded = (str(row), str(col)) != (match["row"], match["col"])  # as USNG is
            read_as = f"row {row}, column {col}"
            doubt = 2 if is_padded else 0
            yield _Reading(lat, lon, grid.square_m, read_as, doubt, is_local="R" not in said)


def _references(said: str, grid: Grid) -> Iterator[_Reading]:
    if re.search(r"(?<!\w)-\d", said):
        return
    reference = re.sub(r"\b([A-Z]) (?=[A-Z](?![A-Z]))", r"\1", said.replace(",", " "))
    is_short = not re.search("[A-Z]", reference)
    with suppress(DawnError):
        for lat, lon, cell_m in usng.places_near(grid, reference, _BLOCKS_WITHIN_M):
            if cell_m <= 1000:
                read_as = f"USNG {usng.reference_of(lat, lon, cell_m)}"
                yield _Reading(lat, lon, cell_m, read_as, doubt=int(is_short), is_local=is_short)


def _full_reference(said: str) -> Iterator[_Reading]:
    with suppress(DawnError):
        lat, lon, cell_m = usng.locate(said.replace(",", " "))
        if cell_m <= 10_000:
            yield _Reading(lat, lon, cell_m, "USNG")


def _full_utm(said: str) -> Iterator[_Reading]:
    """The band's letter says which hemisphere is meant."""
    if match := re.match(r"(\d\d?) ?([C-X])", said):
        zone, is_north = int(match[1]), match[2] >= "N"
        yield from (each for each in _utm(said, zone) if (each.lat >= 0) == is_north)


def _degrees(said: str) -> Iterator[_Reading]:
    """Tries every place at which the text could split into a latitude and a longitude."""
    for pattern, spelling in _ANGLE_SPELLINGS:
        said = re.sub(pattern, spelling, said)
    for gap in re.finditer(r"(?<![\d.])|(?![\d.])", said):
        first, second = said[: gap.start()].strip(" ,"), said[gap.start() :].strip(" ,")
        for is_swapped, (north, east) in enumerate([(first, second), (second, first)]):
            lat, lon = read_angle(north, "NS"), read_angle(east, "EW")
            if lat and lon and _go_together(lat, lon):
                yield from _on_either_side(lat, lon, is_swapped=bool(is_swapped))


def _go_together(lat: Angle, lon: Angle) -> bool:
    """Whole degrees are no position, and both halves have minutes if one has."""
    return min(lat.step, lon.step) < 1 and (lat.parts == 1) == (lon.parts == 1)


def _on_either_side(lat: Angle, lon: Angle, *, is_swapped: bool) -> Iterator[_Reading]:
    """An angle with no sign or hemisphere may have lost its minus."""
    precision_m = min(lat.step, lon.step) * _DEGREE_M
    notation = _NOTATIONS[max(lat.parts, lon.parts) - 1]
    lat_signs = (1,) if lat.has_side else (1, -1)
    lon_signs = (1,) if lon.has_side else (1, -1)
    for north, east in product(lat_signs, lon_signs):
        assumed = {
            "longitude first": is_swapped,
            "taken as south": north < 0,
            "taken as west": east < 0,
        }
        notes = [note for note, holds in assumed.items() if holds]
        read_as = ", ".join([notation, *notes])
        yield _Reading(north * lat.degrees, east * lon.degrees, precision_m, read_as, len(notes))


def _utm(said: str, own: int) -> Iterator[_Reading]:
    if not (match := _UTM.fullmatch(said)):
        return
    given = match[1]
    neighbours = [own % 60 + 1, (own - 2) % 60 + 1]
    zones = [int(given)] if given else [own, *neighbours]
    metres = [float(number.replace(",", ".")) for number in match.groups()[1:]]
    # Both hemispheres are tried: an S after the zone may mean the northern band S, or south.
    for zone, series, (east, north) in product(zones, (32600, 32700), permutations(metres)):
        if 1 <= zone <= 60 and 100_000 <= east < 900_000 and north <= 10_000_000:
            lat, lon = from_utm(series + zone, east, north)
            read_as = f"UTM zone {zone}, {east:.0f} east, {north:.0f} north"
            is_swapped = east != metres[0]
            is_local = not given and zone != own
            yield _Reading(lat, lon, 1, read_as, doubt=int(is_swapped), is_local=is_local)
