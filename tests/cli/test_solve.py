import json
import math

import numpy as np
import pytest
from click.testing import CliRunner

from dawn_service.cli import main
from tests.domain.hills import ridge
from tests.domain.situations import ground_of, make_incident
from tests.harness import GRID
from tests.importers.terrain import geotiff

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


CASE = {"grid": GRID, "range_m": 1500, "squares": [[10, 10], [10, 16], [10, 35]]}


@pytest.fixture
def tiles(tmp_path):
    """Two ridges that part the first two squares, and no ground under the third."""
    grid = make_incident().grid
    cols = (np.arange(200) + 0.5) * 30 / 250
    heights = np.tile(ridge(12, 200)(0, cols) + ridge(15, 200)(0, cols), (200, 1))
    for name, first in (("west.tif", 0), ("east.tif", 100)):
        half = heights[:, first : first + 100].astype(np.float32)
        tile = geotiff(half, grid.west_m + 30 * first, grid.north_m, 30, f"EPSG:{grid.epsg}")
        (tmp_path / name).write_bytes(tile)
    return "--elevation", str(tmp_path / "west.tif"), str(tmp_path / "east.tif")


def test_relays_are_sited_on_elevation(tiles):
    result = solve("-", *tiles, "--json", stdin=json.dumps(CASE))
    assert not result.exit_code, (result.stderr, result.exception)
    answer = json.loads(result.stdout)
    assert answer["unreachable"] == [{"row": 10, "col": 35, "reason": "no_elevation"}]
    assert sorted(post["covers"] for post in answer["waypoints"]) == [[[10, 10]], [[10, 16]]]
    assert (answer["algorithm"], answer["lower_bound"], answer["optimal"]) == ("bip", 2, False)
    assert answer["bound_over_sites"]
    ground = ground_of(make_incident())
    for post, place in zip(answer["waypoints"], answer["positions"], strict=True):
        assert ground.distance_m(post, *place) < 0.1
    lines = solve("-", *tiles, "--antenna-m", "1000", stdin=json.dumps(CASE)).stdout.splitlines()
    assert lines[-2].endswith("needed from the sites tried.")
    assert lines[-1] == "Not covered, on or behind ground with no elevation: (10, 35)."


@pytest.mark.parametrize(
    ("args", "case", "cause"),
    [
        ([], {"squares": SQUARES}, "need a grid"),
        ([], {"grid": GRID, "squares": SQUARES}, "range_m"),
        ([], CASE | {"squares": [[40, 0]]}, "off the grid"),
        (["--antenna-m", "0"], CASE, "antenna_m"),
        (["--radius", "2"], CASE, "--range-m"),
    ],
)
def test_a_bad_case_on_elevation_is_explained(tiles, args, case, cause):
    result = solve("-", *tiles, *args, stdin=json.dumps(case))
    assert result.exit_code and cause in result.stderr


def test_radio_flags_are_not_silently_ignored_on_flat_ground():
    assert "only with --elevation" in solve("-", "--radius", "2", "--antenna-m", "9").stderr
