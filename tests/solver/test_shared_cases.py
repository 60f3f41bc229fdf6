"""Simulated fronts and dense areas with known results, kept beside the checkout."""

import json
from pathlib import Path

import pytest

from dawn_solver import solve
from tests.solver.checks import AMPLE_S, assert_sound

CASES = Path(__file__).parents[3] / "shared" / "cases"

pytestmark = pytest.mark.skipif(
    not CASES.is_dir(), reason="needs a shared/ folder of test inputs beside the checkout"
)


def cases(pattern):
    for path in sorted(CASES.glob(pattern)):
        case = json.loads(path.read_text())
        for known in case["results"]:
            yield pytest.param(case["squares"], known, id=f"{path.stem}-{known['radius']}")


@pytest.mark.parametrize(("squares", "known"), list(cases("front-*.json")))
def test_fronts_are_proven(squares, known):
    placement = solve(squares, known["radius"], AMPLE_S)
    assert_sound(placement, squares, known["radius"])
    assert placement.lower_bound == len(placement.positions) == known["best_known"]


@pytest.mark.parametrize(("squares", "known"), list(cases("dense-*.json")))
def test_dense_areas_beat_the_greedy_cover(squares, known):
    placement = solve(squares, known["radius"])
    assert_sound(placement, squares, known["radius"])
    assert known["lower_bound"] <= len(placement.positions) < known["plain_tvsc"]
    assert placement.lower_bound <= known["best_known"]
