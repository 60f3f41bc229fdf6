import json

import numpy as np
import pytest

from dawn_service.errors import DawnError
from dawn_service.sim.scenarios.scenario_file import parse_scenario
from dawn_service.sim.world.reporting import Reporter

SMALL = {"rows": 2, "cols": 3, "ci": 4, "starts": [{"row": 0, "col": 0, "responders": 4}]}


def scenario(**changes):
    return parse_scenario(json.dumps(SMALL | changes))


def test_ci_is_a_number_a_matrix_or_a_seeded_draw():
    assert scenario().true_ci().tolist() == [[4, 4, 4], [4, 4, 4]]
    assert scenario(ci=[[1, 2, 3], [0, 0.5, 6]]).true_ci().tolist() == [[1, 2, 3], [0, 0.5, 6]]
    first, again, other = (
        scenario(rows=30, cols=30, ci={"uniform": [5, 15]}, seed=seed).true_ci()
        for seed in (1, 1, 2)
    )
    assert set(first.ravel()) == set(range(5, 16))
    assert (first == again).all() and (first != other).any()


def test_starts_on_one_square_add_up():
    assert next(scenario(starts=SMALL["starts"] * 2).ticks()).responders.tolist() == [8]


def test_estimates_are_unbiased_and_never_zero():
    factors = scenario(rows=300, cols=300, ci_error=0.6).misjudgement()
    assert (factors.mean(), factors.std()) == pytest.approx((1, 0.6), abs=0.02)
    assert factors.min() > 0
    assert np.all(scenario().misjudgement() == 1)


def test_teams_report_busy_squares_then_cleared_ones():
    line = scenario(rows=1, cols=3, ci=[[4, 6, 0]])
    reporter = Reporter(line)
    assert [(r["col"], r["state"], r["ci"]) for r in reporter.first_estimates()] == [
        (0, "raw", 4),
        (1, "raw", 6),
        (2, "cleared", 0),
    ]
    assert [
        [(r["col"], r["state"], r["ci"], r["responders"]) for r in reporter.changes(tick)]
        for tick in [*line.ticks(), None]
    ] == [
        [(0, "busy", 4, 4)],
        [(1, "busy", 6, 4), (0, "cleared", 0, 0)],
        [(1, "busy", 2, 4)],
        [(1, "cleared", 0, 0)],
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tick": 5}, "unknown key 'tick': did you mean 'tick_s'"),
        ({"fleet": {"colour": 1}}, "fleet: unknown key 'colour': the keys are vehicles, speed_kmh"),
        ({"fleet": 9}, "fleet: expected an object"),
        ({"rows": 1001}, "rows: .* 1000"),
        ({"rows": True}, "rows cannot be true or false"),
        ({"xi": 0}, "xi: "),
        ({"ci": float("nan")}, "ci.number: .* finite"),
        ({"ci": [[1, 2, 3]]}, "ci has 1 rows, but rows is 2"),
        ({"ci": [[1, 2, 3], [1, 2]]}, "ci.1 has 2 values, but cols is 3"),
        ({"ci": [[1, 2, 3], [1, -2, 3]]}, "ci.matrix.1.1: "),
        ({"ci": {"uniform": [9, 5]}}, r"\[least, most\]"),
        ({"starts": []}, "starts: "),
        ({"starts": [{"row": 2, "col": 0, "responders": 1}]}, r"starts.0: \(2, 0\) is off the"),
        ({"fleet": {"places": [[1]]}}, "fleet.places.0.1: "),
        ({"lat": 40}, "both lat and lon"),
    ],
)
def test_a_bad_scenario_is_explained(changes, message):
    with pytest.raises(DawnError, match=message):
        scenario(**changes)


def test_a_run_that_would_not_end_is_refused():
    with pytest.raises(DawnError, match="beyond 100,000 ticks"):
        sum(1 for _ in scenario(ci=1e6).ticks())
