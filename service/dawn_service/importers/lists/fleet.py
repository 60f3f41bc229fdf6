"""A list of vehicles, from CSV or a workbook."""

from pydantic import ValidationError

from dawn_service.domain.fleet.registration import Registration
from dawn_service.domain.fleet.vehicles import MAX_VEHICLES
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.values import ID_RULE, is_id
from dawn_service.errors import DawnError, explain
from dawn_service.importers.files import File, Unpacker
from dawn_service.importers.lists.radio_range import (
    radio_fields,
    radio_titles,
    range_m,
    range_title,
)
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.numbers import coordinate, number
from dawn_service.importers.tabular.rows import csv_readings, titled
from dawn_service.importers.tabular.sheets import (
    LATITUDE,
    LONGITUDE,
    Sheet,
    find_sheet,
    workbook_rows,
)
from dawn_service.importers.text import decode

_ID = ("vehicle(id)?", "id", "callsign|unit", "name")  # in order of preference
_LAT, _LON = f"{LATITUDE}|y", f"{LONGITUDE}|x"
_KMH_IN_MPH = 1.609344


def read_fleet(file: File, grid: Grid) -> dict[str, Registration]:
    with naming(file.name):
        sheet = _find(file)
        if not 0 < len(sheet.lines) <= MAX_VEHICLES:
            raise DawnError(f"it lists {len(sheet.lines):,} vehicles, not 1 to {MAX_VEHICLES:,}")
        speed_title = sheet.title("speed.*|kmh|kph|mph")
        to_kmh = _to_kmh(speed_title or "")
        radio_title = range_title(sheet.columns)
        titles = (sheet.title(*_ID), sheet.title(_LAT), sheet.title(_LON), speed_title, radio_title)
        columns = [sheet.columns[title] if title else [""] * len(sheet.lines) for title in titles]
        others = radio_titles(sheet.columns)
        columns += [sheet.columns[title] for title in others]
        fleet: dict[str, Registration] = {}
        for line, name, lat, lon, speed, radio, *rest in zip(sheet.lines, *columns, strict=True):
            with naming(f"line {line}"):
                if not is_id(name):
                    raise DawnError(f"the id {name[:70]!r} is not {ID_RULE}")
                if name in fleet:
                    raise DawnError(f"the vehicle {name!r} is listed twice")
                mark = "," if "," in lat else "."
                fields: dict[str, float | None] = {
                    "lat": coordinate(lat, "NS"),
                    "lon": coordinate(lon, "EW"),
                }
                if speed:
                    fields["speed_kmh"] = _speed(speed, mark) * to_kmh
                if radio_title:
                    fields["range_m"] = range_m(radio, radio_title, mark)
                fields |= radio_fields(dict(zip(others, rest, strict=True)), mark)
                fleet[name] = entry = _registration(fields)
                grid.check_near(entry, name)
        return fleet


def _find(file: File) -> Sheet:
    def is_header(cells: list[str]) -> bool:
        return all(titled(cells, pattern) for pattern in ("|".join(_ID), _LAT, _LON))

    if file.is_workbook:
        (checked,) = Unpacker().unpack(file)
        sheet = find_sheet(map(iter, workbook_rows(checked.data).values()), is_header)
    else:
        sheet = find_sheet(csv_readings(decode(file.data)), is_header)
    if sheet is None:
        raise DawnError("no header with the columns id, lat and lon")
    return sheet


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


def _registration(fields: dict[str, float | None]) -> Registration:
    try:
        return Registration.model_validate(fields)
    except ValidationError as error:
        raise DawnError(explain(error)) from None
