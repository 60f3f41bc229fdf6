"""A proven answer does not depend on which thread is quicker, or on the clock."""

import time

import pytest

from dawn_solver import clock, solve
from dawn_solver.deadline import passed
from dawn_solver.setcover import minimum, search
from dawn_solver.setcover.local_search import LocalSearch
from tests.solver.checks import AMPLE_S, assert_sound, block, scatter


def delayed(work, delay_s):
    def slow(*arguments, **named):
        time.sleep(delay_s)
        return work(*arguments, **named)

    return slow


@pytest.mark.parametrize("patience", [0, 3_000_000, 30_000_000])
@pytest.mark.parametrize("seed", [4, 5])
def test_either_thread_may_be_slow(monkeypatch, seed, patience):
    monkeypatch.setattr(search, "_PATIENCE_STEPS", patience)
    monkeypatch.setattr(search, "_MAX_HINT_STEPS", 1)  # Leaves both threads something to find.
    squares, answers = scatter(16, 0.9, seed), []
    for owner, name, delay_s in [(search, "prove", 0.15), (LocalSearch, "run", 0.004)]:
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, delayed(getattr(owner, name), delay_s))
            answers.append(solve(squares, 2.5, AMPLE_S))
    assert all(answer.optimal for answer in answers)
    assert answers[0].positions.tolist() == answers[1].positions.tolist()


def test_a_counted_clock_cuts_a_search_short_at_the_same_step_on_any_machine(monkeypatch):
    squares, answers = scatter(40, 0.9, 1), []
    for machine_clock in (time.monotonic, lambda: 0.0):
        monkeypatch.setattr(time, "monotonic", machine_clock)
        with clock.counting(look_s=0.002):
            answers.append(solve(squares, 2.5, 0.1))
    assert_sound(answers[0], squares, 2.5)
    assert not answers[0].optimal
    assert answers[0].positions.tolist() == answers[1].positions.tolist()


def test_a_step_cut_short_forfeits_the_proof(monkeypatch):
    squares = block(2, 30)
    proven, reduce = solve(squares, 2.5, AMPLE_S), minimum.reduce

    def hurried(sets, costs, deadline):
        assert passed(0.0)
        return reduce(sets, costs, deadline)

    monkeypatch.setattr(minimum, "reduce", hurried)
    placement = solve(squares, 2.5, AMPLE_S)
    assert_sound(placement, squares, 2.5)
    assert (proven.optimal, placement.optimal) == (True, False)
    assert len(placement.positions) == len(proven.positions)
