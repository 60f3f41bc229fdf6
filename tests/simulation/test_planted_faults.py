"""Each check can fail: a fault that is planted in the product is caught within the quick seeds."""

import pytest

from tests.simulation.day import QUICK_SEEDS, RAISE_CHECK, play
from tests.simulation.planted import PLANTED


@pytest.mark.parametrize(
    ("plant", "check", "likely_seed"), PLANTED, ids=[plant.__name__ for plant, *_ in PLANTED]
)
def test_a_planted_fault_is_caught_by_its_check(monkeypatch, plant, check, likely_seed):
    plant(monkeypatch.setattr)
    # A change to the planner changes the days, so another seed may be the one that catches it.
    seeds = sorted(QUICK_SEEDS, key=lambda seed: seed != likely_seed)
    caught = next((each for each in map(play, seeds) if each.failed_check == check), None)
    assert caught, f"find a seed that does: make simulate ARGS='--plant {plant.__name__}'"
    heading, *story, failure = caught.report.splitlines()
    assert heading.startswith(f"Seed {caught.seed}: ")
    assert any(" s  " in line for line in story)
    assert check == RAISE_CHECK or f"FAILED {check.name}" in failure
