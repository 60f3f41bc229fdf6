"""Shapes from well-known binary that nothing has checked."""

import struct
from collections.abc import Sequence

import numpy as np
import shapely

from dawn_service.errors import DawnError
from dawn_service.importers.formats.layers import Shapes

_MAX_NESTING = 20  # GEOS recurses, and would run out of stack
_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29
_POINT, _LINE, _POLYGON, _COLLECTION = 1, 2, 3, 7


def read_wkb(cells: Sequence[bytes | None]) -> Shapes:
    for number, cell in enumerate(cells, 1):
        try:
            if cell:
                _walk(cell, 0, 0)
        except (struct.error, LookupError, TypeError):
            raise DawnError(f"feature {number} is not WKB of points, lines or polygons") from None
    return shapely.from_wkb(np.array([cell or None for cell in cells], object), on_invalid="fix")


def _walk(data: bytes, at: int, depth: int) -> int:
    """Where the shape that starts at `at` ends."""
    if depth > _MAX_NESTING:
        raise DawnError("its WKB is nested too deeply")
    word = (">I", "<I")[data[at]]
    (code,) = struct.unpack_from(word, data, at + 1)
    at += 9 if code & _HAS_SRID else 5
    extra, kind = divmod(code & 0xFFFF, 1000)
    # Extended WKB marks a height or a measure by a flag, and ISO WKB by the code's thousands.
    has_z = bool(code & _HAS_Z) or extra in (1, 3)
    has_m = bool(code & _HAS_M) or extra in (2, 3)
    size = 8 * (2 + has_z + has_m)  # of one point
    if not _POINT <= kind <= _COLLECTION:
        raise LookupError
    if kind == _POINT:
        at += size
    else:
        (count,) = struct.unpack_from(word, data, at)
        at += 4
        if kind == _LINE:
            at += count * size
        elif kind == _POLYGON:
            for _ in range(count):
                at += 4 + size * struct.unpack_from(word, data, at)[0]
        else:
            for _ in range(count):
                at = _walk(data, at, depth + 1)
    if at > len(data):
        raise LookupError
    return at
