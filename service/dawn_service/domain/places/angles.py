"""Latitudes and longitudes in degrees, minutes and seconds, as people write them."""

import re
from typing import NamedTuple

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_MARKS = r"[\s:°º˚d'\"\u2032\u2033\u2019\u201d\u00b4\ufffd]"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?){_PART}(?:{_MARKS}+{_PART}(?:{_MARKS}+{_PART})?)?{_MARKS}*([NSEW]?)",
    re.IGNORECASE,
)


class Angle(NamedTuple):
    """An angle, and how it was written."""

    degrees: float
    parts: int  # 1 for degrees alone, 2 with minutes, 3 with seconds
    step: float  # the degrees that its last digit stands for
    has_side: bool  # a sign or a hemisphere


def read_angle(text: str, hemispheres: str) -> Angle | None:
    """None if the text is no such angle. `hemispheres` is NS or EW."""
    match = _ANGLE.fullmatch(text)
    if not match:
        return None
    side_before, sign, *groups, side_after = match.groups()
    written = [part.replace(",", ".") for part in groups if part]
    parts = [float(part) for part in written]  # degrees, then any minutes and seconds
    if any(part >= 60 for part in parts[1:]):
        return None
    if any(part % 1 for part in parts[:-1]):  # only the last may have a fraction
        return None

    side = (side_before + side_after).upper()
    positive_side, negative_side = hemispheres[0], hemispheres[1]
    if side not in ("", positive_side, negative_side) or (sign == "-" and side == positive_side):
        return None

    size = sum(part / 60**place for place, part in enumerate(parts))
    decimals = len(written[-1].partition(".")[2])
    is_negative = sign == "-" or side == negative_side
    return Angle(
        degrees=-size if is_negative else size,
        parts=len(parts),
        step=0.1**decimals / 60 ** (len(parts) - 1),
        has_side=bool(sign or side),
    )
