"""What teams report, and which square a report means."""

import math
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from dawn_service.domain import usng
from dawn_service.domain.grid import Grid, Square
from dawn_service.domain.values import NUMERIC, PRINTABLE, Lon, Time, tidied
from dawn_service.errors import DawnError, explain

MAX_CI = 1e9
MAX_REPORTS_PER_MESSAGE = 20_000
_MAX_ID_LENGTH = 128
# Beyond this a clock is wrong: it was never set, or its GPS week has rolled over.
_OLDEST_BELIEVED = timedelta(days=3652.5)

SquareState = Literal["raw", "busy", "cleared"]
_IdText = Annotated[str, Field(min_length=1, max_length=_MAX_ID_LENGTH)]


def _whole_number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _is_no_fix(lat: Any, lon: Any) -> bool:
    with suppress(TypeError, ValueError, OverflowError):
        return all(math.isnan(value) or value == 0 for value in (float(lat), float(lon)))
    return False


class Report(BaseModel):
    """Names a square by `row` and `col`, by `lat` and `lon`, or by `usng`."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"id": "a-17", "row": 3, "col": 4, "state": "busy", "ci": 7.5, "responders": 12},
                {"id": "a-18", "at": "2026-03-01T10:15:00Z", "usng": "10S FK 157 055", "ci": 0},
            ]
        }
    )

    id: Annotated[
        _IdText,
        PRINTABLE,
        BeforeValidator(_whole_number_as_text, json_schema_input_type=_IdText | int),
    ]
    at: Time | None = None
    row: Annotated[int, NUMERIC] | None = None
    col: Annotated[int, NUMERIC] | None = None
    lat: Lon | None = None  # as wide as a longitude, so that a swap can be recognised
    lon: Lon | None = None
    usng: Annotated[str, Field(max_length=32)] | None = None
    state: SquareState | None = None
    ci: Annotated[float, Field(ge=0, le=MAX_CI), NUMERIC] | None = None
    responders: Annotated[int, Field(ge=0, le=1_000_000), NUMERIC] | None = None

    @model_validator(mode="before")
    @classmethod
    def _as_meant(cls, fields: Any) -> Any:
        if not isinstance(fields, dict):
            return fields
        fields = tidied(fields)
        is_named = fields.get("row") is not None or fields.get("usng") is not None
        if is_named and _is_no_fix(fields.get("lat"), fields.get("lon")):
            del fields["lat"], fields["lon"]
        return fields

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.row is None) != (self.col is None):
            raise ValueError("row and col go together")
        if (self.lat is None) != (self.lon is None):
            raise ValueError("lat and lon go together")
        if self.row is None and self.lat is None and self.usng is None:
            raise ValueError("names no square: give row and col, lat and lon, or usng")
        if self.state is None and self.ci is None and self.responders is None:
            raise ValueError("says nothing: give state, ci or responders")
        return self


class Receipt(BaseModel):
    """The answer to one report, sent once its outcome is stored."""

    id: str | int | None
    status: Literal["accepted", "duplicate", "rejected"]
    reason: str | None = Field(
        default=None, description="Why it was rejected, or did not have the effect that it asks."
    )


@dataclass(frozen=True)
class LoggedReport:
    """An accepted report. `at` is the time that counts; `claimed_at` is what the team said."""

    team: str
    id: str
    at: datetime
    claimed_at: datetime | None
    received_at: datetime
    row: int
    col: int
    state: SquareState | None
    ci: float | None
    responders: int | None


@dataclass(frozen=True)
class Entry(LoggedReport):
    """A report as the log holds it, with what it takes to know a repeat."""

    point: str | None  # lat, lon and usng as given; None where the log did not keep them

    @property
    def content(self) -> tuple[object, ...]:
        """What is compared, along with `point`, to recognise a repeat."""
        return self.team, self.id, self.row, self.col, self.state, self.ci, self.responders


def unpack(document: Any) -> list[Any]:
    """A message's reports: it holds one, or an array."""
    items = document if isinstance(document, list) else [document]
    if len(items) > MAX_REPORTS_PER_MESSAGE:
        raise DawnError(f"{len(items):,} reports; the limit is {MAX_REPORTS_PER_MESSAGE:,}")
    return items


def claimed_id(item: Any) -> str | int | None:
    """The id to put on the receipt, even of a report that is otherwise unreadable."""
    value = item.get("id") if isinstance(item, dict) else None
    return value if type(value) in (str, int) and len(str(value)) <= _MAX_ID_LENGTH else None


def accept(
    item: Any, team: str, grid: Grid, received_at: datetime, untimed_at: datetime | None = None
) -> Entry:
    """The log's entry for a report, or a DawnError that says why there can be none."""
    if not isinstance(item, dict):
        raise DawnError("a report must be a JSON object")
    try:
        report = Report.model_validate(item)
    except ValidationError as error:
        raise DawnError(explain(error)) from None
    row, col = _square(report, grid)
    is_timed = report.at is not None and (
        received_at - _OLDEST_BELIEVED <= report.at <= received_at
    )
    return Entry(
        team=team,
        id=report.id,
        at=min((report.at if is_timed else untimed_at) or received_at, received_at),
        claimed_at=report.at,
        received_at=received_at,
        row=row,
        col=col,
        state=report.state,
        ci=report.ci,
        responders=report.responders,
        point=" ".join(str(v) for v in (report.lat, report.lon, report.usng) if v is not None),
    )


def _square(report: Report, grid: Grid) -> Square:
    named: dict[str, Square] = {}
    if report.row is not None and report.col is not None:
        if not grid.holds(report.row, report.col):
            raise DawnError(
                f"off the grid: rows are 0 to {grid.rows - 1} and columns 0 to {grid.cols - 1}"
            )
        named["row and col"] = (report.row, report.col)
    if report.lat is not None and report.lon is not None:
        named["lat and lon"] = _square_at(report.lat, report.lon, grid)
    if report.usng is not None:
        named["usng"] = _square_of_reference(report.usng, grid)
    if len(set(named.values())) > 1:
        ways = ", ".join(f"{square} by {way}" for way, square in named.items())
        raise DawnError(f"names more than one square: {ways}")
    return next(iter(named.values()))


def _square_at(lat: float, lon: float, grid: Grid) -> Square:
    if square := grid.square_at(lat, lon):
        return square
    reason = f"off the grid: lat {lat}, lon {lon}"
    if swapped := grid.square_at(lon, lat):
        reason += f"; latitude and longitude look swapped, which would be square {swapped}"
    raise DawnError(reason)


def _square_of_reference(reference: str, grid: Grid) -> Square:
    if not (place := usng.locate_on(grid, reference)):
        raise DawnError(f"off the grid: usng {reference!r}")
    lat, lon, cell_m = place
    if cell_m > grid.square_m:
        raise DawnError(
            f"usng {reference!r} is a {cell_m:,} m cell, larger than the grid's"
            f" {grid.square_m:g} m squares; give more digits"
        )
    if square := grid.square_at(lat, lon):
        return square
    raise DawnError(f"off the grid: usng {reference!r}")
