"""What GeoJSON and Esri JSON have in common."""

from typing import Any

import numpy as np
import shapely

from dawn_service.domain.places.grid import Floats

INCOMPLETE = "INCOMPLETE: the server that made this file left features out"
# What JSON of the wrong form raises on its way to a shape.
ILL_FORMED = (
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
    shapely.errors.ShapelyError,
)


def positions(listed: Any) -> Floats:
    """(n, 2) x and y. A height, a time or a measure may follow them, and is dropped."""
    if not all(isinstance(position, list) for position in listed):
        raise TypeError
    found = np.array([position[:2] for position in listed], dtype=float).reshape(len(listed), 2)
    if not np.isfinite(found).all():
        raise ValueError
    return found


def lines(paths: Any) -> Any:
    """A track that ended at its first fix is no line."""
    found: Any = [shapely.linestrings(path) for path in map(positions, paths) if len(path) > 1]
    if len(found) == 1:
        return found[0]
    return shapely.multilinestrings(found) if found else None
