"""Generated ground, and a judge of cover on it that is not the planner's."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import NO_FEATURES
from dawn_service.domain.verification.path_loss import basic_loss_db
from tests.domain.situations import make_situation

CELL_M, BEYOND_M = 30, 1500
NINE = np.argwhere(np.ones((3, 3))) / 2


def elevation_of(incident, heights):
    """`heights` takes the cells' rows and columns, in square units."""
    grid = incident.grid
    rows, cols = (
        (np.arange(-BEYOND_M, count * grid.square_m + BEYOND_M, CELL_M) + CELL_M / 2)
        / grid.square_m
        for count in (grid.rows, grid.cols)
    )
    heights_m = heights(*np.meshgrid(rows, cols, indexing="ij")).astype(np.float32)
    return Elevation(heights_m, grid.west_m - BEYOND_M, grid.north_m + BEYOND_M, CELL_M)


def rolling(seed, relief_m=25):
    def heights(rows, _):
        noise = gaussian_filter(np.random.default_rng(seed).normal(size=rows.shape), 8)
        return 500 + relief_m * noise / noise.std()

    return heights


def ridge(col, height_m=120):
    return lambda _, cols: height_m * np.maximum(1 - np.abs(cols - col), 0)


def on_terrain(incident, heights, busy, fleet, **features):
    features = replace(NO_FEATURES, elevation=elevation_of(incident, heights), **features)
    return replace(make_situation(incident, busy, fleet), features=features)


def loss_db(situation, start, end, antennas_m):
    square_m, cells = situation.incident.grid.square_m, situation.features.elevation.heights_m
    length_m = max(np.linalg.norm(np.subtract(end, start)) * square_m, 1)
    along = np.linspace(start, end, max(int(np.ceil(length_m / CELL_M)), 4) + 1)
    ground_m = map_coordinates(
        cells, (along.T * square_m + BEYOND_M) / CELL_M - 0.5, float, order=1
    )
    ghz = situation.incident.settings.frequency_mhz / 1000
    return basic_loss_db(ground_m, length_m / 1000, *map(float, antennas_m), ghz)


def allowed_db(settings, range_m, antennas_m):
    ghz = settings.frequency_mhz / 1000
    flat_db = basic_loss_db(np.zeros(30), range_m / 1000, *map(float, antennas_m), ghz)
    return flat_db - settings.fade_margin_db


def served(situation, place, square, radio=None, slack_db=0.1):
    """For each of the square's nine points."""
    settings, square_m = situation.incident.settings, situation.incident.grid.square_m
    range_m = (radio and radio.range_m) or settings.range_m
    antennas_m = (radio and radio.antenna_m) or settings.antenna_m, settings.handheld_m
    limit_db = allowed_db(settings, range_m, antennas_m) + slack_db
    return np.array(
        [
            np.linalg.norm(point - place) * square_m <= settings.reach_factor * range_m
            and loss_db(situation, place, point, antennas_m) <= limit_db
            for point in square + NINE
        ]
    )


def assert_true_wherever_they_park(plan, situation, tries=3):
    grid, random = situation.incident.grid, np.random.default_rng(0)
    vehicles = {vehicle.id: vehicle for vehicle in situation.vehicles}
    for _ in range(tries):
        shared = {}
        for relay in plan.relays:
            turn, off = random.uniform(0, 2 * np.pi), relay.tolerance_m * random.random() ** 0.25
            place = grid.to_units(relay.lat, relay.lon)
            place += off / grid.square_m * np.array([np.cos(turn), np.sin(turn)])
            for square in relay.squares:
                points = served(situation, place, square, vehicles[relay.vehicle])
                shared[square] = shared.get(square, False) | points
        assert [square for square, points in shared.items() if not points.all()] == []
