import itertools
import json
import math

import pytest
from click.testing import CliRunner

from dawn_service.cli import main

SQUARE_M, RANGE_M, TICK_S, SPEED_KMH = 250, 435, 300, 20
SCENARIO = {
    "rows": 8,
    "cols": 8,
    "ci": {"uniform": [5, 15]},
    "ci_error": 0.3,
    "starts": [{"row": 0, "col": 0, "responders": 30}, {"row": 7, "col": 3, "responders": 15}],
    "fleet": {"vehicles": 12, "speed_kmh": SPEED_KMH},
}


def evaluate(scenario, *arguments):
    result = CliRunner().invoke(main, ["evaluate", "-", *arguments], input=json.dumps(scenario))
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path = tmp_path_factory.mktemp("evaluate") / "trace.jsonl"
    results = json.loads(evaluate(SCENARIO, "--json", "--trace", str(path)))
    samples = [json.loads(line) for line in path.read_text().splitlines()]
    return results, {name: [s for s in samples if s["policy"] == name] for name in results}


def is_lit(square, vehicles):
    corners = [(square[0] + down, square[1] + right) for down in (0, 1) for right in (0, 1)]
    return any(all(math.dist(v, c) * SQUARE_M <= RANGE_M for c in corners) for v in vehicles)


@pytest.mark.parametrize("policy", ["paper", "minimum", "anticipate"])
def test_the_scores_follow_from_the_trace_and_nobody_teleports(run, policy):
    result, samples = run[0][policy], run[1][policy]
    people = [
        (count, is_lit(square, sample["vehicles"]))
        for sample in samples
        for square, count in zip(sample["busy"], sample["responders"], strict=True)
    ]
    dark_share = sum(count for count, lit in people if not lit) / sum(count for count, _ in people)
    assert result["dark_share"] == pytest.approx(dark_share, rel=0.02, abs=1e-5)
    step_s = samples[1]["time_s"] - samples[0]["time_s"]
    assert step_s <= TICK_S / 20
    steps_m = [
        math.dist(here, there) * SQUARE_M
        for before, after in itertools.pairwise(samples)
        for here, there in zip(before["vehicles"], after["vehicles"], strict=True)
    ]
    assert max(steps_m) <= SPEED_KMH / 3.6 * step_s * 1.001
    assert result["driven_km"] == pytest.approx(sum(steps_m) / 1000, rel=0.02)


def test_all_policies_meet_the_same_disaster_and_each_earns_its_place(run):
    results, samples = run
    assert len({json.dumps([s["busy"] for s in trace]) for trace in samples.values()}) == 1
    assert results["anticipate"]["dark_share"] < results["paper"]["dark_share"] / 5
    assert results["minimum"]["driven_km"] < results["paper"]["driven_km"]


def test_anticipate_never_leaves_a_busy_square_before_its_relief_is_there(run):
    for before, after in itertools.pairwise(run[1]["anticipate"]):
        assert not [s for s in after["dark"] if s in before["busy"] and s not in before["dark"]]


def test_a_run_repeats_exactly(run):
    again = json.loads(evaluate(SCENARIO, "--json", "--policy", "anticipate"))
    assert again == {"anticipate": run[0]["anticipate"]}


def test_with_no_vehicles_everyone_is_dark():
    table = evaluate(SCENARIO | {"fleet": {"vehicles": 0}})
    assert [row.split()[1] for row in table.splitlines()[1:]] == ["100.000%"] * 3


def tracks_file(tmp_path, lines):
    path = tmp_path / "tracks.csv"
    rows = "".join(",".join(map(str, line)) + "\n" for line in lines)
    path.write_text("time_s,team,row,col,responders\n" + rows)
    return str(path)


def trace_of(tmp_path, lines, policy, **fleet):
    scenario = SCENARIO | {"fleet": SCENARIO["fleet"] | fleet}
    arguments = ["--tracks", tracks_file(tmp_path, lines), "--trace", str(tmp_path / "trace")]
    result = json.loads(evaluate(scenario, *arguments, "--policy", policy, "--json"))[policy]
    return result, [json.loads(line) for line in (tmp_path / "trace").read_text().splitlines()]


WALK = [(t, "a", 0.5 + t / 300, 0.5, 4) for t in range(0, 901, 30)]
STAND = [(t, "b", 7.5, 3.5, 2) for t in range(0, 901, 30)]


@pytest.mark.parametrize("policy", ["paper", "anticipate"])
def test_tracks_that_agree_up_to_a_moment_move_the_vehicles_alike_up_to_it(tmp_path, policy):
    shared = [line for line in WALK + STAND if line[0] <= 420]
    turned = [(t, "a", 1.9, 0.5 - (t - 420) / 100, 4) for t in range(450, 901, 30)]
    one, other = (
        [(s["time_s"], s["vehicles"]) for s in trace_of(tmp_path, lines, policy, vehicles=3)[1]]
        for lines in (WALK + STAND, [*shared, *turned, (450, "c", 4.5, 6.5, 9)])
    )
    parting = next(a[0] for a, b in zip(one, other, strict=True) if a != b)
    assert 450 < parting < 460


def test_darkness_is_judged_from_where_a_team_is_between_its_fixes(tmp_path):
    lines = [(0, "a", 0.5, 0.5, 4), (600, "a", 0.5, 6.5, 4)]
    result, samples = trace_of(tmp_path, lines, "paper", vehicles=1)
    assert [s["busy"] for s in samples] == [[[0, int(0.5 + s["time_s"] / 100)]] for s in samples]
    # The relay stays in the first square, and reaches the second, which the team leaves at 150 s.
    assert result["dark_share"] == pytest.approx(450 / 600)


def test_a_team_that_walks_off_the_grid_is_counted_and_followed(tmp_path):
    lines = [(t, "a", 0.5 - t / 300, 0.5, 4) for t in range(0, 1201, 30)]
    result, samples = trace_of(tmp_path, lines, "anticipate", vehicles=1)
    assert samples[-1]["busy"] == [[-4, 0]]
    assert result["dark_share"] == 0


@pytest.mark.parametrize("vehicles", ["1", "5"])
def test_two_teams_far_apart_take_two_vehicles(tmp_path, vehicles):
    tracks = tracks_file(tmp_path, WALK[:8] + STAND[:8])
    arguments = ["--tracks", tracks, "--vehicles", vehicles, "--enough", "1", "--policy", "minimum"]
    result = json.loads(evaluate(SCENARIO, *arguments, "--json"))["minimum"]
    assert (result["peak_relays"], result["vehicles_enough"]) == (2, 2)
