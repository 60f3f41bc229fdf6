"""Made-up searches: teams walk out from a command post, over generated hills and streets."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Features, Roads
from dawn_service.domain.places.grid import Grid
from dawn_service.sim.loading.ground import features_of
from dawn_service.sim.scenarios.scenario import Scenario
from dawn_service.sim.scenarios.tracks import Line, Tracks

SQUARE_M, RANGE_M, CELL_M, BLOCK_M = 100, 900, 30, 220
FIX_EVERY_S, FIX_ERROR_M, TEAM_SIZE = 10, 5, 4


class Day(NamedTuple):
    """The radios, the fleet and the ground of one search."""

    hidden_db: float = 0
    bias_db: float = 0
    relief_m: float = 0  # the standard deviation of the ground's height
    has_streets: bool = False
    link_range_m: float = 2000
    vehicles: int = 10
    speed_kmh: float = 20
    teams: int = 6
    minutes: float = 35
    side: int = 64  # squares, with the command post in the middle
    habit: str = "fan"


def scenario_of(day: Day, seed: int, **more) -> Scenario:
    middle = day.side // 2
    fields = {
        "rows": day.side,
        "cols": day.side,
        "square_m": SQUARE_M,
        "range_m": RANGE_M,
        "ci": 10,
        "seed": seed,
        "starts": [{"row": middle, "col": middle, "responders": day.teams * TEAM_SIZE}],
        "fleet": {"vehicles": day.vehicles, "speed_kmh": day.speed_kmh},
        "settings": {"link_range_m": day.link_range_m},
        "world": {"hidden_db": day.hidden_db, "bias_db": day.bias_db, "by_radio": True},
    } | more
    grid = Scenario(**fields).incident("day").grid
    lat, lon = map(float, grid.to_degrees((middle + 0.5, middle + 0.5)))
    post = {"lat": lat, "lon": lon}
    return Scenario(**fields, gateways={"post": post}, masts={"post": post | {"range_m": RANGE_M}})


def generate(day: Day, seed: int, **more) -> tuple[Scenario, Features, Tracks]:
    """`more` are further keys of the scenario. An `elevation` among them replaces the hills."""
    scenario = scenario_of(day, seed, **more)
    grid, features = scenario.incident("day").grid, features_of(scenario)
    for_hills, for_streets, for_walks = np.random.default_rng(seed).spawn(3)
    if day.relief_m and not features.elevation:
        features = replace(features, elevation=hills(grid, day.relief_m, for_hills))
    if day.has_streets:
        features = replace(features, roads=streets(grid, for_streets))
    return scenario, features, walks(day, for_walks)


def hills(grid: Grid, relief_m: float, rng: np.random.Generator) -> Elevation:
    """Fractal ground by spectral synthesis, with ridges a few kilometres apart."""
    beyond_m = 2100
    cells = round((grid.rows * grid.square_m + 2 * beyond_m) / CELL_M)
    per_m = np.hypot(np.fft.fftfreq(cells, CELL_M)[:, None], np.fft.rfftfreq(cells, CELL_M))
    spectrum = np.fft.rfft2(rng.normal(size=(cells, cells))) / np.hypot(per_m, 1 / 4000) ** 2.2
    heights = np.fft.irfft2(spectrum, (cells, cells))
    heights_m = 1000 + relief_m * (heights - heights.mean()) / heights.std()
    west_m, north_m = grid.west_m - beyond_m, grid.north_m + beyond_m
    return Elevation(heights_m.astype(np.float32), west_m, north_m, CELL_M)


def streets(grid: Grid, rng: np.random.Generator) -> Roads:
    """Crooked blocks. A fifth of their sides are missing, and a tenth of the rest are one-way."""
    reach = int(grid.rows * grid.square_m / 2 / BLOCK_M)
    side = 2 * reach + 1
    blocks = np.moveaxis(np.indices((side, side)), 0, -1) - reach
    blocks = blocks + rng.uniform(-0.3, 0.3, blocks.shape)
    blocks[reach, reach] = 0  # the command post is at a junction
    lat, lon = grid.to_degrees(grid.rows // 2 + 0.5 + blocks * BLOCK_M / grid.square_m)
    junctions = np.stack([lon, lat], axis=-1)
    southward = np.stack([junctions[:-1], junctions[1:]], axis=2).reshape(-1, 2, 2)
    eastward = np.stack([junctions[:, :-1], junctions[:, 1:]], axis=2).reshape(-1, 2, 2)
    sides = np.concatenate([southward, eastward])
    at_post = (sides == junctions[reach, reach]).all(axis=2).any(axis=1)
    is_kept = at_post | (rng.random(len(sides)) > 0.2)
    one_way = ~at_post & (rng.random(len(sides)) < 0.1)
    is_reversed = rng.random(len(sides)) < 0.5
    sides[is_reversed] = sides[is_reversed, ::-1]
    starts = 2 * np.arange(is_kept.sum() + 1)
    return Roads(sides[is_kept].reshape(-1, 2), starts, one_way[is_kept])


def _legs(habit: str, bearing: float, rng: np.random.Generator) -> Iterator[tuple]:
    """Each leg's heading, its length in metres, its pace in m/s, and the rest after it."""
    pace, turn = rng.uniform(1.0, 1.25), math.pi / 2
    while True:
        if habit == "fan":  # outward, by easy stages
            heading = bearing + rng.uniform(-1, 1)
            yield heading, rng.gamma(6, 45), pace, rng.exponential(40)
        elif habit == "sweep":  # out to a segment, which is then searched in lanes
            yield bearing + rng.normal(0, 0.2), rng.uniform(700, 1100), 1.2 * pace, 30
            for _ in range(3):
                turn = -turn
                yield bearing + turn, rng.uniform(150, 300), 0.8 * pace, 0
                yield bearing, 60, 0.8 * pace, rng.exponential(20)
        else:  # "dash": quickly to a lead, a long stop, and off in a new direction
            yield bearing, rng.uniform(400, 1000), 1.4 * pace, rng.exponential(150)
            bearing += rng.normal(0, 0.8)


def walks(day: Day, rng: np.random.Generator) -> Tracks:
    end_s, post = day.minutes * 60, day.side // 2 + 0.5
    bearings = rng.uniform(0, math.tau) + np.linspace(0, math.tau, day.teams, endpoint=False)
    lines = []
    for number, bearing in enumerate(bearings, 1):
        times_s, places_m = [0.0], [np.zeros(2)]
        for heading, length_m, pace, rest_s in _legs(day.habit, bearing, rng):
            place_m = places_m[-1] + length_m * np.array([math.cos(heading), math.sin(heading)])
            arrival_s = times_s[-1] + length_m / pace
            times_s += [arrival_s, arrival_s + rest_s]
            places_m += [place_m, place_m]
            if arrival_s > end_s:
                break
        fixes_s = np.r_[0, np.arange(rng.uniform(1, FIX_EVERY_S), end_s, FIX_EVERY_S), end_s]
        fixes_m = np.column_stack([np.interp(fixes_s, times_s, x) for x in np.transpose(places_m)])
        fixes = post + rng.normal(fixes_m, FIX_ERROR_M) / SQUARE_M
        lines += [
            Line(time_s, f"team-{number}", row, col, TEAM_SIZE)
            for time_s, (row, col) in zip(
                fixes_s.tolist(), fixes.clip(0, day.side - 0.01).tolist(), strict=True
            )
        ]
    return Tracks.of(lines)
