"""Draws docs/img/solver.png from real answers: `python -m benchmarks.solver_picture`."""

import math
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle
from numpy.typing import NDArray

from benchmarks import cases
from dawn_solver import solve
from dawn_solver.disc.geometry.footprints import footprints
from dawn_solver.disc.geometry.index import Index, Reach, covered_sets

PICTURE = Path(__file__).parents[1] / "docs" / "img" / "solver.png"
RADIUS = 2.5
SAND, BLUE, RED = "#e3c896", "#1f5fa8", "#c8321e"


def draw(axes: Axes, squares: cases.Squares, sites: NDArray[np.float64], colour: str) -> None:
    for row, col in squares:
        axes.add_patch(Rectangle((col, row), 1, 1, facecolor=SAND, edgecolor="white", lw=0.4))
    for row, col in sites:
        axes.add_patch(Circle((col, row), RADIUS, fill=False, edgecolor=colour, lw=0.9))
    axes.plot(sites[:, 1], sites[:, 0], ".", color=colour, markersize=4)


def draw_footprints(axes: Axes) -> None:
    reach = Reach.whole_square(RADIUS)
    offsets = footprints(reach)
    sites = offsets + np.column_stack(np.divmod(np.arange(len(offsets)), 3)) * 6 + 3
    grid, _ = Index.of(cases.block(20), RADIUS)
    covered = grid.centres[covered_sets(grid, reach, sites, math.inf).members]
    draw(axes, covered.astype(np.int64), sites, BLUE)
    axes.set_title(f"Candidates: the {len(offsets)} footprints at radius {RADIUS}")


def main() -> None:
    figure, panels = plt.subplots(2, 3, figsize=(13, 8.6), layout="constrained")
    draw_footprints(panels[0, 0])
    front = cases.front(36, 2, seed=4)
    area = cases.scatter(36, 0.55, seed=3, grain=3)
    first = solve(area, RADIUS)
    for axes, name, squares, placement in [
        (panels[0, 1], "A front, plain TVSC", front, solve(front, RADIUS, algorithm="tvsc")),
        (panels[0, 2], "The ladder", front, solve(front, RADIUS)),
        (panels[1, 0], "A dense area, plain TVSC", area, solve(area, RADIUS, algorithm="tvsc")),
        (panels[1, 1], "The ladder", area, first),
    ]:
        draw(axes, squares, placement.positions, BLUE)
        proof = "proven" if placement.optimal else f"bound {placement.lower_bound}"
        proof = f", {proof}" if name == "The ladder" else ""
        axes.set_title(f"{name}: {len(placement.positions)} relays{proof}")

    # The first square east of a busy one that no relay happens to cover.
    grid, _ = Index.of(area + np.array([0, 1]), RADIUS)
    reached = covered_sets(grid, Reach.whole_square(RADIUS), first.positions.copy(), math.inf)
    row, col = np.delete(grid.centres, reached.members, axis=0)[0].astype(np.int64)
    second = solve(np.vstack([area, (row, col)]), RADIUS, previous=first)
    stays = (second.positions[:, None] == first.positions).all(axis=2).any(axis=1)
    draw(panels[1, 2], area, second.positions[stays], BLUE)
    draw(panels[1, 2], area[:0], second.positions[~stays], RED)
    panels[1, 2].add_patch(Rectangle((col, row), 1, 1, facecolor=RED))
    panels[1, 2].set_title(f"One more square: {stays.sum()} of {len(stays)} relays stay")
    for axes in panels.flat:
        axes.set_aspect("equal")
        axes.invert_yaxis()
        axes.set_axis_off()
    figure.savefig(PICTURE, dpi=90)


if __name__ == "__main__":
    main()
