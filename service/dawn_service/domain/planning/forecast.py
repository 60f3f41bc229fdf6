"""Where the front will be, for how long, and how many relays it will need.

It is a Monte Carlo estimate: the mobility model is run on draws of the work that is left.
"""

import math
from dataclasses import replace
from datetime import datetime
from itertools import islice, pairwise

import numpy as np
from pydantic import BaseModel, Field

from dawn_service.domain.forecasting.demand import are_on
from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.forecasting.sampling import Futures
from dawn_service.domain.forecasting.walking import as_points, courses_of
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning.effort import FULL
from dawn_service.domain.planning.problem import Problem
from dawn_service.domain.planning.siting.covering import set_covering
from dawn_service.domain.planning.siting.problem import Siting, SitingProblem
from dawn_service.domain.plans.situation import Situation

MAX_TICKS_AHEAD = 400
MAX_PERIODS = 24
_DRAWS = 16
_SOLVE_BUDGET_S = 0.02
_REPRESENTATIVES = np.array([1, 8, 14])  # by rank in size: the low end, the middle, the high end
_FEW_SQUARES = 50  # up to so many, on flat ground, every draw of every period is sited


class Spread(BaseModel):
    """The mean over the draws, and the range that holds four in five of them."""

    low: float
    expected: float
    high: float

    @classmethod
    def of(cls, draws: Floats) -> "Spread":
        low = np.quantile(draws, 0.1, method="lower")
        high = np.quantile(draws, 0.9, method="higher")
        return cls(low=round(low, 1), expected=round(draws.mean(), 1), high=round(high, 1))


class Period(BaseModel):
    """A stretch of time from now, at its busiest."""

    from_s: float
    until_s: float
    busy: Spread
    relays: Spread


class SquareChance(BaseModel):
    row: int
    col: int
    chance: float = Field(description="Of being busy in any period.")
    by_period: list[float]


class Forecast(BaseModel):
    """What the mobility model expects, from what is reported now."""

    made_at: datetime
    clear_in_s: Spread | None = Field(default=None, description="Null when nobody is at work.")
    unestimated: int = Field(default=0, description="Squares whose CI had to be guessed.")
    available: int = Field(description="Vehicles that can be counted on now.")
    ask_for: int = Field(default=0, description="How many more the high end of `relays` takes.")
    short_in_s: float | None = Field(default=None, description="When they could first be needed.")
    periods: list[Period] = []
    squares: list[SquareChance] = Field(default=[], description="Those with any chance.")


def forecast(situation: Situation, horizon_s: float, seed: int = 0) -> Forecast:
    available = len(situation.available)
    if not len(situation.busy):
        return Forecast(made_at=situation.now, available=available)
    assert situation.estimates
    futures, tick_s = Futures.of(situation), situation.incident.settings.tick_s
    ticks = math.ceil((horizon_s + futures.elapsed_s) / tick_s)
    drawn = [_run(futures, ci, ticks) for ci in futures.draws(_DRAWS, seed)]
    runs, lengths = zip(*drawn, strict=True)
    ticks = max(map(len, runs))
    bounds = list(pairwise([*range(0, ticks, math.ceil(ticks / MAX_PERIODS)), ticks]))
    stretches = [[run[start:end] for run in runs] for start, end in bounds]

    by_period = [[_peak(draw) + futures.origin for draw in stretch] for stretch in stretches]
    sited = _sited(by_period, situation)
    lacking = [_lacking(sitings) for sitings in sited]
    periods = [
        Period(
            from_s=round(max(start * tick_s - futures.elapsed_s, 0), 1),
            until_s=round(end * tick_s - futures.elapsed_s, 1),
            busy=Spread.of(np.array([len(peak) for peak in peaks], float)),
            relays=Spread.of(np.array([len(siting.positions) for siting in sitings], float)),
        )
        for (start, end), peaks, sitings in zip(bounds, by_period, sited, strict=True)
    ]
    return Forecast(
        made_at=situation.now,
        clear_in_s=Spread.of(np.array(lengths) * tick_s - futures.elapsed_s),
        unestimated=int(np.isnan(situation.estimates.ci).sum()),
        available=available,
        ask_for=max(lacking),
        short_in_s=next((p.from_s for p, more in zip(periods, lacking, strict=True) if more), None),
        periods=periods,
        squares=_chances(stretches, futures, _ways(situation, periods)),
    )


def forecast_json(situation: Situation, horizon_s: float) -> str:
    """Text leaves a worker process many times faster than thousands of objects do."""
    return forecast(situation, horizon_s).model_dump_json()


def warm_up() -> None:
    """Compiles or loads all that a forecast uses."""
    from dawn_service.domain.planning.warm_up import smallest_situation

    forecast(smallest_situation(), 1)


def _run(futures: Futures, ci: Floats, ticks: int) -> tuple[list[Tick], float]:
    """A draw's first so many ticks, and how many it takes in all.

    A run that is cut short is taken to go on at the pace that it had.
    """
    first, count, done = list[Tick](), 0, 0.0
    for tick in islice(futures.run(ci), MAX_TICKS_AHEAD):
        count += 1
        done += np.minimum(tick.ci, futures.xi * tick.responders).sum()
        if count <= ticks:
            first.append(tick)
    return first, count if count < MAX_TICKS_AHEAD else float(count * ci.sum() / done)


def _peak(ticks: list[Tick]) -> Ints:
    return max((tick.squares for tick in ticks), key=len, default=np.empty((0, 2), np.int64))


def _sited(by_period: list[list[Ints]], situation: Situation) -> list[list[Siting]]:
    """For each period and draw. Siting is dear on terrain and for a wide front, so it samples."""
    if situation.features.elevation:
        return [_relays_for(_representatives(peaks), situation) for peaks in by_period]
    is_wide = [max(map(len, peaks)) > _FEW_SQUARES for peaks in by_period]
    sited = [
        _relays_for(_representatives(peaks) if is_sampled else peaks, situation)
        for peaks, is_sampled in zip(by_period, is_wide, strict=True)
    ]
    # How many to ask for, and by when, rest on these two periods, so all their draws count.
    busiest = int(np.argmax([sum(len(s.positions) for s in sitings) for sitings in sited]))
    first_short = next((n for n, sitings in enumerate(sited) if _lacking(sitings)), 0)
    for number in {busiest, max(first_short - 1, 0)}:
        if is_wide[number]:
            sited[number] = _relays_for(by_period[number], situation)
    return sited


def _lacking(sitings: list[Siting]) -> int:
    return int(Spread.of(np.array([siting.lacking for siting in sitings], float)).high)


def _representatives(peaks: list[Ints]) -> list[Ints]:
    """A few draws, each standing for those nearest to it in size."""
    ranked = sorted(peaks, key=len)
    nearest = np.abs(np.arange(len(ranked))[:, None] - _REPRESENTATIVES).argmin(axis=1)
    return [ranked[rank] for rank in _REPRESENTATIVES[nearest].tolist()]


def _relays_for(peaks: list[Ints], situation: Situation) -> list[Siting]:
    """Draws differ little, so they share one problem, and equal ones are solved once."""
    listed = np.vstack(peaks)
    keys = listed @ (1 << 32, 1)  # one number for each square, which sorts faster than rows
    _, firsts, index = np.unique(keys, return_index=True, return_inverse=True)
    squares = listed[firsts]
    # Neither where vehicles will be parked by then is known, nor which squares have been entered.
    afresh, one_each = situation.with_settings(policy="paper"), np.ones(len(squares), np.int64)
    task = replace(afresh, busy=squares, responders=one_each, priorities=1, raw=None)
    problem = SitingProblem.of(Problem.of(task, FULL), sites_budget_s=0)
    parts = np.split(index, np.cumsum([len(peak) for peak in peaks])[:-1])
    distinct = {part.tobytes(): part for part in parts}
    sitings = {k: set_covering(problem.only(part), _SOLVE_BUDGET_S) for k, part in distinct.items()}
    return [sitings[part.tobytes()] for part in parts]


def _ways(situation: Situation, periods: list[Period]) -> list[Ints]:
    """For each period, the squares on the way of teams that have said where they are going."""
    grid, bound = situation.incident.grid, [team for team in situation.tracks if team.destination]
    ways: list[list[complex]] = [[] for _ in periods]
    for course in courses_of(bound, situation.incident.unit_m):
        for way, period in zip(ways, periods, strict=True):
            start, end = course.place_in(period.from_s), course.place_in(period.until_s)
            if start != end:
                way.extend(np.linspace(start, end, math.ceil(4 * abs(end - start)) + 1))
    squares = (np.floor(as_points(way)).astype(np.int64) for way in ways)
    return [each[are_on(grid, each)] for each in squares]


def _chances(
    stretches: list[list[list[Tick]]], futures: Futures, ways: list[Ints]
) -> list[SquareChance]:
    draws, shape = len(stretches[0]), futures.ci.shape
    counts = np.zeros((*shape, len(stretches)), np.uint8)
    ever = np.zeros((draws, *shape), dtype=bool)
    for period, stretch in enumerate(stretches):
        for draw, ticks in enumerate(stretch):
            if ticks:
                rows, cols = np.concatenate([tick.squares for tick in ticks]).T
                counts[rows, cols, period] += 1  # once for a square, however often it is listed
                ever[draw, rows, cols] = True
        rows, cols = (ways[period] - futures.origin).T
        counts[rows, cols, period], ever[:, rows, cols] = draws, True
    rows, cols = np.nonzero(ever.any(axis=0))
    chance = ever[:, rows, cols].mean(axis=0).round(2).tolist()
    by_period = (counts[rows, cols] / draws).round(2).tolist()
    squares = (np.column_stack([rows, cols]) + futures.origin).tolist()
    return [
        SquareChance(row=row, col=col, chance=overall, by_period=each)
        for (row, col), overall, each in zip(squares, chance, by_period, strict=True)
    ]
