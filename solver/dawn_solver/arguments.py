"""Checks the arguments of the public functions."""

import math
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from dawn_solver.limits import (
    MAX_COORDINATE,
    MAX_PLACES,
    MAX_RADIUS,
    MAX_SQUARES,
    MAX_WEIGHT,
    MIN_RADIUS,
    MIN_WEIGHT,
)
from dawn_solver.memory import RUNG_NAMES, Rung
from dawn_solver.placement import Placement

_ALGORITHMS = ("auto", *RUNG_NAMES)


@dataclass(frozen=True)
class Request:
    """The arguments of one call, checked and converted to arrays. `solve` describes each."""

    squares: NDArray[np.int64]
    radius: float
    budget_s: float
    algorithm: Rung | Literal["auto"]
    seed: int
    parked: NDArray[np.float64]
    previous: Placement | None
    sites: NDArray[np.float64] | None


def checked(
    squares: Any,
    radius: Any,
    budget_s: Any,
    algorithm: Any,
    seed: Any,
    parked: Any = None,
    previous: Any = None,
    sites: Any = None,
) -> Request:
    """Raises `ValueError`, naming the first thing that is wrong."""
    radius = _number("radius", radius)
    budget_s = _number("budget_s", budget_s)
    # 1 / math.sqrt(2) rounds to one bit below the least radius, and is accepted as that radius.
    if radius < math.nextafter(MIN_RADIUS, 0):
        raise ValueError(
            f"radius {radius} cannot cover a square: the least that works is √2/2 = {MIN_RADIUS}"
        )
    if radius > MAX_RADIUS:
        raise ValueError(f"radius {radius} is above the limit of {MAX_RADIUS}: use larger squares")
    if budget_s < 0:
        raise ValueError(f"budget_s must be 0 or more, not {budget_s}")
    if algorithm not in _ALGORITHMS:
        raise ValueError(f"algorithm must be one of {', '.join(_ALGORITHMS)}, not {algorithm!r}")
    if isinstance(seed, bool) or not isinstance(seed, Integral):
        raise ValueError(f"seed must be an integer, not {seed!r}")
    if previous is not None and not isinstance(previous, Placement):
        raise ValueError(f"previous must be a Placement, not {type(previous).__name__}")
    sites = None if sites is None else _pairs("sites", sites, MAX_PLACES)
    if parked is None:
        parked = previous.positions if previous else np.empty((0, 2))
        if sites is not None and previous:
            parked = _listed_only(parked, sites)
    return Request(
        _squares(squares),
        max(radius, MIN_RADIUS),
        budget_s,
        "circle" if algorithm == "auto" and budget_s == 0 else algorithm,
        int(seed) % 2**31,
        _pairs("parked", parked, MAX_PLACES),
        previous,
        sites,
    )


def checked_relays(relays: Any) -> int:
    if isinstance(relays, bool) or not isinstance(relays, Integral) or int(relays) < 0:
        raise ValueError(f"relays must be a whole number, 0 or more, not {relays!r}")
    return int(relays)


def checked_weights(given: Any, squares: int) -> NDArray[np.float64]:
    weights = np.ones(squares) if given is None else np.asarray(given)
    if weights.shape != (squares,) or weights.dtype.kind not in "iuf":
        raise ValueError(f"weights must hold one number for each of the {squares:,} squares")
    wrong = ~((weights >= MIN_WEIGHT) & (weights <= MAX_WEIGHT))
    if wrong.any():
        at = int(wrong.argmax())
        raise ValueError(
            f"weights[{at}] = {weights[at]} is not from {MIN_WEIGHT:g} to {MAX_WEIGHT:g}"
        )
    return weights.astype(np.float64)


def _listed_only(places: NDArray[np.float64], sites: NDArray[np.float64]) -> NDArray[np.float64]:
    """The places that are exactly at one of `sites`."""
    rows = np.append(np.sort(places[:, 0]), np.inf)
    # `isin` takes over a microsecond a site, so it sees only those on the row of some place.
    likely = sites[rows[np.searchsorted(rows, sites[:, 0])] == sites[:, 0]]
    as_complex = (1, 1j)  # One number for each pair, which `isin` can compare.
    return places[np.isin(places @ as_complex, likely @ as_complex)]


def _number(name: str, value: Any) -> float:
    with suppress(OverflowError):  # An integer too large for a float.
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    raise ValueError(f"{name} must be a finite number, not {value!r}")


def _squares(given: Any) -> NDArray[np.int64]:
    squares = _pairs("squares", given, MAX_SQUARES)
    _refuse_any("squares", squares, squares != np.floor(squares), "is not a pair of whole numbers")
    too_far = np.abs(squares) > MAX_COORDINATE
    _refuse_any("squares", squares, too_far, f"is beyond the limit of ±{MAX_COORDINATE:,}")
    return squares.astype(np.int64)


def _pairs(name: str, given: Any, limit: int) -> NDArray[np.float64]:
    try:
        array = np.asarray(list(given) if isinstance(given, set | frozenset) else given)
    except ValueError as error:
        raise ValueError(f"{name} must be (row, col) pairs, but differ in length") from error
    if array.shape == (0,):
        return np.empty((0, 2))
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"{name} must be a sequence of (row, col) pairs, not shape {array.shape}")
    if len(array) > limit:
        raise ValueError(f"{name} has {len(array):,} entries, above the limit of {limit:,}")
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must hold numbers of at most 64 bits, not {array.dtype.name}")
    pairs = np.array(array, np.float64, order="C")
    _refuse_any(name, pairs, ~np.isfinite(pairs), "is not finite")
    return pairs


def _refuse_any(name: str, pairs: NDArray[Any], wrong: NDArray[np.bool_], fault: str) -> None:
    if wrong.any():
        at = int(wrong.any(axis=1).argmax())
        raise ValueError(f"{name}[{at}] = {tuple(pairs[at].tolist())} {fault}")
