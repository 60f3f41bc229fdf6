"""The suite's own plugins, on a small suite in another process."""

import subprocess
import sys
from pathlib import Path

import pytest

SUITE = """
import pytest
from tests import servers

@pytest.fixture
def permitted(may_start_servers): ...

def test_with_a_server(permitted): ...
def test_plain(): ...
def test_skipping(): pytest.skip("needs a kite: apt install kite")

def test_missorted():
    with servers.broker(): ...
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "test_small.py").write_text(SUITE)

    def run_suite(*options):
        command = [sys.executable, "-m", "pytest", "-v", "--disable-plugin-autoload", *options]
        command += ["-p", "xdist.plugin", "-p", "tests.sorting", "-p", "tests.skips"]
        environment = {"PYTHONPATH": str(Path(__file__).parents[1])}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        return done.stdout

    return run_suite


def test_a_fast_run_leaves_out_servers_and_fails_a_test_that_starts_one(run):
    output = run("--fast")
    assert "test_with_a_server" not in output and "test_plain PASSED" in output
    assert "test_missorted FAILED" in output and "must use the fixture may_start_servers" in output


def test_a_full_run_begins_with_the_quick_tests_and_ends_with_what_to_install(run):
    output = run()
    assert output.index("test_plain PASSED") < output.index("test_with_a_server PASSED")
    assert output.splitlines()[-1] == "   1 skipped: needs a kite: apt install kite"
