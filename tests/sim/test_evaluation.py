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
    return result.output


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
