"""What the simulated teams have to say, tick by tick."""

from itertools import product
from typing import Any

from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.places.grid import Square
from dawn_service.sim.scenarios.scenario import Scenario

Fields = dict[str, Any]  # a report, but for its id and time


class Reporter:
    """Turns the model's truth into reports, with each square's CI misjudged by its own factor."""

    def __init__(self, scenario: Scenario) -> None:
        self._first_ci = scenario.true_ci()
        self._misjudgement = scenario.misjudgement()
        self._busy: dict[Square, Fields] = {}

    def survey(self) -> list[Fields]:
        """The estimate of every square, made before anyone goes in."""
        return [
            self._estimate(row, col, self._first_ci[row, col])
            | {"state": "raw" if self._first_ci[row, col] else "cleared"}
            for row, col in product(*map(range, self._first_ci.shape))
        ]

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
        return {"row": row, "col": col, "ci": float(f"{ci * self._misjudgement[row, col]:.4g}")}
