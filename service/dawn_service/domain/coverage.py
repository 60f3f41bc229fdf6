"""Actual cover: from where vehicles last said they are, not from where they were sent."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel

from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.grid import Floats, Grid, Square
from dawn_service.domain.incident import Incident
from dawn_service.domain.reach import reached


class BusySquare(NamedTuple):
    row: int
    col: int
    responders: int | None
    since: datetime
    ci_at: datetime | None
    priority: float


class DarkSquare(BaseModel):
    """A busy square that no available vehicle wholly covers."""

    row: int
    col: int
    responders: int | None
    since: datetime


def places_of(vehicles: Sequence[Vehicle], grid: Grid) -> Floats:
    return grid.to_units(np.array([v.lat for v in vehicles]), np.array([v.lon for v in vehicles]))


def find_dark(
    incident: Incident,
    busy: Sequence[BusySquare],
    vehicles: Sequence[Vehicle],
    *,
    changed_at: datetime,
    surveyed_at: datetime,
    dark_then: Mapping[Square, datetime],
) -> list[DarkSquare]:
    """The dark squares after the change at `changed_at`, given those of an earlier survey."""
    places = places_of([v for v in vehicles if v.absence is None], incident.grid)
    squares = np.array([(s.row, s.col) for s in busy], dtype=np.int64).reshape(-1, 2)
    dark = []
    for index in np.flatnonzero(~reached(places, squares, incident.reach)).tolist():
        square = busy[index]
        since = square.since
        if since <= surveyed_at:
            since = dark_then.get((square.row, square.col), changed_at)
        dark.append(
            DarkSquare(row=square.row, col=square.col, responders=square.responders, since=since)
        )
    return dark
