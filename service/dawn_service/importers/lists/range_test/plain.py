"""A range test that somebody wrote down: a place on each row, and whether it was heard."""

import re
from collections.abc import Mapping

from dawn_service.domain.names import id_of
from dawn_service.domain.places.grid import Grid, LatLon, Located
from dawn_service.errors import DawnError
from dawn_service.importers.lists.range_test.trials import Trial, decibels
from dawn_service.importers.lists.unused import Unused
from dawn_service.importers.messages import listed, naming
from dawn_service.importers.tabular.numbers import coordinate
from dawn_service.importers.tabular.rows import titled
from dawn_service.importers.tabular.sheets import LATITUDE, LONGITUDE, Sheet

_MAX_MARGIN_DB = 100

_HEARD = ("heard|received", "result|contact|ok")
_COLUMNS = ((LATITUDE,), (LONGITUDE,), _HEARD, ("relay|mast|vehicle",), ("margin(db)?",))
_YES = re.compile(r"y|yes|true|1(\.0)?|ok|heard|loud( (and|&) clear)?", re.IGNORECASE)
_NO = re.compile(r"n|no|false|0(\.0)?|lost|not heard|no ?signal", re.IGNORECASE)


def is_header(cells: list[str]) -> bool:
    return all(titled(cells, pattern) for pattern in (LATITUDE, LONGITUDE, "|".join(_HEARD)))


def read(sheet: Sheet, grid: Grid, relays: Mapping[str, Located], unused: Unused) -> list[Trial]:
    trials = []
    for line, (lat, lon, heard, relay, margin) in sheet.rows(*_COLUMNS):
        if not (lat or lon):
            unused.skip(line, "no place")
        elif not heard:
            unused.skip(line, "it does not say whether it was heard")
        else:
            with naming(f"line {line}"):
                place = LatLon(coordinate(lat, "NS"), coordinate(lon, "EW"))
                grid.check_near(place, "the place")
                trial = Trial(*place, _is_heard(heard), _relay(relay, relays), _margin_db(margin))
            trials.append(trial)
    unused.columns(sheet.columns, sheet.titles(*_COLUMNS))
    return trials


def _is_heard(cell: str) -> bool:
    words = " ".join(cell.split())
    if not (_YES.fullmatch(words) or _NO.fullmatch(words)):
        raise DawnError(f"heard is {cell[:40]!r}, not yes or no")
    return bool(_YES.fullmatch(words))


def _relay(cell: str, relays: Mapping[str, Located]) -> str | None:
    if not cell or cell in relays:
        return cell or None
    alike = [name for name in relays if name.casefold() == id_of(cell, "vehicle").casefold()]
    if len(alike) != 1:
        raise DawnError(
            f"the relay {cell[:70]!r} is no mast or vehicle; there are {listed(relays)}"
        )
    return alike[0]


def _margin_db(cell: str) -> float | None:
    margin_db = decibels(cell, "margin")
    if margin_db is not None and abs(margin_db) > _MAX_MARGIN_DB:
        raise DawnError(f"the margin {cell[:40]!r} is beyond {_MAX_MARGIN_DB} dB")
    return margin_db
