"""Redraws Figures 8 to 11 of the paper into docs/img, with their numbers in docs/data.

Wenxuan Guo, Xinming Huang and Youjian Liu, "Dynamic relay deployment for disaster area wireless
networks".
"""

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.sim.scenarios.bundled import BUNDLED
from dawn_service.sim.scenarios.scenario import Drawn
from dawn_solver import solve

DOCS = Path(__file__).parents[1] / "docs"
SCENARIOS = {
    "paper": "one corner, CI 10",
    "paper-random": "one corner, CI 5 to 15",
    "paper-corners": "four corners, CI 10",
    "paper-corners-random": "four corners, CI 5 to 15",
}
ALGORITHMS = {"circle": "circle covering", "tvsc": "TVSC", "bip": "BIP"}
RESPONDERS = range(40, 401, 40)
RADIUS = 1.7
RADII = [tenths / 10 for tenths in range(15, 26)]
MODEL_DRAWS, RELAY_DRAWS = 20, 5  # of a random CI
BUDGET_S = 60  # ample, so that no count depends on the machine
MARKERS = "s^ov"

Row = dict[str, Any]


def runs(name: str, draws: int, responders: int = 100) -> Iterator[list[Tick]]:
    scenario = BUNDLED[name]
    each = {"responders": responders // len(scenario.starts)}
    starts = [start.model_copy(update=each) for start in scenario.starts]
    for seed in range(1, draws + 1) if isinstance(scenario.ci, Drawn) else [1]:
        yield list(scenario.model_copy(update={"starts": starts, "seed": seed}).ticks())


def relays(tick: Tick, radius: float) -> dict[str, int]:
    return {a: len(solve(tick.squares, radius, BUDGET_S, a).positions) for a in ALGORITHMS}


def by_responders() -> tuple[list[Row], list[Row]]:
    times, busy = [], []
    for name in SCENARIOS:
        for responders in RESPONDERS:
            drawn = list(runs(name, MODEL_DRAWS, responders))
            key = {"scenario": name, "responders": responders}
            times.append(key | {"ticks": fmean(map(len, drawn))})
            means = (fmean(len(tick.squares) for tick in run) for run in drawn)
            busy.append(key | {"mean_busy": fmean(means)})
    return times, busy


def by_tick() -> list[Row]:
    return [
        {"scenario": name, "tick": number, "busy": len(tick.squares)} | relays(tick, RADIUS)
        for name in SCENARIOS
        for number, tick in enumerate(BUNDLED[name].ticks(), 1)
    ]


def by_radius() -> list[Row]:
    rows = []
    for name in SCENARIOS:
        drawn = list(runs(name, RELAY_DRAWS))
        for radius in RADII:
            counts = [[relays(tick, radius) for tick in run] for run in drawn]
            means = {a: fmean(fmean(c[a] for c in run) for run in counts) for a in ALGORITHMS}
            rows.append({"scenario": name, "radius": radius} | means)
    return rows


def draw_line(axes: Axes, rows: list[Row], name: str, x: str, y: str, label: str) -> None:
    points = [(row[x], row[y]) for row in rows if row["scenario"] == name]
    marker = MARKERS[len(axes.lines)]
    axes.plot(*zip(*points, strict=True), label=label, marker=marker, fillstyle="none")
    axes.grid(visible=True, alpha=0.3)


def one_panel(rows: list[Row], y: str, y_label: str) -> Figure:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, label in SCENARIOS.items():
        draw_line(axes, rows, name, "responders", y, label)
    axes.set(xlabel="responders", ylabel=y_label, xticks=RESPONDERS, ylim=(0, None))
    axes.legend()
    return figure


def four_panels(rows: list[Row], x: str, lines: dict[str, str], **labels: str) -> Figure:
    figure = Figure(figsize=(9, 6), layout="constrained")
    panels = figure.subplots(2, 2, sharey=True).ravel()
    for letter, axes, (name, title) in zip("abcd", panels, SCENARIOS.items(), strict=True):
        for y, label in lines.items():
            draw_line(axes, rows, name, x, y, label)
        axes.set(title=f"({letter}) {title}", **labels)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=x == "tick", steps=[1, 2, 5]))
    panels[0].set_ylim(bottom=0)
    panels[0].legend()
    return figure


def save(number: int, rows: list[Row], figure: Figure) -> None:
    image = DOCS / f"img/figure-{number}.png"
    table = DOCS / f"data/figure-{number}.csv"
    figure.savefig(image, metadata={"Software": None})
    with table.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(rows[0])
        for row in rows:
            writer.writerow(round(v, 3) if isinstance(v, float) else v for v in row.values())
    print(f"Figure {number}: {image.relative_to(DOCS.parent)}, {table.relative_to(DOCS.parent)}")


def main() -> None:
    times, busy = by_responders()
    save(8, times, one_panel(times, "ticks", "ticks to clear the area"))
    save(9, busy, one_panel(busy, "mean_busy", "mean busy squares"))
    rows, lines = by_tick(), ALGORITHMS | {"busy": "busy squares"}
    save(10, rows, four_panels(rows, "tick", lines, xlabel="tick", ylabel="relays, or squares"))
    rows, labels = by_radius(), {"xlabel": "range, in square sides", "ylabel": "mean relays"}
    save(11, rows, four_panels(rows, "radius", ALGORITHMS, **labels))


if __name__ == "__main__":
    main()
