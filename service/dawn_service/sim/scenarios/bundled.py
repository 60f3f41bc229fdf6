"""The scenarios that come with DAWN."""

import numpy as np

from dawn_service.sim.scenarios.scenario import Drawn, Fleet, Scenario, Start


def _paper(ci: float | Drawn, corners: list[tuple[int, int]], vehicles: int) -> Scenario:
    """With the service's margin of 10 m, the default range is the paper's 1.7 squares."""
    starts = [Start(row=row, col=col, responders=100 // len(corners)) for row, col in corners]
    return Scenario(rows=10, cols=10, ci=ci, starts=starts, fleet=Fleet(vehicles=vehicles))


def _demo() -> Scenario:
    """A burn scar with three hot spots, entered from three sides."""
    rows, cols = np.indices((20, 28))
    hot_spots = [(6, 7, 4.0, 15), (11, 14, 4.5, 12), (13, 21, 3.8, 16)]  # row, col, spread, CI
    heat = sum(
        peak * np.exp(-((rows - row) ** 2 + (cols - col) ** 2) / (2 * spread**2))
        for row, col, spread, peak in hot_spots
    )
    heat = heat * (1 + 0.25 * np.sin(0.9 * rows + 0.4 * cols) * np.cos(0.7 * cols))
    return Scenario(
        rows=20,
        cols=28,
        ci=np.where(heat >= 5, np.round(heat), 0).tolist(),
        starts=[
            Start(row=2, col=4, responders=35),
            Start(row=17, col=13, responders=30),
            Start(row=10, col=25, responders=35),
        ],
        range_m=640,
        fleet=Fleet(vehicles=14, speed_kmh=30),
        ci_error=0.2,
        lat=39.79,
        lon=-121.65,
    )


_ONE_CORNER = [(0, 0)]
_FOUR_CORNERS = [(0, 0), (0, 9), (9, 0), (9, 9)]
_RANDOM_CI = Drawn(uniform=(5, 15))

BUNDLED = {
    "paper": _paper(10, _ONE_CORNER, 9),
    "paper-random": _paper(_RANDOM_CI, _ONE_CORNER, 9),
    "paper-corners": _paper(10, _FOUR_CORNERS, 16),
    "paper-corners-random": _paper(_RANDOM_CI, _FOUR_CORNERS, 16),
    "demo": _demo(),
}
