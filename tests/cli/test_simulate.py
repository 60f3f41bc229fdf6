import json

import pytest
from click.testing import CliRunner

from dawn_service.cli import main
from dawn_service.sim.scenarios.bundled import BUNDLED

LINE = {"rows": 1, "cols": 3, "ci": [[2, 4, 2]], "starts": [{"row": 0, "col": 1, "responders": 2}]}


def simulate(*args, stdin=None):
    return CliRunner().invoke(main, ["simulate", *args], input=stdin)


def test_json_lists_the_busy_squares_of_each_tick(tmp_path):
    file = tmp_path / "line.json"
    file.write_text(json.dumps(LINE), encoding="utf-16")
    assert json.loads(simulate(str(file), "--json").stdout) == {
        "ticks": 4,
        "mean_busy": 1.5,
        "peak_busy": 2,
        "busy": [[[0, 1]], [[0, 1]], [[0, 0], [0, 2]], [[0, 0], [0, 2]]],
    }


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_scenario_gives_the_same_run_each_time(name):
    first, second = (json.loads(simulate(name, "--json").stdout) for _ in range(2))
    assert first == second
    assert first["ticks"] == len(first["busy"]) > 10


def test_people_get_a_summary():
    assert "Cleared in tick 21, after 1 h 45 min." in simulate("paper").stdout
    assert "Nothing to clear" in simulate("-", stdin=json.dumps(LINE | {"ci": 0})).stdout


def test_an_unknown_name_lists_the_known_ones():
    result = simulate("papr")
    assert result.exit_code == 1
    assert result.stderr.startswith("Error: papr is neither a file nor one of paper, ")


def test_a_bad_scenario_gets_one_line():
    result = simulate("-", "--json", stdin=json.dumps(LINE | {"cols": 4}))
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr == "Error: standard input: ci.0 has 3 values, but cols is 4\n"


def test_the_trace_has_everyone_at_each_sample(tmp_path):
    file = tmp_path / "trace.jsonl"
    simulate("-", "--trace", str(file), "--samples", "2", stdin=json.dumps(LINE))
    lines = [json.loads(line) for line in file.read_text().splitlines()]
    assert [line["time_s"] for line in lines] == list(range(0, 1200, 150))
    assert [int(col) for _, col in lines[0]["responders"]] == [1, 1]
    assert [int(col) for _, col in lines[-1]["responders"]] == [0, 2]


def test_a_saved_scenario_gives_the_same_run(tmp_path):
    file = str(tmp_path / "saved.json")
    assert simulate("paper-random", "--save", file).stdout == simulate(file).stdout != ""
