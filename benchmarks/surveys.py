"""Learning from real radio surveys, and what 100,000 stored checks cost. All through REST."""

import argparse
import csv
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks.cases import SHARED
from benchmarks.report import machine, print_table
from benchmarks.service import running_service
from dawn_service.domain.places.grid import Floats, Grid
from dawn_service.domain.radio.path_loss import path_loss_db
from tests.harness import Incident, Service, until

BRNO = SHARED.parent / "data" / "measured" / "brno.csv"
POWER_DBM, THRESHOLD_DBM, SURE = 14, -120, 0.8
SQUARE_M, BORDER = 250, 4
STORED, AT_ONCE, REPEATS = 100_000, 5000, 15

Row = dict[str, str]


def data_sheet_range_m(row: Row) -> float:
    """Where flat ground loses the whole link budget."""
    ends = float(row["tx_m"]), float(row["rx_m"]), float(row["mhz"])
    ranges_m = np.geomspace(100, 200_000, 2000)
    losses_db = [path_loss_db(np.zeros(101), 100, far_m, *ends, np.inf) for far_m in ranges_m]
    return float(np.interp(POWER_DBM - THRESHOLD_DBM, losses_db, ranges_m))


def place(row: Row, end: str = "rx") -> dict[str, Any]:
    return {"lat": float(row[f"{end}_lat"]), "lon": float(row[f"{end}_lon"])}


def is_heard(row: Row) -> bool:
    return float(row["level_dbm"] or "-inf") >= THRESHOLD_DBM


def incident_of(service: Service, rows: Sequence[Row], elevation: Path | None) -> Incident:
    """With a mast for each of the survey's stations."""
    ends = [place(row, end) for row in rows for end in ("rx", "tx")]
    lats, lons = (np.array([end[axis] for end in ends]) for axis in ("lat", "lon"))
    corner = {"lat": lats.max() + 0.01, "lon": lons.min() - 0.01}
    size = (
        Grid.from_corner(corner["lat"], corner["lon"], 1, 1, SQUARE_M)
        .to_units(lats, lons)
        .max(axis=0)
    )
    grid = corner | {"rows": int(size[0]) + BORDER, "cols": int(size[1]) + BORDER}
    radio = {"range_m": data_sheet_range_m(rows[0]), "antenna_m": float(rows[0]["tx_m"])}
    physics = {"frequency_mhz": float(rows[0]["mhz"]), "handheld_m": float(rows[0]["rx_m"])}
    incident = Incident(service, grid=grid | {"square_m": SQUARE_M}, **radio, **physics)
    for name, row in {row["tx_id"]: row for row in rows}.items():
        incident.call("PUT", f"/masts/{name}", place(row, "tx") | radio)
    if elevation:
        files = {"files": (elevation.name, elevation.read_bytes())}
        service.http.put(f"{incident.path}/elevation", files=files).raise_for_status()
    return incident


def scores(chances: Floats, rows: Sequence[Row]) -> list[str]:
    heard = np.array([is_heard(row) for row in rows])
    sure = heard[chances >= SURE]
    share = f"{sure.mean():.1%} of {len(sure):,}" if len(sure) else "none given"
    return [f"{np.mean((chances - heard) ** 2):.3f}", share]


def learn_from(service: Service, survey: Path) -> None:
    with survey.open() as file:
        rows = sorted(csv.DictReader(file), key=lambda row: float(row["time"]))
    first, rest = rows[: len(rows) // 3], rows[len(rows) // 3 :]
    elevation = survey.with_name(f"{survey.stem}_dem.tif")

    def chances(incident: Incident) -> Floats:
        asked = [place(row) | {"relay": row["tx_id"]} for row in rest]
        return np.array(
            [each["chance"] for each in incident.call("POST", "/signal", asked)["items"]]
        )

    def after(checked: Sequence[Row], *, levels: bool, ground: Path | None) -> list[str]:
        checks = [place(row) | {"relay": row["tx_id"], "heard": is_heard(row)} for row in checked]
        for check, row in zip(checks, checked, strict=True):
            if levels and check["heard"]:
                check["margin_db"] = float(row["level_dbm"]) - THRESHOLD_DBM
        with incident_of(service, rows, ground) as incident:
            incident.call("POST", "/radio-checks", checks)
            return [*scores(chances(incident), rest), f"{incident.get('/learned')['bias_db']} dB"]

    with incident_of(service, rows, elevation) as incident:
        unlearned = chances(incident)
    base_rate = np.full(len(rest), np.mean([is_heard(row) for row in first]))
    thirty = first[:: len(first) // 30][:30]
    print_table(
        f"{survey.name} at {THRESHOLD_DBM} dBm: the last {len(rest):,} of {len(rows):,} paths",
        ["Forecast", "Brier score", f"Heard, of those given {SURE} or more", "Bias"],
        [
            ["The first third's base rate", *scores(base_rate, rest), ""],
            # The chance of a margin of 3 dB, the default fade margin, is 0.6.
            ["The model's yes or no", *scores((unlearned >= 0.6).astype(float), rest), ""],
            ["The chance, with no checks", *scores(unlearned, rest), ""],
            ["Learned, heard or not", *after(first, levels=False, ground=elevation)],
            ["Learned, with levels", *after(first, levels=True, ground=elevation)],
            ["Learned from 30 of them", *after(thirty, levels=False, ground=elevation)],
            ["Learned, with no elevation", *after(first, levels=False, ground=None)],
        ],
    )


def median_ms(action: Callable[[int], object]) -> float:
    times_ms = []
    for number in range(REPEATS):
        began_s = time.perf_counter()
        action(number)
        times_ms.append(1000 * (time.perf_counter() - began_s))
    return median(times_ms)


def time_stored_checks(service: Service) -> None:
    random = np.random.default_rng(1)
    with Incident(service, policy="anticipate") as incident:
        homes = random.uniform(3, 37, (30, 2))
        for number, home in enumerate(homes):
            incident.register(f"v{number}", *home)
        incident.mark("busy", *homes[:20].astype(int).tolist())

        def checks(count: int) -> list[dict[str, Any]]:
            offsets = random.normal(0, 1, (count, 2))
            heard = 40 * np.log10(1.2 / np.hypot(*offsets.T)) > random.normal(0, 10, count)
            spots = [incident.ground.degrees(*at) for at in random.choice(homes, count) + offsets]
            return [
                {"lat": lat, "lon": lon, "heard": bool(was), "team": f"t{random.integers(50)}"}
                for (lat, lon), was in zip(spots, heard, strict=True)
            ]

        def replan(number: int) -> None:
            state = "cleared" if number % 2 else "busy"
            incident.call(
                "POST", "/reports", {"id": str(time.time()), "row": 1, "col": 1, "state": state}
            )
            until(lambda: incident.get("")["plan_is_current"])

        def add_one(_: int) -> None:
            incident.call("POST", "/radio-checks", checks(1))

        before = median_ms(replan), median_ms(add_one)
        began_s = time.perf_counter()
        for _ in range(STORED // AT_ONCE):
            incident.call("POST", "/radio-checks", checks(AT_ONCE))
        storing_s = time.perf_counter() - began_s
        after = median_ms(replan), median_ms(add_one)
        undo_ms = median_ms(
            lambda number: incident.call("POST", f"/radio-checks/{STORED - number}/undo")
        )
    names = "From a report to its plan (budget 1 s)", "Adding a check and learning from it"
    rows = [
        [name, f"{few:.0f} ms", f"{many:.0f} ms", f"{many / few:.1f}×"]
        for name, few, many in zip(names, before, after, strict=True)
    ]
    print_table(
        f"30 vehicles and 20 busy squares; storing {STORED:,} checks took {storing_s:.0f} s",
        ["Median", "With next to no checks", f"With {STORED:,}", "Ratio"],
        [*rows, ["Undoing a check", "", f"{undo_ms:.0f} ms", ""]],
    )


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.surveys", description=__doc__)
    parser.add_argument("surveys", nargs="*", type=Path, default=[BRNO], help="beside NAME_dem.tif")
    parser.add_argument("--timing", action=argparse.BooleanOptionalAction, default=True)
    asked = parser.parse_args()
    print(machine())
    with running_service() as service:
        for survey in asked.surveys:
            if survey.exists():
                learn_from(service, survey)
            else:
                print(f"{survey.name} is absent, so nothing is learned from it.")
        if asked.timing:
            time_stored_checks(service)


if __name__ == "__main__":
    main()
