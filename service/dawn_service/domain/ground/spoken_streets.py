"""A street or a crossing, as it is named on a radio."""

import re
from itertools import product

import numpy as np
import shapely
from pydantic import BaseModel, Field

from dawn_service.domain.ground.spoken_places import Place, place_at
from dawn_service.domain.ground.street_names import names_like, names_meant
from dawn_service.domain.ground.streets import Streets, by_square
from dawn_service.domain.incidents.incident import DEGREE_DECIMALS
from dawn_service.domain.places.grid import Floats
from dawn_service.errors import DawnError

MOST_STREETS = 8
MOST_CHOICES = 6
_MOST_SQUARES_TO_OFFER = 3
_CROSSING_M = 10
_LEAD_IN = re.compile(r"^\s*(at|on|near|(the )?(corner|junction) of)\s+", re.IGNORECASE)
_AND = re.compile(r"\s(?:and|at|x)(?:\s|$)|[&/@+,]", re.IGNORECASE)


class Street(BaseModel):
    name: str
    squares: int = Field(description="How many it runs through.")
    lines: list[list[tuple[float, float]]] = Field(description="Longitude first.")


class Places(BaseModel):
    """What some words may mean."""

    items: list[Place]
    streets: list[Street] = Field(
        default=[], description="Those named. Only a short one has its squares among `items`."
    )
    is_guess: bool = Field(default=False, description="A name was only part of these, or close.")


def read_streets(text: str, streets: Streets) -> Places | None:
    """None if the text names no street. Nothing is guessed where the words can be taken as said."""
    if not any(map(str.isalpha, text)):
        return None
    if names := names_meant(text, streets.by_name):
        return _along(names, streets, is_guess=False)
    parts = [part for part in _AND.split(_LEAD_IN.sub("", text)) if part.strip()]
    if len(parts) not in (1, 2):
        return None
    meant = [names_meant(part, streets.by_name) for part in parts]
    likely = [
        names or names_like(part, streets.by_name) for part, names in zip(parts, meant, strict=True)
    ]
    if not any(likely):
        return None
    if not all(likely):
        raise DawnError(f"no street is called {parts[likely.index([])].strip()!r}")
    if len(parts) == 1:
        return _along(likely[0], streets, is_guess=not all(meant))
    return Places(items=_crossings(likely[0], likely[1], streets), is_guess=not all(meant))


def _along(names: list[str], streets: Streets, *, is_guess: bool) -> Places:
    """The named streets. A short one also offers a place in each of its squares."""
    found = Places(items=[], is_guess=is_guess)
    for name in names[:MOST_STREETS]:
        shape = streets.shape(name)
        stretches = by_square(shape)
        lines = [
            np.column_stack(streets.grid.to_degrees(line.coords)[::-1])
            for line in shapely.get_parts(shape)
        ]
        rounded = [line.round(DEGREE_DECIMALS).tolist() for line in lines]
        found.streets.append(Street(name=name, squares=len(stretches), lines=rounded))
        if len(stretches) <= min(_MOST_SQUARES_TO_OFFER, MOST_CHOICES - len(found.items)):
            found.items += [_middle(points, name, streets) for points in stretches]
    return found


def _middle(points: Floats, name: str, streets: Streets) -> Place:
    """The point of a stretch of street that is nearest to the stretch's centre."""
    from_centre = points - points.mean(axis=0)
    middle = points[np.hypot(*from_centre.T).argmin()]
    length_m = float(np.ptp(points, axis=0).max()) * streets.grid.square_m
    return place_at(middle, max(length_m, _CROSSING_M), name, streets.grid)


def _crossings(firsts: list[str], seconds: list[str], streets: Streets) -> list[Place]:
    places = [
        place_at(point, _CROSSING_M, f"{first} and {second}", streets.grid)
        for first, second in product(firsts[:MOST_STREETS], seconds[:MOST_STREETS])
        if first != second
        for point in streets.crossings(first, second)
    ]
    if not places:
        raise DawnError(f"{firsts[0]} and {seconds[0]} do not meet")
    # Where a street changes its name at a crossing, both names lead to the one place.
    distinct = {place.usng: place for place in reversed(places)}
    return sorted(distinct.values(), key=lambda place: (not place.on_grid, place.row, place.col))
