"""US National Grid references, which are MGRS with spaces."""

import re

from mgrs import MGRS
from mgrs.core import MGRSError

from dawn_service.errors import DawnError

_REFERENCE = re.compile(r"([0-9]{1,2}[C-HJ-NP-X][A-HJ-NP-Z][A-HJ-NP-V])((?:[0-9]{2}){0,5})")
_FULL_DIGITS = 5


def locate(reference: str) -> tuple[float, float, int]:
    """The latitude and longitude of the middle of a reference's cell, and its side in metres."""
    parts = reference.split()
    match = _REFERENCE.fullmatch("".join(parts).upper())
    uneven = len(parts) > 2 and parts[-2].isdigit() and len(parts[-2]) != len(parts[-1]) > 0
    if match is None or (uneven and parts[-1].isdigit()):
        raise DawnError(f"usng {reference!r} is not a full reference such as 10S FK 147 065")
    prefix, digits = match.groups()
    half = len(digits) // 2
    # A reference names its cell's south-west corner, which lies on the edge of four squares.
    east, north = ((part + "50000")[:_FULL_DIGITS] for part in (digits[:half], digits[half:]))
    try:
        lat, lon = MGRS().toLatLon(prefix.zfill(5) + east + north)
    except MGRSError:
        raise DawnError(f"usng {reference!r} names no place on Earth") from None
    return lat, lon, 10 ** (_FULL_DIGITS - half)
