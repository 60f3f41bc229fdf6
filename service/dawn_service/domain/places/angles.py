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
    """`hemispheres` is NS or EW."""
    if not (match := _ANGLE.fullmatch(text)):
        return None
    before, sign, *groups, after = match.groups()
    written = [part.replace(",", ".") for part in groups if part]
    parts, side = [float(part) for part in written], (before + after).upper()
    is_sound = all(part < 60 for part in parts[1:]) and all(part % 1 == 0 for part in parts[:-1])
    if not is_sound or side not in ("", *hemispheres) or (sign, side) == ("-", hemispheres[0]):
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    step = 0.1 ** len(written[-1].partition(".")[2]) / 60 ** (len(parts) - 1)
    is_negative = sign == "-" or side == hemispheres[1]
    return Angle(-size if is_negative else size, len(parts), step, bool(sign or side))
