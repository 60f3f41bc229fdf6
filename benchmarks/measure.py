"""Time and memory."""

import multiprocessing
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[Result, float]:
    """The result and the seconds of the quickest run, which other programs disturbed least."""
    runs = []
    for _ in range(repeats):
        started = time.perf_counter()
        runs.append((work(), time.perf_counter() - started))
    return min(runs, key=lambda run: run[1])


class CommandRun(NamedTuple):
    output: str
    clock_s: float
    processor_s: float
    megabytes: float


def timed_command(command: Sequence[str], folder: Path | None = None) -> CommandRun:
    """It is started from a fresh process, so that no other child's memory counts as its own."""
    run = in_new_process(partial(_run_command, command, folder), 600)
    assert run, f"{command[0]} did not end"
    return run


def _run_command(command: Sequence[str], folder: Path | None) -> CommandRun:
    output, clock_s = timed(partial(subprocess.check_output, command, cwd=folder, text=True))
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = used.ru_maxrss * (1024 if sys.platform == "linux" else 1) / 1e6
    return CommandRun(output, clock_s, used.ru_utime + used.ru_stime, megabytes)


def in_new_process(work: Callable[[], Result], limit_s: float) -> Result | None:
    """None if the work is not done in time. `work` must be picklable."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(work).get(limit_s)
        except multiprocessing.TimeoutError:
            return None


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    if sys.platform == "linux":  # There `ru_maxrss` starts from the parent's peak.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
