"""`dawn plan`: its sites and its claim as Longley-Rice judges them, and its speed."""

import json
import math
import sys
import tempfile
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter, maximum_filter
from shapely.geometry.base import BaseGeometry

from benchmarks import longley_rice, splat
from benchmarks.hills import SHARED, ground_between
from benchmarks.measure import CommandRun, timed, timed_command
from benchmarks.report import machine, print_table
from dawn_service.domain.ground.features import Place
from dawn_service.domain.incidents.incident import Settings
from dawn_service.domain.places.grid import Floats, Grid
from dawn_service.domain.siting_ahead.questions import Scene, Trial
from dawn_service.domain.siting_ahead.sites import try_site
from dawn_service.domain.siting_ahead.study import Study, in_metres, metre_grid
from dawn_service.importers.files import from_disk
from dawn_service.importers.incidents.siting_files import read_siting_files
from tests.importers.terrain import geotiff

RANGE_M, REACH_FACTOR, RELAYS = 3000, 2, 3
REACH_M = RANGE_M * REACH_FACTOR
JUDGED_POINTS, CLICKS = 2000, 20
BLOCK_M, PEAKS_APART_M, CELL_M = 200, 1000, 30


class Case(NamedTuple):
    name: str
    files: list[Path]
    mhz: float = 155
    relays: int = RELAYS

    def read(self) -> tuple[Scene, BaseGeometry]:
        """The area is in metres, as every place here is."""
        radio = {"range_m": RANGE_M, "reach_factor": REACH_FACTOR, "frequency_mhz": self.mhz}
        found = read_siting_files(from_disk(self.files), {}, Settings(name="-", **radio), [])
        assert found.demand.area
        return found.scene, in_metres(found.scene, found.demand.area.shape(), "the area")

    def plan(self) -> CommandRun:
        command = [sys.executable, "-m", "dawn_service", "plan", *map(str, self.files), "--json"]
        command += [f"--relays={self.relays}", f"--frequency-mhz={self.mhz}"]
        return timed_command([*command, f"--range-m={RANGE_M}", f"--reach-factor={REACH_FACTOR}"])


def generated(folder: Path, side_km: int, seed: int) -> list[Path]:
    grid = Grid.from_corner(39.7, -121.6, side_km, side_km, 1000)
    random, cells = np.random.default_rng(seed), (1000 * side_km + 2 * REACH_M) // CELL_M
    heights_m = np.full((cells, cells), 1500, np.float32)
    for width, relief_m in (40, 190), (14, 55), (5, 10), (1.5, 1):
        noise = gaussian_filter(random.normal(size=heights_m.shape), width)
        heights_m += relief_m * noise / noise.std()
    west_m, north_m = grid.west_m - REACH_M, grid.north_m + REACH_M
    tile, area = folder / f"{side_km}-{seed}.tif", folder / f"{side_km}-{seed}.geojson"
    tile.write_bytes(geotiff(heights_m, west_m, north_m, CELL_M, grid.epsg, units="m"))
    lat, lon = grid.to_degrees(side_km * np.array([(0, 0), (1, 0), (1, 1), (0, 1)]))
    area.write_text(shapely.to_geojson(shapely.Polygon(np.column_stack([lon, lat]))))
    return [area, tile]


def cells_of(scene: Scene) -> tuple[Floats, Floats]:
    """The places and the heights of the raster's cells."""
    grid, elevation = scene.incident.grid, scene.features.elevation
    assert elevation
    corner = grid.north_m - elevation.north_m, elevation.west_m - grid.west_m
    cells = np.indices(elevation.heights_m.shape).reshape(2, -1).T
    return np.add(corner, (cells + 0.5) * elevation.cell_m), elevation.heights_m.astype(float)


def highest_peaks(scene: Scene, area: BaseGeometry) -> Floats:
    places, heights_m = cells_of(scene)
    heights_m[~shapely.contains_xy(area, *places.T).reshape(heights_m.shape)] = -np.inf
    is_peak = heights_m == maximum_filter(heights_m, 2 * PEAKS_APART_M // CELL_M + 1)
    return places[np.argsort(-np.where(is_peak, heights_m, -np.inf), axis=None)[:RELAYS]]


def greedy_with_swaps(scene: Scene, area: BaseGeometry) -> Floats:
    """Over the high point of each block of the area. It shares only the path loss with DAWN."""
    places, heights_m = cells_of(scene)
    inside = np.flatnonzero(shapely.contains_xy(area, *places.T))
    highest_first = places[inside[np.argsort(-heights_m.ravel()[inside])]]
    blocks, first = np.unique(highest_first // BLOCK_M, axis=0, return_index=True)
    sites, study = highest_first[first], Study.of(scene, BLOCK_M)
    propagation = study.stations.propagation
    points = propagation.points(blocks.astype(np.int64))
    serves = np.zeros((len(sites), len(points)), dtype=bool)
    serves[propagation.covers([study.radio] * len(sites), sites / BLOCK_M, points)] = True

    def with_best(others: list[int]) -> list[int]:
        return [*others, int(serves[:, ~serves[others].any(axis=0)].sum(axis=1).argmax())]

    def served(chosen: list[int]) -> int:
        return int(serves[chosen].any(axis=0).sum())

    chosen: list[int] = []
    for _ in range(RELAYS):
        chosen = with_best(chosen)
    while True:
        swaps = (with_best([other for other in chosen if other != out]) for out in chosen)
        if served(best := max(swaps, key=served)) <= served(chosen):
            return np.asarray(sites[chosen])
        chosen = best


def random_places(area: BaseGeometry, count: int) -> Floats:
    low, high = np.reshape(area.bounds, (2, 2))
    places = np.random.default_rng(2).uniform(low, high, (10 * count, 2))
    return places[shapely.contains_xy(area, *places.T)][:count]


def judged_share(scene: Scene, area: BaseGeometry, sites: Floats) -> float:
    """Of random points: within reach, and with no more loss than the range has on flat ground."""
    settings, elevation = scene.incident.settings, scene.features.elevation
    assert elevation
    radio = settings.antenna_m, settings.handheld_m, settings.frequency_mhz
    allowed_db, grid = longley_rice.loss_db([0.0] * 101, RANGE_M, *radio), metre_grid(scene)
    served = 0
    for point in random_places(area, JUDGED_POINTS):
        near = [site for site in sites if math.dist(site, point) <= REACH_M]
        near.sort(key=partial(math.dist, point))
        paths = (ground_between(grid, elevation, site, point) for site in near)
        served += any(longley_rice.loss_db(*path, *radio) <= allowed_db for path in paths)
    return served / JUDGED_POINTS


def click_s(scene: Scene, area: BaseGeometry) -> float:
    """The slowest, from the place to the JSON, once the compiled code is loaded."""
    lats, lons = metre_grid(scene).to_degrees(random_places(area, CLICKS + 1))
    trials = [Trial(lat=lat, lon=lon) for lat, lon in zip(lats, lons, strict=True)]
    times_s = []
    for trial in trials:
        started = time.perf_counter()
        try_site(scene, trial).model_dump_json()
        times_s.append(time.perf_counter() - started)
    return max(times_s[1:])


def measure(case: Case) -> tuple[Sequence[object], Sequence[object]]:
    """A row of shares, and a row of times."""
    run, (scene, area) = case.plan(), case.read()
    answer = json.loads(run.output)
    sites = [Place.model_validate(site) for site in answer["sites"]]
    judge = partial(judged_share, scene, area)
    shares = [f"{answer['covered_share']:.1%}", f"{judge(metre_grid(scene).places_of(sites)):.1%}"]
    greedy_s, peer = math.nan, None
    if case.relays == RELAYS:
        greedy, greedy_s = timed(partial(greedy_with_swaps, scene, area))
        shares += [f"{judge(greedy):.1%}", f"{judge(highest_peaks(scene, area)):.1%}"]
        peer = splat.plot_s(scene, sites) if case.mhz == 155 else None
    times = f"{run.clock_s:.1f} ({run.processor_s:.1f})", f"{run.megabytes:.0f}"
    others = f"{greedy_s:.1f}", "{:.1f} ({:.1f})".format(*peer) if peer else "not run"
    row = case.name, case.mhz, case.relays
    return [*row, *shares, "", ""][:7], [*row, *times, f"{click_s(scene, area):.2f}", *others]


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases = [
            Case("Generated, 8 km", generated(folder, 8, seed=1)),
            Case("Generated, 8 km", generated(folder, 8, seed=2), mhz=460),
            Case("Generated, 30 km", generated(folder, 30, seed=3), relays=12),
        ]
        if SHARED.is_dir():
            files = "cases/area-missoula.geojson", "data/elevation/missoula_valley.tif"
            cases.insert(0, Case("Missoula, 8 km", [SHARED / file for file in files]))
        else:
            print(f"Missoula is left out: there is no {SHARED}.")
        cases[0].plan()  # compiles, on a first run
        shares, times = zip(*map(measure, cases), strict=True)
    header = ["Ground", "MHz", "Relays"]
    print_table("Shares", [*header, "Claimed", "Judged", "Greedy", "Peaks"], shares)
    header += ["dawn plan, s", "MB", "Click, s", "Greedy, s", "SPLAT!, s"]
    print_table("Times, with the processor's in brackets", header, times)


if __name__ == "__main__":
    main()
