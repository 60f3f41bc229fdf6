"""Actual cover: from where vehicles last said they are, not from where they were sent."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple, Protocol

import numpy as np
from pydantic import BaseModel

from dawn_service.domain.features import Mast
from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.grid import Flags, Ints, Located, Square
from dawn_service.domain.incident import Incident
from dawn_service.domain.radio.models import Equipped, propagation_of, radios_of
from dawn_service.domain.radio.propagation import Propagation


class BusySquare(NamedTuple):
    """A square with people in it."""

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


class Station(Located, Equipped, Protocol):
    """A vehicle or a mast, where it really is."""


def cover_by(
    stations: Sequence[Station], squares: Ints, incident: Incident, propagation: Propagation
) -> Flags:
    radios, places = radios_of(stations, incident), incident.grid.places_of(stations)
    return propagation.covers(radios, places, squares, actual=True).covered(len(squares))


def lit(
    squares: Ints, vehicles: Sequence[Station], masts: Iterable[Mast], incident: Incident
) -> Flags:
    """Whether each square has radio cover."""
    return cover_by([*vehicles, *masts], squares, incident, propagation_of(incident))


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
    relays = [vehicle for vehicle in vehicles if vehicle.is_cover]
    squares = np.array([(s.row, s.col) for s in busy], dtype=np.int64).reshape(-1, 2)
    dark = []
    for index in np.flatnonzero(~lit(squares, relays, masts, incident)).tolist():
        square = busy[index]
        # The log's times run ahead of `now` after the clock is set back.
        since = min(square.since, now)
        if square.since <= surveyed_at:
            since = dark_then.get((square.row, square.col), min(changed_at, now))
        dark.append(
            DarkSquare(row=square.row, col=square.col, responders=square.responders, since=since)
        )
    return dark
