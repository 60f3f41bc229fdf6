"""US National Grid references, which are MGRS with spaces."""

import math
import re
import warnings
from contextlib import suppress
from functools import lru_cache

import numpy as np
from mgrs import MGRS
from mgrs.core import MGRSError

from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError

_REFERENCE = re.compile(r"([0-9]{1,2}[C-HJ-NP-X][A-HJ-NP-Z][A-HJ-NP-V])((?:[0-9]{2}){0,5})")
_LOCAL = re.compile(r"([A-HJ-NP-Z][A-HJ-NP-V])? ?([0-9]+(?: [0-9]+)?)")
_SAMPLES_PER_SIDE = 25  # at most 50 km apart, half a lettered block
_FULL_DIGITS = 5
_MGRS = MGRS()


@lru_cache(maxsize=4096)  # most posts are the same from one plan to the next
def reference_of(lat: float, lon: float, cell_m: float = 1) -> str:
    """The reference of the largest cell there that is no larger than `cell_m`."""
    digits = _FULL_DIGITS - min(int(math.log10(cell_m)), _FULL_DIGITS - 1)
    packed = _MGRS.toMGRS(lat, lon, MGRSPrecision=digits)
    prefix, numbers = packed[: -2 * digits], packed[-2 * digits :]
    zone, block = prefix[:-2], prefix[-2:]
    east, north = numbers[:digits], numbers[digits:]
    return f"{zone} {block} {east} {north}"


def locate_on(grid: Grid, reference: str) -> tuple[float, float, int] | None:
    """As `locate`, and a local reference takes the zone and block that put it on the grid.

    None if no zone and block do.
    """
    places = places_near(grid, reference, 0)
    if not _LOCAL.fullmatch(_tidied(reference)):
        return places[0]
    found = {square: place for place in places if (square := grid.square_at(*place[:2]))}
    if len(found) > 1:
        raise DawnError(f"usng {reference!r} fits {len(found)} places on the grid; give it in full")
    return next(iter(found.values()), None)


def places_near(grid: Grid, reference: str, within_m: float) -> list[tuple[float, float, int]]:
    """As `locate`, but a local reference has a place in each block on or around the grid."""
    reference = _tidied(reference)
    if not (local := _LOCAL.fullmatch(reference)):
        return [locate(reference)]
    letters, digits = local.groups()
    groups = digits.split()
    is_uneven = len({len(group) for group in groups}) > 1
    if is_uneven or len("".join(groups)) not in (2, 4, 6, 8, 10):
        raise DawnError(f"usng {reference!r} needs 1 to 5 digits east, and as many north")
    places = []
    for zone, block in _blocks(grid, within_m):
        if letters in (None, block):
            with suppress(DawnError):
                places.append(locate(f"{zone} {block} {digits}"))
    return places


def _tidied(reference: str) -> str:
    return " ".join(reference.upper().replace("-", " ").split())


@lru_cache(maxsize=64)
def _blocks(grid: Grid, within_m: float) -> list[tuple[str, str]]:
    """The zones and 100 km blocks that lie within a distance of the grid."""
    beyond = within_m / grid.square_m
    sides = (np.linspace(-beyond, n + beyond, _SAMPLES_PER_SIDE) for n in (grid.rows, grid.cols))
    samples = np.stack(np.meshgrid(*sides), -1).reshape(-1, 2)
    lats, lons = grid.to_degrees(samples + grid.origin)
    references = (reference_of(lat, lon).split() for lat, lon in zip(lats, lons, strict=True))
    return sorted({(zone, block) for zone, block, *_ in references})


def locate(reference: str) -> tuple[float, float, int]:
    """The latitude and longitude of the middle of a reference's cell, and its side in metres."""
    parts = reference.split()
    match = _REFERENCE.fullmatch("".join(parts).upper())
    ends_in_two_numbers = len(parts) > 2 and parts[-2].isdigit() and parts[-1].isdigit()
    is_uneven = ends_in_two_numbers and len(parts[-2]) != len(parts[-1])
    if match is None or is_uneven:
        raise DawnError(
            f"usng {reference!r} is not a reference such as 10S FK 147 065 or FK 147 065"
        )
    prefix, digits = match.groups()
    half = len(digits) // 2
    # A reference names its cell's south-west corner, which may lie on the edge of four squares.
    # A further digit 5 moves it to the cell's middle.
    east = (digits[:half] + "50000")[:_FULL_DIGITS]
    north = (digits[half:] + "50000")[:_FULL_DIGITS]
    try:
        # It warns of a place outside the latitude band, as the middle of an edge cell may be.
        with warnings.catch_warnings(action="ignore"):
            lat, lon = _MGRS.toLatLon(prefix.zfill(5) + east + north)
    except MGRSError:
        raise DawnError(f"usng {reference!r} names no place on Earth") from None
    return lat, lon, 10 ** (_FULL_DIGITS - half)
