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
_TILE = 61  # the random draws repeat every so many squares, down and across


@dataclass(frozen=True)
class Futures:
    """The state that a forecast starts from, and how uncertain its CI is.

    Tick 0 is the one under way: it began `elapsed_s` ago, and has the squares that are busy now.
    """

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
        settings = situation.incident.settings
        estimates = situation.estimates
        grid_origin = situation.incident.grid.origin
        busy = situation.busy - grid_origin
        assert estimates is not None and len(busy)
        start = np.zeros(2, np.int64)
        end = np.array(estimates.ci.shape)
        if within is not None:
            start = np.maximum(busy.min(axis=0) - within, 0)
            end = busy.max(axis=0) + within + 1
        ci = estimates.ci[start[0] : end[0], start[1] : end[1]].astype(float)
        at_work = tuple((busy - start).T)
        xi = settings.work_ci_per_responder_h * settings.tick_s / 3600

        is_unknown = np.isnan(ci)
        estimated = ci[ci > 0]
        if len(estimated):
            ci[is_unknown] = np.median(estimated)
        else:
            ci[is_unknown] = _UNKNOWN_TICKS * xi * np.median(situation.responders)
        ci[at_work] = np.maximum(ci[at_work], _NEARLY_CLEAR)
        error = np.where(is_unknown, max(_UNKNOWN_ERROR, settings.ci_error), settings.ci_error)

        # Ticks are counted from the newest report, so the forecast holds still between them.
        elapsed_s = float(estimates.age_s.min() % settings.tick_s)
        worked_s = estimates.age_s - elapsed_s
        worked = np.zeros(ci.shape)
        worked[at_work] = xi * situation.responders * worked_s / settings.tick_s
        responders = np.zeros(ci.shape, np.int64)
        responders[at_work] = situation.responders
        return cls(start + grid_origin, ci, error, worked, responders, xi, elapsed_s)

    def draws(self, count: int, seed: int) -> Iterator[Floats]:
        """The CI left at tick 0, `count` ways; just one when nothing is uncertain."""
        # Each estimate is scaled by a log-normal factor whose mean is 1.
        sigma = np.sqrt(np.log1p(self.error**2))
        height, width = self.ci.shape
        rows = (np.arange(height) + self.origin[0]) % _TILE
        cols = (np.arange(width) + self.origin[1]) % _TILE
        for deviates in _deviates(count if sigma.any() else 1, seed):
            factor = np.exp(sigma * deviates[rows[:, None], cols] - sigma**2 / 2)
            # A square is busy until it is reported clear, however overdue.
            ci_left = np.maximum(self.ci * factor - self.worked, _NEARLY_CLEAR)
            yield np.where(self.ci > 0, ci_left, 0)

    def run(self, ci: Floats) -> Iterator[mobility.Tick]:
        """One draw's ticks, with squares counted from `origin`."""
        return mobility.run(ci, self.responders, self.xi)


@lru_cache(maxsize=8)
def _deviates(count: int, seed: int) -> Floats:
    """(count, tile, tile) standard normal deviates, by Latin hypercube sampling.

    Each square gets every quantile once, so few draws are needed. They are the same at every
    call, so an unchanged situation has an unchanged forecast.
    """
    quantiles = np.array([NormalDist().inv_cdf((n + 0.5) / count) for n in range(count)])
    tiled = np.broadcast_to(quantiles[:, None, None], (count, _TILE, _TILE))
    return np.random.default_rng(seed).permuted(tiled, axis=0)
