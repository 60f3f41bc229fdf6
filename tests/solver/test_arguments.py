"""What `solve` accepts and refuses, and what importing it costs."""

import math
import subprocess
import sys

import numpy as np
import pytest

from dawn_solver import solve


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"squares": [(0, 0), (0.5, 1)]}, r"squares\[1\].*whole numbers"),
        ({"squares": [(math.nan, 1)]}, "not finite"),
        ({"squares": [(0, 1), (2,)]}, "differ in length"),
        ({"squares": [(0, 1, 2)]}, "pairs"),
        ({"squares": None}, "pairs"),
        ({"squares": [("0", "1")]}, "numbers"),
        ({"squares": [(True, False)]}, "numbers"),
        ({"squares": [(10**30, 0)]}, "64 bits"),
        ({"squares": [(-(2**63), 0)]}, "2,000,000"),
        ({"squares": np.zeros((1_000_001, 2), np.int8)}, "limit of 1,000,000"),
        ({"radius": 0.7071}, "least that works is √2/2 = 0.7071067811865476"),
        ({"radius": 100.5}, "limit of 100"),
        ({"radius": True}, "radius"),
        ({"radius": math.nan}, "radius"),
        ({"radius": 10**400}, "radius"),
        ({"radius": "2"}, "radius"),
        ({"budget_s": -1}, "budget_s"),
        ({"budget_s": math.inf}, "budget_s"),
        ({"algorithm": "best"}, "auto, bip, tvsc, circle"),
        ({"seed": 0.5}, "seed"),
        ({"parked": [(0, math.inf)]}, r"parked\[0\]"),
        ({"parked": [1, 2]}, "parked"),
        ({"previous": {}}, "Placement"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        solve(**{"squares": [(0, 0)], "radius": 2} | arguments)


@pytest.mark.parametrize(
    "squares",
    [
        {(0, 0), (0, 1)},
        [[0.0, 0.0], [0.0, 1.0]],
        np.array([[0, 0], [0, 1]], np.uint8, order="F"),
        np.broadcast_to([[0, 0], [0, 1]], (2, 2)),
    ],
)
def test_squares_come_in_many_forms(squares):
    placement = solve(squares, np.float32(2), np.int64(1), seed=-(2**70), parked=[])
    assert placement.positions.tolist() == [[0.5, 1]]


def test_importing_is_light_and_warming_up_loads_all():
    script = """
import sys, dawn_solver
assert not {"numba", "ortools", "scipy"} & set(sys.modules)
dawn_solver.warm_up()
loaded = set(sys.modules)
squares = [(row, col) for row in range(25) for col in range(25)]
for radius in (1.7, 40):
    first = dawn_solver.solve(squares, radius, 0.1, parked=[(3, 3), (99, 99)])
    dawn_solver.solve(squares[1:], radius, 0.1, previous=first)
assert set(sys.modules) == loaded, set(sys.modules) - loaded
"""
    subprocess.run([sys.executable, "-W", "error", "-c", script], check=True)
