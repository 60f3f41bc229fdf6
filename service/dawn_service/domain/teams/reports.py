"""What teams report, and which square a report means."""

from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from dawn_service.domain.clocks import OLDEST_BELIEVED
from dawn_service.domain.places.grid import Grid, LatLon, Square
from dawn_service.domain.places.whereabouts import Whereabouts
from dawn_service.domain.values import NUMERIC, PRINTABLE, Time
from dawn_service.errors import DawnError, explain

MAX_CI = 1e9
MAX_REPORTS_PER_MESSAGE = 20_000
_MAX_ID_LENGTH = 128

SquareState = Literal["raw", "busy", "cleared"]
_IdText = Annotated[str, Field(min_length=1, max_length=_MAX_ID_LENGTH)]


def _whole_number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


class Report(Whereabouts):
    """Names a square by `row` and `col`, by `lat` and `lon`, or by `usng`.

    It gives at least one of `state`, `ci` and `responders`. Spaces around a value and the case of
    `state` do not matter, a number may be in quotes, and "" and "null" count as absent.
    """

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
    ] = Field(description="New for each report, and the same when that report is resent.")
    at: Time | None = Field(default=None, description="When it was true; by default, on receipt.")
    state: SquareState | None = Field(
        default=None,
        description="`raw` is not searched. From a team on the roster, `busy` moves the team here.",
    )
    ci: Annotated[float, Field(ge=0, le=MAX_CI), NUMERIC] | None = Field(
        default=None, description="The work left. A 0 with no `state` clears the square."
    )
    responders: Annotated[int, Field(ge=0, le=1_000_000), NUMERIC] | None = Field(
        default=None,
        description="People in the square. From a team on the roster it is the team's head count,"
        " and a 0 then counts only with `busy`.",
    )

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.state is None and self.ci is None and self.responders is None:
            raise ValueError("says nothing: give state, ci or responders")
        return self


class Receipt(BaseModel):
    """The answer to one report, sent once its outcome is stored."""

    id: str | int | None = Field(description="Null if the message could not be read.")
    status: Literal["accepted", "duplicate", "rejected"]
    reason: str | None = Field(
        default=None, description="Why it was rejected, or did not have the effect that it asks."
    )


class NumberedReceipt(Receipt):
    """A receipt over REST."""

    number: int | None = Field(default=None, description="In the log; it can be undone by this.")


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
    _: KW_ONLY
    number: int = 0
    by_team: bool = False  # from a team on the roster: `busy` and `responders` are of the team
    off_grid: bool = False  # then it says nothing of its square
    undone_at: datetime | None = None

    @property
    def square(self) -> Square:
        return self.row, self.col


@dataclass(frozen=True)
class Entry(LoggedReport):
    """A report as the log holds it, with what it takes to know a repeat."""

    point: str | None  # lat, lon and usng as given; None where the log did not keep them
    spot: LatLon | None = None  # of a team's report; not logged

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
    if not isinstance(item, dict):
        return None
    value = item.get("id")
    is_usable = type(value) in (str, int) and len(str(value)) <= _MAX_ID_LENGTH
    return value if is_usable else None


def accept(
    item: Any,
    team: str,
    grid: Grid,
    received_at: datetime,
    untimed_at: datetime | None = None,
    *,
    by_team: bool = False,
) -> Entry:
    """The log's entry for a report, or a DawnError that says why there can be none."""
    if not isinstance(item, dict):
        raise DawnError("a report must be a JSON object")
    try:
        report = Report.model_validate(item)
    except ValidationError as error:
        raise DawnError(explain(error)) from None
    row, col = report.square(grid, anywhere=by_team)
    point_as_given = [part for part in (report.lat, report.lon, report.usng) if part is not None]
    return Entry(
        team=team,
        id=report.id,
        at=_time_that_counts(report.at, received_at, untimed_at),
        claimed_at=report.at,
        received_at=received_at,
        row=row,
        col=col,
        state=report.state,
        ci=report.ci,
        responders=report.responders,
        point=" ".join(map(str, point_as_given)),
        spot=report.spot(grid) if by_team else None,
        by_team=by_team,
        off_grid=not grid.holds(row, col),
    )


def _time_that_counts(
    claimed_at: datetime | None, received_at: datetime, untimed_at: datetime | None
) -> datetime:
    """A time in the future or the distant past is from a wrong clock, and counts as none."""
    if claimed_at and received_at - OLDEST_BELIEVED <= claimed_at <= received_at:
        return claimed_at
    return min(untimed_at or received_at, received_at)
