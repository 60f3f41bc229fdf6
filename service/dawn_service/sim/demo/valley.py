"""The demo's made-up ground, and who is on it. Places are row and column, in squares."""

import io
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pydantic_core import to_json

from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.domain.places.grid import Floats, Grid, Square

Spot = tuple[float, float]

NAME = "Demo: ridge fire"
# Twelve times life. Forecasts take a team that is faster than 15 m/s for a faulty fix.
WALK_M_S, DRIVE_KMH = 13, 420

_SPEC = GridSpec(lat=39.79, lon=-121.65, rows=15, cols=30, square_m=50)
_SETTINGS = Settings(
    name=NAME,
    range_m=420,
    link_range_m=900,
    frequency_mhz=460,
    policy="anticipate",
    budget_s=0.3,
    work_ci_per_responder_h=144,
)


class Team(NamedTuple):
    """A team, and the way that it walks."""

    name: str
    responders: int
    way: list[Spot]


CREST_COL = 13
FAR_SIDE = (3, CREST_COL)  # the first square on Bravo's way that the ridge hides from the west
TEAMS = {
    "alpha": Team("Alpha", 3, [(7.5, 4.5), (4.5, 2.5), (2.5, 4.5)]),
    "bravo": Team("Bravo", 8, [(3.5, 8.5), (3.5, 15.5), (5.5, 15.5)]),
    "charlie": Team("Charlie", 2, [(12.5, 27.5), (12.5, 28.5), (8.5, 28.5)]),
}
COMMAND_POST = (13.0, 10.0)
# They start in a line, on the road beside the command post.
VEHICLES = {f"relay-{n}": (13 + 0.1 * n, 10 + 0.75 * n) for n in range(1, 6)}
_ROADS: dict[str, list[Spot]] = {
    "Valley Road": [
        *[(12.4, 0), (13.2, 3), (12.6, 7), (13, 10), (13.4, 13), (13.6, 15.5), (13, 18.5)],
        *[(13.6, 22), (13.4, 26), (14.2, 30)],
    ],
    "Mill Lane": [(12.6, 7), (10, 6.2), (7.5, 7), (4.5, 6.8), (2, 7.4), (0, 6.8)],
    "Quarry Road": [(13, 18.5), (10.5, 18), (8, 18.6), (5, 18.2), (2.5, 19), (0, 18.6)],
    "Orchard Way": [(13.4, 26), (11, 26.6), (8.5, 26.2), (7, 27.4), (6.4, 30)],
}
_CELL_M, _BORDER = 10, 2  # the heights reach this many squares beyond the grid


def incident_named(incident_id: str) -> Incident:
    return Incident(incident_id, _SPEC, _SPEC.lay(), _SETTINGS, exercise=True)


def _mound(rows: Floats, cols: Floats, row: float, col: float, spread: float) -> Floats:
    return np.exp(-((rows - row) ** 2 + (cols - col) ** 2) / (2 * spread**2))


def estimates(squares: Sequence[Square] = ()) -> list[dict[str, Any]]:
    """Reports of the work in these squares, or in all. There is most where the teams are going."""
    rows, cols = np.indices((_SPEC.rows, _SPEC.cols)) + 0.5
    hot_spots = [(4, 4, 2.6), (3, 16.5, 2.8), (10, 28, 2.2)]
    heat = sum(_mound(rows, cols, *spot) for spot in hot_spots)
    work = np.round(1 + 9 * np.asarray(heat))
    return [
        {"row": row, "col": col, "state": "raw", "ci": float(work[row, col])}
        for row, col in squares or np.ndindex(work.shape)
    ]


def heights_file(grid: Grid) -> bytes:
    """An ESRI ASCII grid: a sharp ridge that runs south and sinks to the road, between hills."""
    step = _CELL_M / grid.square_m
    height = round((grid.rows + 2 * _BORDER) / step)
    width = round((grid.cols + 2 * _BORDER) / step)
    shape = height, width
    rows, cols = (np.indices(shape) + 0.5) * step - _BORDER
    crest = CREST_COL - 0.03 * (rows - FAR_SIDE[0] - 0.5) ** 2
    cross_section = np.exp(-np.abs(cols - crest) / 2)
    sinking = 1 + np.exp((rows - 9.5) / 1.1)
    ridge = cross_section / sinking
    heights_m = 400 + 70 * ridge
    for row, col, spread, peak_m in [(2, 25.5, 2.2, 55), (10, 0.5, 1.7, 35), (-1, 0, 2, 40)]:
        heights_m += peak_m * _mound(rows, cols, row, col, spread)
    header = (
        f"ncols {width}\nnrows {height}\ncellsize {_CELL_M}\n"
        f"xllcorner {grid.west_m - _BORDER * grid.square_m}\n"
        f"yllcorner {grid.north_m - (grid.rows + _BORDER) * grid.square_m}"
    )
    file = io.BytesIO()
    np.savetxt(file, heights_m, "%.1f", header=header, comments="")
    return file.getvalue()


def roads_file(grid: Grid) -> bytes:
    features = []
    for name, spots in _ROADS.items():
        lat, lon = grid.to_degrees(np.array(spots))
        line = {"type": "LineString", "coordinates": np.column_stack([lon, lat]).tolist()}
        properties = {"name": name, "highway": "unclassified"}
        features.append({"type": "Feature", "properties": properties, "geometry": line})
    return to_json({"type": "FeatureCollection", "features": features})
