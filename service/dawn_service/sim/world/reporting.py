"""What the simulated teams have to say, tick by tick."""

from typing import Any

import numpy as np

from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.places.grid import Square
from dawn_service.sim.scenarios.scenario import Scenario

Fields = dict[str, Any]  # a report, without its id and time


class Reporter:
    """Turns the model's truth into reports, with each square's CI misjudged by its own factor."""

    def __init__(self, scenario: Scenario) -> None:
        self._first_ci = scenario.true_ci()
        self._misjudgement = scenario.misjudgement()
        self._busy: dict[Square, Fields] = {}

    def first_estimates(self) -> list[Fields]:
        """A report on every square, made before anyone goes in."""
        reports = []
        for row, col in np.ndindex(self._first_ci.shape):
            ci = float(self._first_ci[row, col])
            state = "raw" if ci else "cleared"
            reports.append(self._estimate(row, col, ci) | {"state": state})
        return reports

    def changes(self, tick: Tick | None) -> list[Fields]:
        """The squares that are busy in this tick, then those just cleared. None is the end."""
        before, self._busy = self._busy, {}
        if tick:
            for (row, col), ci, responders in zip(
                tick.squares.tolist(), tick.ci.tolist(), tick.responders.tolist(), strict=True
            ):
                at_work = {"state": "busy", "responders": responders}
                self._busy[row, col] = self._estimate(row, col, ci) | at_work
        cleared = [
            {"row": row, "col": col, "state": "cleared", "ci": 0, "responders": 0}
            for row, col in before
            if (row, col) not in self._busy
        ]
        return [*self._busy.values(), *cleared]

    def _estimate(self, row: int, col: int, ci: float) -> Fields:
        # Significant digits, not decimals: a small CI must not round to 0, which means cleared.
        estimate = ci * self._misjudgement[row, col]
        return {"row": row, "col": col, "ci": float(f"{estimate:.4g}")}
