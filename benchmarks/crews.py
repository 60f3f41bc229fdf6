"""`anticipate` against `paper` on teams that walk, with no more vehicles than teams."""

from collections.abc import Iterator
from statistics import geometric_mean

from benchmarks.cases import SHARED
from benchmarks.policies import gain
from benchmarks.report import machine, print_summary, print_table
from dawn_service.sim.evaluation.closed_loop import evaluate
from dawn_service.sim.scenarios.scenario import Scenario
from dawn_service.sim.scenarios.scenario_file import parse_scenario
from dawn_service.sim.scenarios.tracks import Tracks, read_tracks
from tests.sim.habits import Habit, generate

# Pace in m/s, seconds between fixes, their noise in m, range in m, km/h, teams and vehicles.
HABITS = [
    Habit("sweep", 0.7, 60, 5, 620, 10, 10, 10),
    Habit("roam", 0.9, 15, 15, 600, 20, 10, 9),
    Habit("tasked", 1.3, 30, 8, 700, 15, 10, 9),
    Habit("posted", 1.1, 60, 10, 450, 25, 8, 8),
    Habit("patrol", 1.2, 20, 5, 800, 12, 9, 8),
    Habit("tasked", 0.8, 120, 12, 600, 30, 7, 7),
]


def cases() -> Iterator[tuple[str, Scenario, Tracks]]:
    for path in sorted(SHARED.glob("crews-*.json")):
        scenario = parse_scenario(path.read_text())
        grid = scenario.incident("crews").grid
        yield path.stem, scenario, read_tracks(path.with_suffix(".csv"), grid)
    for seed, habit in enumerate(HABITS):
        name = f"{habit.kind}, {habit.pace_m_s} m/s, fix {habit.fix_every_s} s ± {habit.noise_m} m"
        yield name, *generate(habit, seed)


def main() -> None:
    print(machine())
    rows, gains, further = [], [], []
    for name, scenario, tracks in cases():
        paper = evaluate(scenario, "paper", tracks=tracks)
        ours = evaluate(scenario, "anticipate", tracks=tracks)
        gains.append(gain(paper, ours))
        further.append(ours.driven_km / paper.driven_km)
        fleet = scenario.fleet
        set_up = [name, scenario.range_m, fleet.speed_kmh, len(tracks.teams), fleet.vehicles]
        shares = [f"{result.dark_share:.3%}" for result in (paper, ours)]
        rows.append([*set_up, *shares, f"{gains[-1]:.0f}×", f"{further[-1]:.2f}×"])
    header = ["Case", "Range", "km/h", "Teams", "Fleet", "paper", "anticipate", "Gain", "Driving"]
    print_table("Dark share, and driving against paper", header, rows)
    print_summary(
        {
            "Gain, geometric mean": f"{geometric_mean(gains):.0f}×",
            "Gain, at least": f"{min(gains):.1f}×",
            "Driving, at most": f"{max(further):.2f}×",
        }
    )


if __name__ == "__main__":
    main()
