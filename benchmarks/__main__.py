"""Runs the named benchmarks, or all of them, each in a process of its own."""

import argparse
import subprocess
import sys

BENCHMARKS = (
    "solver",
    "simulator",
    "policies",
    "crews",
    "field_days",
    "teams",
    "roads",
    "no_go",
    "hills",
    "backhaul",
    "siting_ahead",
    "surveys",
    "console",
    "service",
    "replicas",
    "start",
    "forecast",
    "endurance",
)


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(BENCHMARKS)}")
    names = parser.parse_args().names or BENCHMARKS
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {min(unknown)!r}; there are: {', '.join(BENCHMARKS)}")
    runs = [subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]) for name in names]
    return int(any(run.returncode for run in runs))


if __name__ == "__main__":
    sys.exit(main())
