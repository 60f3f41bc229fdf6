"""How a message names a place, and which square that is."""

import math
from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, model_validator

from dawn_service.domain.places import usng
from dawn_service.domain.places.grid import Grid, LatLon, Square
from dawn_service.domain.places.presence import square_of
from dawn_service.domain.values import NUMERIC, Lon, tidied
from dawn_service.errors import DawnError


def _is_no_fix(lat: Any, lon: Any) -> bool:
    """A receiver with no fix gives zeros or NaNs."""
    with suppress(TypeError, ValueError, OverflowError):
        return all(math.isnan(value) or value == 0 for value in (float(lat), float(lon)))
    return False


class Whereabouts(BaseModel):
    """Names a square by `row` and `col`, by `lat` and `lon`, or by `usng`."""

    row: Annotated[int, NUMERIC] | None = None
    col: Annotated[int, NUMERIC] | None = None
    lat: Lon | None = None  # as wide as a longitude, so that a swap can be recognised
    lon: Lon | None = None
    usng: Annotated[str, Field(max_length=32)] | None = Field(
        default=None,
        description="Such as `10S FK 157 055`, or `157 055` if that fits one place on the grid."
        " Its cell may be no larger than a square, and the cell's middle counts.",
    )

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
    def _names_a_square(self) -> Self:
        if (self.row is None) != (self.col is None):
            raise ValueError("row and col go together")
        if (self.lat is None) != (self.lon is None):
            raise ValueError("lat and lon go together")
        if self.row is None and self.lat is None and self.usng is None:
            raise ValueError("names no square: give row and col, lat and lon, or usng")
        return self

    def square(self, grid: Grid, *, anywhere: bool = False) -> Square:
        """With `anywhere`, degrees and full references may lie off the grid."""
        named: dict[str, Square] = {}
        if self.row is not None and self.col is not None:
            if not grid.holds(self.row, self.col):
                raise DawnError(
                    f"off the grid: rows are {grid.first_row} to {grid.first_row + grid.rows - 1}"
                    f" and columns {grid.first_col} to {grid.first_col + grid.cols - 1}"
                )
            named["row and col"] = (self.row, self.col)
        if self.lat is not None and self.lon is not None:
            named["lat and lon"] = _square_at(self.lat, self.lon, grid, anywhere)
        if self.usng is not None:
            spot = _spot_of_reference(self.usng, grid)
            if not (square := grid.square_at(*spot)) and not anywhere:
                raise DawnError(f"off the grid: usng {self.usng!r}")
            named["usng"] = square or square_of(spot, grid)
        if len(set(named.values())) > 1:
            ways = ", ".join(f"{square} by {way}" for way, square in named.items())
            raise DawnError(f"names more than one square: {ways}")
        return next(iter(named.values()))

    def spot(self, grid: Grid) -> LatLon:
        """The most exact point that it gives. Call `square` first, which checks it."""
        if self.lat is not None and self.lon is not None:
            return LatLon(self.lat, self.lon)
        if self.usng is not None:
            return _spot_of_reference(self.usng, grid)
        row, col = self.square(grid)
        return LatLon(*map(float, grid.to_degrees((row + 0.5, col + 0.5))))


def _square_at(lat: float, lon: float, grid: Grid, anywhere: bool) -> Square:
    if square := grid.square_at(lat, lon):
        return square
    if anywhere and abs(lat) <= 90 and (lat, lon) != (0, 0):
        return square_of(LatLon(lat, lon), grid)
    reason = f"off the grid: lat {lat}, lon {lon}"
    if swapped := grid.square_at(lon, lat):
        reason += f"; latitude and longitude look swapped, which would be square {swapped}"
    raise DawnError(reason)


def _spot_of_reference(reference: str, grid: Grid) -> LatLon:
    if not (place := usng.locate_on(grid, reference)):
        raise DawnError(f"off the grid: usng {reference!r}")
    lat, lon, cell_m = place
    if cell_m > grid.square_m:
        raise DawnError(
            f"usng {reference!r} is a {cell_m:,} m cell, larger than the grid's"
            f" {grid.square_m:g} m squares; give more digits"
        )
    return LatLon(lat, lon)
