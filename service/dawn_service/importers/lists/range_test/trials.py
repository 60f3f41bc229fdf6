"""What a range test yields, and how its levels are read."""

from typing import NamedTuple

from dawn_service.errors import DawnError
from dawn_service.importers.tabular.numbers import number


class Trial(NamedTuple):
    """One attempt to be heard from a place."""

    lat: float
    lon: float
    heard: bool
    relay: str | None
    margin_db: float | None = None
    relay_lat: float | None = None
    relay_lon: float | None = None


def decibels(cell: str, what: str) -> float | None:
    """None for an empty cell. No level runs to thousands, so any mark is the decimal one."""
    if not cell:
        return None
    plain = cell.casefold().removesuffix("dbm").removesuffix("db").strip().replace(",", ".")
    if (value := number(plain, ".")) is None:
        raise DawnError(f"the {what} {cell[:40]!r} is not a number")
    return value
