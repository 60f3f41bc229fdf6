"""A list of vehicles, from CSV or a workbook."""

from typing import Any

from pydantic import ValidationError

from dawn_service.domain.fleet.registration import Registration
from dawn_service.domain.fleet.vehicles import MAX_VEHICLES
from dawn_service.domain.names import id_of
from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError, explain
from dawn_service.importers.files import File
from dawn_service.importers.lists.finding import find_list, is_rule_or_sum
from dawn_service.importers.lists.radio_range import (
    radio_columns,
)
from dawn_service.importers.lists.unused import Unused
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.numbers import coordinate, number
from dawn_service.importers.tabular.rows import titled
from dawn_service.importers.tabular.sheets import (
    LATITUDE,
    LONGITUDE,
)

# Each in order of preference.
_ID = (
    "vehicle(id)?",
    "id",
    "callsign|unit",
    "(vehicle|unit)name",
    "name",
)
_NAME = ("callsign", "(vehicle|unit)name", "name")
_LAT, _LON = f"{LATITUDE}|y", f"{LONGITUDE}|x"
_KMH_IN_MPH = 1.609344


def read_fleet(file: File, grid: Grid) -> tuple[dict[str, Registration], list[str]]:
    """The vehicles by id, and what was not used."""
    with naming(file.name):
        unused = Unused()
        sheet = find_list(file, unused, _is_header)
        if sheet is None:
            raise DawnError("no header with the columns id, lat and lon")
        titles = sheet.titles(_ID, _NAME, [_LAT], [_LON], ["speed.*|kmh|kph|mph"])
        to_kmh = _to_kmh(titles[-1] or "")
        radio = radio_columns(sheet.columns)
        unused.columns(sheet.columns, [*titles, *radio])
        fleet: dict[str, Registration] = {}
        for line, (given_id, name, lat, lon, speed, *rest) in sheet.under([*titles, *radio]):
            called = given_id or name
            if not called or is_rule_or_sum(called):
                unused.skip(line, "no id")
                continue
            if not (lat or lon):
                unused.skip(line, f"{called[:40]!r} has no place")
                continue
            with naming(f"line {line}"):
                vehicle_id = id_of(called, "vehicle")
                if vehicle_id in fleet:
                    raise DawnError(f"the vehicle {vehicle_id!r} is listed twice")
                mark = "," if "," in lat else "."
                fields: dict[str, Any] = {
                    "lat": coordinate(lat, "NS"),
                    "lon": coordinate(lon, "EW"),
                }
                if (name or called) != vehicle_id:
                    fields["name"] = " ".join((name or called).split())
                if speed:
                    fields["speed_kmh"] = _speed(speed, mark) * to_kmh
                for column, cell in zip(radio.values(), rest, strict=True):
                    fields[column.field] = column.read(cell, mark)
                fleet[vehicle_id] = entry = _registration(fields)
                grid.check_near(entry, vehicle_id)
        if not 0 < len(fleet) <= MAX_VEHICLES:
            cause = f"it lists {len(fleet):,} vehicles, not 1 to {MAX_VEHICLES:,}"
            raise DawnError("; ".join([cause, *unused.sentences()]))
        return fleet, unused.sentences()


def _is_header(cells: list[str]) -> bool:
    return all(titled(cells, pattern) for pattern in ("|".join(_ID), _LAT, _LON))


def _to_kmh(title: str) -> float:
    if titled([title.replace("(", "").replace("[", "")], "(speed)?(kmh|kph|kmhr)?"):
        return 1
    if "mph" in title.casefold():
        return _KMH_IN_MPH
    raise DawnError(f"the unit of {title[:40]!r} is not known; use speed_kmh or speed_mph")


def _speed(cell: str, decimal_mark: str) -> float:
    if (value := number(cell, decimal_mark)) is None:
        raise DawnError(f"the speed {cell[:40]!r} is not a number")
    return value


def _registration(fields: dict[str, Any]) -> Registration:
    try:
        return Registration.model_validate(fields)
    except ValidationError as error:
        raise DawnError(explain(error)) from None
