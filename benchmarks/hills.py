"""Siting on terrain: its accuracy and speed, and its plans as Longley-Rice judges them."""

import csv
import json
import math
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from benchmarks import longley_rice
from benchmarks.measure import in_new_process, peak_megabytes, timed
from benchmarks.report import machine, print_table
from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import NO_FEATURES
from dawn_service.domain.places.grid import Floats, Grid
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.warm_up import warm_up
from dawn_service.domain.plans.plan import Plan
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio import terrain_paths
from dawn_service.domain.radio.path_loss import path_loss_db
from dawn_service.domain.radio.propagation import Radio
from dawn_service.domain.radio.terrain import Terrain
from dawn_service.importers.elevation.reader import read_elevation
from dawn_service.importers.files import from_disk
from dawn_service.workers.garbage import collect_seldom
from tests.domain.hills import elevation_of
from tests.domain.situations import make_incident, make_situation, make_vehicle, moved, with_orders
from tests.harness import GRID

SHARED = Path(__file__).parents[2] / "shared"
RANGE_M, VEHICLES, BUDGET_S = 1500, 200, 1.0
JUDGED_POINTS, NEAREST_RELAYS, CHANGES = 3000, 6, 5
FREQUENCIES_MHZ = (155, 900)


class Case(NamedTuple):
    name: str
    grid: dict[str, float]
    squares: list[tuple[int, int]]
    elevation: Elevation

    def situation(self, mhz: float, squares: list[tuple[int, int]]) -> Situation:
        incident = make_incident(self.grid, range_m=RANGE_M, frequency_mhz=mhz, budget_s=BUDGET_S)
        fleet = [make_vehicle(incident, f"v{n}", 30, 40) for n in range(VEHICLES)]
        features = replace(NO_FEATURES, elevation=self.elevation)
        flat: Situation = make_situation(incident, squares, fleet)
        return replace(flat, features=features)

    def patches(self, count: int) -> list[tuple[int, int]]:
        """So many squares, in a few ragged patches."""
        random = np.random.default_rng(1)
        shape = (int(self.grid["rows"]), int(self.grid["cols"]))
        damage = gaussian_filter(random.normal(size=shape), 5, mode="constant")
        damage += random.normal(0, 0.4 * damage.std(), shape)
        return [divmod(at, shape[1]) for at in np.argsort(-damage, axis=None)[:count].tolist()]


def generated() -> Case:
    def heights(rows: Floats, _: Floats) -> Floats:
        random = np.random.default_rng(7)
        total = np.zeros_like(rows)
        for cells, relief_m in ((48, 110), (16, 30), (5, 6), (1.5, 1)):
            noise = gaussian_filter(random.normal(size=rows.shape), cells)
            total += relief_m * noise / noise.std()
        return 800 + total

    grid = GRID | {"rows": 60, "cols": 80}
    case = Case("Generated", grid, [], elevation_of(make_incident(grid), heights))
    return case._replace(squares=case.patches(450))


def missoula() -> Case:
    case = json.loads((SHARED / "cases/hills-missoula.json").read_text())
    files = from_disk([SHARED / "data/elevation/missoula_valley.tif"])
    elevation = read_elevation(files, make_incident(case["grid"]).grid, RANGE_M)
    return Case("Missoula", case["grid"], [(r, c) for r, c in case["squares"]], elevation)


def ground_between(
    grid: Grid, elevation: Elevation | None, start: Floats, end: Floats
) -> tuple[list[float], float]:
    assert elevation
    length_m = max(math.dist(start, end) * grid.square_m, 1)
    along_m = np.linspace(start, end, max(math.ceil(length_m / 30), 4) + 1) * grid.square_m
    along_m += (elevation.north_m - grid.north_m, grid.west_m - elevation.west_m)
    cells = along_m.T / elevation.cell_m - 0.5
    heights_m = map_coordinates(elevation.heights_m, cells, float, order=1, mode="nearest")
    return heights_m.tolist(), length_m


def dark_share(plan: Plan, situation: Situation) -> float:
    """Of random points in the busy squares, with each vehicle parked anywhere within tolerance."""
    random = np.random.default_rng(2)
    grid, elevation = situation.incident.grid, situation.features.elevation
    radio = 3, 1.5, situation.incident.settings.frequency_mhz
    allowed_db = longley_rice.loss_db([0.0] * 51, RANGE_M, *radio)
    waypoints, dark = grid.places_of(plan.relays), 0
    rooms = np.array([relay.tolerance_m for relay in plan.relays]) / grid.square_m
    for square in random.choice(situation.busy, JUDGED_POINTS):
        point = square + random.random(2)
        turns = random.uniform(0, 2 * np.pi, len(rooms))
        off = rooms * np.sqrt(random.random(len(rooms))) * [np.cos(turns), np.sin(turns)]
        nearest = np.argsort(np.linalg.norm(waypoints - point, axis=1))[:NEAREST_RELAYS]
        parked = (waypoints + off.T)[nearest]
        paths = (ground_between(grid, elevation, site, point) for site in parked)
        dark += not any(longley_rice.loss_db(*path, *radio) <= allowed_db for path in paths)
    return dark / JUDGED_POINTS


def worst_error_db() -> float:
    with (SHARED / "data/elevation/short_paths.csv").open() as file:
        errors = []
        for row in csv.DictReader(file):
            ground_m = np.array(row["profile_m"].split(), float)
            path = [float(row[name]) for name in ("metres", "tx_m", "rx_m", "mhz")]
            found = path_loss_db(ground_m, len(ground_m) - 1, *path, math.inf)  # type: ignore[call-arg]
            errors.append(abs(found - float(row["p1812_Lb_db"])))
    return max(errors)


def paths_a_second(case: Case) -> tuple[float, float]:
    """DAWN's, which also reads the ground and takes no short cut; then itmlogic's."""
    situation = case.situation(155, case.squares)
    random = np.random.default_rng(3)
    terrain = situation.propagation
    assert isinstance(terrain, Terrain)
    turns = random.uniform(0, 2 * np.pi, 200_000)
    away = np.sqrt(random.uniform(1, 36, 200_000))
    site = np.array([30.0, 40.0])
    points = site + np.column_stack([away * np.cos(turns), away * np.sin(turns)])
    budget = terrain.budget(Radio(RANGE_M))._replace(allowed_db=math.inf)
    grid = situation.incident.grid
    paths = [ground_between(grid, case.elevation, site, point) for point in points[:1000]]
    ours_s = theirs_s = math.inf
    for _ in range(3):
        started = time.process_time()
        terrain_paths.most_loss_db(terrain.land, budget, (30.0, 40.0), points)
        between = time.process_time()
        for path in paths:
            longley_rice.loss_db(*path, 3, 1.5, 155)
        ours_s = min(ours_s, between - started)
        theirs_s = min(theirs_s, time.process_time() - between)
    return len(points) / ours_s, len(paths) / theirs_s


def warm(case: Case) -> None:
    warm_up()
    decide(case.situation(200, case.squares[:1]))
    collect_seldom()  # as a solver process does


def replanning(case: Case, count: int) -> tuple[float, float, float]:
    """Seconds for the first plan, and the median for one more square; then peak megabytes."""
    warm(case)
    squares = case.patches(count + CHANGES)
    situation = case.situation(155, squares[:count])
    times_s = []
    for added in range(1, CHANGES + 2):
        decision, took_s = timed(partial(decide, situation))
        assert not decision.plan.shortfall
        times_s.append(took_s)
        posts = {relay.vehicle: (relay.lat, relay.lon) for relay in decision.plan.relays}
        fleet = with_orders(situation.vehicles, decision)
        situation = replace(
            case.situation(155, squares[: count + added]),
            vehicles=[moved(v, *posts.get(v.id, (v.lat, v.lon))) for v in fleet],
            memory=decision.memory,
        )
    return times_s[0], float(np.median(times_s[1:])), peak_megabytes()


def plans(case: Case) -> None:
    """Prints the plan made on terrain, beside one made as if the ground were flat."""
    rows = []
    for mhz in FREQUENCIES_MHZ:
        situation = case.situation(mhz, case.squares)
        plan = decide(situation).plan
        flat = decide(replace(situation, features=NO_FEATURES)).plan
        on_terrain = len(plan.relays), len(plan.uncovered), f"{dark_share(plan, situation):.2%}"
        as_if_flat = len(flat.relays), f"{dark_share(flat, situation):.1%}"
        rows.append((mhz, *on_terrain, *as_if_flat))
    header = ["MHz", "Relays", "Uncovered", "No signal", "Flat plan: relays", "No signal"]
    print_table(f"{case.name}, {len(case.squares)} squares", header, rows)


def speed(case: Case) -> None:
    ours, theirs = paths_a_second(case)
    rates = f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.0f}×"
    print_table(f"{case.name}, paths a second", ["DAWN", "itmlogic", "Ratio"], [rates])
    rows = []
    for count in (200, 1500):
        found = in_new_process(partial(replanning, case, count), 300)
        first_s, next_s, megabytes = found or (math.inf,) * 3
        rows.append((f"{count:,}", f"{first_s:.2f}", f"{next_s:.2f}", f"{megabytes:.0f}"))
    header = ["Squares", "First plan, s", "One more square, s", "Process, MB"]
    print_table(f"{case.name}, planning", header, rows)


def main() -> None:
    print(machine())
    cases = [generated()]
    if SHARED.is_dir():
        cases.insert(0, missoula())
        print(f"Largest difference from P.1812's reference paths: {worst_error_db():.4f} dB")
    else:
        print(f"Missoula and the reference paths are left out: there is no {SHARED}.")
    warm(cases[0])
    for case in cases:
        plans(case)
        speed(case)


if __name__ == "__main__":
    main()
