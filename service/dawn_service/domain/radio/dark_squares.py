"""Actual cover: from where vehicles last said they are, not from where they were sent."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel

from dawn_service.domain.features import Mast
from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.grid import Flags, Floats, Ints, Square
from dawn_service.domain.incident import Incident
from dawn_service.domain.radio.disc import farthest_corner, reached


class BusySquare(NamedTuple):
    row: int
    col: int
    responders: int | None
    since: datetime
    ci_at: datetime | None
    priority: float
    reported_at: datetime


class DarkSquare(BaseModel):
    """A busy square that no mast, or available vehicle with a fresh position, wholly covers."""

    row: int
    col: int
    responders: int | None
    since: datetime


def reached_by_masts(masts: Iterable[Mast], squares: Ints, incident: Incident) -> Flags:
    served = np.zeros(len(squares), dtype=bool)
    for mast in masts:
        served |= farthest_corner(incident.grid.places_of([mast]), squares) <= incident.radius_of(
            mast
        )
    return served


def lit(squares: Ints, places: Floats, masts: Iterable[Mast], incident: Incident) -> Flags:
    return reached(places, squares, incident.reach) | reached_by_masts(masts, squares, incident)


def find_dark(
    incident: Incident,
    busy: Sequence[BusySquare],
    vehicles: Sequence[Vehicle],
    masts: Iterable[Mast],
    *,
    now: datetime,
    changed_at: datetime,
    surveyed_at: datetime,
    dark_then: Mapping[Square, datetime],
) -> list[DarkSquare]:
    """The dark squares after the change at `changed_at`, given those of an earlier survey."""
    places = incident.grid.places_of([v for v in vehicles if v.is_cover])
    squares = np.array([(s.row, s.col) for s in busy], dtype=np.int64).reshape(-1, 2)
    dark = []
    for index in np.flatnonzero(~lit(squares, places, masts, incident)).tolist():
        square = busy[index]
        # The log's times run ahead of `now` after the clock is set back.
        since = min(square.since, now)
        if square.since <= surveyed_at:
            since = dark_then.get((square.row, square.col), min(changed_at, now))
        dark.append(
            DarkSquare(row=square.row, col=square.col, responders=square.responders, since=since)
        )
    return dark
