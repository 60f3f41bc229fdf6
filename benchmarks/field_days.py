"""Whole searches in a world with loss that no map shows, where every message needs contact."""

import argparse
import sys
import time
from collections.abc import Sequence
from statistics import mean, median
from unittest.mock import patch

from benchmarks.cases import SHARED
from benchmarks.report import machine, print_summary, print_table
from dawn_service.domain.incidents.incident import Policy
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.plans.plan import Decision
from dawn_service.domain.plans.situation import Situation
from dawn_service.sim.evaluation import closed_loop
from dawn_service.sim.evaluation.closed_loop import Result, evaluate
from dawn_service.sim.scenarios.tracks import Tracks
from tests.sim.field_days import Day, generate

RELIEF_M, ROUGHER = 45, 1.6
KINDS = {
    "flat": Day(hidden_db=10),
    "hills": Day(hidden_db=10, relief_m=RELIEF_M),
    "town": Day(hidden_db=10, relief_m=RELIEF_M / 2, has_streets=True, speed_kmh=25),
    "flattered": Day(hidden_db=6, bias_db=8, relief_m=RELIEF_M, vehicles=12),
    "chains": Day(relief_m=RELIEF_M, link_range_m=1100, vehicles=13),
}
# Nothing may be tuned on the second half, which has other ground and other habits.
HALVES = {"tuning": range(1, 6), "held out": range(6, 11)}
ON_REAL_GROUND = (9, 10)  # seeds, where the files are present
ELEVATION = SHARED.parent / "data" / "elevation"
# A file, and the north-west corner of a grid that lies on it.
VALLEY = "missoula_valley.tif", 46.9639, -114.0180
CITY = "porto_alegre.tif", -30.0372, -51.2233

LARGE = Day(relief_m=RELIEF_M, teams=60, vehicles=100, side=100, minutes=60)
LARGE_FROM_S, LARGE_FOR_S, BUDGET_S = 3000, 120, 1.0

HEADER = [
    *("Out of contact", "Longest", "Shown covered while out", "Longest so"),
    *("Shown dark while heard", "Recorded / true dark", "Moves in a vehicle-hour", "Driven"),
]


def play(kind: str, seed: int, policy: Policy, learns: bool = True) -> Result:
    day, ground = KINDS[kind], {}
    if seed in HALVES["held out"]:
        day = day._replace(relief_m=ROUGHER * day.relief_m, habit=("sweep", "dash")[seed % 2])
    name, lat, lon = CITY if day.has_streets else VALLEY
    if day.relief_m and seed in ON_REAL_GROUND:
        if (ELEVATION / name).exists():
            ground = {"elevation": [ELEVATION / name], "lat": lat, "lon": lon}
        else:
            print(f"{name} is absent, so {kind} {seed} is on generated hills.")
    scenario, features, tracks = generate(day, seed, **ground)
    began_s = time.process_time()
    result = evaluate(scenario, policy, features=features, tracks=tracks, learns=learns)
    spent = f"{time.process_time() - began_s:.0f} s of CPU"
    print(kind, seed, policy, *figures([result]), spent, sep=" | ", file=sys.stderr, flush=True)
    return result


def figures(results: Sequence[Result]) -> list[str]:
    """In the order of `HEADER`. Spells are the longest of any day, and the rest are means."""
    days = [result.contact for result in results]
    recorded_s = mean(day.recorded_dark_s or 0 for day in days)
    return [
        f"{mean(day.out_share for day in days):.2%}",
        f"{max(day.longest_out_s for day in days):.0f} s",
        f"{mean(day.shown_covered_while_out_share or 0 for day in days):.2%}",
        f"{max(day.longest_shown_covered_while_out_s or 0 for day in days):.0f} s",
        f"{mean(day.shown_dark_while_heard_share or 0 for day in days):.2%}",
        f"{recorded_s:.0f} / {mean(day.out_s for day in days):.0f} s",
        f"{mean(result.moves_per_vehicle_h for result in results):.1f}",
        f"{mean(result.driven_km for result in results):.0f} km",
    ]


def compare(
    kinds: Sequence[str], seeds: Sequence[int], paper_seeds: Sequence[int], learns: bool
) -> None:
    runs: list[tuple[Policy, Sequence[int]]] = [("anticipate", seeds), ("paper", paper_seeds)]
    summary = {}
    for half, its_seeds in HALVES.items():
        rows, ours = [], {}
        for kind in kinds:
            for policy, wanted in runs:
                if chosen := [seed for seed in its_seeds if seed in wanted]:
                    results = [play(kind, seed, policy, learns) for seed in chosen]
                    rows.append([kind, policy, " ".join(map(str, chosen)), *figures(results)])
                    if policy == "anticipate":
                        ours[kind] = results
        if rows:
            print_table(f"Field days, {half}", ["Day", "Policy", "Seeds", *HEADER], rows)
        if ours:
            out = {kind: mean(r.contact.out_share for r in days) for kind, days in ours.items()}
            worst = max(out, key=out.__getitem__)
            moves = mean(r.moves_per_vehicle_h for days in ours.values() for r in days)
            summary[f"Out of contact, {half}"] = f"{mean(out.values()):.2%}"
            summary[f"Worst kind, {half}"] = f"{worst}, {out[worst]:.2%}"
            summary[f"Moves in a vehicle-hour, {half}"] = f"{moves:.1f}"
    if summary:
        print_summary(summary)


def time_large_replans() -> None:
    """Joins a large search when its teams are far out, with the vehicles spread among them."""
    _, _, whole = generate(LARGE, seed=1)
    tracks = Tracks.of([x for x in whole.lines if 0 <= x.time_s - LARGE_FROM_S <= LARGE_FOR_S])
    places = [track.place_at(at_s).tolist() for at_s in (2700, 1200) for track in whole.teams]
    fleet = {"vehicles": LARGE.vehicles, "speed_kmh": LARGE.speed_kmh, "places": places}
    scenario, features, _ = generate(LARGE, seed=1, fleet=fleet, world={})
    times_s = []

    def timed_decide(situation: Situation) -> Decision:
        began_s = time.perf_counter()
        decision = decide(situation)
        if len(situation.tracks) == LARGE.teams:
            times_s.append(time.perf_counter() - began_s)
        return decision

    with patch.object(closed_loop, "decide", timed_decide):
        evaluate(scenario, "anticipate", features=features, tracks=tracks)
    replans_s = times_s[1:]  # the first may have had code to load
    cells = [
        f"{s:.2f} s, {s / BUDGET_S:.2f}× the budget" for s in (median(replans_s), max(replans_s))
    ]
    print_table(
        f"Re-plans for {LARGE.teams} teams and {LARGE.vehicles} vehicles, on hills with links",
        ["Re-plans", "Median", "Slowest", "Over the budget"],
        [[len(replans_s), *cells, sum(seconds > BUDGET_S for seconds in replans_s)]],
    )


def main() -> None:
    every_seed = [seed for half in HALVES.values() for seed in half]
    parser = argparse.ArgumentParser("python -m benchmarks.field_days", description=__doc__)
    parser.add_argument("--kinds", nargs="*", choices=list(KINDS), default=list(KINDS))
    parser.add_argument("--seeds", nargs="*", type=int, choices=every_seed, default=every_seed)
    parser.add_argument(
        "--paper",
        nargs="*",
        type=int,
        choices=every_seed,
        help="the baseline's seeds; by default, 1 and 6 if they are among --seeds",
    )
    parser.add_argument("--timing", action=argparse.BooleanOptionalAction, default=True)
    parser.add_argument("--learning", action=argparse.BooleanOptionalAction, default=True)
    asked = parser.parse_args()
    firsts = [half[0] for half in HALVES.values() if half[0] in asked.seeds]
    print(machine())
    compare(
        asked.kinds, asked.seeds, firsts if asked.paper is None else asked.paper, asked.learning
    )
    if asked.timing:
        time_large_replans()


if __name__ == "__main__":
    main()
