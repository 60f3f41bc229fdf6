"""Runs the mobility model forward from what has been reported, over draws of the uncertain CI."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from dawn_service.domain.forecasting import mobility
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.plans.situation import Situation

LOOK_AROUND = 30  # how many squares beyond the busy ones a plan looks

# A square with no estimate is taken to be like the others, give or take this much.
_UNKNOWN_ERROR = 1.0
_UNKNOWN_TICKS = 2  # with no estimates at all, the work that a square holds for a usual team
_NEARLY_CLEAR = 1e-6
_TILE = 61


@dataclass(frozen=True)
class Futures:
    """Tick 0 is the one under way: it began `elapsed_s` ago, and its busy squares are today's."""

    origin: Ints  # of the window on the grid that the matrices show
    ci: Floats  # as estimated; 0 where there is nothing to do
    error: Floats  # the relative standard deviation of each estimate
    worked: Floats  # CI removed between each estimate and tick 0
    responders: Ints
    xi: float
    elapsed_s: float

    @classmethod
    def of(cls, situation: Situation, *, within: int | None = None) -> "Futures":
        """With `within`, only the ground that near the busy squares is looked at."""
        settings, estimates = situation.incident.settings, situation.estimates
        first = situation.incident.grid.origin
        busy = situation.busy - first
        assert estimates is not None and len(busy)
        origin, end = np.zeros(2, np.int64), np.array(estimates.ci.shape)
        if within is not None:
            origin, end = np.maximum(busy.min(axis=0) - within, 0), busy.max(axis=0) + within + 1
        ci = estimates.ci[origin[0] : end[0], origin[1] : end[1]].astype(float)
        at_work = tuple((busy - origin).T)
        xi = settings.work_ci_per_responder_h * settings.tick_s / 3600

        unknown, estimated = np.isnan(ci), ci[ci > 0]
        usual_team = np.median(situation.responders)
        ci[unknown] = np.median(estimated) if len(estimated) else _UNKNOWN_TICKS * xi * usual_team
        ci[at_work] = np.maximum(ci[at_work], _NEARLY_CLEAR)
        # Ticks are counted from the newest report, so the forecast holds still between them.
        elapsed_s = float(estimates.age_s.min() % settings.tick_s)
        worked, responders = np.zeros(ci.shape), np.zeros(ci.shape, np.int64)
        worked[at_work] = (
            xi * situation.responders * (estimates.age_s - elapsed_s) / settings.tick_s
        )
        responders[at_work] = situation.responders
        error = np.where(unknown, max(_UNKNOWN_ERROR, settings.ci_error), settings.ci_error)
        return cls(origin + first, ci, error, worked, responders, xi, elapsed_s)

    def draws(self, count: int, seed: int) -> Iterator[Floats]:
        """The CI left at tick 0, `count` ways; just one when nothing is uncertain."""
        spread = np.sqrt(np.log1p(self.error**2))
        rows, cols = (
            (np.arange(n) + o) % _TILE for n, o in zip(self.ci.shape, self.origin, strict=True)
        )
        for deviates in _deviates(count if spread.any() else 1, seed):
            factor = np.exp(spread * deviates[rows[:, None], cols] - spread**2 / 2)
            # A square is busy until it is reported clear, however overdue.
            yield np.where(
                self.ci > 0, np.maximum(self.ci * factor - self.worked, _NEARLY_CLEAR), 0
            )

    def run(self, ci: Floats) -> Iterator[mobility.Tick]:
        """One draw's ticks, with squares counted from `origin`."""
        return mobility.run(ci, self.responders, self.xi)


@lru_cache(maxsize=8)
def _deviates(count: int, seed: int) -> Floats:
    """(count, tile, tile). Each square meets every quantile once, and the same at every call,
    so few draws go far and an unchanged situation has an unchanged forecast."""
    quantiles = np.array([NormalDist().inv_cdf((n + 0.5) / count) for n in range(count)])
    tiled = np.broadcast_to(quantiles[:, None, None], (count, _TILE, _TILE))
    return np.random.default_rng(seed).permuted(tiled, axis=0)
