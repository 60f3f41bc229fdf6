"""The quick seeds pass, a seed repeats exactly, and the checks stand apart from the product."""

import ast
import os
import subprocess
import sys
import time
from functools import cache
from itertools import count
from pathlib import Path

import pytest

from tests.simulation import day

HERE = Path(__file__).parent
played = cache(day.play)


def seed_with(feature):
    return next(seed for seed in day.QUICK_SEEDS if played(seed).drawn[feature])


@pytest.mark.parametrize("seed", day.QUICK_SEEDS)
def test_a_quick_seed_passes(seed):
    assert not played(seed).failed_check, played(seed).report


def test_each_seed_is_another_day():
    assert len({played(seed).digest for seed in day.QUICK_SEEDS}) == len(day.QUICK_SEEDS)


@pytest.mark.parametrize("feature", ["links to command", "roads", "policy anticipate"])
def test_a_seed_repeats_on_a_machine_where_every_step_takes_an_hour(monkeypatch, feature):
    usual, hours = played(seed_with(feature)), count()
    with monkeypatch.context() as patch:
        patch.setattr(time, "monotonic", lambda: 3600.0 * next(hours))
        slowed = day.play(usual.seed)
    assert slowed == usual


def test_a_seed_repeats_as_the_first_of_another_process():
    seed = seed_with("links to command")
    script = f"from tests.simulation.day import play; print(play({seed}).digest)"
    other_hashes = os.environ | {"PYTHONHASHSEED": "4242"}
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=HERE.parents[1], env=other_hashes, text=True
    )
    assert printed.strip() == played(seed).digest


def test_the_checks_and_the_field_import_nothing_of_the_product():
    folders = HERE / "checks", HERE / "field"
    files = [HERE / "timeline.py", *(file for each in folders for file in each.glob("*.py"))]
    imported = set()
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_text()))):
        if isinstance(node, ast.Import):
            imported.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            imported.add(node.module)
    own = tuple(f"tests.simulation.{name}" for name in ("checks", "field", "timeline"))
    of_the_project = {name for name in imported if name.startswith(("dawn_", "tests"))}
    assert of_the_project
    assert [name for name in of_the_project if not name.startswith(own)] == []
