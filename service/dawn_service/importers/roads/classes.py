"""What a line's class, or its layer's name, says about whether it is a road."""

import re
from collections.abc import Callable
from enum import IntEnum
from functools import partial

import numpy as np
from numpy.typing import NDArray

from dawn_service.importers.formats.layers import Layer
from dawn_service.importers.messages import words
from dawn_service.importers.tabular.rows import titled

UNSTATED = ("", "none", "null", "<null>", "nan", "unknown")


class Verdict(IntEnum):
    """Where a line's columns disagree, the highest stands."""

    UNKNOWN = 0
    OTHER = 1  # such as a stream
    ROAD = 2
    BARRED = 3  # a way, but not for vehicles


_BARRED = re.compile(
    r"\b(foot(way|path)?s?|paths?|pedestrian|steps|cycleway|bridleway|corridor|elevator|platform"
    r"|trails?|via ferrata|proposed|planned|construction|abandoned|razed|disused|raceway"
    r"|bus guideway|rail(way|road)?s?|tram(way)?|subway|ferry|runways?|taxiways?|sidewalks?"
    r"|crosswalks?|walkways?|air(field|strip|port)s?|aerodromes?|aprons?|heli(pad|port)s?"
    r"|harbou?rs?)\b"
)
_ROAD = re.compile(
    r"(?<!rail)(?<!b)road(way)?s?\b|\b(streets?|highways?|motorways?|freeways?|interstates?"
    r"|arterials?|cart track|strade|strassen|carreteras|estradas|wegen|jalan)\b"
)
_OTHER = re.compile(
    r"\b(streams?|rivers?|creeks?|canals?|drains?|ditch(es)?|water(way|course)?s?|hydro\w*"
    r"|flowlines?|(coast|shore)(line)?s?|contours?|physiography|power(line)?s?|transmission"
    r"|pipelines?|fences?|faults?|dozer|(fire|hand) ?lines?)\b"
)
_EDGE = re.compile(r"\b(perim\w*|boundar(y|ies)|borders?|outline|fire edge)\b")
# OpenStreetMap's and Overture's. A power line may be `primary` too, and a walk a `track`.
_ONLY_ROAD_CLASS = re.compile(r"\b(motorway|residential|unclassified|tertiary|living street)\b")
_ROAD_CLASS = re.compile(
    rf"{_ONLY_ROAD_CLASS.pattern}|\b(trunk|primary|secondary|service|track|busway|road)\b"
)
_CLASS_TITLE = (
    "highway|fclass|(road|rd|feature|obj|sub|f)?(type|class)|featurecla|info|simplified|kind"
    "|category|system|mvumsymbo(l|lname)?"
)
_OTHER_TAG = "waterway|railway|aeroway|aerialway|power|barrier|natural"
_ROAD_TITLE = "oneway|lanes|maxspeed|speedlimit|rttyp|(road|rd|street|st)(name|type|class)"
_ROAD_NAME = re.compile(
    r"\b(road|rd|street|st|avenue|ave|boulevard|blvd|highway|hwy|lane|ln|drive|dr|way|court|ct)"
    r"( \d+)?$|^(via|rue|calle|avenida|rua|jalan|strada) |strasse$"
)
_NO = (*UNSTATED, "no", "n", "0", "false")


def verdicts(layer: Layer) -> NDArray[np.int64]:
    found = [np.zeros(len(layer), dtype=np.int64)]

    def judge(title: str, by: Callable[[str], Verdict]) -> None:
        cells = layer.columns[title]
        by_cell = {cell: by(cell.casefold()) for cell in set(cells)}
        found.append(np.array([by_cell[cell] for cell in cells], dtype=np.int64))

    for title in titled(layer.columns, _CLASS_TITLE):
        is_highway = title.casefold() == "highway"
        telling = _ROAD_CLASS if titled([title], "highway|fclass") else _ONLY_ROAD_CLASS
        is_osm = any(telling.search(words(cell)) for cell in set(layer.columns[title]))
        judge(title, _by_highway if is_highway and is_osm else partial(_by_class, is_osm=is_osm))
    for title in titled(layer.columns, "mtfcc(code)?"):
        judge(title, _by_mtfcc)
    for title in titled(layer.columns, "oper(ational)?maint(level)?|operationa"):
        judge(title, _by_maintenance_level)
    for title in titled(layer.columns, _OTHER_TAG):
        judge(title, lambda cell: Verdict.UNKNOWN if cell in _NO else Verdict.OTHER)
    highest: NDArray[np.int64] = np.max(found, axis=0)
    return highest


def verdict_of_name(layer: Layer) -> Verdict:
    """A folder's name goes before its file's. `Highway fire perimeter` is no road."""
    for name in map(words, reversed(layer.name.split("/"))):
        if _EDGE.search(name):
            return Verdict.UNKNOWN
        if _ROAD.search(name) and "rail road" not in name:
            return Verdict.ROAD
        if _BARRED.search(name) or _OTHER.search(name):
            return Verdict.OTHER
        if "transport" in name or _ONLY_ROAD_CLASS.fullmatch(name):
            return Verdict.ROAD
    return Verdict.UNKNOWN


def is_labelled_as_roads(layer: Layer) -> bool:
    """By its name, by a column that only roads have, or by the names of most of its lines."""
    if verdict := verdict_of_name(layer):
        return verdict == Verdict.ROAD
    if _EDGE.search(words(layer.name)):
        return False
    for title in titled(layer.columns, _ROAD_TITLE):
        if any(cell.casefold() not in UNSTATED for cell in set(layer.columns[title])):
            return True
    for title in titled(layer.columns, "(full)?name|title|label"):
        names = set(filter(None, layer.columns[title]))
        if 2 * sum(bool(_ROAD_NAME.search(words(name))) for name in names) > len(names):
            return True
    return False


def is_roads(layer: Layer) -> bool:
    found = verdicts(layer)
    if (found == Verdict.ROAD).any():
        return True
    return bool((found == Verdict.UNKNOWN).any()) and is_labelled_as_roads(layer)


def may_be_roads(layer: Layer) -> bool:
    return bool(np.isin(verdicts(layer), (Verdict.UNKNOWN, Verdict.ROAD)).any())


def _by_highway(cell: str) -> Verdict:
    """In an export from OpenStreetMap, the lines that are not highways are streams and fences."""
    if cell in _NO and cell != "unknown":
        return Verdict.OTHER
    return Verdict.BARRED if _BARRED.search(words(cell)) else Verdict.ROAD


def _by_class(cell: str, *, is_osm: bool) -> Verdict:
    said = words(cell)
    if _BARRED.search(said):
        return Verdict.BARRED
    if _ROAD.search(said) or (is_osm and _ROAD_CLASS.search(said)):
        return Verdict.ROAD
    return Verdict.OTHER if _OTHER.search(said) or _EDGE.search(said) else Verdict.UNKNOWN


def _by_mtfcc(code: str) -> Verdict:
    """The Census Bureau's S codes are roads, but for walkways, stairs, bike and bridle paths."""
    if not re.fullmatch(r"[a-z]\d{4}", code):
        return Verdict.UNKNOWN
    is_road = code[0] == "s" and code not in ("s1710", "s1720", "s1810", "s1820", "s1830")
    return Verdict.ROAD if is_road else Verdict.BARRED


def _by_maintenance_level(cell: str) -> Verdict:
    """The US Forest Service keeps levels 2 to 5 open. Level 1 is closed to vehicles."""
    if not re.match(r"[1-5] ?- ?[a-z]", cell):
        return Verdict.UNKNOWN
    return Verdict.BARRED if cell[0] == "1" else Verdict.ROAD
