import json
import math

import pytest
from click.testing import CliRunner

from dawn_service.cli import main

SQUARES = [[0, 0], [0, 1], [1, 0], [1, 1], [8, 8]]
DOCUMENT = json.dumps({"squares": SQUARES})


def solve(*args, stdin=DOCUMENT):
    return CliRunner().invoke(main, ["solve", *args], input=stdin)


@pytest.mark.parametrize("algorithm", ["auto", "bip", "tvsc", "circle"])
def test_every_algorithm_covers_every_square(algorithm):
    result = solve("-", "--radius", "1.7", "--algorithm", algorithm, "--budget", "30", "--json")
    answer = json.loads(result.stdout)
    assert answer["algorithm"] == algorithm.replace("auto", "bip")
    assert answer["lower_bound"] <= 2 <= answer["relays"] == len(answer["positions"])
    for row, col in SQUARES:
        corners = [(row + down, col + right) for down in (0, 1) for right in (0, 1)]
        assert any(
            all(math.dist(relay, corner) < 1.7 + 1e-6 for corner in corners)
            for relay in answer["positions"]
        )


def test_a_spreadsheets_csv_gives_a_table_for_people(tmp_path):
    file = tmp_path / "busy.csv"
    file.write_text("Row;Col\r\n" + "".join(f"{r};{c}\r\n" for r, c in SQUARES), "utf-8-sig")
    lines = solve(str(file), "--radius", "1.7", "--budget", "30").stdout.splitlines()
    assert len(lines) == 4
    assert lines[-1] == "Squares: 5. Relays: 2, by bip; proven the fewest."


def test_no_squares_need_no_relays():
    answer = json.loads(solve("-", "--radius", "2", "--json", stdin="row,col").stdout)
    assert (answer["positions"], answer["optimal"]) == ([], True)


@pytest.mark.parametrize(
    ("args", "stdin", "cause"),
    [
        (["--radius", "0.5"], DOCUMENT, "radius"),
        (["--radius", "nan"], DOCUMENT, "radius"),
        (["--radius", "2", "--budget", "-1"], DOCUMENT, "budget"),
        (["--radius", "2"], "row,col\n1,x", "standard input: line 2"),
    ],
)
def test_bad_input_gets_one_line(args, stdin, cause):
    result = solve("-", *args, stdin=stdin)
    assert (result.exit_code, result.stdout) == (1, "")
    assert cause in result.stderr and result.stderr.count("\n") == 1
